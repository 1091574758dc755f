"""Finds a point file's header, and which column holds what."""

import re
from collections.abc import Collection, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from vsnsim.errors import InputError, suggest
from vsnsim.inputs.tables import Row

PAIRS = {"lat_lon": ("lat", "lon"), "lon_lat": ("lon", "lat"), "x_y": ("x", "y")}
"""Roles for a cell that holds both coordinates."""

_USUAL_NAMES = {
    "x": "x|xcoord(inate)?|xpos(ition)?|pos(ition)?x|pointx|east(ing)?",
    "y": "y|ycoord(inate)?|ypos(ition)?|pos(ition)?y|pointy|north(ing)?",
    "lat": "lat|latitude",
    "lon": "lon|lng|long|longitude",
    "lat_lon": "lat(itude)?(lon|lng|long|longitude)",
    "lon_lat": "(lon|lng|long|longitude)lat(itude)?",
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
_UNIT = re.compile(
    r"(.+?)(?:\s*[(\[](.+)[)\]]|[ _/]+(?:in )?"
    r"(m|km|cm|mm|ft|j|kj|m?wh|kwh|m?ah|deg|dd|metres|meters))",
    re.IGNORECASE,
)
_NUMBER = re.compile(r"[-+−]?[\d.,]*\d[\d.,]*([eE][-+]?\d+)?")


class Column(NamedTuple):
    position: int
    title: str
    unit: str = ""


class Layout(NamedTuple):
    columns: dict[str, Column]
    ids: list[Column]
    """The columns that could hold ids, the likeliest first."""
    first_row: int
    width: int


def with_header(
    rows: Sequence[Row], roles: Collection[str], named: Mapping[str, str | None]
) -> Layout | None:
    """Takes the first row that names both coordinates as the header. What is above is a title."""
    for index, row in enumerate(rows):
        columns, names = _titled(row.cells)
        found = {role: _matches(columns, names, role, named) for role in roles}
        asked = [way for way in _WAYS if not named.keys().isdisjoint(way)]
        way = next((way for way in asked or _WAYS if all(found[role] for role in way)), None)
        if way is None or any(is_number(row.cells[found[role][0].position]) for role in way):
            continue
        for role, title in named.items():
            if title is not None and not found[role]:
                raise InputError(f"{row.place}: no column {title!r}; {suggest(title, row.cells)}")
        used = [role for role in (*way, "k", "range", "battery") if found.get(role)]
        for role in used:
            if len(found[role]) > 1:
                titles = " and ".join(repr(column.title) for column in found[role])
                raise InputError(f"{row.place}: {titles} could each be {role}; choose with columns")
        for above in rows[:index]:
            cells = [above.cells[c.position :][:1] for role in way for c in found[role]]
            if all(cell and is_number(cell[0]) for cell in cells):
                raise InputError(f"{above.place}: this row of data is above the header")
        return Layout(
            {role: found[role][0] for role in used}, found["id"], index + 1, len(row.cells)
        )
    return None


def without_header(rows: Sequence[Row], named: Mapping[str, str | None]) -> Layout | None:
    """Reads `x y` and `id x y` tables, or any whose columns the scenario gives by number."""
    first = next((i for i, row in enumerate(rows) if sum(map(is_number, row.cells)) >= 2), None)
    if first is None:
        return None
    cells = rows[first].cells
    width = max(index for index, cell in enumerate(cells, 1) if cell)
    for above in rows[:first]:
        filled = [cell for cell in above.cells if cell]
        is_comment = filled[0].startswith("#")
        if not is_comment and (len(filled) == width or any(map(is_number, filled))):
            return None
    if named:
        if not all(title is None or re.fullmatch(_POSITION, title) for title in named.values()):
            return None
        positions = {role: int(title) - 1 for role, title in named.items() if title}
        if not any(positions.keys() >= set(way) for way in _WAYS):
            return None
    elif width == 2:
        positions = {"x": 0, "y": 1}
    elif width == 3 and _are_ids([row.cells[0] for row in rows[first:]]):
        positions = {"id": 0, "x": 1, "y": 2}
    else:
        return None
    columns = {role: Column(index, f"column {index + 1}") for role, index in positions.items()}
    ids = [columns.pop("id")] if "id" in columns else []
    return Layout(columns, ids, first, len(cells))


def is_number(cell: str) -> bool:
    return len(cell) < 100 and bool(_NUMBER.fullmatch(cell))


_WAYS = [("lat", "lon"), ("x", "y"), *((pair,) for pair in PAIRS)]
_POSITION = "[1-9][0-9]{0,3}"


def _are_ids(cells: list[str]) -> bool:
    """Words, or numbers that count up. Other numbers could be the x of `x y z`."""
    if not any(map(is_number, cells)):
        return True
    if not all(re.fullmatch("[0-9]{1,18}", cell) for cell in cells):
        return False
    return all(int(b) == int(a) + 1 for a, b in pairwise(cells)) or (
        int(cells[0]) == 1 and all(int(b) > int(a) for a, b in pairwise(cells))
    )


def _titled(titles: list[str]) -> tuple[list[Column], list[str]]:
    """The columns, and their names without unit, case or punctuation."""
    columns, names = [], []
    for position, title in enumerate(titles):
        split = _UNIT.fullmatch(title) if len(title) < 100 else None
        name, unit = (split[1], split[2] or split[3]) if split else (title, "")
        columns.append(Column(position, title, unit))
        names.append(re.sub(r"[\W_]", "", name).lower())
    return columns, names


def _matches(
    columns: list[Column], names: list[str], role: str, named: Mapping[str, str | None]
) -> list[Column]:
    if role in named:
        wanted = (named[role] or "").casefold()
        found = [column for column in columns if wanted and column.title.casefold() == wanted]
        return found or (columns[int(wanted) - 1 :][:1] if re.fullmatch(_POSITION, wanted) else [])
    patterns = _ID_NAMES if role == "id" else [_USUAL_NAMES.get(role, "xy")]
    return [
        column
        for pattern in map(re.compile, patterns)
        for column, name in zip(columns, names, strict=True)
        if pattern.fullmatch(name)
    ]
