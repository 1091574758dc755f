"""Point files as rows of text: delimited text, workbooks and GeoJSON."""

import csv
import io
import json
import warnings
import zipfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from vsnsim import limits
from vsnsim.errors import InputError, suggest
from vsnsim.inputs.files import decode, read_bytes

GEOMETRY_COLUMNS = ["geometry longitude", "geometry latitude"]

# Far more than limits.COLUMNS, since a row can end in empty cells and a quoted cell can hold marks.
_MOST_MARKS_IN_A_ROW = 1_000_000
_BLOCK_CHARACTERS = 100_000
_ROWS_IN_A_SHEET = 1_048_576  # as in Excel
_UNSEEN = " \t\xa0\ufeff\u200b"


class Row(NamedTuple):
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


def readings(path: Path, sheet: str | None) -> list[Reading]:
    data = read_bytes(path, limits.POINT_FILE_BYTES)
    if data.startswith(b"PK\x03\x04"):
        return _sheets(data, path, sheet)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path} is an old or encrypted Excel file; save it as .xlsx or CSV")
    if sheet is not None:
        raise InputError(f"{path} is not a workbook, so it has no sheet {sheet!r}")
    text = decode(data, path)
    if text.lstrip().startswith("{") or path.suffix.lower() in (".json", ".geojson"):
        rows = _features(text, path)
        return [Reading("geojson", lambda: iter(rows))]
    limits.enforce(text.count("\n"), limits.LINES, f"lines in {path}")
    return [Reading(mark, partial(_delimited, text, mark, path)) for mark in "\t;,| "]


class _Lines:
    """Feeds the csv module, and keeps the lines of the row that it is reading."""

    def __init__(self, text: str, mark: str) -> None:
        self._text, self._mark = text, mark
        self.of_row: list[str] = []

    def __iter__(self) -> Iterator[str]:
        mark, of_row, marks = self._mark, self.of_row, 0
        for line in _split_lines(self._text):
            if mark == " ":
                line = line.replace("\t", " ").strip() + "\n"
            marks = line.count(mark) + (marks if of_row else 0)
            if marks > _MOST_MARKS_IN_A_ROW:
                raise _TooWideError
            of_row.append(line)
            yield line


class _TooWideError(Exception):
    pass


def _split_lines(text: str) -> Iterator[str]:
    """In blocks, since StringIO takes four bytes for each character."""
    start = 0
    while start < len(text):
        end = text.find("\n", start + _BLOCK_CHARACTERS) + 1 or len(text)
        yield from io.StringIO(text[start:end])
        start = end


def _delimited(text: str, mark: str, path: Path) -> Iterator[Row]:
    lines = _Lines(text, mark)
    reader = csv.reader(lines, delimiter=mark, skipinitialspace=True)
    source, first, of_row = str(path), 1, lines.of_row
    try:
        for cells in reader:
            if cells and (joined := "".join(cells)).strip(_UNSEEN):
                place = f"{source}, row {first}"
                if "\n" in joined:
                    _check_quotes(cells, of_row, mark, place)
                row = _row(place, cells, str.strip if joined.isascii() else _cell)
                if row.cells:
                    yield row
            first += len(of_row)
            of_row.clear()
    except _TooWideError:
        raise _too_wide(f"{path}, row {first}") from None
    except csv.Error as error:
        raise InputError(f"{path}, row {first}: {error}; is a quote left open?") from None


def _check_quotes(cells: list[str], lines: list[str], mark: str, place: str) -> None:
    """An open quote would swallow the rows below it."""
    holds_rows = any(0 < cell.count("\n") < cell.count(mark) for cell in cells)
    if holds_rows and "".join(lines).count('"') % 2:
        raise InputError(f"{place}: a quote is opened and never closed")


def _too_wide(place: str) -> InputError:
    return InputError(f"{place}: over the limit of {limits.COLUMNS:,} columns")


def _cell(value: object) -> str:
    if isinstance(value, float):
        return Exact(repr(value).removesuffix(".0"))
    return "" if value is None else str(value).replace("\xa0", " ").strip().strip("\ufeff\u200b")


def _row(place: str, values: Any, as_text: Callable[[Any], str] = _cell) -> Row:
    if len(values) > limits.COLUMNS and any(values[limits.COLUMNS :]):
        raise _too_wide(place)
    cells = list(map(as_text, values[: limits.COLUMNS]))
    return Row(place, cells if any(cells) else [])


def _sheets(data: bytes, path: Path, wanted: str | None) -> list[Reading]:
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
            if (row := _row(f"{path}, row {number}", cells)).cells:
                yield row
    except InputError:
        raise
    except Exception as error:
        raise InputError(f"{path}: sheet {values.title!r} is damaged: {error}") from None


def _features(text: str, path: Path) -> list[Row]:
    limits.enforce(text.count("{") + text.count("["), limits.YAML_VALUES, f"objects in {path}")
    try:
        data = json.loads(text)
    except RecursionError:
        raise InputError(f"{path}: the nesting is over the limit") from None
    except ValueError as error:
        raise InputError(f"{path} is not valid JSON: {error}") from None
    features = data.get("features", [data]) if isinstance(data, dict) else None
    if not isinstance(features, list):
        raise InputError(f"{path} is not a GeoJSON FeatureCollection")
    limits.enforce(len(features), limits.CAMERAS, f"features in {path}")
    crs = str(data.get("crs") or "CRS84")
    if "CRS84" not in crs and "4326" not in crs:
        raise InputError(f"{path} is in {crs:.100}; export it in WGS 84 longitude and latitude")
    places = [f"{path}, feature {number}" for number in range(1, len(features) + 1)]
    records = list(map(_record, features, places))
    header = list(dict.fromkeys([*GEOMETRY_COLUMNS, *(key for row in records for key in row)]))
    limits.enforce(len(header) * len(records), limits.CELLS, f"cells in {path}")
    rows = zip(places, records, strict=True)
    return [_row(str(path), header), *(_row(p, [r.get(key) for key in header]) for p, r in rows)]


def _record(feature: Any, place: str) -> dict[str, Any]:
    geometry = feature.get("geometry", feature) if isinstance(feature, dict) else None
    kind = geometry.get("type") if isinstance(geometry, dict) else None
    point = geometry.get("coordinates") if geometry and kind else None
    if kind == "MultiPoint" and isinstance(point, list) and len(point) == 1:
        kind, point = "Point", point[0]
    if kind != "Point" or not isinstance(point, list) or len(point) < 2:
        raise InputError(f"{place}: the geometry must be a Point with coordinates, not {kind}")
    properties = feature.get("properties")
    record = dict(properties) if isinstance(properties, dict) else {}
    if "id" in feature and "id" not in map(str.lower, record):
        record["feature id"] = feature["id"]
    return record | dict(zip(GEOMETRY_COLUMNS, point, strict=False))
