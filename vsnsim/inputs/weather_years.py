"""EPW, TMY3 and PVGIS files, and a clear sky, through pvlib."""

import io
import math
from collections import Counter
from collections.abc import Callable, Sequence
from datetime import date, datetime, timedelta
from functools import lru_cache
from itertools import islice, pairwise
from pathlib import Path
from typing import Any, NamedTuple

from vsnsim import limits
from vsnsim.errors import HOW_TO_INSTALL, InputError
from vsnsim.inputs.delimited import delimited_rows
from vsnsim.inputs.irradiance import (
    HOUR_S,
    MOST_W_M2,
    YEAR_S,
    Irradiance,
    in_typical_year,
    merged,
)
from vsnsim.inputs.rows import Row

_DAY_S = 24 * HOUR_S
_LINES_SEARCHED = 20
_EPW_HEADER_ROWS, _EPW_COLUMNS = 8, 35
_TMY3_HEADER_ROWS = 2
_CLEAR_SKY_SAMPLES_PER_HOUR = 6


class _Record(NamedTuple):
    """An interval, by its date in the file and its start from that date's midnight."""

    year: int
    month: int
    day: int
    start_s: int
    w_m2: float


_Records = tuple[list[_Record], int]
"""With the length of each, in seconds."""


def read_year(text: str, path: Path) -> Irradiance | None:
    """None if the text is in none of the three formats."""
    if text.lstrip().startswith("{"):
        return _read("PVGIS", _pvgis_json, text, path) if '"tmy_hourly"' in text else None
    lines = list(islice(filter(str.strip, io.StringIO(text[:100_000])), _LINES_SEARCHED))
    starts = [line.lstrip("\"' \t").lower() for line in lines]
    for index, start in enumerate(starts):
        if start.startswith("design conditions"):
            name, parse, index = "EPW", _epw, index - 1
        elif start.startswith("date (mm/dd/yyyy)") and "etr" in start:
            name, parse, index = "TMY3", _tmy3, index - 1
        elif start.startswith("latitude (decimal degrees)"):
            name, parse = "PVGIS", _pvgis_csv
        else:
            continue
        mark = max(",;\t", key="".join(lines[max(index, 0) :]).count)
        top = text.index(lines[max(index, 0)])
        rows = list(delimited_rows("\n" * text.count("\n", 0, top) + text[top:], mark, path))
        return _read(name, parse, rows, path)
    return None


@lru_cache(maxsize=8)
def clear_year(lat: float, lon: float) -> Irradiance:
    """Hourly means of the Ineichen model, in the time zone of the nearest 15° meridian."""
    pvlib = _pvlib("weather.clear_sky")
    import pandas as pd

    sample = timedelta(hours=1) / _CLEAR_SKY_SAMPLES_PER_HOUR
    first = datetime(2001, 1, 1) - timedelta(hours=round(lon / 15)) + sample / 2
    count = YEAR_S // HOUR_S * _CLEAR_SKY_SAMPLES_PER_HOUR
    times = pd.date_range(first, periods=count, freq=sample, tz="UTC")
    samples = pvlib.location.Location(lat, lon).get_clearsky(times)["ghi"].to_numpy()
    hours = samples.reshape(-1, _CLEAR_SKY_SAMPLES_PER_HOUR).mean(axis=1).round(1).tolist()
    return Irradiance(in_typical_year(0), HOUR_S, merged((w_m2, 1) for w_m2 in hours), True)


def _pvlib(purpose: str) -> Any:
    try:
        import pvlib
    except ImportError:
        raise InputError(f"{purpose} needs pvlib; {HOW_TO_INSTALL}") from None
    return pvlib


def _read(name: str, parse: Callable[[Any, Any], _Records], source: Any, path: Path) -> Irradiance:
    iotools = _pvlib(f"the {name} file {path}").iotools
    try:
        return _in_order(*parse(iotools, source))
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except (ValueError, LookupError, TypeError, AttributeError, OverflowError) as error:
        # pandas goes on with advice for programmers.
        cause = f"{error}".partition("\n")[0].partition(". You might")[0][:150]
        raise InputError(
            f"{path} begins as {name} does, but is cut short or damaged: {cause}"
        ) from None


def _as_csv(rows: Sequence[Row], width: int = limits.COLUMNS) -> str:
    """Undoes what a spreadsheet does: another delimiter, decimal commas and padded rows."""
    lines = (",".join(cell.replace(",", ".") for cell in row.cells[:width]) for row in rows)
    return "".join(line.replace('"', "").rstrip(",") + "\n" for line in lines)


def _check_end(data_rows: Sequence[Row]) -> None:
    """A download that stops within a number would leave only its first digits."""
    if not data_rows:
        raise InputError("it has no rows of data")
    *others, last = (sum(map(bool, row.cells)) for row in data_rows)
    if others and last < min(others):
        raise ValueError(f"its last row has {last} values, and the others {min(others)} or more")


def _epw(iotools: Any, rows: list[Row]) -> _Records:
    """Hour 1 ends at 01:00, local standard time."""
    last_header = rows[_EPW_HEADER_ROWS - 1].cells
    if last_header[0].upper() != "DATA PERIODS":
        raise InputError("its eighth row is not DATA PERIODS, as an EPW file's is")
    _check_end(rows[_EPW_HEADER_ROWS:])
    # In a leap year, any day can be a date.
    data, _ = iotools.read_epw(io.StringIO(_as_csv(rows, _EPW_COLUMNS)), coerce_year=2000)
    step_s = HOUR_S // max(1, int(last_header[2]))
    years = [int(row.cells[0]) for row in rows[_EPW_HEADER_ROWS:]]
    within_hour = data.groupby(["month", "day", "hour"]).cumcount() % (HOUR_S // step_s)
    starts_s = (data["hour"] - 1) * HOUR_S + within_hour * step_s
    return _records(years, data["month"], data["day"], starts_s, data["ghi"]), step_s


def _tmy3(iotools: Any, rows: list[Row]) -> _Records:
    """An hour is labelled by its end, local standard time. Midnight is 24:00, or 00:00 next day."""
    _check_end(rows[_TMY3_HEADER_ROWS:])
    data, _ = iotools.read_tmy3(io.StringIO(_as_csv(rows)), map_variables=True)
    # pvlib's own index moves the last hour of a leap year's 28 February into March.
    months, days, years = zip(
        *(map(int, text.split("/")) for text in data["Date (MM/DD/YYYY)"]), strict=True
    )
    starts_s = [(int(text.split(":")[0]) - 1) * HOUR_S for text in data["Time (HH:MM)"]]
    return _records(years, months, days, starts_s, data["ghi"]), HOUR_S


def _pvgis_csv(iotools: Any, rows: list[Row]) -> _Records:
    if not any(row.cells[0] == "time(UTC)" for row in rows[: 2 * _LINES_SEARCHED]):
        raise InputError("it is not a typical year; download that from the TMY tool of PVGIS")
    hours = [row for row in rows if row.cells[0][:8].isdigit() and ":" in row.cells[0]]
    if len(hours) != 8760:
        raise InputError(f"it has {len(hours):,} hours, where a typical year has 8,760")
    _check_end(hours)
    return _pvgis(iotools.read_pvgis_tmy(io.BytesIO(_as_csv(rows).encode()), "csv")[0])


def _pvgis_json(iotools: Any, text: str) -> _Records:
    return _pvgis(iotools.read_pvgis_tmy(io.StringIO(text), "json")[0])


def _pvgis(data: Any) -> _Records:
    """A value stands for the hour that it is labelled with, in UTC."""
    at = data.index
    return _records(at.year, at.month, at.day, at.hour * HOUR_S, data["ghi"]), HOUR_S


def _records(*columns: Any) -> list[_Record]:
    return [
        _Record(int(year), int(month), int(day), int(start_s), float(w_m2) + 0.0)
        for year, month, day, start_s, w_m2 in zip(*columns, strict=True)
    ]


def _in_order(records: list[_Record], step_s: int) -> Irradiance:
    """A typical year takes each month from another year, so years count only for a leap day."""
    if not records:
        raise InputError("it has no rows of data")
    leap_days = Counter(r.year for r in records if (r.month, r.day) == (2, 29) and r.start_s >= 0)
    year = next(iter(leap_days), 2001)
    year_s = YEAR_S + _DAY_S * bool(leap_days)

    def start_s(record: _Record) -> int:
        days = (date(year, record.month, 1) - date(year, 1, 1)).days + record.day - 1
        return (days * _DAY_S + record.start_s) % year_s

    def named(record: _Record) -> str:
        moment = datetime(year, 1, 1) + timedelta(seconds=start_s(record))
        return f"{moment:%m-%d %H:%M}"

    for before, after in pairwise(records):
        if (start_s(after) - start_s(before)) % year_s != step_s:
            raise InputError(f"it goes from {named(before)} to {named(after)}; is a row missing?")
    for record in records:
        if not 0 <= record.w_m2 <= MOST_W_M2:
            value = (
                "missing" if math.isnan(record.w_m2) else f"{record.w_m2:g}, which is no reading"
            )
            raise InputError(f"the irradiance from {named(record)} is {value}")
    if len(records) * step_s > year_s:
        raise InputError("it holds more than a year; save it as a table of time and irradiance")
    first_s = start_s(records[0])
    first = datetime(year, 1, 1) + timedelta(seconds=first_s)
    return Irradiance(
        first if leap_days else in_typical_year(first_s),
        step_s,
        merged((record.w_m2, 1) for record in records),
        repeats=len(records) * step_s == year_s,
    )
