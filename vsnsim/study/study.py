"""The results of a study, and the tables that follow from them."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import Any

import vsnsim
from vsnsim.results.folder import Folder
from vsnsim.results.result import FORMAT
from vsnsim.results.tables import Table, csv_files, frame_of
from vsnsim.results.text import json_bytes
from vsnsim.study.metrics import METRICS
from vsnsim.study.statistics import Estimate, estimate, median_survival
from vsnsim.study.variant import Variant

MOST_DRAWN = 16
# Here null means "later than the end". A mean of the others would be too low, so there is none.
_CENSORED = ("lifetime_s", "first_death_s")
_NOT_FIGURES = ("format", "version", "name", "error")
_BOUNDS = ("mean", "ci_low", "ci_high")
_TABLES = ("runs", "summary", "differences", "power", "coverage", "tradeoff", "survival", "metric")
STUDY_FILES = ["study.json", *(f"{name}.csv" for name in _TABLES)]


def mean_of(metric: str, values: Sequence[float | None]) -> Estimate:
    known = [value for value in values if value is not None]
    if metric in _CENSORED and len(known) < len(values):
        return Estimate(len(known), None, None, None)
    return estimate(known)


@dataclass(frozen=True)
class Study:
    """``runs``, ``summary``, ``differences`` and ``survival`` are pandas DataFrames."""

    name: str
    keys: list[str]
    variants: list[Variant] = field(repr=False)

    runs = frame_of("runs")
    summary = frame_of("summary")
    differences = frame_of("differences")
    survival = frame_of("survival")

    @property
    def failed(self) -> int:
        return sum(len(variant.runs) - len(variant.finished) for variant in self.variants)

    @property
    def drawn(self) -> list[Variant]:
        return self.variants[:MOST_DRAWN]

    def mean(self, variant: Variant, metric: str) -> Estimate:
        return mean_of(metric, [run[metric] for run in variant.finished])

    def difference(self, variant: Variant, metric: str) -> Estimate:
        """This variant minus the first, seed by seed."""
        first = {run["seed"]: run[metric] for run in self.variants[0].finished}
        pairs = [
            (run[metric], first[run["seed"]]) for run in variant.finished if run["seed"] in first
        ]
        return mean_of(metric, [None if a is None or b is None else a - b for a, b in pairs])

    @cached_property
    def tables(self) -> dict[str, Table]:
        return {name: getattr(self, f"_{name}")() for name in _TABLES}

    def files(self) -> dict[str, bytes]:
        whole = {"format": FORMAT, "version": vsnsim.__version__, **asdict(self)}
        return {"study.json": json_bytes(whole, indent=None), **csv_files(self.tables)}

    def save(self, folder: str | PathLike[str]) -> Path:
        Folder(folder).commit(self.files())
        return Path(folder)

    def _table(self, columns: Sequence[str], rows: list[tuple[Variant, Sequence[Any]]]) -> Table:
        keyed = [(*(variant.values[key] for key in self.keys), *row) for variant, row in rows]
        return Table([*self.keys, *columns], keyed)

    def _runs(self) -> Table:
        runs = [(variant, run) for variant in self.variants for run in variant.runs]
        names = dict.fromkeys(["seed", *(name for _, run in runs for name in run)])
        columns = [n for n in names if n not in _NOT_FIGURES and n not in self.keys] + ["error"]
        return self._table(columns, [(v, [run.get(name) for name in columns]) for v, run in runs])

    def _summary(self) -> Table:
        def row(variant: Variant) -> list[Any]:
            finished = len(variant.finished)
            return [
                finished,
                len(variant.runs) - finished,
                *(value for metric in METRICS for value in self.mean(variant, metric)[1:]),
                self.mean(variant, "lifetime_s").count_,
                median_survival(variant.survival()),
            ]

        means = [f"{metric}_{bound}" for metric in METRICS for bound in _BOUNDS]
        columns = ["runs", "failed", *means, "lifetimes_reached", "lifetime_median_s"]
        return self._table(columns, [(variant, row(variant)) for variant in self.variants])

    def _differences(self) -> Table:
        rows = [(v, (m, *self.difference(v, m))) for v in self.variants[1:] for m in METRICS]
        return self._table(["metric", "pairs", *_BOUNDS], list(rows))

    def _metric(self) -> Table:
        rows = [(v, (m, *self.mean(v, m))) for v in self.variants for m in METRICS]
        return self._table(["metric", "runs", *_BOUNDS], list(rows))

    def _tradeoff(self) -> Table:
        metrics = ("energy_j", "mean_di")
        rows = [(v, [x for m in metrics for x in self.mean(v, m)[1:]]) for v in self.variants]
        return self._table([f"{m}_{bound}" for m in metrics for bound in _BOUNDS], list(rows))

    def _survival(self) -> Table:
        rows = [(variant, step) for variant in self.variants for step in variant.survival()]
        return self._table(["time_s", "surviving"], list(rows))

    def _power(self) -> Table:
        return self._bands("power_w")

    def _coverage(self) -> Table:
        return self._bands("di")

    def _bands(self, series: str) -> Table:
        rows = [
            (v, row)
            for v in self.drawn
            for row in zip(v.edges_s[:-1], v.edges_s[1:], *getattr(v, series), strict=True)
        ]
        return self._table(["start_s", "end_s", *(f"{series}_{b}" for b in _BOUNDS)], list(rows))
