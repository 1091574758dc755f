"""The sheets of an .xlsx workbook as rows."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from functools import cache, partial
from pathlib import Path
from typing import Any

from vsnsim import limits
from vsnsim.errors import InputError, suggest
from vsnsim.inputs.rows import Reading, Row, as_row

_ROWS_IN_A_SHEET = 1_048_576  # as in Excel
_MERGED = re.compile(rb"""<(?:\w+:)?mergeCell ref=["']([A-Z]{1,3}\d{1,7}:[A-Z]{1,3}\d{1,7})""")


def sheets(data: bytes, path: Path, wanted: str | None) -> list[Reading]:
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            size = sum(member.file_size for member in archive.infolist())
        limits.enforce(size, limits.UNPACKED_BYTES, f"bytes unpacked from {path}")
        with warnings.catch_warnings(action="ignore"):  # about styles, which are not read
            values, formulas = (
                openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=computed)
                for computed in (True, False)
            )
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever its parsers raise
        raise InputError(f"{path} is not a readable .xlsx workbook: {error}") from None
    names = [s.title for s in values.worksheets if wanted or s.sheet_state == "visible"]
    if wanted is not None and wanted not in names:
        raise InputError(f"{path} has no sheet {wanted!r}; {suggest(wanted, names)}")
    merges = cache(_merges)
    return [
        Reading("xlsx", partial(_sheet_rows, values[name], formulas[name], path, merges), name)
        for name in ([wanted] if wanted else names)
    ]


def _merges(sheet: Any) -> dict[int, list[tuple[int, int, int]]]:
    """By first row, the first and last column and the last row of each block of merged cells."""
    from openpyxl.utils import range_boundaries

    blocks: dict[int, list[tuple[int, int, int]]] = {}
    with sheet._get_source() as source:  # openpyxl skips them when it reads row by row
        for found in _MERGED.finditer(source.read()):
            left, top, right, bottom = range_boundaries(found[1].decode())
            blocks.setdefault(top, []).append((left - 1, right - 1, bottom))
    return blocks


def _with_merged(
    cells: list[Any],
    number: int,
    blocks: list[tuple[int, int, int]],
    above: dict[int, tuple[int, Any]],
) -> list[Any]:
    """A cell that is merged downwards holds for each row, and one across a row is a heading."""
    filled = [index for index, cell in enumerate(cells) if cell is not None]
    for left, _, bottom in blocks:
        if bottom > number and left in filled:
            above[left] = bottom, cells[left]
    if not filled or any(filled == [left] and right > left for left, right, _ in blocks):
        return []
    for column, (bottom, value) in list(above.items()):
        if bottom < number:
            del above[column]
        else:
            cells += [None] * (column + 1 - len(cells))
            cells[column] = value
    return cells


def _sheet_rows(values: Any, formulas: Any, path: Path, merges: Any) -> Iterator[Row]:
    values.reset_dimensions()  # some programs save wrong ones, which would hide rows
    formulas.reset_dimensions()
    try:
        rows = zip(values.iter_rows(), formulas.values, strict=True)
        total, blocks = 0, merges(values)
        above: dict[int, tuple[int, Any]] = {}
        for number, (computed, typed) in enumerate(rows, 1):
            # The gaps before a far row or cell take no room in the file, but are filled in.
            total += max(len(computed), max(above, default=0))
            if number > _ROWS_IN_A_SHEET or total > limits.CELLS:
                raise InputError(
                    f"{path}: sheet {values.title!r} is over the limit of "
                    f"{_ROWS_IN_A_SHEET:,} rows or {limits.CELLS:,} cells"
                )
            if not computed:
                continue
            # A formula that was never computed stays visible, so that it is not taken for a blank.
            cells = [
                formula if cell.value is None and cell.data_type == "n" else cell.value
                for cell, formula in zip(computed, typed, strict=True)
            ]
            if blocks:
                cells = _with_merged(cells, number, blocks.get(number, []), above)
            if (row := as_row(f"{path}, row {number}", cells)).cells:
                yield row
    except InputError:
        raise
    except Exception as error:
        raise InputError(f"{path}: sheet {values.title!r} is damaged: {error}") from None
