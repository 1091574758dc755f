"""Dates as people and spreadsheets write them. The order of day and month is never guessed."""

import re
from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from datetime import date, datetime, time
from functools import lru_cache
from typing import TypeVar

ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}

_MONTHS = "january february march april may june july august september october november december"
_NAME = "|".join(f"{month[:3]}[a-z]*" for month in _MONTHS.split())
_PART = rf"(\d{{1,4}}|{_NAME})(?:st|nd|rd|th)?"
_DATE = re.compile(
    r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? )?"
    rf"{_PART}(?:[-/.]|\.? ){_PART}(?:[-/.]|[.,]? ){_PART}(?:(?:t|,? (?:at )?)(\d.*))?",
    re.ASCII,
)
_TIME = re.compile(
    r"(\d\d?)((?::\d\d){1,2}(?:[.,]\d+)?)? ?(?:([ap])\.?m\.?)? ?"
    r"(z|utc|gmt)?([-+]\d\d(?::?\d\d)?)?",
    re.ASCII,
)

_Cell = TypeVar("_Cell")


def looks_like_date(text: str) -> bool:
    return _split(text) is not None


def date_readings(text: str) -> dict[str, datetime]:
    """What it means under each of `ORDERS` that it fits. Raises ValueError if it fits none."""
    split = _split(text)
    days = day_readings(*split.groups()[:3]) if split else {}
    if not split or not days:
        raise ValueError("is not a date, such as 2024-02-01 14:30")
    clock = _time_of_day(split[4]) if split[4] else time()
    return {order: datetime.combine(day, clock) for order, day in days.items()}


def fitting_orders(orders: list[str], readings: Mapping[str, datetime]) -> list[str]:
    """A whole file has one order, so a single 13/02/2024 settles it."""
    if fitting := [order for order in orders if order in readings]:
        return fitting
    raise ValueError(f"is not a date with the {ORDERS[orders[0]]}, as this file's are")


def only_meaning(
    readings: Mapping[str, datetime], orders: list[str], other: datetime | None
) -> datetime:
    first, *rest = dict.fromkeys(readings[order] for order in orders)
    if rest:
        raise ValueError(
            f"could be {first:%d %B %Y} or {rest[0]:%d %B %Y}; write it as {first:%Y-%m-%d}, "
            f"or set date_order to {' or '.join(orders)}"
        )
    if other and (first.tzinfo is None) != (other.tzinfo is None):
        has = "has a time zone" if first.tzinfo else "has no time zone"
        raise ValueError(f"{has}, unlike the file's first date; give all or none of them one")
    return first


def _split(text: str) -> re.Match[str] | None:
    return _DATE.fullmatch(" ".join(text.lower().split())) if len(text) <= 100 else None


def read_alike(
    cells: Collection[_Cell],
    readings_of: Callable[[_Cell], dict[str, datetime]],
    date_order: str | None,
    fault: Callable[[_Cell, ValueError], Exception],
) -> tuple[dict[_Cell, datetime], list[str]]:
    """The dates of one file, and the orders of day, month and year that fit them all."""
    orders, readings = [date_order] if date_order else list(ORDERS), {}
    dates: dict[_Cell, datetime] = {}
    first = None
    try:
        for cell in cells:
            readings[cell] = readings_of(cell)
            orders = fitting_orders(orders, readings[cell])
        for cell in cells:
            dates[cell] = only_meaning(readings[cell], orders, first)
            first = first or dates[cell]
    except ValueError as error:
        raise fault(cell, error) from None
    return dates, orders


@lru_cache(maxsize=1000)
def day_readings(*parts: str) -> Mapping[str, date]:
    """The day that three numbers or names mean, under each of `ORDERS` that they fit."""
    days = {}
    for order in ORDERS:
        year, month, day = (parts[order.index(letter)] for letter in "ymd")
        named = [n for n, name in enumerate(_MONTHS.split(), 1) if name.startswith(month)]
        pattern = "%Y %m %d" if len(year) == 4 else "%y %m %d"
        with suppress(ValueError):
            text = f"{year} {named[0] if named else month} {day}"
            days[order] = datetime.strptime(text, pattern).date()
    # 2024-02-01 and 1 Feb 2024 say nothing of how the other dates of a file are written.
    if len(days) == 1 and (len(parts[0]) == 4 or not "".join(parts).isdigit()):
        return dict.fromkeys(ORDERS, *days.values())
    return days


def hour_of_day(hours: str, half: str | None) -> int:
    """``half`` is the a or p of a 12-hour clock."""
    return int(hours) % 12 + 12 * (half.lower() == "p") if half else int(hours)


def _time_of_day(text: str) -> time:
    if found := _TIME.fullmatch(text):
        hours, rest, half, utc, offset = found.groups(default="")
        hour = hour_of_day(hours, half)
        if 1 <= int(hours) <= 12 if half else rest:
            with suppress(ValueError):
                return time.fromisoformat(f"{hour:02}{rest or ':00'}{offset or (utc and 'Z')}")
    raise ValueError("has no clear time of day; write 14:30, 2:30 pm or 14:30:00+01:00")
