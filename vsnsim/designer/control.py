"""Sees that the sink's algorithm can find the plan that a design relies on.

The cheapest design has no camera to spare, so a greedy algorithm often misses its level.
"""

from vsnsim.algorithms.costs import OF_MEASURE
from vsnsim.algorithms.exact import NODE_LIMIT, solve_exactly
from vsnsim.algorithms.program import Solver
from vsnsim.analysis.solve import radio_graph, static_problem
from vsnsim.coverage.problem import Problem
from vsnsim.network.routing import reachable
from vsnsim.scenario.deployment import Deployment
from vsnsim.scenario.keys.sink import AlgorithmSpec
from vsnsim.scenario.plugin_choice import choose, choose_strategy
from vsnsim.scenario.schema import Scenario


def with_able_algorithm(scenario: Scenario, wanted: float) -> tuple[Scenario, list[str]]:
    """Return the scenario with an algorithm that reaches a value of its measure, and warnings.

    An algorithm that the scenario names is kept, with a warning if its first plan falls short.
    """
    goal = scenario.service.goal._replace(level=wanted)
    if not choose_strategy(scenario, None).has_planner:
        return scenario, ["the design assumes the best plan, which only the central sink looks for"]
    # The best distance index is also the best of any measure where every target gets its k.
    able = "iqp" if goal.measure == "di" or goal == ("at_k", 1) else "endure"
    able = "iqp" if scenario.sink.scope == "local" else able  # `endure` cannot plan locally
    if "algorithm" not in scenario.sink.model_fields_set:
        sink = scenario.sink.model_copy(update={"algorithm": AlgorithmSpec(able, {})})
        scenario = scenario.model_copy(update={"sink": sink})
    problem, algorithm = _connected_problem(Deployment(scenario)), choose(scenario, None)
    value = goal.value(problem.measure(algorithm(problem).pans))
    if goal.is_met(value):
        return scenario, []
    name = algorithm.choice.name
    advice = f"; try sink.algorithm: {able}" * (name != able)
    return scenario, [f"{name} finds a plan with only {goal.text(value)} on this design{advice}"]


def first_plan(deployment: Deployment) -> dict[str, int]:
    """Return the pose of each camera that watches in the best plan for the service measure."""
    cost = OF_MEASURE[deployment.scenario.service.goal.measure]
    return dict(
        solve_exactly(_connected_problem(deployment), cost, Solver(node_limit=NODE_LIMIT)).pans
    )


def _connected_problem(deployment: Deployment) -> Problem:
    graph = radio_graph(deployment, deployment.first_cameras)
    connected = reachable(graph, graph)
    sights = {c: sight for c, sight in deployment.first_sights.items() if c in connected}
    return static_problem(deployment, sights, deployment.first_required)
