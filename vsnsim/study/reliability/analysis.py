"""Decides which runs a question about reliability needs, and has them done."""

import math
import warnings
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from numbers import Integral
from os import PathLike
from pathlib import Path
from typing import Any

from vsnsim.checks.fidelity import NeedsFramesError
from vsnsim.checks.scenario import warnings_for
from vsnsim.errors import InputError, some
from vsnsim.inputs import units
from vsnsim.results.display.formatting import duration, share_text
from vsnsim.results.saving.folder import Folder
from vsnsim.scenario.deployment import Deployment
from vsnsim.scenario.loading import warn_if_not_passed_again
from vsnsim.scenario.plugin_choice import AlgorithmLike, Choices, RouterLike, StrategyLike
from vsnsim.scenario.saving import as_text
from vsnsim.scenario.schema import Scenario
from vsnsim.study.grid import GridPoint, Loader, seed_range
from vsnsim.study.reliability.answer import RELIABILITY_FILES, Reliability
from vsnsim.study.reliability.batches import OutcomeLog, Runner
from vsnsim.study.reliability.cases import (
    Cases,
    WhatIfs,
    choose_fidelity,
    load_scenarios,
    read_changes,
)
from vsnsim.study.reliability.cross_check import cross_check
from vsnsim.study.sweep import Source, loader_of

DEFAULT_RUNS = 100
MOST_RUNS_FOR_PRECISION = 10_000
"""This many runs give a margin of 1% at any chance."""

Times = float | str | Iterable[float | str] | None


def reliability(
    scenario: Source,
    runs: int | None = None,
    precision: float | str | None = None,
    at: Times = None,
    what_if: WhatIfs = None,
    *,
    overrides: Mapping[str, Any] | None = None,
    algorithm: AlgorithmLike = None,
    router: RouterLike = None,
    strategy: StrategyLike = None,
    jobs: int | None = None,
    cluster: str | None = None,
    out: str | PathLike[str] | None = None,
) -> Reliability:
    """Run one layout under many seeds, and return how likely it is to keep its service.

    Give either ``runs`` (default: 100) or a ``precision`` such as "1%", which runs until each
    chance is known to within that margin, or 10,000 runs are done. ``at`` holds the times to
    report, such as "30 d" (default: the end). ``what_if`` lists changes to try on the same seeds,
    each as "key=value" or as a mapping of dotted keys. The other keywords are as for `sweep`.

    Bad input raises InputError. If a run fails, AlgorithmError names its seed.
    """
    warn_if_not_passed_again(scenario, algorithm=algorithm, router=router, strategy=strategy)
    named = Choices.of(algorithm, router, strategy)
    question = Question.of(
        loader_of(scenario), overrides or {}, named, runs, precision, at, what_if
    )
    if out:
        Folder(out).refuse_foreign(RELIABILITY_FILES)

    def warn(warning: str) -> None:
        warnings.warn(warning, stacklevel=3)

    for warning in question.warnings():
        warn(warning)
    answer = question.answer(Runner(OutcomeLog(Path(out) if out else None), jobs, cluster))
    for warning in doubts(answer):
        warn(warning)
    if out:
        answer.save(out)
    return answer


@dataclass(frozen=True)
class Question:
    """A checked request for reliability, with its scenarios loaded and nothing run yet."""

    scenarios: Mapping[str, Scenario]
    named: Choices
    cases: Cases
    runs: int
    """The number of runs, or with a precision the most."""
    precision: float | None
    at_s: list[float]

    @classmethod
    def of(
        cls,
        source: Loader,
        overrides: Mapping[str, Any],
        named: Choices,
        runs: int | None,
        precision: float | str | None,
        at: Times,
        what_if: WhatIfs,
    ) -> "Question":
        """Read the arguments of `reliability`. Raises InputError if any is bad."""
        if runs is not None and precision is not None:
            raise InputError("give runs or precision, not both")
        if runs is None:
            runs = DEFAULT_RUNS if precision is None else MOST_RUNS_FOR_PRECISION
        if not isinstance(runs, Integral) or runs < 1:
            raise InputError(f"runs must be a whole number of at least 1, not {runs!r}")
        margin = None if precision is None else _quantity("precision", precision, units.SHARE)
        if margin is not None and not 0 < margin < 1:
            raise InputError(f"precision must be between 0% and 100%, such as 1%, not {precision}")
        scenarios = load_scenarios(source, overrides, read_changes(what_if), named)
        seed_range(scenarios[""].seed, int(runs), len(scenarios))
        at_s = _read_times_s(at, scenarios[""].duration_s)
        return cls(scenarios, named, choose_fidelity(scenarios, named), int(runs), margin, at_s)

    def warnings(self) -> Iterator[str]:
        """Yield what is doubtful about the scenario and the what-ifs, before any run."""
        base, *changed = self.cases.points
        yield from (*base.scenario._warnings, *base.warnings)
        known = _checked(base) if changed else []
        for label, point in zip(list(self.scenarios)[1:], changed, strict=True):
            own = [w for w in _checked(point) if w not in known]
            yield from (f"with {label}, {warning}" for warning in own)
            if point.identity == base.identity:
                yield f"what-if {label} changes nothing"
            ranges_m = base.scenario.radio_range_m, point.scenario.radio_range_m
            if point.scenario.radio.range_m is None and ranges_m[0] != ranges_m[1]:
                yield f"with {label}, radio.range moves too, since it follows the cameras' range"

    def answer(self, runner: Runner) -> Reliability:
        """Do the runs that are still needed, and return their estimates."""
        try:
            answer = self._estimate(self.cases, runner)
        except NeedsFramesError as error:
            if self.scenarios[""].fidelity:
                raise
            runner.warn(f"starting again frame by frame: {error}")
            cases = choose_fidelity(self.scenarios, self.named, "an overload of pictures")
            return self._estimate(cases, runner)
        if answer.fidelity != "fast":
            return answer
        first = dict.fromkeys(filter(None, (answer.typical_failure, *answer.outcomes[:3])))
        # These few runs are cheaper than starting workers.
        check = cross_check(self.cases.points[0], list(first), replace(runner, jobs=1))
        return replace(answer, cross_check=check)

    def _estimate(self, cases: Cases, runner: Runner) -> Reliability:
        base, runs = cases.points[0], self.runs if self.precision is None else DEFAULT_RUNS
        text, labels = as_text(base.settings), list(self.scenarios)[1:]
        while True:
            seeds = range(base.scenario.seed, base.scenario.seed + runs)
            outcomes, *changed = runner.outcomes(cases.points, seeds)
            by_label = dict(zip(labels, changed, strict=True))
            answer = Reliability(
                base.scenario,
                text,
                self.at_s,
                outcomes,
                by_label,
                cases.obstacle,
                None,
                self.precision,
            )
            if self.precision is None or answer.margin <= self.precision or runs >= self.runs:
                return answer
            # The next size follows from the outcomes alone, and so not from the number of workers.
            needed = runs * min(2.0, answer.margin / self.precision) ** 2
            runs = min(self.runs, DEFAULT_RUNS * math.ceil(needed / DEFAULT_RUNS))


def _checked(point: GridPoint) -> list[str]:
    return [*point.warnings, *warnings_for(Deployment(point.scenario), point.choices)]


def doubts(answer: Reliability) -> Iterator[str]:
    """Yield a warning for each reason to trust the answer less than its intervals suggest."""
    if answer.precision and answer.margin > answer.precision:
        yield (
            f"the precision of {share_text(answer.precision)} was not reached: the margin is "
            f"{share_text(answer.margin)} at the limit of {answer.runs:,} runs; to go on, "
            "give the number of runs"
        )
    if answer.cross_check and (seeds := answer.cross_check["disagree"]):
        yield (
            f"the fast fidelity and frames disagree for seed {some(map(str, seeds))}, by more than "
            "2% of the duration in lifetime or time in service; to be sure, set fidelity: frames"
        )
    every = [o for runs in (answer.outcomes, *answer.changed_outcomes.values()) for o in runs]
    if unjudged := sum(not outcome.judged for outcome in every):
        yield (
            f"{unjudged:,} runs ended in an outage that could not be followed for the whole grace, "
            "as when the weather ends with the run; their service counts as ended"
        )
    if not all(outcome.reproducible for outcome in every):
        yield "a time limit cut a solve short, so some runs may not repeat exactly"


def _read_times_s(at: Times, duration_s: float) -> list[float]:
    times_s = []
    for time in at if isinstance(at, Iterable) and not isinstance(at, str) else [at]:
        time_s = duration_s if time is None else _quantity("at", time, units.TIME)
        if not 0 < time_s <= duration_s:
            raise InputError(
                f"at {time}: it must be after 0, and within the duration of {duration(duration_s)}"
            )
        times_s.append(time_s)
    return times_s or [duration_s]


def _quantity(name: str, value: Any, dimension: units.Dimension) -> float:
    try:
        return units.quantity(value, dimension)
    except ValueError as error:
        raise InputError(f"{name}: {value!r} {error}") from None
