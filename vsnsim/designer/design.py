"""Runs the search that a scenario's `design` section asks for, and assembles the answer."""

import math
import warnings
from collections.abc import Callable, Iterator
from numbers import Integral
from typing import Any, NamedTuple

from vsnsim.analysis.solve import snapshot_warnings
from vsnsim.checks.picture_load import load_warnings
from vsnsim.designer.aims import aim_of
from vsnsim.designer.answer import Design, plain_price
from vsnsim.designer.catalogue import Catalogue, Option
from vsnsim.designer.reasons import hopeless_targets, in_words
from vsnsim.designer.sites import Survey
from vsnsim.designer.work import WORK, Work
from vsnsim.errors import InputError
from vsnsim.inputs.units import count_text
from vsnsim.results.display.formatting import share_text
from vsnsim.scenario.deployment import Deployment
from vsnsim.scenario.loading import ScenarioLike, as_scenario
from vsnsim.scenario.schema import Scenario

_STEPS_BETWEEN_REPORTS = 100_000


class Progress(NamedTuple):
    """How far a search has come."""

    share: float
    """The share of the work that is done. A search that ends in a proof stops short of 1."""
    cost: float | None
    """The price of the best design so far, if there is one."""
    bound: float


def design(
    scenario: ScenarioLike,
    *,
    work: int = WORK,
    progress: Callable[[Progress], None] | None = None,
) -> Design:
    """Return the cheapest nodes that meet the scenario's `service` and `design`.

    With a `budget`, return the best that it buys. The search stops after about ``work`` steps, with
    the same answer on any machine, and Ctrl-C stops it with the best design so far. Raises
    NoDesignError, which is an InputError, if no design meets the aim or none was found.
    """
    found = Designer(as_scenario(scenario), work, progress).run()
    for warning in found.warnings:
        warnings.warn(warning, stacklevel=2)
    return found


def _work_limit(work: Any) -> int:
    if isinstance(work, bool) or not isinstance(work, Integral) or work < 0:
        raise InputError(f"work must be a whole number from 0 up, not {work!r}")
    return min(int(work), 10**18)


class Designer:
    """Does what `design` does, but leaves the warnings in the result."""

    def __init__(
        self, scenario: Scenario, work: int, progress: Callable[[Progress], None] | None = None
    ) -> None:
        limit = _work_limit(work)
        self._progress, self._reported = progress, 0
        self._survey = Survey(scenario)
        self._catalogue = Catalogue.of(self._survey)
        self._aim = aim_of(self._catalogue, self._report)
        self._work = Work(limit, self._report_if_due)

    def run(self) -> Design:
        """Search, and return the best design. Raises NoDesignError if there is none."""
        try:
            self._aim.search(self._work)
        except KeyboardInterrupt:
            if self._aim.best() is None:
                raise
            return self._answer(interrupted=True)
        return self._answer(interrupted=False)

    def scenario_warnings(self) -> Iterator[str]:
        """Yield what the user should know about the problem, before any search."""
        survey = self._survey
        yield from snapshot_warnings(survey.original)
        if any(site.event is not None for site in survey.existing.targets.values()):
            yield "events add targets later, and sites are chosen only for those of the start"
        if reasons := hopeless_targets(self._catalogue, survey.keys.survive):
            yield in_words(reasons)

    def size(self) -> str:
        """Return the numbers of sites, types and targets, in words."""
        survey = self._survey
        counts = {"site": survey.sites, "type": survey.types, "target": self._catalogue.targets}
        return ", ".join(count_text(len(items), noun) for noun, items in counts.items())

    def _report_if_due(self, _: int) -> None:
        if self._work.done >= self._reported + _STEPS_BETWEEN_REPORTS:
            self._report()

    def _report(self) -> None:
        if self._progress:
            self._reported, best = self._work.done, self._aim.best()
            share = min(self._work.done / max(self._work.limit, 1), 1.0)
            self._progress(Progress(share, best.price if best else None, self._aim.bound()))

    def _answer(self, interrupted: bool) -> Design:
        aim, survey = self._aim, self._survey
        best, goal, budget = aim.best(), survey.original.service.goal, survey.keys.budget
        assert best is not None
        placed = survey.scenario_with(self._catalogue.entries(best.nodes))
        scenario, doubts = aim.finished(placed, best)
        deployment, value = Deployment(scenario), self._catalogue.scores.measure(best.score)
        doubts += self._shortfalls(value)
        return Design(
            cost=plain_price(best.price),
            bound=plain_price(aim.bound()),
            proven=aim.is_unbeaten() and aim.bound() >= best.price,
            nodes=[self._described(node, deployment) for node in best.nodes if node.type],
            service=goal._asdict() | {"value": value, "met": goal.is_met(value)},
            survive=survey.keys.survive,
            budget=None if budget is None else plain_price(budget),
            survival=aim.survival(),
            work=self._work.done,
            frontier=aim.rows(best),
            scenario=scenario,
            original=survey.original,
            warnings=[*self.scenario_warnings(), *doubts, *self._unconsidered(deployment)],
            interrupted=interrupted,
        )

    def _shortfalls(self, value: float) -> Iterator[str]:
        """Yield a warning if the best design within a budget misses the level or the chance."""
        goal, wanted = self._survey.original.service.goal, self._survey.keys.probability
        missed = "the best design found within the budget"
        if not goal.is_met(value):
            yield f"{missed} misses the level of {goal.text()}"
        if wanted and (chance := self._aim.survival()) and chance["low"] < wanted:
            verdict = "misses" if chance["high"] < wanted else "may miss"
            yield f"{missed} {verdict} the chance of {share_text(wanted)}"

    def _unconsidered(self, deployment: Deployment) -> Iterator[str]:
        """Yield a warning for each threat to the level that the search did not weigh."""
        yield from load_warnings(deployment)
        mortal = (site.wear or site.battery_j < math.inf for site in deployment.cameras.values())
        if self._survey.keys.probability is None and (deployment.scenario.failures or any(mortal)):
            yield (
                "how long the batteries last and how often nodes fail was not considered; add "
                "design.probability, or run `vsnsim reliability` on the design"
            )

    def _described(self, node: Option, deployment: Deployment) -> dict[str, Any]:
        site = deployment.cameras[self._catalogue.ids[node.site]]
        described: dict[str, Any] = {"id": site.id, "type": node.type}
        described["x_m"], described["y_m"] = site.position
        if node.bearing_deg is not None:
            described["bearing_deg"] = node.bearing_deg
        if site.lon_lat:
            described["lon"], described["lat"] = site.lon_lat
        return described | {"price": plain_price(node.price)}
