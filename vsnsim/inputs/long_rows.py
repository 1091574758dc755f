"""Rows with more cells than the table has titles.

A delimiter within a cell moves all that follows it. Such a row is kept only where that cannot have
moved a number that is read.
"""

from collections.abc import Sequence

from vsnsim.inputs.columns import Layout, is_number
from vsnsim.inputs.rows import Row


class LongRows:
    """Judges them by the other rows of the table's head."""

    def __init__(self, layout: Layout, head: Sequence[Row]) -> None:
        self._layout = layout
        self._last = max(column.position for column in layout.columns.values())
        regular = [row for row in head if not any(row.cells[layout.width :])]
        has_id_first = any(column.position == 0 for column in layout.ids)
        if not regular and (has_id_first or not _count_up(head)):
            regular = list(head)
        self._usual = {self._kinds(row) for row in regular}

    def is_unmoved(self, row: Row) -> bool:
        extra = max(i for i, cell in enumerate(row.cells, 1) if cell) - self._layout.width
        if not any(_kind(cell) == "text" for cell in row.cells[: self._last + 1][-1:]) and all(
            _kind(cell) == "text" for cell in row.cells[self._last + 1 :][:extra]
        ):
            return True  # a move would have left the last number among these
        key = [row.cells[self._layout.columns[role].position] for role in self._layout.key]
        return all(_kind(cell) == "decimal" for cell in key) and self._kinds(row) in self._usual

    def _kinds(self, row: Row) -> tuple[str, ...]:
        return tuple(map(_kind, row.cells[: self._last + 1]))


def has_row_names(layout: Layout, head: Sequence[Row]) -> bool:
    """R numbers the rows in a first column, and gives that no title."""
    return (
        bool(layout.titles)
        and all(len(row.cells) == layout.width + 1 for row in head)
        and any(row.cells[-1] for row in head)
        and _count_up(head)
        and not any(column.position == 0 for column in layout.ids)
    )


def _count_up(rows: Sequence[Row]) -> bool:
    return len(rows) > 1 and all(row.cells[0] == str(n) for n, row in enumerate(rows, 1))


def _kind(cell: str) -> str:
    if not is_number(cell):
        return "text" if cell and not cell[0].isdigit() else "other"
    return "decimal" if "." in cell or "," in cell else "whole"
