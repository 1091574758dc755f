"""Writes down what happens. It looks once at the end of each instant in which something changed."""

import json
import math
from collections.abc import Mapping
from itertools import pairwise
from typing import TYPE_CHECKING, Any

from vsnsim.kernel.clock import Phase
from vsnsim.network.links import SINK
from vsnsim.ports.node import Role
from vsnsim.results.tables import CoverageRow, DeliveryRow, EventRow, StateRow, TraceRow

if TYPE_CHECKING:
    from vsnsim.world.world import World


class Recorder:
    """It is also the sink's log."""

    def __init__(self, world: "World") -> None:
        self.trace: list[TraceRow] = []
        self.states: list[StateRow] = []
        self.coverage: list[CoverageRow] = []
        self.delivery: list[DeliveryRow] = []
        self.events: list[EventRow] = []
        self.plans = 0
        self.false_suspicions = 0
        self.max_hops = 0
        self._world = world
        self._clock = world.clock
        self._places = {camera: i for i, camera in enumerate(world.deployment.cameras)}
        self._target_places = {target: i for i, target in enumerate(world.deployment.targets)}
        self._pending = False
        self._di_believed = 0.0
        self._states_energy_j = 0.0
        self._extras_j: list[float] = []
        """Spent by the time of each row of the trace."""
        self._last_state: dict[str, tuple[str, int | None, str | None]] = {}
        self._last_delivers: dict[str, bool] = {}
        self._last_coverage: dict[str, tuple[int | None, int | None]] = {}

    def touch(self) -> None:
        if not self._pending:
            self._pending = True
            self._clock.in_phase(self._clock.now_ns, Phase.OBSERVERS, self.flush)

    def event(self, kind: str, subject: str, detail: Mapping[str, Any]) -> None:
        text = json.dumps(detail, ensure_ascii=False)
        self.events.append(EventRow(self._clock.now_s, kind, subject, text))

    def believe(self, distance_index: float) -> None:
        self._di_believed = distance_index
        self.touch()

    def suspect(self, camera: str, reporter: str | None, since_s: float) -> None:
        false = self._world.truth.could_answer(camera, reporter, since_s)
        self.false_suspicions += false
        self.event("suspect", camera, {"by": reporter or "roll call", "false": false})
        self.learn(camera)

    def rejoin(self, camera: str) -> None:
        self.event("rejoin", camera, {})

    def learn(self, camera: str) -> None:
        self._world.incidents.learn(camera)

    def plan(self, detail: Mapping[str, Any]) -> None:
        self.plans += 1
        self.max_hops = max(self.max_hops, detail["hops"])
        self.event("plan", SINK, {"number": self.plans, **detail})
        self._world.incidents.planned(self._clock.now_s - self._world.settings.compute_time_s)

    def settle(self, settled: bool) -> None:
        if self._world.incidents.settle(settled):
            self.touch()

    def flush(self, final: bool = False) -> None:
        self._pending = False
        self._record_trace(final)
        self._record_delivery()
        self._record_states()
        self._record_coverage()
        self._world.incidents.review(self._di_believed)
        if final:
            self._spread_extras()

    def _record_trace(self, final: bool) -> None:
        load, truth, now_s = self._world.load, self._world.truth, self._clock.now_s
        active, idle, sleep, dead = load.counts
        active_w, idle_w, sleep_w, _ = (n * w for n, w in zip(load.counts, load.watts, strict=True))
        delivered = truth.delivered
        last = self.trace[-1] if self.trace else None
        states_j = self._states_energy_j + (last.power_w * (now_s - last.time_s) if last else 0.0)
        row = TraceRow(
            now_s,
            load.power_w,
            states_j + load.extras_j,
            active,
            idle,
            sleep,
            dead,
            truth.seen.distance_index,
            delivered.distance_index,
            self._di_believed,
            delivered.variance,
            delivered.quality,
            len(delivered.views),
            active_w,
            idle_w,
            sleep_w,
            extras_w=0.0,
        )
        if last and last.time_s == now_s:
            self.trace[-1], self._extras_j[-1] = row, load.extras_j
        elif last is None or final or row[3:] != last[3:]:
            self.trace.append(row)
            self._extras_j.append(load.extras_j)
            self._states_energy_j = states_j

    def _spread_extras(self) -> None:
        """Adds to each row the extras spent until the next, so that power integrates to energy."""
        # No span ends at time 0, so what is spent then belongs to the first.
        self.trace[0], self._extras_j[0] = self.trace[0]._replace(energy_j=0.0), 0.0
        for index, (before_j, after_j) in enumerate(pairwise(self._extras_j)):
            if after_j > before_j:
                row, following = self.trace[index : index + 2]
                extras_w = (after_j - before_j) / (following.time_s - row.time_s)
                self.trace[index] = row._replace(power_w=row.power_w + extras_w, extras_w=extras_w)

    def _in_order(self, cameras: Mapping[str, None]) -> list[str]:
        return sorted(cameras, key=self._places.__getitem__)

    def _record_delivery(self) -> None:
        truth = self._world.truth
        for node in (SINK, *self._in_order(truth.changed_cameras)):
            delivers = node in truth.chains.connected
            if delivers != self._last_delivers.get(node):
                self._last_delivers[node] = delivers
                self.delivery.append(DeliveryRow(self._clock.now_s, node, int(delivers)))

    def _record_states(self) -> None:
        truth = self._world.truth
        for camera in self._in_order(truth.changed_cameras):
            device = truth.devices[camera]
            pan = device.pan if device.role is Role.WATCHER else None
            state = device.role.value, pan, device.parent
            if state != self._last_state.get(camera):
                self._last_state[camera] = state
                charge_j = device.charge_j()
                left_j = charge_j if math.isfinite(charge_j) else None
                self.states.append(StateRow(self._clock.now_s, camera, *state, left_j))
        truth.changed_cameras.clear()

    def _record_coverage(self) -> None:
        truth = self._world.truth
        for target in sorted(truth.changed_targets, key=self._target_places.__getitem__):
            k = truth.delivered.required.get(target)
            level = None if k is None else truth.delivered.achieved(target), k
            if level != self._last_coverage.get(target, (None, None)):
                self._last_coverage[target] = level
                self.coverage.append(CoverageRow(self._clock.now_s, target, *level))
        truth.changed_targets.clear()
