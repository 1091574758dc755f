"""The tables of a run. docs/results.md describes their columns."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

from vsnsim.results.text import csv_bytes
from vsnsim.scenario.deployment import TargetSite

if TYPE_CHECKING:
    import pandas as pd


class TraceRow(NamedTuple):
    time_s: float
    power_w: float
    energy_j: float
    active: int
    idle: int
    sleep: int
    dead: int
    di_seen: float
    di_delivered: float
    di_believed: float
    variance: float
    quality: float
    watchers: int
    active_w: float
    idle_w: float
    sleep_w: float
    extras_w: float


class CameraRow(NamedTuple):
    id: str
    x_m: float
    y_m: float
    active_s: float
    idle_s: float
    sleep_s: float
    dead_s: float
    energy_j: float
    extras_j: float
    battery_left_j: float | None
    died_s: float | None
    cause: str | None
    deployed_s: float
    battery_j: float | None
    range_m: float
    lon: float | None
    lat: float | None
    active_j: float
    idle_j: float
    sleep_j: float


class StateRow(NamedTuple):
    time_s: float
    id: str
    role: str
    pan: int | None
    parent: str | None
    battery_j: float | None


class CoverageRow(NamedTuple):
    time_s: float
    id: str
    achieved: int | None
    k: int | None


class EventRow(NamedTuple):
    time_s: float
    kind: str
    subject: str
    detail: str


class IncidentRow(NamedTuple):
    time_s: float
    cause: str
    cameras: int
    di_before: float
    di_lowest: float
    di_after: float | None
    detect_delay_s: float | None
    replan_delay_s: float | None
    settle_delay_s: float | None
    outcome: str
    ids: str


class DeliveryRow(NamedTuple):
    time_s: float
    id: str
    delivers: int


ROW_TYPES: dict[str, Any] = {
    "trace": TraceRow,
    "cameras": CameraRow,
    "states": StateRow,
    "coverage": CoverageRow,
    "events": EventRow,
    "incidents": IncidentRow,
    "delivery": DeliveryRow,
}
TABLE_NAMES = ["trace", "cameras", "states", "targets", *list(ROW_TYPES)[3:]]

_TEXT = {"id", "cause", "role", "parent", "kind", "subject", "detail", "outcome", "ids", "error"}
_WHOLE = {"active", "idle", "sleep", "dead", "watchers", "cameras", "pan", "achieved", "k"}
_WHOLE |= {"delivers"}


def column_type(column: str) -> type:
    return str if column in _TEXT else int if column in _WHOLE else float


@dataclass(frozen=True)
class Table:
    columns: Sequence[str]
    rows: Sequence[Any]

    @classmethod
    def of(cls, name: str, rows: Sequence[Any]) -> "Table":
        return cls(ROW_TYPES[name]._fields, rows)

    def column(self, name: str) -> list[Any]:
        index = list(self.columns).index(name)
        return [row[index] for row in self.rows]

    def frame(self) -> "pd.DataFrame":
        import pandas as pd

        def series(name: str) -> "pd.Series":
            values = self.column(name)
            kinds = {type(value) for value in values if value is not None} or {column_type(name)}
            if kinds == {int}:
                return pd.Series(values, dtype="Int64" if None in values else "int64")
            return pd.Series(values, dtype=float if kinds <= {int, float} else object)

        return pd.DataFrame({name: series(name) for name in self.columns})


def frame_of(name: str) -> "cached_property[pd.DataFrame]":
    """An attribute that gives one of its owner's ``tables`` as a DataFrame."""
    return cached_property(lambda owner: owner.tables[name].frame())


def csv_files(tables: Mapping[str, Table]) -> dict[str, bytes]:
    return {f"{name}.csv": csv_bytes(table.columns, table.rows) for name, table in tables.items()}


def target_table(
    sites: Mapping[str, TargetSite], coverage: Sequence[CoverageRow], end_s: float
) -> Table:
    """Each target's time at each level of delivered coverage, while it was there."""
    histories = defaultdict(list)
    for row in coverage:
        histories[row.id].append(row)
    levels = range(max((row.k or 0 for row in coverage), default=0) + 1)
    rows = []
    for site in sites.values():
        history = histories.get(site.id)
        if history is None:
            continue
        at_level_s = [0.0 for _ in levels]
        blackout_s = longest_s = 0.0
        for row, until_s in zip(history, [*(r.time_s for r in history[1:]), end_s], strict=True):
            if row.achieved is not None:
                at_level_s[row.achieved] += until_s - row.time_s
            blackout_s = blackout_s + until_s - row.time_s if row.achieved == 0 else 0.0
            longest_s = max(longest_s, blackout_s)
        lon_lat = site.lon_lat or (None, None)
        rows.append((site.id, *site.position, site.k, *at_level_s, longest_s, *lon_lat))
    level_columns = [f"level_{level}_s" for level in levels]
    return Table(
        ("id", "x_m", "y_m", "k", *level_columns, "longest_blackout_s", "lon", "lat"), rows
    )
