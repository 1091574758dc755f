"""Linear programs, and the one place that talks to PuLP. It works with PuLP 3.3 and 4."""

import math
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from vsnsim.errors import InputError, suggest

HIGHS = "HiGHS"

Terms = Mapping[int, float]
"""Variable, by index, to its coefficient."""


class Row(NamedTuple):
    terms: Terms
    limit: float
    equal: bool = False


@dataclass
class Program:
    """Variables from 0 to an upper bound, and rows that are at most, or equal to, a limit."""

    integer: list[bool] = field(default_factory=list)
    upper: list[float | None] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)

    def variable(self, integer: bool = False, upper: float | None = 1) -> int:
        self.integer.append(integer)
        self.upper.append(upper)
        return len(self.integer) - 1


class Outcome(NamedTuple):
    """``values`` is empty if the solver found nothing. ``bound`` is proven, or minus infinity."""

    values: Sequence[float]
    optimal: bool
    bound: float


class Solver:
    """Minimises programs on one thread. All its solves share one time limit."""

    def __init__(
        self, name: str = HIGHS, node_limit: int | None = None, time_limit_s: float | None = None
    ) -> None:
        self.timed_out = False
        self._name = HIGHS if name.lower() == HIGHS.lower() else _installed_solver(name)
        self._node_limit = node_limit
        self._deadline_s = math.inf if time_limit_s is None else time.monotonic() + time_limit_s

    def minimise(
        self,
        program: Program,
        objective: Terms,
        *,
        relaxed: bool = False,
        start: Sequence[float] = (),
        gap: float = 0.0,
    ) -> Outcome:
        """``gap`` is how far above the optimum a solution may be and still be called optimal."""
        outcome = Outcome((), False, -math.inf)
        if time.monotonic() < self._deadline_s:
            problem, variables = _to_pulp(program, objective, relaxed)
            left_s = max(self._deadline_s - time.monotonic(), 1e-3)
            options = {"msg": False, "timeLimit": left_s if left_s < math.inf else None}
            if self._name == HIGHS:
                known = dict(zip((v.name for v in variables), start, strict=False))
                found, optimal, bound = self._run_highs(problem, options, relaxed, known, gap)
            else:
                found, optimal, bound = self._run_other(problem, options)
            values = [variable.varValue or 0.0 for variable in variables] if found else []
            if optimal:
                value = math.fsum(weight * values[i] for i, weight in objective.items())
                bound = value if relaxed else max(bound, value - gap)
            outcome = Outcome(values, optimal, bound)
        # Solvers stop a little before their deadline, by their own clocks.
        if not outcome.optimal and time.monotonic() > self._deadline_s - 0.05:
            self.timed_out = True
        return outcome

    def _run_highs(
        self,
        problem: Any,
        options: dict[str, Any],
        relaxed: bool,
        start: Mapping[str, float],
        gap: float,
    ) -> tuple[bool, bool, float]:
        import highspy
        import pulp

        if self._node_limit is not None:
            options["mip_max_nodes"] = self._node_limit
        solver = pulp.HiGHS(gapRel=0, gapAbs=gap, parallel="off", output_flag=False, **options)

        def run_from_start(problem: Any, **_: Any) -> None:  # PuLP 3 has no warm start for HiGHS
            if start:
                solution = highspy.HighsSolution()
                solution.col_value = [start.get(v.name, 0.0) for v in problem.variables()]
                problem.solverModel.setSolution(solution)
            problem.solverModel.run()

        solver.callSolver = run_from_start
        # PuLP 3 has no entry for HiGHS's node-limit status. It has copied the values by then.
        with suppress(KeyError):
            problem.solve(solver)
        # PuLP 3 also calls a time-out optimal, so HiGHS itself is asked.
        status, info = problem.solverModel.getModelStatus(), problem.solverModel.getInfo()
        self.timed_out |= status == highspy.HighsModelStatus.kTimeLimit
        found = info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
        optimal = status == highspy.HighsModelStatus.kOptimal
        searched = found and not relaxed and info.mip_node_count > 0
        return found, optimal, info.mip_dual_bound if searched else -math.inf

    def _run_other(self, problem: Any, options: dict[str, Any]) -> tuple[bool, bool, float]:
        import inspect

        import pulp

        accepted = inspect.signature(getattr(pulp, self._name)).parameters
        wishes = {"gapRel": 0, "threads": 1, "maxNodes": self._node_limit}
        options |= {name: value for name, value in wishes.items() if name in accepted}
        try:
            answer = problem.solve(pulp.getSolver(self._name, **options))
        except pulp.PulpSolverError:
            return False, False, -math.inf
        if isinstance(answer, int):  # PuLP 3
            optimal = problem.sol_status == pulp.LpSolutionOptimal
            found = optimal or problem.sol_status == pulp.LpSolutionIntegerFeasible
            return found, optimal, -math.inf
        return answer.has_solution, answer.status == pulp.LpSolveStatus.Optimal, -math.inf


def _installed_solver(name: str) -> str:
    import pulp

    installed: dict[str, str] = {known.lower(): known for known in pulp.listSolvers(True)}
    if name.lower() not in installed:
        raise InputError(f"PuLP finds no solver {name!r} here; {suggest(name, installed.values())}")
    return installed[name.lower()]


def _to_pulp(program: Program, objective: Terms, relaxed: bool) -> tuple[Any, list[Any]]:
    import pulp

    problem = pulp.LpProblem("coverage", pulp.LpMinimize)
    variables = [
        problem.add_variable(
            f"v{i:07}", 0, upper, pulp.LpInteger if integer and not relaxed else pulp.LpContinuous
        )
        for i, (integer, upper) in enumerate(zip(program.integer, program.upper, strict=True))
    ]
    from_list = getattr(pulp.LpAffineExpression, "from_list", pulp.LpAffineExpression)

    def expression(terms: Terms) -> Any:
        return from_list([(variables[i], weight) for i, weight in terms.items()])

    problem.setObjective(expression(objective))
    for terms, limit, equal in program.rows:
        problem.addConstraint(expression(terms) == limit if equal else expression(terms) <= limit)
    return problem, variables
