"""Holds the service level for as long as the batteries allow. It reads only the public Problem."""

import math
from collections.abc import Mapping
from dataclasses import replace
from statistics import median
from typing import Annotated

from pydantic import Field

from vsnsim.algorithms.costs import QUADRATIC
from vsnsim.algorithms.exact import TIME_LIMIT_S, Seconds, solve_exactly
from vsnsim.algorithms.instance import Instance, Pair, as_pans
from vsnsim.algorithms.model import CoverageModel, undominated
from vsnsim.algorithms.program import Row, Solver
from vsnsim.coverage.problem import Plan, Problem

_NODE_LIMIT = 200
# Prices are rough guesses at the future, so a plan this close to the cheapest is as good.
_PRICE_GAP = 0.02
_CHEAPEST, _DEAREST = 1e-2, 1e4
# Without a set shift, cameras are chosen anew after this share of a typical battery's working life.
_SHIFT_SHARE = 0.1
_HANDOVER_S = 60.0


def endure(
    problem: Problem,
    margin: Annotated[float, Field(ge=0, le=1)] = 0.01,
    shift: Seconds | None = None,
    time_limit: Seconds | None = TIME_LIMIT_S,
) -> Plan:
    """Holds service.min_di for as long as it can, rotating cameras and relays by charge."""
    solver = Solver(node_limit=_NODE_LIMIT, time_limit_s=time_limit)
    best = solve_exactly(problem, QUADRATIC, solver)
    instance = Instance.of(problem)
    chosen = instance.pairs_of(best.pans)
    # A handover can wait for a roll call, and the charge that it rests on can be as old again.
    notice_s = 2 * problem.wake_period_s + _HANDOVER_S
    charge_j = {camera: _charge_now_j(problem, camera) for camera in problem.coverable}
    price = _prices(charge_j, reserve_j=notice_s * problem.power.active_w)
    relay_cost = _prices(charge_j, reserve_j=notice_s * problem.power.idle_w)

    shortfall = instance.shortfall(chosen)
    if chosen and shortfall <= _allowed_shortfall(instance, problem.min_di):
        allowed = max(shortfall, _allowed_shortfall(instance, problem.min_di + margin))
        chosen = _cheapest(instance, chosen, allowed, price, problem.current, solver)

    lives_s = [
        charge_j[pair.camera] / problem.power.active_w
        for pair in chosen
        if math.isfinite(charge_j[pair.camera]) and problem.power.active_w
    ]
    waits_s = [life_s - notice_s for life_s in lives_s if life_s > notice_s]
    if shift or lives_s:
        waits_s.append(shift or max(_SHIFT_SHARE * median(lives_s), notice_s))
    return replace(
        best,
        pans=as_pans(chosen),
        status="heuristic",
        relay_cost=relay_cost,
        replan_at_s=problem.time_s + max(min(waits_s), _HANDOVER_S) if waits_s else None,
        reproducible=not solver.timed_out,
    )


def _allowed_shortfall(instance: Instance, level: float) -> int:
    return math.floor((1 - level) * instance.worst_shortfall + 1e-9)


def _charge_now_j(problem: Problem, camera: str) -> float:
    if camera not in problem.charge:
        return math.inf
    joules, time_s = problem.charge[camera]
    drain_w = problem.power.active_w if camera in problem.current else problem.power.sleep_w
    return max(0.0, joules - drain_w * (problem.time_s - time_s))


def _prices(charge_j: Mapping[str, float], reserve_j: float) -> dict[str, float]:
    """1 / charge², where a typical camera costs 1 and one down to its reserve is a last resort."""
    spare_j = {camera: joules - reserve_j for camera, joules in charge_j.items()}
    typical_j = median([joules for joules in spare_j.values() if 0 < joules < math.inf] or [1.0])
    return {
        camera: min(max((typical_j / joules) ** 2, _CHEAPEST), _DEAREST) if joules > 0 else _DEAREST
        for camera, joules in spare_j.items()
    }


def _cheapest(
    instance: Instance,
    start: list[Pair],
    allowed: int,
    price: Mapping[str, float],
    current: Mapping[str, int],
    solver: Solver,
) -> list[Pair]:
    """The cheapest pairs whose shortfall is at most ``allowed``, which ``start`` satisfies."""
    model = CoverageModel(instance, undominated(instance, QUADRATIC, set(start)), QUADRATIC)
    model.program.rows.append(Row(model.cost.terms, allowed - instance.worst_shortfall))

    # Staying put is slightly cheaper, because a turning camera sees nothing.
    def price_of(pair: Pair) -> float:
        return price[pair.camera] * (0.98 if current.get(pair.camera) == pair.pan else 1)

    prices = dict(enumerate(map(price_of, model.pairs)))
    floor = solver.minimise(model.program, prices, relaxed=True).bound
    outcome = solver.minimise(
        model.program, prices, start=model.values(start), gap=_PRICE_GAP * max(floor, 0)
    )
    # The solver stops at a gap or a limit, so the running plan can be cheaper than its answer.
    found = model.chosen(outcome.values) if outcome.values else start
    plans = (instance.pairs_of(current), found, start)
    return min(
        (plan for plan in plans if instance.shortfall(plan) <= allowed),
        key=lambda plan: math.fsum(map(price_of, plan)),
    )
