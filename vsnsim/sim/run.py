"""Runs a scenario and gathers its results."""

import gc
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

import vsnsim
from vsnsim.algorithms.contract import Algorithm
from vsnsim.analysis.check import refuse_endless_run
from vsnsim.kernel.clock import Phase, nanoseconds
from vsnsim.results.libraries import library_versions
from vsnsim.results.result import FORMAT, Result
from vsnsim.scenario.algorithm_choice import AlgorithmLike, choose
from vsnsim.scenario.deployment import Deployment
from vsnsim.scenario.saving import as_text, resolved
from vsnsim.scenario.schema import Scenario
from vsnsim.sim.assembly import Simulation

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
    simulation = Simulation(deployment, algorithm)
    clock, duration_s = simulation.clock, deployment.scenario.duration_s
    if progress:
        for step in range(1, _PROGRESS_REPORTS + 1):
            share = step / _PROGRESS_REPORTS
            clock.in_phase(
                nanoseconds(share * duration_s), Phase.OBSERVERS, partial(progress, share)
            )
    built_s = time.perf_counter()
    clock.run_through(duration_s)
    timing = {
        "setup_s": built_s - started_s,
        "simulate_s": time.perf_counter() - built_s,
        "algorithm_s": algorithm.wall_s,
    }
    simulation.finish()
    tables = simulation.recorder.tables()
    summary = _summary(
        deployment.scenario, algorithm, simulation.recorder.figures(tables, algorithm.reproducible)
    )
    return Result(summary, tables, scenario_text, timing)


def _summary(scenario: Scenario, algorithm: Algorithm, figures: dict[str, Any]) -> dict[str, Any]:
    return {
        "format": FORMAT,
        "version": vsnsim.__version__,
        "name": scenario.name,
        "seed": scenario.seed,
        "algorithm": algorithm.choice.name,
        "plugin_sha256": algorithm.choice.sha256(),
        "duration_s": scenario.duration_s,
        "min_di": scenario.service.min_di,
        **figures,
        "libraries": library_versions(),
    }
