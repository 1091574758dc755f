"""Reads cameras or targets from a point file. A row is read as meant, or refused by its number."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import pairwise
from pathlib import Path

from vsnsim import limits
from vsnsim.errors import InputError
from vsnsim.inputs import units
from vsnsim.inputs.columns import Column, Vocabulary, is_number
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


def read_points(
    path: Path, extras: Collection[str], named: Mapping[str, str | None], sheet: str | None
) -> Iterator[tuple[str, Values]]:
    """Each point, with the file and row that it came from. ``extras``: k, range or battery."""
    vocabulary = Vocabulary(
        usual_names={
            role: _USUAL_NAMES[role] for role in ("x", "y", "lat", "lon", *PAIRS, *extras)
        },
        keys=_COORDINATES,
        subject="the coordinates",
        example="columns: {x: East, y: North} or columns: {lat: 2, lon: 3}",
        id_names=_ID_NAMES,
        text_roles=PAIRS,
        guess=_guess_columns,
        is_value=_is_value,
    )
    table = read_table(path, vocabulary, _joined(named), sheet, limits.CAMERAS)
    points = []
    for row in table.rows:
        points.append(_point(row, table))
        yield row.place, points[-1]
    if named.keys().isdisjoint(("x", "y", "x_y")):
        _refuse_degrees_as_metres(path, table.columns, points)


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
        if not cell and role in ("k", "range", "battery"):
            continue
        try:
            if not cell:
                raise ValueError("is missing a coordinate")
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
