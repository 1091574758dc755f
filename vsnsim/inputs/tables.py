"""Reads a table as people save one: any delimiter or sheet, titles, comments, units and commas."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, islice
from pathlib import Path

from vsnsim import limits
from vsnsim.errors import InputError, some, suggest
from vsnsim.inputs import units
from vsnsim.inputs.bad_rows import BadRows
from vsnsim.inputs.columns import (
    TWO_NUMBERS,
    Column,
    Layout,
    NoSuchColumnError,
    Vocabulary,
    is_numbered,
    with_header,
    without_header,
)
from vsnsim.inputs.formats import readings
from vsnsim.inputs.long_rows import LongRows, has_row_names
from vsnsim.inputs.rows import Exact, Reading, Row, first_rows

_ROWS_SEARCHED = 60
_NUMBERED_ID = re.compile(r"#[0-9]+")
_TOTALS = re.compile(r"((grand |sub)?totals?|sum|mean|average):?", re.IGNORECASE)


class NoLayoutError(InputError):
    """No way to read a file shows the columns that are needed."""


@dataclass(frozen=True)
class Table:
    """The rows of data in a file, and the column for each role that it has."""

    rows: list[Row]
    columns: dict[str, Column]
    ids: Sequence[Column]
    """Those that could hold ids, the likeliest first."""
    decimal_comma: bool
    titles: Sequence[str]
    """Of every column, used or not. Empty if there is no header."""
    long_rows: int = 0
    """How many have cells beyond the titles, which are not read."""

    @cached_property
    def id_column(self) -> Column | None:
        """A column called id, else the likeliest one that tells all rows apart."""
        for column in self.ids:
            if column.title.lower() == "id" or self.tells_apart(column):
                return column
        return self.ids[0] if self.ids else None

    def tells_apart(self, column: Column) -> bool:
        return len({row.cells[column.position] for row in self.rows} - {""}) == len(self.rows)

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
    check_roles(vocabulary, named)
    reading, layout = find_layout(path, ways or readings(path, sheet), vocabulary, named)
    return table_in(path, reading, layout, vocabulary, most_rows)


def check_roles(vocabulary: Vocabulary, named: Mapping[str, str | None]) -> None:
    for role in named:
        if role not in vocabulary.roles:
            hint = suggest(role, vocabulary.roles)
            raise InputError(f"columns has the unknown key {role!r}; {hint}")


def table_in(
    path: Path,
    reading: Reading,
    layout: Layout,
    vocabulary: Vocabulary,
    most_rows: int,
    bad_rows: BadRows | None = None,
) -> Table:
    """With ``bad_rows``, a row may be longer than the header where that changes no number."""
    rows: list[Row] = []
    comments = long_rows = 0
    data: Iterator[Row] = islice(reading.rows(), layout.first_row, None)
    judge = None
    if bad_rows is not None:
        head = list(islice(data, _ROWS_SEARCHED))
        data = chain(head, data)
        head = [row for row in head if not _is_comment(row, layout, vocabulary)]
        if reading.kind != "xlsx" and has_row_names(layout, head):
            data = (Row(row.place, row.cells[1:] or [""]) for row in data)
        judge = LongRows(layout, head)

    def refuse(row: Row, cause: str) -> None:
        if bad_rows is None:
            raise InputError(f"{row.place}: {cause}")
        bad_rows.add(row.place, f"{row.place}: {cause}")

    for number, row in enumerate(data, 1):
        is_long = any(row.cells[layout.width :]) and reading.kind != "xlsx"
        if _is_comment(row, layout, vocabulary):
            comments += 1
            limits.enforce(comments, limits.COMMENTS, "or more comments", f"shorten {path}")
        elif (is_long and not (judge and judge.is_unmoved(row))) or (
            reading.kind == " " and len(row.cells) < layout.width
        ):
            refuse(
                row,
                f"{len(row.cells)} cells where {layout.width} are expected; is one missing, or "
                "does one hold the delimiter without quotes?",
            )
        else:
            rows.append(_fitted(row, layout))
            long_rows += is_long
        if number - comments > most_rows:
            limits.enforce(number - comments, most_rows, f"or more rows in {path}")
    if rows and _TOTALS.fullmatch(label := next(filter(None, rows[-1].cells), "")):
        refuse(rows.pop(), f"{label!r} looks like a sum; remove the row")
    (BadRows(path, False) if bad_rows is None else bad_rows).require_some(len(rows))
    return table_of(rows, layout, vocabulary, long_rows)


def table_of(rows: list[Row], layout: Layout, vocabulary: Vocabulary, long_rows: int = 0) -> Table:
    numbers = [c.position for r, c in layout.columns.items() if r not in vocabulary.text_roles]
    decimal_comma = any(units.shows_decimal_comma(r.cells[i]) for r in rows for i in numbers)
    return Table(rows, layout.columns, layout.ids, decimal_comma, layout.titles, long_rows)


def unguarded(text: str) -> str:
    """Without the mark by which vsnsim's own CSV files keep text from being a formula."""
    return re.sub(r"^'(?=[=+\-@'])", "", text)


def cell_quantity(cell: str, unit: str, dimension: units.Dimension, decimal_comma: bool) -> float:
    """``unit`` is the column's, for a cell without its own. Raises ValueError."""
    text = f"{cell} {unit}" if unit and cell[-1:].isdigit() else cell
    return units.quantity(text, dimension, decimal_comma and not isinstance(cell, Exact))


def find_layout(
    path: Path, ways: list[Reading], vocabulary: Vocabulary, named: Mapping[str, str | None]
) -> tuple[Reading, Layout]:
    heads, errors = first_rows(ways, _ROWS_SEARCHED)
    without_values = None
    for find in (with_header, without_header):
        found, lacking = [], []
        for way, head in zip(ways, heads, strict=True):
            rows = _uncommented(head) if way.kind == " " and find is with_header else head
            try:
                if layout := find(rows, vocabulary, named):
                    # Split at the wrong delimiter, a row of data can pass for a header.
                    if is_numbered(layout.key, named) and not _has_values(head, layout, vocabulary):
                        without_values = without_values or (way, layout)
                    else:
                        found.append((way, layout))
            except NoSuchColumnError as error:
                lacking.append(error)
        if lacking and not found and not (named and is_numbered(named, named)):
            raise lacking[0]
        # Split at the wrong delimiter, the header `x,y` looks like one column of pairs.
        found.sort(key=lambda reading: -len(reading[1].key))
        if len(found) > 1 and found[0][0].sheet:
            sheets = some(repr(way.sheet) for way, _ in found)
            raise InputError(f"{path} has data on the sheets {sheets}; choose one with sheet")
        if found:
            return found[0]
    if without_values:
        return without_values
    if errors:
        raise errors[0]
    first = max((head[0] for head in heads if head), key=lambda row: len(row.cells), default=None)
    if first is None:
        raise InputError(f"{path} is empty")
    cells = some(f"{cell!r:.40}" for cell in first.cells)
    raise NoLayoutError(
        f"{first.place}: cannot tell {vocabulary.subject} among {cells}; "
        f"name or number them, as in {vocabulary.example}"
    )


def _uncommented(head: list[Row]) -> list[Row]:
    """NumPy writes its header as `# id x y`, in which the mark is no title."""
    width = next((len(row.cells) for row in head if row.cells[0] != "#"), 0)
    return [
        Row(place, cells[1:] if cells[0] == "#" and len(cells) == width + 1 > 1 else cells)
        for place, cells in head
    ]


def _has_values(head: Sequence[Row], layout: Layout, vocabulary: Vocabulary) -> bool:
    positions = {role: layout.columns[role].position for role in layout.key if role != "id"}
    return any(vocabulary.fits(row, positions) for row in head[layout.first_row :])


def _is_comment(row: Row, layout: Layout, vocabulary: Vocabulary) -> bool:
    """A line that starts with # and has no value in its columns. `#1` may well be an id."""
    if not row.cells[0].startswith("#"):
        return False
    if len(row.cells) >= layout.width and _NUMBERED_ID.fullmatch(row.cells[0]):
        return False  # so that it is refused for its bad or missing values
    for role, column in layout.columns.items():
        is_value = TWO_NUMBERS.search if role in vocabulary.text_roles else vocabulary.is_value
        if column.position < len(row.cells) and is_value(row.cells[column.position]):
            return False
    return True


def _fitted(row: Row, layout: Layout) -> Row:
    width = 1 + max(column.position for column in (*layout.columns.values(), *layout.ids))
    return Row(row.place, row.cells[:width] + [""] * (width - len(row.cells)))
