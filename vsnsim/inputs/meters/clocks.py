"""Clock times and dates as seconds."""

import re
import warnings

import numpy as np

from vsnsim.inputs.dates import ORDERS, day_readings, hour_of_day
from vsnsim.inputs.meters.cells import Floats, has_digit

_DAY_S = 86400
_CLOCK = re.compile(
    r"(?<![\d:])(\d+):(\d\d?)(?::(\d\d?))?(?:[.,](\d+)|:(\d{3}))?(?![\d:])\s*(?:([ap])\.?m\b\.?)?"
    r"\s*(?:(?:utc|gmt)?([-+])(\d\d):?(\d\d)?|z\b|utc\b|gmt\b)?",
    re.IGNORECASE,
)
_NUMERIC_DATE = re.compile(r"(\d{1,4})([-/.]) ?(\d\d?)\2 ?(\d{1,4})\.?")
_DAYS = re.compile(r"(\d+) ?d(ays?)?")


class Clocks:
    """Reads cells one by one. Which way round the dates are is settled once all are known."""

    def __init__(self, time_unit: str | None, order: str | None) -> None:
        self._time_unit = time_unit
        self._order = order
        self._dates: dict[str, int] = {}
        self._wraps_s = _DAY_S

    def read(self, cell: str, date_cell: str = "") -> tuple[float, float]:
        """The number of its date, and the seconds since midnight. Raises ValueError."""
        if not has_digit(cell):
            return np.nan, np.nan
        clock = _CLOCK.search(cell[:100])
        rest = f"{cell[: clock.start()]} {cell[clock.end() :]}" if clock else cell
        day = rest.strip(" ,T[]_") or (date_cell and _CLOCK.sub("", date_cell).strip(" ,T"))
        if day not in self._dates:
            if self._dates and (not day or "" in self._dates) and not _DAYS.fullmatch(day):
                raise ValueError("is not written as the times above it are")
            if not any(_day_number(day, order) is not None for order in ORDERS):
                raise ValueError("is not a time or a date")
            self._dates[day] = len(self._dates)
        return self._dates[day], self._seconds(clock, bool(day)) if clock else 0.0

    def times_s(self, read: Floats) -> Floats:
        """From what `read` gave, as two columns. Raises ValueError."""
        dates, seconds = read[:, 0], read[:, 1]
        if list(self._dates) == [""]:
            return np.unwrap(seconds, period=self._wraps_s) if _wraps(seconds) else seconds
        readings = {}
        for order in [self._order] if self._order else self._likely_orders():
            days = [_day_number(day, order) for day in self._dates]
            if None not in days:
                readings[tuple(np.array(days, int) - days[0])] = order
        if len(readings) != 1:
            cause = "could be read in more than one way" if readings else "do not fit one order"
            raise ValueError(
                f"dates such as {list(self._dates)[-1]!r} {cause}; give --dates dmy, mdy or ymd"
            )
        days_s: Floats = np.array(next(iter(readings)), float)[dates.astype(int)] * _DAY_S
        return days_s + seconds

    def _likely_orders(self) -> list[str]:
        numeric = _NUMERIC_DATE.fullmatch(next(iter(self._dates)))
        if numeric and numeric[2] == ".":
            return ["dmy"]
        return list(ORDERS) if numeric and numeric[2] == "-" else ["dmy", "mdy"]

    def _seconds(self, clock: re.Match[str], has_date: bool) -> float:
        first, second, third, decimals, millis, half, sign, zone_h, zone_min = clock.groups()
        fraction = float(f"0.{decimals or millis or 0}")
        if int(second) > 59 or int(third or 0) > 60:
            raise ValueError("is not a time")
        if third is None and not (half or has_date):
            if not decimals and self._time_unit not in ("s", "min", "h"):
                raise ValueError(
                    "could be hours and minutes (give --time-unit min), or minutes and seconds "
                    "(give --time-unit s)"
                )
            if decimals or self._time_unit == "s":
                self._wraps_s = 3600
                return 60 * int(first) + int(second) + fraction
        hours = hour_of_day(first, half)
        zone_s = int(f"{sign}1") * (3600 * int(zone_h) + 60 * int(zone_min or 0)) if sign else 0
        return 3600 * hours + 60 * int(second) + int(third or 0) + fraction - zone_s


def _wraps(seconds: Floats) -> bool:
    """A stopwatch only rises, however long its steps are."""
    return bool((np.diff(seconds) < 0).any())


def _day_number(text: str, order: str) -> int | None:
    if not text or (days := _DAYS.fullmatch(text)):
        return int(days[1]) if text and days else 0
    if numeric := _NUMERIC_DATE.fullmatch(text):
        # A logger whose clock was never set writes its year as 0.
        day = day_readings(*(part.zfill(2) for part in numeric.group(1, 3, 4))).get(order)
        return day.toordinal() if day else None
    if not re.search(r"[^\W\d]{3}|^\d{8}$", text):
        return None
    try:
        import pandas as pd

        with warnings.catch_warnings(action="ignore"):  # about the name of a time zone
            return int(pd.Timestamp(text).toordinal())
    except (ValueError, OverflowError, NotImplementedError):
        return None
