"""Defines `Result`, which holds everything that one simulation run measured."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from vsnsim.errors import InputError
from vsnsim.results import steps
from vsnsim.results.columns import release
from vsnsim.results.display.notebook import run_summary
from vsnsim.results.rows import TABLES
from vsnsim.results.saving.folder import Folder
from vsnsim.results.saving.text import json_bytes
from vsnsim.results.tables import Table, csv_files, frame_of
from vsnsim.scenario.schema import Scenario
from vsnsim.scenario.yaml import document

if TYPE_CHECKING:
    import pandas as pd

FORMAT = 1
RUN_FILES = ["summary.json", "timing.json", "scenario.yaml", "contents.json"]
RUN_FILES += [f"{name}.csv" for name in TABLES]


def _frame_if_recorded(name: str, why_not: str) -> "cached_property[pd.DataFrame]":
    def frame(result: "Result") -> "pd.DataFrame":
        if name not in result.tables:
            raise InputError(f"the run has no table {name}; {why_not}")
        return result.tables[name].frame()

    return cached_property(frame)


def _frame_or_empty(name: str) -> "cached_property[pd.DataFrame]":
    """Return the attribute for a table that every run records, but stores only if it has rows."""

    def frame(result: "Result") -> "pd.DataFrame":
        if name in result.tables:
            return result.tables[name].frame()
        if release(version := result.summary["version"]) < release(TABLES[name].since):
            raise InputError(f"the run has no table {name}; version {version} did not record it")
        return Table.of(name, []).frame()

    return cached_property(frame)


@dataclass(frozen=True)
class Result:
    """The measurements of one run, as returned by `vsnsim.simulate` and `vsnsim.load_results`.

    ``summary`` is a dict of the run's overall figures. Each table, such as ``trace``, ``cameras``
    or ``incidents``, is a pandas DataFrame that is built on first use. Editing a DataFrame does not
    change what `save` writes.

    Names end in their unit: ``_s`` for seconds, ``_w`` for watts and ``_j`` for joules. ``di`` is
    the distance index, a measure of coverage from 0 (none) to 1 (every requirement is met).
    docs/results.md describes every key and column.
    """

    summary: dict[str, Any]
    """The content of summary.json, such as ``mean_di``, ``availability`` and ``energy_j``."""
    tables: Mapping[str, Table] = field(repr=False)
    """The recorded tables by name, as plain rows."""
    scenario_text: str = field(repr=False)
    """The scenario that was run, as the YAML text of scenario.yaml."""
    timing: dict[str, float] = field(repr=False)
    """Wall-clock seconds: ``setup_s``, ``simulate_s`` and ``algorithm_s``. These vary by run."""

    trace = frame_of("trace")
    """The whole network's power and coverage. Each row holds until the next."""
    cameras = frame_of("cameras")
    """One row per camera: its position, time in each power state, energy and first death."""
    states = frame_of("states")
    """One row per change of a camera's role, pan or parent."""
    targets = frame_of("targets")
    """One row per target: its position, requirement k and time at each level of coverage."""
    coverage = frame_of("coverage")
    """One row per change of a target's delivered coverage or requirement."""
    events = frame_of("events")
    """The log of faults, repairs, suspicions and plans. ``detail`` is JSON text."""
    incidents = frame_of("incidents")
    """One row per loss of coverage, with the delays to detect it, replan and settle."""
    delivery = frame_of("delivery")
    """One row whenever a node appears, or gains or loses its route to the sink."""
    camera_power = _frame_if_recorded("camera_power", "set record.power")
    """The power of the cameras named in ``record.power``. Raises InputError if there are none."""
    charging = _frame_or_empty("charging")
    """The charge wherever a camera's sunlight changes or its battery fills. Empty without solar."""
    cut_off = _frame_or_empty("cut_off")
    """One row whenever a camera becomes, or stops being, alive with no radio path to a gateway."""
    backups = _frame_or_empty("backups")
    """One row per change of a camera's backup parents. Empty if the router gives none."""
    tracks = _frame_or_empty("tracks")
    """The waypoints of moving targets. Empty if none moves."""
    picture_links = _frame_if_recorded("picture_links", "set pictures")
    """Each link's picture traffic and airtime. Raises InputError unless ``pictures`` is set."""
    picture_losses = _frame_if_recorded("picture_losses", "set pictures")
    """Lost pictures by camera and cause. Raises InputError unless ``pictures`` is set."""
    poses = _frame_if_recorded("poses", "no camera zooms or tilts")
    """The pan, tilt and zoom of each pose used. Raises InputError if cameras only pan."""

    def power_trace(
        self, camera: str | None = None, every: float | str | None = None
    ) -> "pd.DataFrame":
        """Return a camera's or the network's ``power_w`` and cumulative ``energy_j`` by ``time_s``.

        Each row's power holds until the next row. ``camera`` is an id named in ``record.power``.
        With ``every``, in seconds or as text such as "5 min", each row gives the mean power of the
        bin that starts there, and the last row marks the end.

        Raises InputError if the camera was not recorded, or if ``every`` is not a positive time or
        gives too many bins.
        """
        table = steps.power_table(self.tables, None if camera is None else str(camera))
        if every is not None:
            table = steps.binned_table(table, steps.bin_width_s(every, "every"))
        return table.frame()

    @cached_property
    def scenario(self) -> Scenario:
        """The scenario that was run, parsed from ``scenario_text``."""
        return Scenario.model_validate(document.parse(self.scenario_text, "scenario.yaml"))

    def _repr_html_(self) -> str:
        return run_summary(self.summary)

    def files(self) -> dict[str, bytes]:
        """Return the content of each file that `save` writes, by file name."""
        return {
            "summary.json": json_bytes(self.summary),
            "timing.json": json_bytes(self.timing),
            "scenario.yaml": self.scenario_text.encode(),
            "contents.json": json_bytes(self._contents()),
            **csv_files(self.tables),
        }

    def _contents(self) -> dict[str, dict[str, Any]]:
        """Return where each file ends. Unlike a hash, this survives re-saving by a spreadsheet."""
        return {"scenario.yaml": {"lines": self.scenario_text.count("\n")}} | {
            f"{name}.csv": {
                "rows": len(table.rows),
                "last_cell": table.cells()[-1][-1] if table.rows else None,
            }
            for name, table in self.tables.items()
        }

    def save(self, folder: str | PathLike[str]) -> Path:
        """Write the summary, scenario and CSV tables to a folder, and return its path.

        The folder is created if needed. Earlier results in it are replaced as a whole, and other
        files are left alone. ``vsnsim report FOLDER`` adds the figures and the HTML page.

        Raises InputError if the folder is not writable, or if saving would overwrite a file that
        vsnsim did not write or that has been edited since.
        """
        Folder(folder).commit(self.files())
        return Path(folder)
