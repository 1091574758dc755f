"""What every source of weather is read into, and the clocks that it can be on."""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import datetime, timedelta
from itertools import groupby
from typing import NamedTuple

from vsnsim.inputs import units
from vsnsim.inputs.dates import date_readings, looks_like_date

HOUR_S = 3600
YEAR_S = 365 * 24 * HOUR_S
MOST_W_M2 = 2000
"""The sun gives 1,361 W/m² above the air, and the edge of a cloud can add to it briefly."""
ANY_YEAR = 4
"""The year of a date that has none. It is a leap year, so that 02-29 can be named."""

_MONTH_AND_DAY = re.compile(r"(\d\d?)-(\d\d?)(?:[ T]+(\d.*))?")

Moment = datetime | float
"""A date, or seconds on a clock without dates."""
Spells = tuple[tuple[float, int], ...]
"""Each is W/m², and for how many steps."""


class Irradiance(NamedTuple):
    """Global horizontal irradiance, which is constant within each step."""

    first: Moment
    step_s: float
    spells: Spells
    repeats: bool = False


def merged(spells: Iterable[tuple[float, int]]) -> Spells:
    runs = groupby(spells, key=lambda spell: spell[0])
    return tuple((level_w_m2, sum(steps for _, steps in run)) for level_w_m2, run in runs)


def read_moment(text: str) -> Moment:
    """Raises ValueError."""
    if found := _MONTH_AND_DAY.fullmatch(text):
        with suppress(ValueError):
            return _date(f"2004-{found[1]}-{found[2]} {found[3] or '0:00'}").replace(year=ANY_YEAR)
    elif looks_like_date(text):
        return _date(text)
    else:
        with suppress(ValueError):
            return units.quantity(text, units.TIME)
    raise ValueError("is not a month and day (06-21 08:00), a date (2024-06-21) or a time (36 h)")


def moment_text(moment: Moment) -> str:
    if not isinstance(moment, datetime):
        return f"{moment!r}".removesuffix(".0") + " s"
    text = moment.isoformat(" ", "auto" if moment.second or moment.microsecond else "minutes")
    return text[5:] if moment.year == ANY_YEAR else text


def into_typical_year_s(moment: datetime) -> float:
    """Raises ValueError for 29 February."""
    if (moment.month, moment.day) == (2, 29):
        raise ValueError("is 29 February, which a typical year lacks")
    return (moment.replace(year=1) - datetime.min).total_seconds()


def in_typical_year(time_s: float) -> datetime:
    return (datetime.min + timedelta(seconds=time_s % YEAR_S)).replace(year=ANY_YEAR)


def _date(text: str) -> datetime:
    moment, *others = set(date_readings(text).values())
    if others:
        raise ValueError("could be either of two days; write it as 2024-06-21 08:00")
    if moment.tzinfo:
        raise ValueError("has a time zone; leave it out, and give the time on the weather's clock")
    return moment
