"""Finds when service ended, which fault is to blame, and why the outage lasted."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from vsnsim.models.camera.sight import Sight
from vsnsim.models.radio.links import SINK
from vsnsim.observe.coverage import CoverageMeter
from vsnsim.observe.reach import SILENCES, ReachMeter
from vsnsim.observe.service.blame import fault_to_blame, faults_in_force
from vsnsim.observe.service.cause import NetworkState, longest_cause
from vsnsim.observe.service.start_up import StartUp
from vsnsim.results.rows import TraceRow
from vsnsim.results.service import measured
from vsnsim.results.summary import ServiceEnd, Trigger
from vsnsim.scenario.keys.service import Service
from vsnsim.world.observer import Fault, Observer, ObserverClock

# Copying the network's state is slow, so past this many copies an outage is only sampled.
_MOST_STATES = 24


@dataclass
class _Outage:
    start_s: float
    trigger: Trigger | None
    by_fault: bool
    states: list[NetworkState] = field(default_factory=list)
    end_s: float | None = None
    faults: list[Trigger] = field(default_factory=list)
    """The victims of the trigger's fault and of later ones, each fault's busiest first."""


class ServiceMeter(Observer):
    """Track each outage (time below the service level), until one outlasts the grace period."""

    def __init__(
        self,
        clock: ObserverClock,
        settings: Service,
        coverage: CoverageMeter,
        reach: ReachMeter,
        start_up: StartUp,
    ) -> None:
        self._clock = clock
        self._service, self._grace_s = settings.goal, settings.grace_s
        self._coverage = coverage
        self._reach = reach
        self._start_up = start_up
        self._sights: Callable[[], Mapping[str, Sight]] = dict
        self._outage: _Outage | None = None
        self._served = self._watched = self._fatal = False
        self._in_fault = self._met_before_fault = False
        self._victims: list[tuple[int, str, str]] = []
        """For each victim of the current fault: the watchers lost with it, its id and the cause."""
        self._lost_behind: Counter[str] = Counter()
        self._trigger: Trigger | None = None
        self._faults: list[Trigger] = []
        self._copied_version = -1

    @property
    def lifetime_s(self) -> float | None:
        """The start of the outage that outlasted the grace, or None if none has."""
        return self._outage.start_s if self._outage and self._fatal else None

    def scene_set(self, sights: Callable[[], Mapping[str, Sight]]) -> None:
        self._sights = sights

    def happened(self, kind: str, subject: str, detail: Mapping[str, Any]) -> None:
        # Outside a fault, only a camera that is already down can run out of charge.
        if kind in ("fail", "depleted") and self._in_fault:
            cause = detail.get("cause", "battery")
            self._victims.append((self._watchers_carried(subject), subject, cause))
        elif subject == "failures.list" and kind == "sink_outage":
            self._victims += [(int(gateway == SINK), gateway, "log") for gateway in detail["ids"]]
        elif subject.startswith("events.") and "ids" in detail:
            self._victims.append((-1, subject, kind))

    def fault_applying(self) -> None:
        self._in_fault = True
        self._met_before_fault = self._met_ignoring_surveys()

    def fault_applied(self, fault: Fault) -> None:
        if self._victims and not self._fatal and not self._met_ignoring_surveys():
            ranked = sorted(self._victims, key=lambda victim: -victim[0])
            struck = [Trigger(time_s=self._clock.now_s, id=v[1], cause=v[2]) for v in ranked]
            self._faults += struck
            if self._met_before_fault:
                self._trigger = struck[0]
        self._in_fault = False
        self._victims.clear()
        self._lost_behind.clear()

    def record(self, row: TraceRow) -> None:
        """Take in the trace's latest row, at the end of each instant in which something changed."""
        now_s, outage = self._clock.now_s, self._outage
        trigger, self._trigger = self._trigger, None
        faults, self._faults = self._faults, []
        if self._fatal or (outage and outage.end_s is None and self._has_lasted(outage)):
            self._fatal = True
            return
        if self._service.is_met(measured(row)):
            self._served = True
            self._watched |= row.watchers > 0
            if outage and outage.end_s is None:
                outage.end_s = now_s
            return
        if outage is None or outage.end_s not in (None, now_s):
            first = self._routine_trigger() if self._served and not trigger else None
            outage = self._outage = _Outage(now_s, first, by_fault=False)
        outage.end_s = None
        if trigger and self._served and not outage.by_fault:
            outage.trigger, outage.by_fault = trigger, True
        if outage.by_fault:
            outage.faults += faults
        self._copy_state(outage.states)

    def service_end(self, trace: Sequence[TraceRow]) -> ServiceEnd | None:
        """Return why service ended or never began, or None if it began and did not end."""
        outage = self._outage
        if outage is None or (self._served and not self._fatal):
            return None
        until_s = min(self._clock.now_s, self._grace_from_s(outage) + self._grace_s)
        from_s = min(until_s, self._grace_from_s(outage))
        cause, time_s, state = longest_cause(outage.states, self._service, from_s, until_s)
        row = trace[bisect_right(trace, time_s, key=lambda row: row.time_s) - 1]
        return ServiceEnd(
            cause=cause,
            di_delivered=row.di_delivered,
            di_reachable=row.di_reachable,
            cut_off=row.active + row.idle + row.sleep - row.connected,
            dead=row.dead,
            trigger=self._blamed(outage, cause, time_s, state) or outage.trigger,
            time_s=time_s,
        )

    def _blamed(
        self, outage: _Outage, cause: str, from_s: float, last: NetworkState
    ) -> Trigger | None:
        """Return the fault behind the cause, if that may not be the one that began the outage."""
        if cause == "out_of_sight":
            then = [fault for fault in outage.faults if fault["time_s"] == from_s]
            events = [fault for fault in then if fault["id"].startswith("events.")]
            return next((event for event in events if event["cause"] not in SILENCES), None)
        down = (last.sights.keys() - last.live) | last.silenced.keys()
        faults = faults_in_force(outage.faults, down, last.time_s)
        if cause == "plan" or faults in ([], [outage.trigger]):
            return None

        def can_serve_without(spared: Collection[str]) -> bool:
            return last.can_serve(self._reach.connected_if(last.up_without(spared)), self._service)

        return fault_to_blame(faults, can_serve_without)

    def _watchers_carried(self, dying: str) -> int:
        """Count the watchers routed through a node before this fault, in any order of deaths."""
        routes, watchers = self._coverage.routes, self._coverage.steady.views
        if dying not in routes.connected:
            return 0
        count, relay = sum(camera in watchers for camera in routes.subtree(dying)), dying
        while relay := routes.parents.get(relay, ""):
            self._lost_behind[relay] += count
        return count + self._lost_behind[dying]

    def _met_ignoring_surveys(self) -> bool:
        return self._service.is_met(self._service.value(self._coverage.steady))

    def _grace_from_s(self, outage: _Outage) -> float:
        """Return when the grace period starts: after start-up, unless a fault ended service."""
        if outage.by_fault and self._watched:
            return outage.start_s
        return max(outage.start_s, self._start_up.end_s)

    def _has_lasted(self, outage: _Outage) -> bool:
        now_s, from_s = self._clock.now_s, self._grace_from_s(outage)
        return now_s > from_s and now_s >= from_s + self._grace_s

    def _routine_trigger(self) -> Trigger:
        """Return the trigger of an outage that was not caused by a fault."""
        coverage, now_s = self._coverage, self._clock.now_s
        delivered = coverage.delivered
        stopped = [c for c in coverage.changed_cameras if c not in delivered.views]
        escaped = [
            target
            for target in coverage.changed_targets
            if target in coverage.moving
            and target in delivered.required
            and delivered.achieved(target) < delivered.required[target]
        ]
        if escaped and not stopped:
            return Trigger(time_s=now_s, id=min(escaped), cause="motion")
        cause = "survey" if self._met_ignoring_surveys() else "reorientation"
        return Trigger(time_s=now_s, id=min(stopped, default=SINK), cause=cause)

    def _copy_state(self, states: list[NetworkState]) -> None:
        now_s, reach = self._clock.now_s, self._reach
        if states:
            changed = reach.version != self._copied_version
            due = now_s >= states[-1].time_s + max(self._grace_s / _MOST_STATES, 1.0)
            if not (changed or self._coverage.moving):
                return
            if not (due or (changed and len(states) < _MOST_STATES)):
                return
            if now_s <= self._start_up.end_s and not self._watched:
                states.clear()  # only the state at the end of start-up will be asked for
        self._copied_version = reach.version
        states.append(
            NetworkState(
                now_s,
                reach.has_gateway,
                self._sights(),
                dict(self._coverage.delivered.required),
                frozenset(reach.connected),
                frozenset(reach.live),
                reach.nodes_up(),
                dict(reach.silenced),
            )
        )
