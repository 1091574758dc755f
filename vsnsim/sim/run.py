"""Runs a scenario and gathers its results."""

import gc
import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import asdict
from functools import partial
from typing import Any

import vsnsim
from vsnsim.algorithms.contract import Algorithm
from vsnsim.analysis.check import refuse_endless_run
from vsnsim.kernel.clock import Phase, nanoseconds
from vsnsim.results import measures
from vsnsim.results.libraries import library_versions
from vsnsim.results.result import FORMAT, Result
from vsnsim.results.tables import CameraRow, Table, target_table
from vsnsim.scenario.algorithm_choice import AlgorithmLike, choose
from vsnsim.scenario.deployment import Deployment
from vsnsim.scenario.saving import as_text, resolved
from vsnsim.scenario.schema import Scenario
from vsnsim.world.faults.script import Faults
from vsnsim.world.world import World

Progress = Callable[[float], None]

_PROGRESS_REPORTS = 200


def simulate(
    scenario: Scenario, algorithm: AlgorithmLike = None, progress: Progress | None = None
) -> Result:
    """Runs a scenario. ``progress`` is called with the share of the duration that is done."""
    return simulate_deployment(Deployment(scenario), choose(scenario, algorithm), progress)


@contextmanager
def _rare_collections() -> Iterator[None]:
    """A run makes few cycles, and looking for them at the usual pace nearly doubles its time."""
    usual = gc.get_threshold()
    gc.set_threshold(1_000_000)
    try:
        yield
    finally:
        gc.set_threshold(*usual)


@_rare_collections()
def simulate_deployment(
    deployment: Deployment, algorithm: Algorithm, progress: Progress | None = None
) -> Result:
    started_s = time.perf_counter()
    refuse_endless_run(deployment)
    scenario_text = as_text(resolved(deployment, algorithm))
    world = build_world(deployment, algorithm)
    duration_s = deployment.scenario.duration_s
    if progress:
        for step in range(1, _PROGRESS_REPORTS + 1):
            share = step / _PROGRESS_REPORTS
            world.clock.in_phase(
                nanoseconds(share * duration_s), Phase.OBSERVERS, partial(progress, share)
            )
    built_s = time.perf_counter()
    world.clock.run_through(duration_s)
    timing = {
        "setup_s": built_s - started_s,
        "simulate_s": time.perf_counter() - built_s,
        "algorithm_s": algorithm.wall_s,
    }
    tables = close_books(world)
    return Result(_summary(world, tables), tables, scenario_text, timing)


def build_world(deployment: Deployment, algorithm: Algorithm) -> World:
    world = World(deployment, algorithm)
    Faults(world)
    world.start()
    return world


def close_books(world: World) -> dict[str, Table]:
    recorder, deployment = world.recorder, world.deployment
    for device in world.devices.values():
        device.pay_for_move()
    recorder.flush(final=True)
    world.incidents.end_run()
    cameras = [
        _camera_row(world, camera) for camera in deployment.cameras if camera in world.devices
    ]
    return {
        "trace": Table.of("trace", recorder.trace),
        "cameras": Table.of("cameras", cameras),
        "states": Table.of("states", recorder.states),
        "targets": target_table(deployment.targets, recorder.coverage, world.clock.now_s),
        "coverage": Table.of("coverage", recorder.coverage),
        "events": Table.of("events", recorder.events),
        "incidents": Table.of("incidents", world.incidents.rows),
        "delivery": Table.of("delivery", recorder.delivery),
    }


def _camera_row(world: World, camera: str) -> CameraRow:
    site, device = world.deployment.cameras[camera], world.devices[camera]
    battery = device.battery
    active_s, idle_s, sleep_s, dead_s = battery.seconds()
    active_w, idle_w, sleep_w, _ = world.load.watts
    used_j, limited = battery.used_j(), math.isfinite(site.battery_j)
    died_s, cause = device.first_death or (None, None)
    lon, lat = site.lon_lat or (None, None)
    return CameraRow(
        camera,
        *site.position,
        active_s,
        idle_s,
        sleep_s,
        dead_s,
        used_j,
        battery.extras_j,
        site.battery_j - used_j if limited else None,
        died_s,
        cause,
        device.deployed_s,
        site.battery_j if limited else None,
        site.range_m,
        lon,
        lat,
        active_s * active_w,
        idle_s * idle_w,
        sleep_s * sleep_w,
    )


def _summary(world: World, tables: dict[str, Table]) -> dict[str, Any]:
    scenario, recorder, choice = world.deployment.scenario, world.recorder, world.algorithm.choice
    energy_j = math.fsum(row.energy_j for row in tables["cameras"].rows)
    deaths_s = [row.died_s for row in tables["cameras"].rows if row.died_s is not None]
    return {
        "format": FORMAT,
        "version": vsnsim.__version__,
        "name": scenario.name,
        "seed": scenario.seed,
        "algorithm": choice.name,
        "plugin_sha256": choice.sha256(),
        "duration_s": scenario.duration_s,
        "min_di": scenario.service.min_di,
        "energy_j": energy_j,
        "mean_power_w": energy_j / scenario.duration_s,
        **measures.service(recorder.trace, scenario.service.min_di, scenario.service.grace_s),
        "first_death_s": min(deaths_s, default=None),
        "plans": recorder.plans,
        "false_suspicions": recorder.false_suspicions,
        "max_hops": recorder.max_hops,
        "reproducible": world.algorithm.reproducible,
        "frames": asdict(world.medium.frames) | {"in_flight": world.medium.in_flight},
        "incidents": measures.incident_figures(world.incidents.rows),
        "mean_unwatched": measures.mean_unwatched(tables["targets"], scenario.duration_s),
        "libraries": library_versions(),
    }
