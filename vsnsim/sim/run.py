"""Runs a scenario, to its end or in steps, and gathers its results."""

import gc
import math
import time
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, nullcontext
from functools import partial
from typing import TYPE_CHECKING, Any, Self

import vsnsim
from vsnsim.checks.fidelity import refuse_unfaithful_run
from vsnsim.checks.run_length import refuse_endless_run
from vsnsim.checks.unread_keys import unread_warnings
from vsnsim.errors import AlgorithmError, InputError, describe
from vsnsim.inputs import units
from vsnsim.kernel.clock import Phase
from vsnsim.kernel.ticks import NS_PER_S, nanoseconds
from vsnsim.plugins.guard import guarded
from vsnsim.results.result import FORMAT, Result
from vsnsim.results.rows import StateRow
from vsnsim.results.saving.libraries import library_versions
from vsnsim.results.tables import Table
from vsnsim.scenario.applied_events import with_event
from vsnsim.scenario.deployment import Deployment
from vsnsim.scenario.loading import ScenarioLike, as_scenario, warn_if_not_passed_again
from vsnsim.scenario.plugin_choice import (
    AlgorithmLike,
    Chosen,
    RouterLike,
    StrategyLike,
    choose_all,
)
from vsnsim.scenario.saving import as_text, resolved
from vsnsim.scenario.schema import Scenario
from vsnsim.sim.assembly import Simulation
from vsnsim.sim.strategies import strategy_of
from vsnsim.world.observer import Role

if TYPE_CHECKING:
    import pandas as pd

Progress = Callable[[float], None]

_PROGRESS_REPORTS = 200


def simulate(
    scenario: ScenarioLike,
    algorithm: AlgorithmLike = None,
    progress: Progress | None = None,
    *,
    router: RouterLike = None,
    strategy: StrategyLike = None,
    every_frame: bool = False,
) -> Result:
    """Run a scenario to its end, and return its results.

    ``algorithm``, ``router`` and ``strategy`` replace the scenario's own. ``progress`` is called
    with the share of the duration that is done. ``every_frame`` turns the skipping of quiet time
    off. Bad input raises InputError, and a plug-in's fault raises AlgorithmError.
    """
    return Run(
        scenario, algorithm, progress, router=router, strategy=strategy, every_frame=every_frame
    ).finish()


@contextmanager
def rare_collections() -> Iterator[None]:
    """Collect garbage rarely. A run makes few cycles, and the usual pace doubles its time."""
    usual = gc.get_threshold()
    gc.set_threshold(1_000_000)
    try:
        yield
    finally:
        gc.set_threshold(*usual)


class Run:
    """A run that can be advanced in steps, looked at and disturbed. It takes what `simulate` takes.

    Between steps it stands just after the scripted events of the present instant, and before that
    instant's random failures and protocol steps.
    """

    def __init__(
        self,
        scenario: ScenarioLike,
        algorithm: AlgorithmLike = None,
        progress: Progress | None = None,
        *,
        router: RouterLike = None,
        strategy: StrategyLike = None,
        every_frame: bool = False,
    ) -> None:
        warn_if_not_passed_again(scenario, algorithm=algorithm, router=router, strategy=strategy)
        scenario = as_scenario(scenario, algorithm, router, strategy)
        deployment, chosen = Deployment(scenario), choose_all(scenario, algorithm, router, strategy)
        for warning in unread_warnings(scenario, chosen):
            warnings.warn(warning, stacklevel=2)
        self._start(deployment, chosen, progress, every_frame)

    @classmethod
    def _of(
        cls,
        deployment: Deployment,
        chosen: Chosen,
        progress: Progress | None = None,
        every_frame: bool = False,
        summary_only: bool = False,
    ) -> Self:
        run = cls.__new__(cls)
        run._start(deployment, chosen, progress, every_frame, summary_only)
        return run

    def _start(
        self,
        deployment: Deployment,
        chosen: Chosen,
        progress: Progress | None,
        every_frame: bool,
        summary_only: bool = False,
    ) -> None:
        self._deployment, self._chosen = deployment, chosen
        self._progress, self._every_frame = progress, every_frame
        self._now_s = 0.0
        self._timing = {"setup_s": 0.0, "simulate_s": 0.0}
        self._result: Result | None = None
        self._broken = False
        with self._working("setup_s"):
            if not summary_only:
                refuse_unfaithful_run(deployment, chosen.strategy.choice)
                refuse_endless_run(deployment)
                self._scenario_text: str | None = as_text(resolved(deployment, chosen))
            self._build()

    @property
    def now_s(self) -> float:
        """The simulated time."""
        return self._now_s

    @property
    def di_delivered(self) -> float:
        """The distance index that reaches the sink now."""
        return self._simulation.recorder.coverage.delivered.distance_index

    @property
    def cameras(self) -> "pd.DataFrame":
        """Each deployed camera's id, role, pan, parent and battery_j now, as in states.csv."""
        rows = []
        for name, device in self._simulation.world.devices.items():
            role, pan, _, parent, _ = device.state
            charge_j = self._simulation.charge_j(name)
            watched, left_j = role is Role.WATCHER, charge_j if math.isfinite(charge_j) else None
            rows.append(StateRow(0.0, name, role.value, pan if watched else None, parent, left_j))
        return Table.of("states", rows).frame().drop(columns="time_s")

    def advance(self, by: float | str) -> None:
        """Simulate this much longer, such as "10 min" or 600 seconds, but not past `duration`."""
        try:
            span_s = units.quantity(by, units.TIME)
        except ValueError as error:
            raise InputError(f"advance: {by!r} {error}") from None
        if span_s < 0:
            raise InputError(f"advance: {by!r} is negative, and a run cannot go back")
        if self._result is None:
            duration_s = self._deployment.scenario.duration_s
            with self._working("simulate_s"):
                if self._simulation.skipper:  # `apply` may have to simulate this stretch again
                    self._chosen.algorithm.keep_answers()
                    self._chosen.router.keep_answers()
                until_ns = nanoseconds(min(duration_s, self._now_s + span_s))
                # The duration need not be a whole number of nanoseconds.
                at_end = until_ns == nanoseconds(duration_s)
                self._now_s = duration_s if at_end else until_ns / NS_PER_S
                self._simulation.clock.pause_at(until_ns)

    def apply(self, event: Mapping[str, Any]) -> None:
        """Make an event happen now. It is written as in a scenario, but without `at`.

        The event is saved in the result's scenario, which therefore repeats the run. Raises
        InputError, and changes nothing, if the event is bad or adds cameras or targets.
        """
        if self._result is not None:
            raise InputError("the run has finished, so no event can be applied")
        deployment, simulation = self._deployment, self._simulation
        scenario = with_event(deployment, event, self._now_s)
        with self._working("simulate_s"):
            deployment.scenario, self._scenario_text = scenario, None
            if simulation.skipper and simulation.skipper.foreseen_ns > simulation.clock.now_ns:
                # A skip counted on quiet beyond now. Only a new start gives the same bytes as a
                # run that knows of the event, and the plans are not asked for again.
                self._chosen.algorithm.repeat_answers()
                self._chosen.router.repeat_answers()
                self._build()
            else:
                simulation.schedule_event(len(scenario.events) - 1)
                simulation.clock.pause_at(simulation.clock.now_ns)

    def finish(self) -> Result:
        """Run to the end, and return the results. Further calls return the same ones."""
        if self._result is None:
            summary, tables = self._measure_to_end()
            self._result = Result(
                summary,
                tables,
                self._scenario_text or as_text(resolved(self._deployment, self._chosen)),
                self._timing | {"algorithm_s": self._chosen.algorithm.wall_s},
            )
        return self._result

    def _measure_to_end(self) -> tuple[dict[str, Any], dict[str, Table]]:
        scenario, chosen, simulation = self._deployment.scenario, self._chosen, self._simulation
        with self._working("simulate_s"):
            self._now_s = scenario.duration_s
            simulation.clock.run_to_end()
        with self._working():
            simulation.finish()
            tables = simulation.recorder.tables()
            reproducible = chosen.algorithm.reproducible and chosen.router.reproducible
            figures = simulation.recorder.figures(tables, reproducible)
            return _summary(scenario, chosen, figures), tables

    def _build(self) -> None:
        """Assemble the simulation, and bring it to the present time."""
        deployment, chosen = self._deployment, self._chosen
        self._simulation = Simulation(
            deployment,
            chosen.algorithm,
            strategy_of(deployment.scenario, chosen),
            name=chosen.strategy.choice.name,
            every_frame=self._every_frame,
        )
        clock, duration_s = self._simulation.clock, deployment.scenario.duration_s
        for step in range(1, _PROGRESS_REPORTS + 1):
            share = step / _PROGRESS_REPORTS
            if self._progress and share * duration_s >= self._now_s:
                report = partial(self._progress, share)
                clock.in_phase(nanoseconds(share * duration_s), Phase.OBSERVERS, report)
        clock.end_at(duration_s)
        clock.pause_at(nanoseconds(self._now_s))

    @contextmanager
    def _working(self, timed_as: str | None = None) -> Iterator[None]:
        if self._broken:
            raise InputError("the run was stopped by an error, and cannot go on")
        strategy, started_s = self._chosen.strategy.choice, time.perf_counter()
        self._broken = True
        # A strategy is called for every frame and timer, which is too often to guard each call.
        with rare_collections(), nullcontext() if strategy.built_in else guarded():
            try:
                yield
            except SystemExit as error:
                if strategy.built_in:
                    raise
                cause = f"strategy {strategy.name} raised {describe(error)}"
                raise AlgorithmError(cause) from error
        self._broken = False
        if timed_as:
            self._timing[timed_as] += time.perf_counter() - started_s


def simulate_deployment(
    deployment: Deployment,
    chosen: Chosen,
    progress: Progress | None = None,
    every_frame: bool = False,
) -> Result:
    """Do as `simulate` does, for a scenario that is laid out and code that is loaded already."""
    return Run._of(deployment, chosen, progress, every_frame).finish()


def summarize_deployment(deployment: Deployment, chosen: Chosen) -> dict[str, Any]:
    """Return only a run's summary, for a caller that repeats one layout under many seeds.

    The caller has checked once that the run is not endless, and that its fidelity suits it.
    """
    return Run._of(deployment, chosen, summary_only=True)._measure_to_end()[0]


def _summary(scenario: Scenario, chosen: Chosen, figures: dict[str, Any]) -> dict[str, Any]:
    algorithm, router, strategy = chosen.choices
    planned = chosen.strategy.has_planner
    summary = {
        "format": FORMAT,
        "version": vsnsim.__version__,
        "name": scenario.name,
        "seed": scenario.seed,
        "algorithm": algorithm.name if planned else None,
        "plugin_sha256": algorithm.sha256() if planned else None,
        "duration_s": scenario.duration_s,
        "min_di": scenario.service.least_di,
        **figures,
        "libraries": library_versions(),
    }
    if not planned:
        summary |= {"strategy": strategy.name, "strategy_sha256": strategy.sha256()}
    elif not router.is_default:
        summary |= {"router": router.name, "router_sha256": router.sha256()}
    return summary
