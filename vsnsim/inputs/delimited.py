"""Delimited text as rows."""

import csv
import io
from collections.abc import Iterator
from itertools import chain
from pathlib import Path

from vsnsim.errors import InputError
from vsnsim.inputs.rows import Row, as_row, cell_text, too_wide

# Far more than limits.COLUMNS, since a row can end in empty cells and a quoted cell can hold marks.
_MOST_MARKS_IN_A_ROW = 1_000_000
_BLOCK_CHARACTERS = 100_000
_UNSEEN = " \t\xa0\ufeff\u200b"


class _Lines:
    """Feeds the csv module, and keeps the lines of the row that it is reading."""

    def __init__(self, text: str, mark: str) -> None:
        self._text, self._mark = text, mark
        self.of_row: list[str] = []
        self.blank = 0

    def __iter__(self) -> Iterator[str]:
        mark, of_row, marks = self._mark, self.of_row, 0
        for line in chain.from_iterable(_blocks(self._text)):
            if not of_row and line.isspace():
                self.blank += 1
                continue
            if mark == " ":
                line = line.replace("\t", " ").strip() + "\n"
            marks = line.count(mark) + (marks if of_row else 0)
            if marks > _MOST_MARKS_IN_A_ROW:
                raise _TooWideError
            of_row.append(line)
            yield line


class _TooWideError(Exception):
    pass


def _blocks(text: str) -> Iterator[io.StringIO]:
    """Whole lines, a few at a time, since StringIO takes four bytes for each character."""
    start = 0
    while start < len(text):
        end = text.find("\n", start + _BLOCK_CHARACTERS) + 1 or len(text)
        yield io.StringIO(text[start:end])
        start = end


def delimited_rows(text: str, mark: str, path: Path) -> Iterator[Row]:
    lines = _Lines(text, mark)
    reader = csv.reader(lines, delimiter=mark, skipinitialspace=True)
    source, first, of_row = str(path), 1, lines.of_row
    try:
        for cells in reader:
            if cells and (joined := "".join(cells)).strip(_UNSEEN):
                place = f"{source}, row {first + lines.blank}"
                if "\n" in joined:
                    _check_quotes(cells, of_row, mark, place)
                row = as_row(place, cells, str.strip if joined.isascii() else cell_text)
                if row.cells:
                    yield row
            first += len(of_row)
            of_row.clear()
    except _TooWideError:
        raise too_wide(f"{path}, row {first + lines.blank}") from None
    except csv.Error as error:
        raise InputError(
            f"{path}, row {first + lines.blank}: {error}; is a quote left open?"
        ) from None


def _check_quotes(cells: list[str], lines: list[str], mark: str, place: str) -> None:
    """An open quote would swallow the rows below it."""
    holds_rows = any(0 < cell.count("\n") < cell.count(mark) for cell in cells)
    if holds_rows and "".join(lines).count('"') % 2:
        raise InputError(f"{place}: a quote is opened and never closed")
