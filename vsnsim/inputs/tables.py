"""Reads a table as people save one: any delimiter or sheet, titles, comments, units and commas."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from vsnsim import limits
from vsnsim.errors import InputError, some, suggest
from vsnsim.inputs import units
from vsnsim.inputs.columns import (
    Column,
    Layout,
    NoSuchColumnError,
    Vocabulary,
    with_header,
    without_header,
)
from vsnsim.inputs.formats import readings
from vsnsim.inputs.geojson import GEOMETRY_COLUMNS
from vsnsim.inputs.rows import Exact, Reading, Row, first_rows

_ROWS_SEARCHED = 60
_NUMBERED_ID = re.compile(r"#[0-9]+")
_TWO_NUMBERS = re.compile(r"\d[^\d.]+\.?\d")
_TOTALS = re.compile(r"((grand |sub)?totals?|sum|mean|average):?", re.IGNORECASE)


@dataclass(frozen=True)
class Table:
    """The rows of data in a file, and the column for each role that it has."""

    rows: list[Row]
    columns: dict[str, Column]
    id_column: Column | None
    decimal_comma: bool
    titles: Sequence[str]
    """Of every column, used or not. Empty if there is no header."""

    def text(self, row: Row, role: str) -> str:
        return row.cells[self.columns[role].position]

    def quantity(self, row: Row, role: str, dimension: units.Dimension) -> float:
        """The cell in its base unit. Raises InputError, with the row and the column."""
        unit = self.columns[role].unit
        try:
            return cell_quantity(self.text(row, role), unit, dimension, self.decimal_comma)
        except ValueError as error:
            raise self.fault(row, role, error) from None

    def id_of(self, row: Row) -> str:
        """Empty where the row has none."""
        return unguarded(row.cells[self.id_column.position]) if self.id_column else ""

    def fault(self, row: Row, role: str, cause: object) -> InputError:
        title = self.columns[role].title
        return InputError(f"{row.place}, {title}: {self.text(row, role)!r:.60} {cause}")


def read_table(
    path: Path,
    vocabulary: Vocabulary,
    named: Mapping[str, str | None],
    sheet: str | None,
    most_rows: int,
    ways: list[Reading] | None = None,
) -> Table:
    """``named`` gives the title or number of a role's column, or None to leave the role out."""
    for role in named:
        if role not in vocabulary.roles:
            hint = suggest(role, vocabulary.roles)
            raise InputError(f"columns has the unknown key {role!r}; {hint}")
    reading, layout = _find_layout(path, ways or readings(path, sheet), vocabulary, named)
    rows: list[Row] = []
    comments = 0
    for row in islice(reading.rows(), layout.first_row, None):
        if _is_comment(row, layout, vocabulary):
            comments += 1
            limits.enforce(comments, limits.COMMENTS, "or more comments", f"shorten {path}")
        else:
            rows.append(_fitted(row, layout, reading))
            if len(rows) > most_rows:
                break
    limits.enforce(len(rows), most_rows, f"or more rows in {path}")
    if not rows:
        raise InputError(f"{path} has no rows of data")
    if _TOTALS.fullmatch(label := next(filter(None, rows[-1].cells), "")):
        raise InputError(f"{rows[-1].place}: {label!r} looks like a sum; remove the row")
    numbers = [c.position for r, c in layout.columns.items() if r not in vocabulary.text_roles]
    decimal_comma = any(units.shows_decimal_comma(r.cells[i]) for r in rows for i in numbers)
    return Table(rows, layout.columns, _id_column(layout, rows), decimal_comma, layout.titles)


def unguarded(text: str) -> str:
    """Without the mark by which vsnsim's own CSV files keep text from being a formula."""
    return re.sub(r"^'(?=[=+\-@'])", "", text)


def cell_quantity(cell: str, unit: str, dimension: units.Dimension, decimal_comma: bool) -> float:
    """``unit`` is the column's, for a cell without its own. Raises ValueError."""
    text = f"{cell} {unit}" if unit and cell[-1:].isdigit() else cell
    return units.quantity(text, dimension, decimal_comma and not isinstance(cell, Exact))


def _find_layout(
    path: Path, ways: list[Reading], vocabulary: Vocabulary, named: Mapping[str, str | None]
) -> tuple[Reading, Layout]:
    if ways and ways[0].kind == "geojson" and "lon" in vocabulary.roles:
        named = {"lon": GEOMETRY_COLUMNS[0], "lat": GEOMETRY_COLUMNS[1], **named}
    heads, errors = first_rows(ways, _ROWS_SEARCHED)
    for find in (with_header, without_header):
        found, lacking = [], []
        for way, head in zip(ways, heads, strict=True):
            try:
                if layout := find(head, vocabulary, named):
                    found.append((way, layout))
            except NoSuchColumnError as error:
                lacking.append(error)
        if lacking and not found:
            raise lacking[0]
        # Split at the wrong delimiter, the header `x,y` looks like one column of pairs.
        found.sort(key=lambda reading: -len(reading[1].key))
        if len(found) > 1 and found[0][0].sheet:
            sheets = some(repr(way.sheet) for way, _ in found)
            raise InputError(f"{path} has data on the sheets {sheets}; choose one with sheet")
        if found:
            return found[0]
    if errors:
        raise errors[0]
    first = max((head[0] for head in heads if head), key=lambda row: len(row.cells), default=None)
    if first is None:
        raise InputError(f"{path} is empty")
    cells = some(f"{cell!r:.40}" for cell in first.cells)
    raise InputError(
        f"{first.place}: cannot tell {vocabulary.subject} among {cells}; "
        f"name or number them, as in {vocabulary.example}"
    )


def _is_comment(row: Row, layout: Layout, vocabulary: Vocabulary) -> bool:
    """A line that starts with # and has no value in its columns. `#1` may well be an id."""
    if not row.cells[0].startswith("#"):
        return False
    if len(row.cells) >= layout.width and _NUMBERED_ID.fullmatch(row.cells[0]):
        return False  # so that it is refused for its bad or missing values
    for role, column in layout.columns.items():
        is_value = _TWO_NUMBERS.search if role in vocabulary.text_roles else vocabulary.is_value
        if column.position < len(row.cells) and is_value(row.cells[column.position]):
            return False
    return True


def _fitted(row: Row, layout: Layout, reading: Reading) -> Row:
    extra = any(row.cells[layout.width :]) and reading.kind != "xlsx"
    if extra or (reading.kind == " " and len(row.cells) < layout.width):
        raise InputError(
            f"{row.place}: {len(row.cells)} cells where {layout.width} are expected; is one "
            "missing, or does one hold the delimiter without quotes?"
        )
    width = 1 + max(column.position for column in (*layout.columns.values(), *layout.ids))
    return Row(row.place, row.cells[:width] + [""] * (width - len(row.cells)))


def _id_column(layout: Layout, rows: list[Row]) -> Column | None:
    """A column called id, else the likeliest one that tells all rows apart."""
    for column in layout.ids:
        values = {row.cells[column.position] for row in rows} - {""}
        if column.title.lower() == "id" or len(values) == len(rows):
            return column
    return layout.ids[0] if layout.ids else None
