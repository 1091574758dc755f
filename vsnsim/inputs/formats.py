"""Tells the format of a table file, and lists the ways to read it."""

from functools import partial
from pathlib import Path

from vsnsim import limits
from vsnsim.errors import InputError
from vsnsim.inputs.delimited import delimited_rows
from vsnsim.inputs.files import decode, read_unpacked
from vsnsim.inputs.geojson import feature_rows
from vsnsim.inputs.rows import Reading
from vsnsim.inputs.workbooks import sheets


def readings(
    path: Path, sheet: str | None, most_bytes: int | None = None, most_lines: int | None = None
) -> list[Reading]:
    data = read_unpacked(path, most_bytes or limits.POINT_FILE_BYTES)
    if data.startswith(b"PK\x03\x04"):
        return sheets(data, path, sheet)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path} is an old or encrypted Excel file; save it as .xlsx or CSV")
    if sheet is not None:
        raise InputError(f"{path} is not a workbook, so it has no sheet {sheet!r}")
    text = decode(data, path)
    if text.lstrip().startswith("{") or path.suffix.lower() in (".json", ".geojson"):
        rows = feature_rows(text, path)
        return [Reading("geojson", lambda: iter(rows))]
    limits.enforce(text.count("\n"), most_lines or limits.LINES, f"lines in {path}")
    return [Reading(mark, partial(delimited_rows, text, mark, path)) for mark in "\t;,| "]
