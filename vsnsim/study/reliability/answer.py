"""Turns the outcomes of many runs into the answer: estimates, causes and blame."""

import math
from bisect import bisect_left
from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from os import PathLike
from pathlib import Path
from statistics import fmean
from typing import Any, TypedDict

import vsnsim
from vsnsim.results.saving.folder import Folder
from vsnsim.results.saving.text import csv_bytes, json_bytes
from vsnsim.scenario.deployment import Deployment
from vsnsim.scenario.schema import Scenario
from vsnsim.study.reliability import intervals
from vsnsim.study.reliability.cross_check import CrossCheck
from vsnsim.study.reliability.intervals import Interval
from vsnsim.study.reliability.outcomes import Outcome

RELIABILITY_FILES = [
    *("reliability.json", "scenario.yaml", "runs.csv", "survival.csv"),
    *("causes.csv", "cameras.csv", "what_if.csv"),
]
_CURVE_STEPS = 200
_LIMITS = ("mean", "low", "high")


class Survival(Interval):
    """The chance that service has lasted until ``time_s``."""

    time_s: float


class Blame(TypedDict):
    """A camera, and the share of the ended runs in which it is blamed for the end."""

    id: str
    share: float


class WhatIf(TypedDict):
    """A change, and what it adds to each figure on the same seeds."""

    change: str
    survival: Interval
    availability: Interval


def survival_at(outcomes: Sequence[Outcome], time_s: float) -> Survival:
    """Return the chance that service lasts until a time within the runs' duration."""
    lasted = sum(outcome.lasted_until(time_s) for outcome in outcomes)
    return Survival(time_s=time_s, **intervals.share(lasted, len(outcomes)))


def blame(outcomes: Sequence[Outcome], cameras: Collection[str]) -> list[Blame]:
    """Return the cameras that ended service in any run, with the highest share first."""
    ended = [outcome for outcome in outcomes if outcome.lifetime_s is not None]
    # With `motion`, the trigger is a target, which may have the id of a camera.
    counts = _ranked(o.trigger for o in ended if o.trigger in cameras and o.cause != "motion")
    return [Blame(id=name, share=count / len(ended)) for name, count in counts.items()]


def typical_failure(outcomes: Sequence[Outcome]) -> Outcome | None:
    """Return the median of the runs that ended by the commonest cause and trigger, if any did."""
    ended = [outcome for outcome in outcomes if outcome.lifetime_s is not None]
    for key in ("cause", "trigger"):
        if commonest := list(_ranked(getattr(outcome, key) for outcome in ended)):
            ended = [outcome for outcome in ended if getattr(outcome, key) == commonest[0]]
    ended.sort(key=lambda outcome: outcome.lifetime_s or 0.0)
    return ended[(len(ended) - 1) // 2] if ended else None


def _ranked(names: Iterable[str | None]) -> dict[str, int]:
    counts = Counter(name for name in names if name is not None)
    return dict(sorted(counts.items(), key=lambda item: (-item[1], item[0])))


@dataclass(frozen=True, eq=False)
class Reliability:
    """How likely one layout is to keep its service, and why it does not.

    The figures have the names and shapes that `to_json` gives them. An estimate is a dict of
    ``mean``, ``low`` and ``high``, with a 95% interval.
    """

    scenario: Scenario = field(repr=False)
    """The scenario as it ran. With the seed of an outcome, it repeats that run."""
    scenario_text: str = field(repr=False)
    at_s: Sequence[float]
    outcomes: Sequence[Outcome] = field(repr=False)
    """The outcome of each run, in the order of the seeds."""
    changed_outcomes: Mapping[str, Sequence[Outcome]] = field(repr=False)
    """The outcomes of each what-if, by its label."""
    obstacle_to_fast: str | None = None
    cross_check: CrossCheck | None = None
    precision: float | None = None
    replay: str | None = None
    """The command that repeats the typical failure, if a command made the study."""

    def __repr__(self) -> str:
        return f"Reliability({self.scenario.name!r}, runs={self.runs}, survival={self.survival})"

    @property
    def runs(self) -> int:
        """The number of runs of the scenario. Each what-if has as many."""
        return len(self.outcomes)

    @property
    def fidelity(self) -> str:
        """How the runs were simulated: `fast` or `frames`."""
        return str(self.scenario.fidelity)

    @cached_property
    def ended(self) -> list[Outcome]:
        """The outcomes of the runs whose service ended, or never began, within the duration."""
        return [outcome for outcome in self.outcomes if outcome.lifetime_s is not None]

    @cached_property
    def survival(self) -> list[Survival]:
        """The chance that service has lasted until each time that was asked for."""
        return [survival_at(self.outcomes, time_s) for time_s in self.at_s]

    @property
    def margin(self) -> float:
        """The farthest that any limit in `survival` lies from its estimate."""
        return max(map(intervals.margin, self.survival))

    @cached_property
    def availability(self) -> Interval:
        """The mean share of the time in service."""
        return intervals.mean_share([run.availability for run in self.outcomes], self._noise)

    @property
    def _noise(self) -> float:
        """How much start-up and replanning alone move an availability: about a wake period."""
        return self.scenario.protocol.wake_period_s / self.scenario.duration_s

    @cached_property
    def outages(self) -> Interval:
        """The mean number of outages in a run, of any length."""
        return intervals.mean_count([outcome.outages for outcome in self.outcomes])

    @cached_property
    def lifetime_s(self) -> dict[str, float | None]:
        """The times by which half and a tenth of the runs had ended, or None if fewer did."""
        ends_s = _ends_s(self.outcomes)
        ranks = {"median": math.ceil(self.runs / 2), "p10": math.ceil(self.runs / 10)}
        return {key: ends_s[n - 1] if n <= len(ends_s) else None for key, n in ranks.items()}

    @cached_property
    def causes(self) -> dict[str, float]:
        """Each cause's share of the ended runs, the highest first. They add up to 1."""
        return self._shares(outcome.cause for outcome in self.ended)

    @cached_property
    def lasting_causes(self) -> dict[str, float]:
        """The shares of the ended runs by why the fatal outage lasted, the highest first."""
        return self._shares(outcome.lasting_cause for outcome in self.ended)

    @cached_property
    def cameras(self) -> list[Blame]:
        """The cameras that ended service, by their share of the ended runs."""
        return blame(self.outcomes, self.deployment.cameras)

    @cached_property
    def what_if(self) -> list[WhatIf]:
        """The changes, ranked by their gain in survival at the last time, then in availability."""
        gains = [self._gain(change, self.outcomes) for change in self.changed_outcomes]
        return sorted(gains, key=lambda g: (-g["survival"]["mean"], -g["availability"]["mean"]))

    @property
    def best_change_leads(self) -> bool:
        """Whether the best what-if's survival is above the next one's, with 95% confidence."""
        if len(self.what_if) < 2:
            return True
        best, second = (gain["change"] for gain in self.what_if[:2])
        return self._gain(best, self.changed_outcomes[second])["survival"]["low"] > 0

    @cached_property
    def typical_failure(self) -> Outcome | None:
        """A run that ended in the commonest way, or None if no run ended."""
        return typical_failure(self.outcomes)

    @cached_property
    def deployment(self) -> Deployment:
        """The layout that all runs share."""
        return Deployment(self.scenario)

    def curve(self, change: str | None = None) -> list[Survival]:
        """Return the survival of the scenario or of a what-if, at 200 even steps and each `at`.

        The point at time 0 leaves out the runs whose service never began.
        """
        ends_s, duration_s = _ends_s(self._outcomes_of(change)), self.scenario.duration_s
        steps_s = {duration_s * (step / _CURVE_STEPS) for step in range(_CURVE_STEPS + 1)}
        points = []
        for time_s in sorted({*steps_s, *self.at_s}):
            lasted = self.runs - bisect_left(ends_s, time_s or math.ulp(0))
            points.append(Survival(time_s=time_s, **intervals.share(lasted, self.runs)))
        return points

    def mean_cost(self, change: str | None = None) -> float | None:
        """Return the mean cost of maintenance in a run, or None if there is no maintenance."""
        costs = [o.cost for o in self._outcomes_of(change) if o.cost is not None]
        return fmean(costs) if costs else None

    def to_json(self) -> dict[str, Any]:
        """Return what `vsnsim reliability --json` prints."""
        keys = "runs fidelity survival availability outages lifetime_s causes cameras what_if"
        typical, asked = self.typical_failure, self.precision
        return {key: getattr(self, key) for key in keys.split()} | {
            "ended": len(self.ended),
            "lasting_causes": self.lasting_causes,
            "typical_seed": typical and typical.seed,
            "precision": asked and {"asked": asked, "reached": self.margin <= asked},
            "cross_check": self.cross_check,
            "name": self.scenario.name,
            "seed": self.scenario.seed,
            "layout_seed": self.scenario.layout_seed,
            "duration_s": self.scenario.duration_s,
            "version": vsnsim.__version__,
            "obstacle_to_fast": self.obstacle_to_fast,
            "replay": self.replay,
        }

    def files(self) -> dict[str, bytes]:
        """Return the JSON, the scenario and the tables, by file name."""
        changes, sites = [None, *self.changed_outcomes], self.deployment.cameras
        runs = ((c, *outcome) for c in changes for outcome in self._outcomes_of(c))
        curves = ((c, p["time_s"], *_limits(p)) for c in changes for p in self.curve(c))
        shares = {camera["id"]: camera["share"] for camera in self.cameras}
        shares |= {name: 0.0 for name in sites if name not in shares}
        cameras = ((name, *sites[name].position, share) for name, share in shares.items())
        files = {
            "reliability.json": json_bytes(self.to_json()),
            "scenario.yaml": self.scenario_text.encode(),
            "runs.csv": csv_bytes(["change", *Outcome._fields], runs),
            "survival.csv": csv_bytes(["change", "time_s", *_LIMITS], curves),
            "causes.csv": csv_bytes(["cause", "share"], self.causes.items()),
            "cameras.csv": csv_bytes(["id", "x_m", "y_m", "share"], cameras),
        }
        if self.what_if:
            columns = [
                f"{key}_{limit}" for key in ("survival", "availability") for limit in _LIMITS
            ]
            gains = (
                (g["change"], *_limits(g["survival"]), *_limits(g["availability"]))
                for g in self.what_if
            )
            files["what_if.csv"] = csv_bytes(["change", *columns], gains)
        return files

    def save(self, folder: str | PathLike[str]) -> Path:
        """Write `files` to a folder, and return its path."""
        Folder(folder).commit(self.files())
        return Path(folder)

    def _outcomes_of(self, change: str | None) -> Sequence[Outcome]:
        return self.outcomes if change is None else self.changed_outcomes[change]

    def _shares(self, names: Iterable[str | None]) -> dict[str, float]:
        return {name: count / len(self.ended) for name, count in _ranked(names).items()}

    def _gain(self, change: str, before: Sequence[Outcome]) -> WhatIf:
        pairs = list(zip(before, self.changed_outcomes[change], strict=True))
        time_s = self.at_s[-1]
        moves = Counter(b.lasted_until(time_s) - a.lasted_until(time_s) for a, b in pairs)
        return WhatIf(
            change=change,
            survival=intervals.paired_shares(moves[1], moves[-1], self.runs),
            availability=intervals.paired_means(
                [b.availability - a.availability for a, b in pairs], self._noise
            ),
        )


def _ends_s(outcomes: Sequence[Outcome]) -> list[float]:
    return sorted(outcome.lifetime_s for outcome in outcomes if outcome.lifetime_s is not None)


def _limits(interval: Interval) -> tuple[float, float, float]:
    return interval["mean"], interval["low"], interval["high"]
