"""Tells the format of a table file, and lists the ways to read it."""

from functools import partial
from pathlib import Path

from vsnsim import limits
from vsnsim.errors import InputError
from vsnsim.inputs.attribute_rows import attribute_rows
from vsnsim.inputs.delimited import delimited_rows
from vsnsim.inputs.files import decode, read_unpacked
from vsnsim.inputs.rows import Reading
from vsnsim.inputs.workbooks import sheets


def readings(
    path: Path, sheet: str | None, most_bytes: int | None = None, most_lines: int | None = None
) -> list[Reading]:
    data = read_unpacked(path, most_bytes or limits.POINT_FILE_BYTES)
    return readings_of(data, path, sheet, most_lines)


def readings_of(
    data: bytes, path: Path, sheet: str | None, most_lines: int | None = None
) -> list[Reading]:
    if data.startswith(b"PK\x03\x04"):
        return sheets(data, path, sheet)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path} is an old or encrypted Excel file; save it as .xlsx or CSV")
    if sheet is not None:
        raise InputError(f"{path} is not a workbook, so it has no sheet {sheet!r}")
    text = decode(data, path)
    if text.lstrip().startswith("{") or path.suffix.lower() in (".json", ".geojson"):
        from vsnsim.inputs.maps.geojson import geojson_layer, parse_json

        features = geojson_layer(parse_json(text, path), path).features
        rows = attribute_rows(path, [(feature.place, feature.attributes) for feature in features])
        return [Reading("geojson", lambda: iter(rows))]
    limits.enforce(text.count("\n"), most_lines or limits.LINES, f"lines in {path}")
    return [Reading(mark, partial(delimited_rows, text, mark, path)) for mark in "\t;,| "]
