"""The time of each row of a track file, in seconds from the file's start."""

import re
from collections.abc import Callable, Mapping
from datetime import datetime
from decimal import Decimal
from itertools import pairwise
from pathlib import Path
from statistics import median
from typing import TypeVar

from vsnsim.errors import InputError
from vsnsim.inputs import units
from vsnsim.inputs.bad_rows import BadRows
from vsnsim.inputs.dates import (
    date_readings,
    looks_like_date,
    read_alike,
)
from vsnsim.inputs.tables import Table, cell_quantity

TIME_UNIT = "ns|us|ms|millis|s|secs?|seconds?|min|minutes?|h|hr|hours?|d|days?"

_Value = TypeVar("_Value")
_CLOCK_TIME = re.compile(r"(\d{1,4}):([0-5]\d):([0-5]\d(?:[.,]\d{1,9})?)")
_STAMP = re.compile(r"\d{10,19}(\.\d{1,18})?")
_COMPACT_DATE = re.compile(r"(19|20)\d\d[01]\d[0-3]\d[0-2]\d[0-5]\d([0-5]\d)?")
_UNIX_TIMES_S = 9e8, 4e9  # 1998 to 2096
_DAY_NUMBERS = 36_000, 60_000
_HALF_A_DAY_S = 43_200


def read_times_s(
    path: Path, table: Table, frame_rate: float | None, date_order: str | None, bad_rows: BadRows
) -> dict[int, float]:
    """By row index. Frames and plain numbers count from 0, and all else from the earliest."""
    roles: list[str] = [role for role in ("date", "time") if role in table.columns]
    if frame_rate is not None:
        if "frame" not in table.columns:
            raise InputError(f"{path} has no column of frames for frame_rate to apply to")
        roles = ["frame"]
    elif not roles and "frame" in table.columns:
        raise InputError(
            f"{path} counts frames, so it needs frame_rate; if they are seconds, that is 1"
        )
    elif not roles:
        raise InputError(f"{path} has no column of times; name it, as in columns: {{time: Logged}}")
    # A workbook gives a day with no time as its midnight.
    texts = [" ".join(table.text(row, role) for role in roles) for row in table.rows]
    texts = [text.replace(" 00:00:00 ", " ").strip() for text in texts]

    def each(read: Callable[[str], _Value]) -> dict[int, _Value]:
        values = {}
        for index, (row, text) in enumerate(zip(table.rows, texts, strict=True)):
            try:
                values[index] = read(text)
            except ValueError as error:
                bad_rows.add(row.place, table.fault(row, roles[-1], error))
        bad_rows.require_some(len(values))
        return values

    def mostly(fits: Callable[[str], object]) -> bool:
        head = [text for text in texts if text][:20]
        return 2 * sum(bool(fits(text)) for text in head) > len(head)

    if frame_rate is not None:
        frames = each(lambda text: cell_quantity(text, "", units.NUMBER, table.decimal_comma))
        return _from_zero({index: frame / frame_rate for index, frame in frames.items()})
    if mostly(looks_like_date):
        return _dates_s(table, roles[0], each(date_readings), date_order)
    if mostly(_CLOCK_TIME.fullmatch):
        return _clock_times_s(path, each(_clock_time_s))
    unit = _unit(table, roles[-1])
    if mostly(_STAMP.fullmatch):
        return _stamps_s(each(lambda text: _stamp_s(text, unit)))
    unit = unit.replace("millis", "ms")
    times_s = each(lambda text: cell_quantity(text, unit, units.TIME, table.decimal_comma))
    if not unit and _are_day_numbers(list(times_s.values())):
        raise InputError(
            f"{path}: the times could be seconds or a spreadsheet's dates; save the dates as such, "
            "or give the column a unit, as in 'time (s)'"
        )
    return _from_zero(times_s)


def _unit(table: Table, role: str) -> str:
    column = table.columns[role]
    titled = re.search(rf"(?:^|[\W_]|time|stamp)({TIME_UNIT})\W?$", column.title, re.IGNORECASE)
    unit = (titled[1] if titled else column.unit).lower()
    return "" if unit in ("utc", "unix", "epoch") else unit


def _from_zero(times_s: dict[int, float]) -> dict[int, float]:
    earliest_s = min(0, *times_s.values())
    return {index: time_s - earliest_s for index, time_s in times_s.items()}


def _dates_s(
    table: Table, role: str, readings: Mapping[int, dict[str, datetime]], date_order: str | None
) -> dict[int, float]:
    moments, _ = read_alike(
        readings,
        readings.__getitem__,
        date_order,
        lambda index, error: table.fault(table.rows[index], role, error),
    )
    zero = min(moments.values())
    return {index: (moment - zero).total_seconds() for index, moment in moments.items()}


def _clock_time_s(text: str) -> Decimal:
    if not (found := _CLOCK_TIME.fullmatch(text)):
        raise ValueError("is not a time such as 14:30:05, as the file's others are")
    return int(found[1]) * 3600 + int(found[2]) * 60 + Decimal(found[3].replace(",", "."))


def _clock_times_s(path: Path, times_s: dict[int, Decimal]) -> dict[int, float]:
    if any(abs(after - before) > _HALF_A_DAY_S for before, after in pairwise(times_s.values())):
        raise InputError(f"{path}: the times may pass midnight; give each its date")
    return _stamps_s(times_s)


def _stamp_s(text: str, unit: str) -> Decimal:
    """Unix time. Only one of seconds, ms, µs and ns gives a date of these decades."""
    if _COMPACT_DATE.fullmatch(text):
        raise ValueError("looks like a date without its marks; write it as 2024-02-01 14:30:05")
    powers = {"s": [0], "ms": [3], "millis": [3], "us": [6], "ns": [9]}.get(unit, [0, 3, 6, 9])
    for power in powers if _STAMP.fullmatch(text) else ():
        time_s = Decimal(text).scaleb(-power)
        if len(powers) == 1 or _UNIX_TIMES_S[0] <= time_s <= _UNIX_TIMES_S[1]:
            return time_s
    raise ValueError("is not a Unix time, as the file's others seem to be")


def _stamps_s(times_s: Mapping[int, Decimal]) -> dict[int, float]:
    zero_s = min(times_s.values())
    return {index: float(time_s - zero_s) for index, time_s in times_s.items()}


def _are_day_numbers(times: list[float]) -> bool:
    """A spreadsheet saves a date that has lost its format as its number of days since 1900."""
    steps = [after - before for before, after in pairwise(sorted(set(times)))]
    return bool(steps) and _DAY_NUMBERS[0] < min(times) < _DAY_NUMBERS[1] and median(steps) < 0.3
