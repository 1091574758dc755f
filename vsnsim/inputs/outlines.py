"""Reads the polygons and lines of a map, as obstacles need them."""

from pathlib import Path
from typing import NamedTuple

import shapely

from vsnsim.errors import InputError, some
from vsnsim.inputs.maps.crs import choose_system
from vsnsim.inputs.maps.features import Feature, parts, suits
from vsnsim.inputs.maps.reading import read_content, read_layer

_LABELS = ("name", "id", "osm_id", "@id", "objectid", "fid")
_LONGEST_LABEL = 60


class Outlines(NamedTuple):
    """A map's shapes. Each part of a multipolygon is one of its own."""

    shapes: list[tuple[str, str]]
    """A label, and well-known text."""
    in_degrees: bool
    """Else they are in metres."""
    warnings: list[str]


def read_outlines(
    path: Path, wanted: str | None, crs: str | None, unit: str | None = None
) -> Outlines:
    layer = read_layer(read_content(path), wanted, "obstacles")
    if layer is None:
        raise InputError(
            f"{path} is not a map of polygons or lines, such as GeoJSON, a shapefile or OSM XML"
        )
    labels, shapes = [], []
    unread, points, invalid = [], [], []
    for feature in layer.features:
        place = feature.place.removeprefix(f"{path}, ")
        found = [part for part in parts(feature.geometry) if suits(part, "obstacles")]
        if feature.geometry is None:
            unread.append(f"{place} ({feature.fault})")
        elif not found:
            points.append(place)
        elif not feature.geometry.is_valid:
            invalid.append(place)
        labels += [_label(feature, place)] * len(found)
        shapes += found
    if not shapes:
        held = f"; see {unread[0]}" if unread else ", only points" if points else ""
        raise InputError(f"{path} has no polygons or lines{held}")
    system, remarks = choose_system(path, layer, crs, unit)
    remarks += system.check(shapely.get_coordinates(shapes), path)
    remarks += [
        f"{path}: {len(places):,} {one if len(places) == 1 else many}: {some(places, 3)}"
        for places, one, many in (
            (invalid, "invalid shape is repaired", "invalid shapes are repaired"),
            (unread, "feature is left out", "features are left out"),
            (points, "point is left out", "points are left out"),
        )
        if places
    ]
    wkts = shapely.to_wkt(shapely.transform(shapes, system.convert), rounding_precision=-1)
    labelled = list(zip(labels, wkts.tolist(), strict=True))
    return Outlines(labelled, system.on_earth, [*layer.warnings, *remarks])


def _label(feature: Feature, place: str) -> str:
    values = {str(key).lower(): value for key, value in feature.attributes.items()}
    for value in (*map(values.get, _LABELS), place):
        text = "".join(filter(str.isprintable, str(value)[:_LONGEST_LABEL])).strip()
        if value is not None and text:
            return text
    return "obstacle"
