"""The results of one run."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from vsnsim.results.folder import Folder
from vsnsim.results.tables import TABLE_NAMES, Table
from vsnsim.results.text import csv_bytes, json_bytes
from vsnsim.scenario import document
from vsnsim.scenario.schema import Scenario

if TYPE_CHECKING:
    import pandas as pd

FORMAT = 1
RUN_FILES = ["summary.json", "timing.json", "scenario.yaml", *(f"{n}.csv" for n in TABLE_NAMES)]


def _frame(name: str) -> "cached_property[pd.DataFrame]":
    return cached_property(lambda result: result.tables[name].frame())


@dataclass(frozen=True)
class Result:
    """``summary`` is a dict, and each table a pandas DataFrame. See docs/results.md."""

    summary: dict[str, Any]
    tables: Mapping[str, Table] = field(repr=False)
    scenario_text: str = field(repr=False)
    timing: dict[str, float] = field(repr=False)

    trace = _frame("trace")
    cameras = _frame("cameras")
    states = _frame("states")
    targets = _frame("targets")
    coverage = _frame("coverage")
    events = _frame("events")
    incidents = _frame("incidents")

    @cached_property
    def scenario(self) -> Scenario:
        return Scenario.model_validate(document.parse(self.scenario_text, "scenario.yaml"))

    def files(self) -> dict[str, bytes]:
        return {
            "summary.json": json_bytes(self.summary),
            "timing.json": json_bytes(self.timing),
            "scenario.yaml": self.scenario_text.encode(),
            **{f"{name}.csv": csv_bytes(t.columns, t.rows) for name, t in self.tables.items()},
        }

    def save(self, folder: str | PathLike[str]) -> Path:
        """Writes the tables, summary and scenario. ``vsnsim report`` adds the figures and page."""
        Folder(folder).commit(self.files())
        return Path(folder)
