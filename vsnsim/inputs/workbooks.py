"""The sheets of an .xlsx workbook as rows."""

import io
import warnings
import zipfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

from vsnsim import limits
from vsnsim.errors import InputError, suggest
from vsnsim.inputs.rows import Reading, Row, as_row

_ROWS_IN_A_SHEET = 1_048_576  # as in Excel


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
    return [
        Reading("xlsx", partial(_sheet_rows, values[name], formulas[name], path), name)
        for name in ([wanted] if wanted else names)
    ]


def _sheet_rows(values: Any, formulas: Any, path: Path) -> Iterator[Row]:
    values.reset_dimensions()  # some programs save wrong ones, which would hide rows
    formulas.reset_dimensions()
    try:
        rows = zip(values.iter_rows(), formulas.values, strict=True)
        total = 0
        for number, (computed, typed) in enumerate(rows, 1):
            # The gaps before a far row or cell take no room in the file, but are filled in.
            total += len(computed)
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
            if (row := as_row(f"{path}, row {number}", cells)).cells:
                yield row
    except InputError:
        raise
    except Exception as error:
        raise InputError(f"{path}: sheet {values.title!r} is damaged: {error}") from None
