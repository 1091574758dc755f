"""Reads cameras or targets from a point file. A row is read as meant, or refused by its number."""

import re
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from vsnsim import limits
from vsnsim.errors import InputError
from vsnsim.inputs import camera_columns, units
from vsnsim.inputs.columns import Column, Vocabulary, is_number, titles_like
from vsnsim.inputs.rows import Row
from vsnsim.inputs.tables import Table, cell_quantity, read_table

Values = dict[str, float | str]
"""One point, by role. Lengths are in metres and energies in joules."""

_LONGEST_PAIR = 2000
_DIMENSIONS = {"k": units.NUMBER, "battery": units.ENERGY}
_DECIMAL = r"[-+]?\d+(?:\.\d+)?(?:[eE][-+]?\d+)?"
_DEGREES = re.compile(
    r"([NSEW]?) ?([-+−]?[\d.,]+(?:E[-+]?\d+)?) ?[°º]? ?"
    r"(?:(?<=[ °º])([\d.,]+) ?['′] ?(?:([\d.,]+) ?(?:\"|″|'') ?)?)?([NSEW]?)"  # noqa: RUF001
)


PAIRS = {"lat_lon": ("lat", "lon"), "lon_lat": ("lon", "lat"), "x_y": ("x", "y")}
"""Roles for a cell that holds both coordinates."""

_USUAL_NAMES = {
    "x": "x|xcoord(inate)?|xpos(ition)?|pos(ition)?x|pointx|east(ing)?",
    "y": "y|ycoord(inate)?|ypos(ition)?|pos(ition)?y|pointy|north(ing)?",
    "lat": "lat|latitude",
    "lon": "lon|lng|long|longitude",
    "lat_lon": "lat(itude)?(lon|lng|long|longitude)",
    "lon_lat": "(lon|lng|long|longitude)lat(itude)?",
    "x_y": "xy",
    "k": "k|required|requirement",
    "range": "range|sensingrange",
    "battery": "battery|batterycapacity",
    "type": "type",
}
# In order of preference.
_ID_NAMES = [
    "id",
    "(camera|cam|target|node|sensor|mote)id",
    "name|label",
    "mac|camera|target|node",
    r"featureid|objectid\d*|fid",
]
_COORDINATES = [("lat", "lon"), ("x", "y"), *((pair,) for pair in PAIRS)]


_NO_NAME = "(?!)"


class Points(NamedTuple):
    """What a point file holds."""

    rows: list[tuple[str, Values]]
    """Each point, after the file and row that it came from."""
    unread: dict[str, str]
    """For each key that no column was named for, the title of one that seems to hold it."""


def read_points(
    path: Path,
    extras: Collection[str],
    named: Mapping[str, str | None],
    sheet: str | None,
    if_named: Collection[str] = (),
) -> Points:
    """``extras`` are found under their usual names, and the roles ``if_named`` never unasked."""
    usual = {role: _USUAL_NAMES[role] for role in ("x", "y", "lat", "lon", *PAIRS, *extras)}
    vocabulary = Vocabulary(
        usual_names=usual | {role: _NO_NAME for role in if_named if role not in usual},
        keys=_COORDINATES,
        subject="the coordinates",
        example="columns: {x: East, y: North} or columns: {lat: 2, lon: 3}",
        id_names=[names.replace("|camera|", "|") for names in _ID_NAMES]
        if named.get("camera")
        else _ID_NAMES,
        text_roles=(*PAIRS, *camera_columns.TEXT_ROLES),
        guess=_guess_columns,
        is_value=_is_value,
    )
    table = read_table(path, vocabulary, _joined(named), sheet, limits.CAMERAS)
    rows = [(row.place, _point(row, table)) for row in table.rows]
    if named.keys().isdisjoint(("x", "y", "x_y")):
        _refuse_degrees_as_metres(path, table.columns, [point for _, point in rows])
    telling = {r: p for r, p in camera_columns.TELLING_NAMES.items() if r in {*if_named} - {*named}}
    used = [column.position for column in table.columns.values()]
    like = titles_like(table.titles, telling)
    return Points(rows, {role: c.title for role, c in like.items() if c.position not in used})


def _joined(named: Mapping[str, str | None]) -> dict[str, str | None]:
    """One column named for both coordinates holds them in the order that they were named."""
    joined = dict(named)
    for pair, (first, second) in PAIRS.items():
        order = [role for role in joined if role in (first, second)]
        if order == [first, second] and joined[first] == joined[second] is not None:
            joined[pair] = joined.pop(first)
            del joined[second]
    return joined


def _is_value(cell: str) -> bool:
    angle = _DEGREES.fullmatch(cell.upper()) if len(cell) < 100 else None
    return bool(angle and angle[2].strip(".,")) or units.is_amount(cell)


def _guess_columns(rows: Sequence[Row], width: int) -> dict[str, int] | None:
    """Knows `x y` and `id x y`."""
    if width == 2:
        return {"x": 0, "y": 1}
    if width == 3 and _are_ids([row.cells[0] for row in rows]):
        return {"id": 0, "x": 1, "y": 2}
    return None


def _are_ids(cells: list[str]) -> bool:
    """Words, or numbers that count up. Other numbers could be the x of `x y z`."""
    if not any(map(is_number, cells)):
        return True
    if not all(re.fullmatch("[0-9]{1,18}", cell) for cell in cells):
        return False
    return all(int(b) == int(a) + 1 for a, b in pairwise(cells)) or (
        int(cells[0]) == 1 and all(int(b) > int(a) for a, b in pairwise(cells))
    )


def _point(row: Row, table: Table) -> Values:
    values: Values = {}
    if name := table.id_of(row):
        values["id"] = name
    for role, column in table.columns.items():
        cell = row.cells[column.position]
        if not cell and role in ("k", "range", "battery", *camera_columns.ROLES):
            continue
        try:
            if not cell:
                raise ValueError("is missing a coordinate")
            if role in camera_columns.ROLES:
                found = camera_columns.read_cell(role, cell, column, table.decimal_comma)
                values = found | values | {role: found[role]}  # a cell of fov beats an arc's width
                continue
            for part, text in _split(cell, role) if role in PAIRS else [(role, cell)]:
                values[part] = _value(part, text, column.unit, table.decimal_comma)
        except ValueError as error:
            raise table.fault(row, role, error) from None
    return values


def _value(role: str, cell: str, unit: str, decimal_comma: bool) -> float | str:
    if role in ("lat", "lon"):
        return _degrees(cell, "NS" if role == "lat" else "EW")
    if role == "battery" and cell.lower() == "unlimited":
        return cell
    dimension = _DIMENSIONS.get(role, units.LENGTH)
    return cell_quantity(cell, "" if role == "k" else unit, dimension, decimal_comma)


def _degrees(cell: str, hemispheres: str) -> float:
    """Decimal degrees, or degrees, minutes and seconds. No angle has thousands."""
    parts = _DEGREES.fullmatch(cell.upper()) if len(cell) < 100 else None
    if parts and (side := parts[1] + parts[5]) in ("", *hemispheres):
        with suppress(ValueError):
            degrees, minutes, seconds = (
                float((part or "0").replace(",", ".").replace("−", "-"))
                for part in parts.groups()[1:4]
            )
            negative = parts[2][0] in "-−"
            if max(minutes, seconds) < 60 and not (negative and side):
                size = abs(degrees) + minutes / 60 + seconds / 3600
                return -size if negative or side == hemispheres[1] else size
    raise ValueError(f"is not in degrees, such as -41.93 or 41°55'48\"{hemispheres[1]}")


def _split(cell: str, pair: str) -> list[tuple[str, str]]:
    """Both coordinates from one cell. Labels and WKT say which is which themselves."""
    roles = PAIRS[pair]
    if len(cell) > _LONGEST_PAIR:  # the searches below take the square of the length
        raise ValueError("is too long to be two coordinates")
    labelled = [
        re.search(rf"\b{name}\w*\W+?({_DECIMAL})", cell, re.I) for name in ("lat", "l(?:on|ng)")
    ]
    if pair != "x_y" and labelled[0] and labelled[1]:
        return [("lat", labelled[0][1]), ("lon", labelled[1][1])]
    if point := re.fullmatch(r"POINT ?Z? ?\( ?(\S+) (\S+?)(?: \S+)? ?\)", cell, re.I):
        return list(zip(roles if pair == "x_y" else ("lon", "lat"), point.groups(), strict=True))
    for separator in (";", r",\s", r"\s", ","):
        halves = [half.strip() for half in re.split(separator, cell.strip("()[] "))]
        if len(halves) == 2 and all(halves):
            return list(zip(roles, halves, strict=True))
    raise ValueError(f"is not two coordinates, {roles[0]} and then {roles[1]}")


def _refuse_degrees_as_metres(
    path: Path, columns: Mapping[str, Column], points: list[Values]
) -> None:
    if len(points) < 2 or any(columns.get(axis, Column(0, "")).unit for axis in "xy"):
        return
    for axis in "xy":
        values = [float(point[axis]) for point in points if axis in point]
        if (
            not values
            or not 1 < max(map(abs, values)) <= 180
            or not 0 < max(values) - min(values) < 1
        ):
            return
    raise InputError(
        f"{path}: all points lie within 1 m, so x and y look like degrees; name the columns as lon "
        "and lat under columns, or as x and y if they are metres"
    )
