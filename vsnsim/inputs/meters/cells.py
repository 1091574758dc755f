"""Turns a column's cells into numbers, many at a time."""

import math
import re
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress

import numpy as np
from numpy.typing import NDArray

from vsnsim import limits
from vsnsim.errors import InputError
from vsnsim.inputs import units
from vsnsim.inputs.meters.titles import Channel, Unit, unit_named
from vsnsim.inputs.rows import Exact, Row

Floats = NDArray[np.float64]
has_digit = re.compile(r"\d").search
_AMOUNT = re.compile(r"([-+−]?[.,]?\d[\d.,' ’]*(?:[eE][-+]?\d+)?) ?([^\W\d]*)")  # noqa: RUF001
_CLOCK_OR_DATE = re.compile(r"\d:\d\d|\d[-/.]\w+[-/.]\d")
_WHOLE, _FRACTION = re.compile(r"[-+]?\d+|.*\d:\d\d:\d\d"), re.compile(r"\d+([eE][-+]?\d+)?")


def is_value(cell: str) -> bool:
    if len(cell) > 60:
        return False
    amount = _AMOUNT.fullmatch(cell)
    return bool(_CLOCK_OR_DATE.search(cell) or (amount and (not amount[2] or unit_in(cell))))


def unit_in(cell: str) -> Unit | None:
    amount = _AMOUNT.fullmatch(cell[:100])
    return unit_named(amount[2]) if amount else None


def rejoined(cells: list[str]) -> list[str]:
    """Joins the halves of numbers whose decimal commas were taken for delimiters."""
    joined, index = [], 0
    while index < len(cells):
        pair = cells[index : index + 2]
        is_split = len(pair) == 2 and _WHOLE.fullmatch(pair[0]) and _FRACTION.fullmatch(pair[1])
        joined.append(Exact(".".join(pair)) if is_split else pair[0])
        index += 2 if is_split else 1
    return joined


class Numbers:
    """Reads numbers with one decimal mark. A cell with no digit, such as NaN, is missing."""

    def __init__(self, stated_mark: str | None, sample: Iterable[str]) -> None:
        self._is_stated = stated_mark is not None
        self._comma = (
            stated_mark == "comma" if stated_mark else any(map(units.shows_decimal_comma, sample))
        )

    def read(self, rows: Sequence[Row], channel: Channel) -> Floats:
        """In the channel's own unit."""
        cells = [row.cells[channel.position] for row in rows]
        most = math.inf if channel.kind == "time" else limits.MAGNITUDE
        if not self._comma or "." not in "".join(cells):
            with suppress(ValueError):
                plain = [cell.replace(",", ".") for cell in cells] if self._comma else cells
                numbers = np.array([cell or "nan" for cell in plain], float)
                if not (np.abs(numbers) >= most).any():
                    return numbers
        return np.array(each(rows, channel, lambda cell: self._number(cell, channel.unit)), float)

    def _number(self, cell: str, unit: Unit | None) -> float:
        if not has_digit(cell) or cell.startswith("#"):
            return math.nan
        if not (amount := _AMOUNT.fullmatch(cell[:100])):
            raise ValueError("is not a number")
        text, factor = amount[1].strip(), 1.0
        if amount[2]:
            own = unit_named(amount[2])
            if not own or not unit or own.kind != unit.kind:
                raise ValueError("has a unit that does not fit its column")
            factor = own.factor / unit.factor
        comma = self._comma and not isinstance(cell, Exact)
        if self._is_stated:
            text = re.sub(rf"[{'.' if comma else ','}](?=\d{{3}}(?!\d))", "", text)
        try:
            return factor * units.quantity(text, units.NUMBER, comma)
        except ValueError as error:
            advice = "give --decimal comma or --decimal point"
            raise ValueError(str(error).replace("write it another way", advice)) from None


def each(rows: Sequence[Row], channel: Channel, read: Callable[[str], object]) -> list[object]:
    """Names the row and column in any ValueError."""
    values = []
    for row in rows:
        cell = row.cells[channel.position]
        try:
            values.append(read(cell))
        except ValueError as error:
            raise InputError(f"{row.place}, {channel.title}: {cell!r:.60} {error}") from None
    return values
