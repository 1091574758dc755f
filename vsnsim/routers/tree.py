"""The default router."""

from collections.abc import Mapping

from vsnsim.coverage.problem import Problem
from vsnsim.network.routing import routing_tree


def tree(problem: Problem, pans: Mapping[str, int]) -> dict[str, str]:
    """One route for each watcher, over as few relays as it can find."""
    graph = problem.graph
    return routing_tree(graph, pans, graph, problem.relay_cost, problem.parents)
