"""Scripted events and random failures. A new kind of event is a method here and a scenario key."""

import math
from collections import Counter
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from vsnsim.kernel.clock import Phase, nanoseconds
from vsnsim.kernel.streams import stream
from vsnsim.network.links import SINK
from vsnsim.scenario.events import Event, NewRequirement, Selection, TargetIds, Zone
from vsnsim.scenario.layout import Shape
from vsnsim.scenario.schema import Failures
from vsnsim.world.device import Device
from vsnsim.world.faults.selection import depends_on_state, select, within
from vsnsim.world.world import World

_START, _END = 1, -1
_ABOUT_TARGETS = ("add_targets", "remove_targets", "require")


class Effect(NamedTuple):
    """What an event touches, and a function that does it (+1) or undoes it (−1)."""

    ids: list[str]
    apply: Callable[[int], list[str]]
    """Returns the cameras that it has struck."""


class Faults:
    def __init__(self, world: World) -> None:
        self._world = world
        self._scenario = world.deployment.scenario
        self._down_anyway: Counter[str] = Counter()
        if self._scenario.failures:
            world.on_deploy = partial(self._wear_out, self._scenario.failures)
        for index, event in enumerate(self._scenario.events):
            world.clock.in_phase(
                nanoseconds(event.at_s), Phase.EVENT_START, partial(self._start, index)
            )

    def _start(self, index: int) -> None:
        event = self._scenario.events[index]
        effect: Effect = getattr(self, f"_{event.kind}")(index, event.action)
        self._apply(index, event, effect, _START)
        if event.for_s is not None:
            end = partial(self._apply, index, event, effect, _END)
            clock = self._world.clock
            clock.in_phase(clock.now_ns + nanoseconds(event.for_s), Phase.EVENT_END, end)

    def _apply(self, index: int, event: Event, effect: Effect, change: int) -> None:
        world, kind = self._world, event.kind
        name = kind if change == _START else f"{kind}_end"
        if kind != "fail":  # each camera records its own death and repair
            world.recorder.event(name, f"events.{index}", {"ids": effect.ids})
        found_by_s, rescan_s = 0.0, world.settings.rescan_s
        if rescan_s and kind == ("add_targets" if change == _START else "remove_targets"):
            serials, now_s = range(len(world.deployment.cameras) or 1), world.clock.now_s
            firsts_s = map(world.settings.first_survey_s, serials)
            wait_s = max(max(first_s - now_s, (first_s - now_s) % rescan_s) for first_s in firsts_s)
            found_by_s = now_s + wait_s + world.settings.scan_time_s
        announced = kind in _ABOUT_TARGETS and world.sink is not None
        with world.incidents.fault(name, found_by_s, announced) as struck:
            struck += effect.apply(change)

    def _fail(self, index: int, selection: Selection) -> Effect:
        cameras = select(self._world, index, selection, +self._down_anyway)
        return Effect(cameras, partial(self._kill, cameras, "event", depends_on_state(selection)))

    def _kill(self, cameras: list[str], cause: str, by_state: bool, change: int) -> list[str]:
        devices = [self._world.devices[camera] for camera in cameras]
        struck = [device.name for device in devices if device.alive]
        for device in devices:
            self._down_anyway[device.name] += 0 if by_state else change
            if change == _START:
                device.fail(cause)
            else:
                device.repair()
        return struck if change == _START else []

    def _stick(self, index: int, selection: Selection) -> Effect:
        cameras = select(self._world, index, selection, +self._down_anyway)

        def apply(change: int) -> list[str]:
            for camera in cameras:
                self._world.devices[camera].stick(change)
            return cameras if change == _START else []

        return Effect(cameras, apply)

    def _jam(self, _: int, zone: Zone) -> Effect:
        world, deployment = self._world, self._world.deployment
        center = deployment.projection.metres(zone.center)
        positions = {SINK: deployment.sink} | {c: s.position for c, s in deployment.cameras.items()}
        nodes = [node for node, at in positions.items() if within(at, center, zone.radius_m)]

        def apply(change: int) -> list[str]:
            struck = [node for node in nodes if node != SINK and world.truth.fit(node)]
            for node in nodes:
                world.jam(node, change)
            return struck

        return Effect(nodes, apply)

    def _sink_outage(self, _: int, __: object) -> Effect:
        def apply(change: int) -> list[str]:
            self._world.stop_sink(change)
            return []

        return Effect([SINK], apply)

    def _obstruct(self, _: int, shape: Shape) -> Effect:
        world = self._world
        obstacle = world.deployment.obstacle(shape)

        def apply(change: int) -> list[str]:
            cameras = world.scene.obstruct(obstacle, change)
            views = {camera: world.truth.steady.views.get(camera) for camera in cameras}
            world.show_scene(cameras)
            changed = [c for c, view in views.items() if view != world.truth.steady.views.get(c)]
            return changed if change == _START else []

        return Effect([obstacle.id], apply)

    def _add_targets(self, index: int, _: object) -> Effect:
        targets = [
            site.id for site in self._world.deployment.targets.values() if site.event == index
        ]
        return Effect(targets, lambda change: self._take_away(targets, -change))

    def _remove_targets(self, _: int, chosen: TargetIds) -> Effect:
        targets = list(dict.fromkeys(chosen.ids))
        return Effect(targets, partial(self._take_away, targets))

    def _take_away(self, targets: list[str], change: int) -> list[str]:
        cameras: dict[str, None] = {}
        for target in targets:
            cameras |= dict.fromkeys(self._world.scene.remove(target, change))
            self._world.retarget(target)
        self._world.show_scene(list(cameras))
        return []

    def _require(self, index: int, demand: NewRequirement) -> Effect:
        targets = list(dict.fromkeys(demand.ids))

        def apply(change: int) -> list[str]:
            for target in targets:
                self._world.scene.demand(target, index, demand.k if change == _START else None)
                self._world.retarget(target)
            return []

        return Effect(targets, apply)

    def _add_cameras(self, index: int, _: object) -> Effect:
        cameras = [
            site.id for site in self._world.deployment.cameras.values() if site.event == index
        ]

        def apply(change: int) -> list[str]:
            if change == _END:
                return self._kill(cameras, "event", False, _START)
            for camera in cameras:
                self._world.deploy(camera)
            return []

        return Effect(cameras, apply)

    def _wear_out(self, failures: Failures, device: Device) -> None:
        rng = stream(self._scenario.seed, "failures", device.name)
        self._fail_later(failures, device.name, rng)

    def _fail_later(self, failures: Failures, camera: str, rng: np.random.Generator) -> None:
        """A camera's failures and repairs follow their own timetable, whatever else befalls it."""
        clock = self._world.clock
        scale_s = failures.mtbf_s / math.gamma(1 + 1 / failures.shape)

        def fail() -> None:
            with self._world.incidents.fault("fail") as struck:
                struck += self._kill([camera], "random", False, _START)
            if failures.repair_s is not None:
                repair_ns = clock.now_ns + nanoseconds(rng.exponential(failures.repair_s))
                clock.in_phase(repair_ns, Phase.RANDOM_FAILURE, repair)

        def repair() -> None:
            self._kill([camera], "random", False, _END)
            self._fail_later(failures, camera, rng)

        failure_ns = clock.now_ns + nanoseconds(scale_s * rng.weibull(failures.shape))
        clock.in_phase(failure_ns, Phase.RANDOM_FAILURE, fail)
