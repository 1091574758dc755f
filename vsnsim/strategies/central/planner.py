"""Decides when the sink needs a new plan, and makes it."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from vsnsim.coverage.hardware import Powers
from vsnsim.coverage.problem import Plan, Problem
from vsnsim.network.links import SINK
from vsnsim.network.routing import reachable, routing_tree
from vsnsim.ports.node import Node
from vsnsim.ports.timing import Timing
from vsnsim.routers.contract import Router
from vsnsim.strategies.central.known_links import graph_among
from vsnsim.strategies.central.messages import Assignment
from vsnsim.strategies.central.rollout import Goal, depth_of
from vsnsim.strategies.central.roster import Roster

_START_UP_CALLS = 6
# With `reoptimize: never`, the first plan is stored under this key, and outlasts an outage.
_FROZEN = "frozen plan"


@dataclass(frozen=True)
class Planning:
    """How the sink is configured to plan."""

    algorithm: Callable[[Problem], Plan]
    rng: np.random.Generator
    compute_time_s: float
    reoptimize: bool
    replan_every_s: float | None
    min_di: float
    pans: int
    power: Powers
    router: Router


class Planner:
    """Turns the roster into a problem, and the algorithm's plan into a ``goal`` with routes."""

    def __init__(self, node: Node, timing: Timing, planning: Planning, roster: Roster) -> None:
        self.goal: Goal = {}
        self.due_s = math.inf
        self._node = node
        self._timing = timing
        self._planning = planning
        self._roster = roster
        self._plan: Plan = node.store.get(_FROZEN) or Plan({})
        self._solved_for: set[str] = set()
        self._solved_edition = -1
        self._routed_for: tuple[list[str], int] = [], 0

    def revise(self, usable: set[str], sleepers_too: bool) -> dict[str, Any] | None:
        """Updates ``goal`` and describes the new plan, or returns None if the old one stands."""
        solved = self._must_solve(usable, sleepers_too)
        if solved:
            self._solve(usable, sleepers_too)
        elif solved := self._first_plan_missed_cameras():
            self._solve(self._first_cameras(), sleepers_too)
        pans = self._pans_for(usable)
        old_pans = {camera: pan for camera, (pan, _) in self.goal.items() if pan is not None}
        roster = self._roster
        gateways = [gateway for gateway in roster.gateways if gateway in usable]
        same_ways = self._routed_for == (gateways, roster.ways_in)
        if not solved and same_ways and pans == old_pans and usable.issuperset(self.goal):
            return None
        self._routed_for = gateways, roster.ways_in
        tree = routing_tree(
            roster.links.graph, pans, usable, self._plan.relay_cost, roster.chains.parents
        )
        tree = {camera: parent for camera, parent in tree.items() if camera not in roster.gateways}
        wired = dict.fromkeys(gateways, SINK)
        self.goal = {node: Assignment(pans.get(node), up) for node, up in (wired | tree).items()}
        if not usable:
            return None
        return {
            "status": self._plan.status if solved else "routes only",
            "cameras": len(usable) - len(gateways),
            "watchers": len(pans),
            "relays": len(tree) - len(pans),
            "hops": depth_of(tree),
        }

    def _must_solve(self, usable: set[str], sleepers_too: bool) -> bool:
        roster = self._roster
        if _FROZEN in self._node.store or not usable:
            return False
        return (
            roster.edition != self._solved_edition
            or (sleepers_too and self._node.now_s >= self.due_s)
            or not usable.issuperset(self._plan.pans)
            or any(roster.sight(camera).views for camera in usable - self._solved_for)
            or any(
                roster.records[camera].suspected_s is not None and roster.sight(camera).views
                for camera in self._solved_for - usable
            )
        )

    def _first_plan_missed_cameras(self) -> bool:
        """A lost call can hide part of the network, and a frozen plan would never use that part."""
        roster, timing = self._roster, self._timing
        return (
            _FROZEN in self._node.store
            and self._node.now_s < timing.first_window_s + _START_UP_CALLS * timing.wake_period_s
            and roster.edition == self._solved_edition
            and any(
                etx > 1
                for camera in self._first_cameras() - self._solved_for
                for etx in roster.records[camera].details.etx.values()
            )
        )

    def _first_cameras(self) -> set[str]:
        """Those that started with the network, failed ones too, so that no failure is made good."""
        records = self._roster.records
        started_first = {camera for camera in records if records[camera].edition[0] == 0}
        return reachable(self._roster.links.graph, started_first | self._solved_for)

    def _solve(self, usable: set[str], sleepers_too: bool) -> None:
        planning = self._planning
        self._plan = planning.algorithm(self._problem(usable))
        self._solved_for, self._solved_edition = usable, self._roster.edition
        if not planning.reoptimize:
            self._node.store[_FROZEN] = self._plan
            return
        self.due_s = min(
            _next_multiple(self._node.now_s, planning.replan_every_s),
            self._plan.replan_at_s or math.inf,
            math.inf if sleepers_too else self.due_s,
        )

    def _pans_for(self, usable: set[str]) -> Mapping[str, int]:
        """The plan's pans. A frozen plan may name cameras that have since gone, or stuck."""
        pans = {}
        for camera, pan in self._plan.pans.items():
            if camera in usable:
                stuck_on = self._roster.records[camera].details.stuck_on
                pans[camera] = pan if stuck_on is None else stuck_on
        return pans

    def _problem(self, usable: set[str]) -> Problem:
        roster, planning = self._roster, self._planning
        gateways = [gateway for gateway in roster.gateways if gateway in usable]
        cameras = sorted(
            usable.difference(gateways), key=lambda camera: roster.records[camera].details.serial
        )
        records = {camera: roster.records[camera] for camera in cameras}
        pans = {camera: record.duty.assignment.pan for camera, record in records.items()}
        stuck = {c: pan for c, r in records.items() if (pan := r.details.stuck_on) is not None}
        return Problem(
            {camera: roster.sight(camera) for camera in cameras},
            roster.tally.required,
            pans=planning.pans,
            current={c: stuck.get(c, pan) for c, pan in pans.items() if pan is not None},
            charge={camera: record.charge for camera, record in records.items()},
            stuck=stuck,
            time_s=self._node.now_s,
            min_di=planning.min_di,
            power=planning.power,
            wake_period_s=self._timing.wake_period_s,
            rng=planning.rng,
            _make_graph=partial(graph_among, [*cameras, *gateways], roster.links.working()),
        )


def _next_multiple(now_s: float, period_s: float | None) -> float:
    """The first multiple of the period after now, or infinity if there is no period."""
    if period_s is None:
        return math.inf
    count = math.floor(now_s / period_s) + 1
    return count * period_s if count * period_s > now_s else (count + 1) * period_s
