"""What every map format is read into: layers of features that know where they stood."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, Literal, NamedTuple

import shapely

from vsnsim import limits
from vsnsim.errors import InputError, some, suggest

Purpose = Literal["cameras", "targets", "obstacles"]
"""It decides which layer of a file is meant."""

DEGREES = "EPSG:4326"
LOCAL = "local"


class Feature(NamedTuple):
    """One thing on a map, and its file and number for messages."""

    place: str
    geometry: Any
    """Shapely's, in two dimensions and perhaps invalid. None if it has none that can be read."""
    attributes: Mapping[str, Any]
    fault: str = "it has no geometry"
    """Why there is no geometry."""


class Layer(NamedTuple):
    """Features in one coordinate system."""

    features: list[Feature]
    crs: str | None
    """As the file states it. None where it does not."""
    name: str = ""
    warnings: tuple[str, ...] = ()
    default_crs: str | None = None
    """What its format implies, where the file states none."""


def feature(place: str, build: Callable[[], Any], attributes: Mapping[str, Any]) -> Feature:
    """``build`` makes the geometry from the file's raw values, which may be anything."""
    try:
        geometry = build()
    except InputError:
        raise
    except ValueError as error:
        return Feature(place, None, attributes, f"its geometry cannot be read: {error!s:.100}")
    except (TypeError, LookupError, AttributeError, OverflowError, shapely.errors.ShapelyError):
        return Feature(place, None, attributes, "its coordinates are missing or malformed")
    return Feature(place, None if geometry is None or geometry.is_empty else geometry, attributes)


def check_count(count: int, path: Path) -> None:
    limits.enforce(count, limits.FEATURES, f"features in {path}")


def only_crs(path: Path, stated: Iterable[str | None]) -> str | None:
    """Of a file in which each feature can state its own."""
    names = list(dict.fromkeys(filter(None, stated)))
    if len(names) > 1:
        listed = some(f"{name!r:.40}" for name in names)
        raise InputError(f"{path} mixes the coordinate systems {listed}; export it in one")
    return names[0] if names else None


def position(values: Sequence[Any]) -> tuple[float, float]:
    """The first two values, without any height."""
    if isinstance(values, str):
        raise TypeError
    try:
        x, y = (float(v.replace(",", ".") if isinstance(v, str) else v) for v in values[:2])
    except ValueError:
        x = y = math.nan
    if not (math.isfinite(x) and math.isfinite(y)):
        raise ValueError(f"{values!r:.60} is not two coordinates")
    return x, y


def point(values: Sequence[Any]) -> Any:
    return shapely.points(position(values))


def line(positions: Iterable[Sequence[Any]]) -> Any:
    return shapely.LineString(_corners(positions, 2))


def polygon(rings: Iterable[Iterable[Sequence[Any]]]) -> Any:
    """The outline, and then the holes. A ring need not be closed."""
    closed = [_corners(ring, 3) for ring in rings]
    return shapely.Polygon(closed[0], closed[1:]) if closed else None


def together(geometries: Iterable[Any]) -> Any:
    """One geometry for several, of the narrowest type that holds them."""
    found = [part for geometry in geometries for part in parts(geometry)]
    kinds = {part.geom_type for part in found}
    if len(found) < 2:
        return found[0] if found else None
    return getattr(shapely, "GeometryCollection" if len(kinds) > 1 else f"Multi{kinds.pop()}")(
        found
    )


def parts(geometry: Any) -> list[Any]:
    """The points, lines and polygons that a geometry is made of."""
    if geometry is None or geometry.is_empty:
        return []
    if not hasattr(geometry, "geoms"):
        return [geometry]
    return [part for member in geometry.geoms for part in parts(member)]


def suits(part: Any, purpose: Purpose) -> bool:
    return isinstance(part, shapely.Point) != (purpose == "obstacles")


def check_layer_name(path: Path, wanted: str | None, names: Sequence[str]) -> str | None:
    """The name as the file spells it."""
    if wanted is None or wanted in names:
        return wanted
    for name in names:
        if name.casefold() == wanted.casefold():
            return name
    hint = suggest(wanted, names) if names else "it has no layers to choose from"
    raise InputError(f"{path} has no layer {wanted!r}; {hint}")


def only_layer(path: Path, layers: Sequence[Layer], purpose: Purpose) -> Layer:
    """The one that can serve the purpose."""
    if not layers:
        raise InputError(f"{path} has no layer of features")
    fitting = [
        layer
        for layer in layers
        if any(suits(part, purpose) for f in layer.features for part in parts(f.geometry))
    ]
    if len(fitting) > 1:
        names = some((repr(layer.name) for layer in fitting), 14)
        raise InputError(f"{path} has the layers {names}; choose one with layer")
    return (fitting or layers)[0]


def _corners(positions: Iterable[Sequence[Any]], least: int) -> list[tuple[float, float]]:
    corners = list(map(position, positions))
    if len(corners) < least:
        raise ValueError(f"a line or ring has fewer than {least} points")
    return corners
