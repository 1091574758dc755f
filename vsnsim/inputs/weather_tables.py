"""Reads a plain table of time and irradiance. A row is read as meant, or refused by its number."""

import math
import re
from collections import Counter
from collections.abc import Mapping
from datetime import datetime, timedelta
from itertools import pairwise
from pathlib import Path

from vsnsim import limits
from vsnsim.errors import InputError
from vsnsim.inputs import units
from vsnsim.inputs.columns import Vocabulary
from vsnsim.inputs.dates import ORDERS, date_readings, fitting_orders, looks_like_date, only_meaning
from vsnsim.inputs.irradiance import HOUR_S, MOST_W_M2, Irradiance, Moment, merged
from vsnsim.inputs.rows import Row
from vsnsim.inputs.tables import Table, cell_quantity, read_table

_TIME_UNIT = "ms|s|sec|seconds?|min|minutes?|h|hr|hours?|d|days?"
_CLOCK_TIME = re.compile(r"(\d+):([0-5]\d)(?::([0-5]\d))?")
_MIDNIGHT_AS_24 = re.compile(r"(?<=[ T])24(?=:00(:00)?([^:\d]|$))")
_VOCABULARY = Vocabulary(
    usual_names={
        "date": "date",
        "time": f"(time|timestamp|datetime|t|elapsed|period(start|end))"
        f"({_TIME_UNIT}|utc|local)?|hours?",
        "irradiance": "(ghi|irradiance|(solar|global)(horizontal)?(irradiance|radiation)"
        "|shortwaveradiation)(k?wh?m[2²]?)?",
    },
    keys=[("date", "time", "irradiance"), ("time", "irradiance"), ("date", "irradiance")],
    subject="the columns time and irradiance",
    example="columns: {time: Logged, irradiance: Pyranometer}",
    text_roles=("date", "time"),
    is_value=lambda cell: units.is_amount(cell) or looks_like_date(cell),
)
# A pyranometer reads a little below zero at night.
_LEAST_W_M2 = -50
_MS_PER_S = 1000
_DAY_MS = 24 * HOUR_S * _MS_PER_S
# A table is regular if it has this many rows, and this share of them are equally far apart.
_REGULAR_ROWS, _REGULAR_SHARE = 12, 0.8


def read_irradiance_table(
    path: Path,
    named: Mapping[str, str | None],
    sheet: str | None,
    date_order: str | None,
    label: str | None,
) -> Irradiance:
    """A value holds until the next row, or with ``label`` "end", since the row before."""
    table = read_table(path, _VOCABULARY, named, sheet, limits.WEATHER_STEPS)
    if len(table.rows) < 2:
        raise InputError(f"{path} needs two rows or more, to show how long a value holds")
    role = "time" if "time" in table.columns else "date"
    zero, times_s = _times(table, role, date_order)
    timed = [(round(s * _MS_PER_S), row) for s, row in zip(times_s, table.rows, strict=True)]
    if timed[0][0] > timed[-1][0]:  # the newest first
        timed.reverse()
    for (before_ms, _), (after_ms, row) in pairwise(timed):
        if after_ms <= before_ms:
            cause = "is repeated or out of order; if the clocks were changed, use UTC"
            raise table.fault(row, role, cause)
    spans_ms = [after[0] - before[0] for before, after in pairwise(timed)]
    first_ms = timed[0][0]
    if label == "end" or (label is None and table.columns[role].title.lower().endswith("end")):
        spans_ms.insert(0, spans_ms[0])
        first_ms -= spans_ms[0]
    else:
        spans_ms.append(spans_ms[-1])
    rows = [row for _, row in timed]
    levels_w_m2 = _levels_w_m2(table, rows, spans_ms)
    _check_gaps(table, role, rows, spans_ms, levels_w_m2)
    step_ms = math.gcd(*spans_ms)
    first: Moment = zero + timedelta(milliseconds=first_ms) if zero else first_ms / _MS_PER_S
    steps = (span_ms // step_ms for span_ms in spans_ms)
    return Irradiance(first, step_ms / _MS_PER_S, merged(zip(levels_w_m2, steps, strict=True)))


def _times(table: Table, role: str, date_order: str | None) -> tuple[datetime | None, list[float]]:
    """The first row's date, if there are dates, and each row's seconds on that clock."""
    roles = [name for name in ("date", "time") if name in table.columns]
    texts = [" ".join(table.text(row, name) for name in roles) for row in table.rows]
    if roles == ["time"] and not looks_like_date(texts[0]):
        times_s = [_elapsed_s(table, row) for row in table.rows]
        if 20_000 < times_s[0] < 80_000 and abs(times_s[1] - times_s[0]) < 0.5:
            cause = "looks like a spreadsheet's number for a date; format the column as dates"
            raise table.fault(table.rows[0], role, cause)
        return None, times_s
    orders, readings = [date_order] if date_order else list(ORDERS), []
    moments: list[datetime] = []
    row = table.rows[0]
    try:
        for row, text in zip(table.rows, texts, strict=True):  # noqa: B007
            text, days = _MIDNIGHT_AS_24.subn("00", text.replace(" 00:00:00 ", " "))
            readings.append({o: at + timedelta(days) for o, at in date_readings(text).items()})
            orders = fitting_orders(orders, readings[-1])
        for row, reading in zip(table.rows, readings, strict=True):  # noqa: B007
            moments.append(only_meaning(reading, orders, moments[0] if moments else None))
    except ValueError as error:
        raise table.fault(row, roles[0], error) from None
    return moments[0].replace(tzinfo=None), [(at - moments[0]).total_seconds() for at in moments]


def _elapsed_s(table: Table, row: Row) -> float:
    text, title = table.text(row, "time"), table.columns["time"].title
    if clock := _CLOCK_TIME.fullmatch(text):
        return int(clock[1]) * HOUR_S + int(clock[2]) * 60 + int(clock[3] or 0)
    titled = re.search(rf"(?:^|[\W_]|time)({_TIME_UNIT})\W?$", title, re.IGNORECASE)
    unit = titled[1] if titled else table.columns["time"].unit
    try:
        return cell_quantity(text, unit, units.TIME, table.decimal_comma)
    except ValueError as error:
        raise table.fault(row, "time", error) from None


def _levels_w_m2(table: Table, rows: list[Row], spans_ms: list[int]) -> list[float]:
    column = table.columns["irradiance"]
    unit = re.search(r"(k?)w(h?)m[2²]?$", re.sub(r"[\W_]", "", column.title.lower()))
    if column.unit and not unit:
        raise InputError(f"{rows[0].place}: {column.title!r} must be in W/m², kW/m² or Wh/m²")
    levels_w_m2 = []
    for row, span_ms in zip(rows, spans_ms, strict=True):
        text = table.text(row, "irradiance")
        try:
            level = cell_quantity(text, "", units.NUMBER, table.decimal_comma)
        except ValueError as error:
            raise table.fault(row, "irradiance", error) from None
        if unit:
            level *= (1000 if unit[1] else 1) * (HOUR_S * _MS_PER_S / span_ms if unit[2] else 1)
        if not _LEAST_W_M2 <= level <= MOST_W_M2:
            raise table.fault(row, "irradiance", f"is not between 0 and {MOST_W_M2:,} W/m²")
        levels_w_m2.append(max(level, 0.0))
    return levels_w_m2


def _check_gaps(
    table: Table, role: str, rows: list[Row], spans_ms: list[int], levels_w_m2: list[float]
) -> None:
    """Where a logger missed rows, holding the last value would invent sun or darkness."""
    usual_ms, count = Counter(spans_ms).most_common(1)[0]
    if usual_ms >= _DAY_MS and len(set(levels_w_m2)) > 1:
        raise InputError(f"{rows[0].place}: the rows are a day or more apart, so show no night")
    if len(rows) < _REGULAR_ROWS or count < _REGULAR_SHARE * len(rows):
        return
    for row, span_ms, level_w_m2 in zip(rows, spans_ms, levels_w_m2, strict=True):
        is_night = level_w_m2 == 0 and span_ms < _DAY_MS
        if span_ms > 1.5 * usual_ms and not is_night:
            gap = f"{span_ms / _MS_PER_S:,g} s where the other rows are {usual_ms / _MS_PER_S:,g} s"
            raise table.fault(row, role, f"is beside a gap of {gap} apart; fill it")
