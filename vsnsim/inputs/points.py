"""Reads cameras or targets from a point file. A row is read as meant, or refused by its number."""

import re
from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from functools import partial
from itertools import islice
from pathlib import Path

from vsnsim import limits
from vsnsim.errors import InputError, some, suggest
from vsnsim.inputs import units
from vsnsim.inputs.columns import PAIRS, Column, Layout, is_number, with_header, without_header
from vsnsim.inputs.tables import GEOMETRY_COLUMNS, Exact, Reading, Row, readings

Values = dict[str, float | str]
"""One point, by role. Lengths are in metres and energies in joules."""

_ROWS_SEARCHED = 60
_LONGEST_PAIR = 2000
_DIMENSIONS = {"k": units.NUMBER, "battery": units.ENERGY}
_TOTALS = re.compile(r"((grand |sub)?totals?|sum|mean|average):?", re.IGNORECASE)
_DECIMAL = r"[-+]?\d+(?:\.\d+)?(?:[eE][-+]?\d+)?"
_DEGREES = re.compile(
    r"([NSEW]?) ?([-+−]?[\d.,]+(?:E[-+]?\d+)?) ?[°º]? ?"
    r"(?:(?<=[ °º])([\d.,]+) ?['′] ?(?:([\d.,]+) ?(?:\"|″|'') ?)?)?([NSEW]?)"  # noqa: RUF001
)


def read_points(
    path: Path, extras: Collection[str], named: Mapping[str, str | None], sheet: str | None
) -> Iterator[tuple[str, Values]]:
    """Each point, with the file and row that it came from. ``extras``: k, range or battery."""
    roles = ["x", "y", "lat", "lon", "id", *extras, *PAIRS]
    for role in named:
        if role not in roles:
            raise InputError(f"columns has the unknown key {role!r}; {suggest(role, roles)}")
    reading, layout = _find_layout(path, readings(path, sheet), roles, _joined(named))
    below = islice(reading.rows(), layout.first_row, None)
    data = (_fitted(row, layout, reading) for row in below if not _is_comment(row, layout))
    rows = list(islice(data, limits.CAMERAS + 1))
    limits.enforce(len(rows), limits.CAMERAS, f"or more rows in {path}")
    if not rows:
        raise InputError(f"{path} has no rows of points")
    if _TOTALS.fullmatch(label := next(filter(None, rows[-1].cells), "")):
        raise InputError(
            f"{rows[-1].place}: {label!r} looks like a sum, not a point; remove the row"
        )
    numbers = [c.position for role, c in layout.columns.items() if role not in PAIRS]
    decimal_comma = any(units.shows_decimal_comma(r.cells[i]) for r in rows for i in numbers)
    ids = _id_column(layout, rows)
    points = []
    for row in rows:
        points.append(_point(row, layout, ids, decimal_comma))
        yield row.place, points[-1]
    if named.keys().isdisjoint(("x", "y", "x_y")):
        _refuse_degrees_as_metres(path, layout, points)


def _joined(named: Mapping[str, str | None]) -> dict[str, str | None]:
    """One column named for both coordinates holds them in the order that they were named."""
    joined = dict(named)
    for pair, (first, second) in PAIRS.items():
        order = [role for role in joined if role in (first, second)]
        if order == [first, second] and joined[first] == joined[second] is not None:
            joined[pair] = joined.pop(first)
            del joined[second]
    return joined


def _find_layout(
    path: Path, ways: list[Reading], roles: list[str], named: dict[str, str | None]
) -> tuple[Reading, Layout]:
    if ways and ways[0].kind == "geojson":
        named = {"lon": GEOMETRY_COLUMNS[0], "lat": GEOMETRY_COLUMNS[1], **named}
    heads, errors = [], []
    for way in ways:
        head: list[Row] = []
        try:
            head.extend(islice(way.rows(), _ROWS_SEARCHED))
        except InputError as error:  # perhaps only because this is the wrong delimiter
            errors.append(error)
        heads.append(head)
    finders = partial(with_header, roles=roles, named=named), partial(without_header, named=named)
    for find in finders:
        found = [(w, layout) for w, head in zip(ways, heads, strict=True) if (layout := find(head))]
        # Split at the wrong delimiter, the header `x,y` looks like one column of pairs.
        found.sort(key=lambda reading: not PAIRS.keys().isdisjoint(reading[1].columns))
        if len(found) > 1 and found[0][0].sheet:
            sheets = some(repr(way.sheet) for way, _ in found)
            raise InputError(f"{path} has points on the sheets {sheets}; choose one with sheet")
        if found:
            return found[0]
    if errors:
        raise errors[0]
    first = max((head[0] for head in heads if head), key=lambda row: len(row.cells), default=None)
    if first is None:
        raise InputError(f"{path} is empty")
    cells = some(f"{cell!r:.40}" for cell in first.cells)
    raise InputError(
        f"{first.place}: cannot tell the coordinates among {cells}; "
        "name or number them, as in columns: {x: East, y: North} or columns: {lat: 2, lon: 3}"
    )


def _is_comment(row: Row, layout: Layout) -> bool:
    """A line that starts with # and has no coordinates. `#1` may well be an id."""
    if not row.cells[0].startswith("#"):
        return False
    present = (c.position for c in layout.columns.values() if c.position < len(row.cells))
    return not any(is_number(row.cells[position]) for position in present)


def _fitted(row: Row, layout: Layout, reading: Reading) -> Row:
    extra = any(row.cells[layout.width :]) and reading.kind != "xlsx"
    if extra or (reading.kind == " " and len(row.cells) < layout.width):
        raise InputError(
            f"{row.place}: {len(row.cells)} cells where {layout.width} are expected; is one "
            "missing, or does one hold the delimiter without quotes?"
        )
    width = 1 + max(column.position for column in (*layout.columns.values(), *layout.ids))
    return Row(row.place, row.cells[:width] + [""] * (width - len(row.cells)))


def _id_column(layout: Layout, rows: list[Row]) -> Column | None:
    """A column called id, else the likeliest one that tells all rows apart."""
    for column in layout.ids:
        values = {row.cells[column.position] for row in rows} - {""}
        if column.title.lower() == "id" or len(values) == len(rows):
            return column
    return layout.ids[0] if layout.ids else None


def _point(row: Row, layout: Layout, ids: Column | None, decimal_comma: bool) -> Values:
    values: Values = {}
    if ids and (name := row.cells[ids.position]):
        values["id"] = re.sub(r"^'(?=[=+\-@'])", "", name)  # the guard in vsnsim's own CSV files
    for role, column in layout.columns.items():
        cell = row.cells[column.position]
        if not cell and role in ("k", "range", "battery"):
            continue
        try:
            if not cell:
                raise ValueError("is missing a coordinate")
            for part, text in _split(cell, role) if role in PAIRS else [(role, cell)]:
                values[part] = _value(part, text, column.unit, decimal_comma)
        except ValueError as error:
            raise InputError(f"{row.place}, {column.title}: {cell!r:.60} {error}") from None
    return values


def _value(role: str, cell: str, unit: str, decimal_comma: bool) -> float | str:
    if role in ("lat", "lon"):
        return _degrees(cell, "NS" if role == "lat" else "EW")
    if role == "battery" and cell.lower() == "unlimited":
        return cell
    dimension = _DIMENSIONS.get(role, units.LENGTH)
    text = f"{cell} {unit}" if unit and role != "k" and cell[-1].isdigit() else cell
    return units.quantity(text, dimension, decimal_comma and not isinstance(cell, Exact))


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


def _refuse_degrees_as_metres(path: Path, layout: Layout, points: list[Values]) -> None:
    if len(points) < 2 or any(layout.columns.get(axis, Column(0, "")).unit for axis in "xy"):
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
