"""Works out why an outage lasted, by solving for the best plan that the cameras could have had."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from functools import cache
from typing import NamedTuple

from vsnsim.algorithms.feasibility import can_meet
from vsnsim.coverage.problem import Problem
from vsnsim.coverage.service import ServiceLevel
from vsnsim.models.camera.sight import Sight


class NetworkState(NamedTuple):
    """The true state of the network from ``time_s`` on, as far as it limits any plan."""

    time_s: float
    has_gateway: bool
    sights: Mapping[str, Sight]
    required: Mapping[str, int]
    connected: Collection[str]
    live: Collection[str]
    up: Collection[str]
    """The cameras and gateways that are running and not jammed."""
    silenced: Mapping[str, Collection[str]]
    """As in `ReachMeter`."""

    def up_without(self, faults: Collection[str]) -> set[str]:
        """Return the nodes that would be up without these dead cameras, jams and outages."""
        freed = {node for fault in faults for node in self.silenced.get(fault, [fault])}
        held = [nodes for fault, nodes in self.silenced.items() if fault not in faults]
        dead = self.sights.keys() - self.live - set(faults)
        return freed.difference(dead, *held).union(self.up)

    def can_serve(self, cameras: Collection[str], service: ServiceLevel) -> bool:
        """Return whether some plan for these cameras meets the service level."""
        sights = {camera: sight for camera, sight in self.sights.items() if camera in cameras}
        return can_meet(Problem(sights, self.required), service)


def longest_cause(
    states: Sequence[NetworkState], service: ServiceLevel, from_s: float, until_s: float
) -> tuple[str, float, NetworkState]:
    """Return the cause that held longest between two times, when it first held, and its last state.

    The first instant would mislead, since an outage often begins with a fault that the sink could
    still have worked round.
    """
    starts_s = [max(from_s, state.time_s) for state in states]
    spans_s = {
        index: min(end_s, until_s) - starts_s[index]
        for index, end_s in enumerate([*starts_s[1:], until_s])
        if starts_s[index] < min(end_s, until_s)
    } or {max(i for i, start_s in enumerate(starts_s) if i == 0 or start_s <= until_s): 0.0}

    @cache
    def cause_at(index: int) -> str:
        return _cause(states[index], service)

    held_s: defaultdict[str, float] = defaultdict(float)
    for index in sorted(spans_s, key=lambda index: -spans_s[index]):
        held_s[cause_at(index)] += spans_s[index]
        if 2 * max(held_s.values()) > until_s - from_s:
            break  # each state costs solves, and the rest cannot change the answer
    cause = max(held_s, key=held_s.__getitem__)
    first = next(index for index in spans_s if cause_at(index) == cause)
    last = next(index for index in reversed(spans_s) if cause_at(index) == cause)
    return cause, starts_s[first], states[last]


def _cause(state: NetworkState, service: ServiceLevel) -> str:
    """Name the cause by the smallest group of cameras that could meet the service level."""
    if not state.has_gateway:
        return "sink_down"
    tried = -1
    groups = {"plan": state.connected, "cut_off": state.live, "dead": state.sights}
    for cause, cameras in groups.items():
        if len(cameras) > tried:  # each group contains the one before
            if state.can_serve(cameras, service):
                return cause
            tried = len(cameras)
    return "out_of_sight"
