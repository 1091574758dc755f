"""What every format of table is read into: rows of text that know where they stood."""

from collections.abc import Callable, Iterator
from itertools import islice
from typing import Any, NamedTuple

from vsnsim import limits
from vsnsim.errors import InputError


class Row(NamedTuple):
    """The cells of one row, and its file and number for messages."""

    place: str
    cells: list[str]


class Reading(NamedTuple):
    """One way to read a file: a delimiter for text, or a sheet of a workbook."""

    kind: str
    rows: Callable[[], Iterator[Row]]
    sheet: str = ""


class Exact(str):
    """A number that the file stored as a number, so that its point is a decimal point."""

    __slots__ = ()


def first_rows(ways: list[Reading], count: int) -> tuple[list[list[Row]], list[InputError]]:
    """What each way reads before any error, which may only mean that its delimiter is wrong."""
    heads: list[list[Row]] = [[] for _ in ways]
    errors = []
    for way, head in zip(ways, heads, strict=True):
        try:
            head.extend(islice(way.rows(), count))
        except InputError as error:
            errors.append(error)
    return heads, errors


def too_wide(place: str) -> InputError:
    return InputError(f"{place}: over the limit of {limits.COLUMNS:,} columns")


def cell_text(value: object) -> str:
    if isinstance(value, float):
        return Exact(repr(value).removesuffix(".0"))
    return "" if value is None else str(value).replace("\xa0", " ").strip().strip("\ufeff\u200b")


def as_row(place: str, values: Any, as_text: Callable[[Any], str] = cell_text) -> Row:
    if len(values) > limits.COLUMNS and any(values[limits.COLUMNS :]):
        raise too_wide(place)
    cells = list(map(as_text, values[: limits.COLUMNS]))
    return Row(place, cells if any(cells) else [])
