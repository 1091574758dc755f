"""The lines and polygons of a map file, in longitude and latitude or in plain metres.

A scenario lists their corners as `lat` and `lon`, or as `x` and `y`, and its `Projection` then puts
them on one map with every other position.
"""

from pathlib import Path
from typing import NamedTuple

import numpy as np
import shapely

from vsnsim import limits
from vsnsim.errors import InputError
from vsnsim.inputs.maps.crs import choose_system
from vsnsim.inputs.maps.features import Feature, parts, suits, together
from vsnsim.inputs.maps.reading import read_content, read_layer


class Shapes(NamedTuple):
    """What a file of obstacles holds."""

    features: list[Feature]
    """Each has lines or polygons alone, as the file has them, so perhaps invalid."""
    on_earth: bool
    """Whether x and y are longitude and latitude on WGS 84. If not, they are metres."""
    warnings: list[str]


def read_shapes(
    path: Path, layer: str | None = None, crs: str | None = None, unit: str | None = None
) -> Shapes:
    read = read_layer(read_content(path), layer, "obstacles")
    if read is None:
        raise InputError(
            f"{path} is not a map of lines or polygons; these are read: GeoJSON, KML, KMZ, GPX, "
            "shapefiles, GeoPackage, Esri JSON, OSM XML and Overpass JSON"
        )
    system, warnings = choose_system(path, read, crs, unit)
    kept, left_out = [], []
    for feature in read.features:
        shapes = [part for part in parts(feature.geometry) if suits(part, "obstacles")]
        if shapes:
            kept.append(feature._replace(geometry=together(shapes)))
        else:
            cause = feature.fault if feature.geometry is None else "it is a point"
            left_out.append(f"{feature.place}: {cause}")
    if not kept:
        raise InputError("; ".join([f"{path} has no lines or polygons", *left_out[:1]]))
    if left_out:
        warnings.append(f"features left out: {len(left_out):,}, the first at {left_out[0]}")
    geometries = np.array([feature.geometry for feature in kept])
    corners, owners = shapely.get_coordinates(geometries, return_index=True)
    limits.enforce(len(corners), limits.MAP_CORNERS, f"corners in {path}")
    warnings += system.check(corners, path)
    corners = system.convert(corners)
    if not (inside := np.abs(corners) <= ((180, 90) if system.on_earth else 1e9)).all():
        place = kept[owners[inside.all(axis=1).argmin()]].place
        raise InputError(f"{place}: it lies off the map; is crs right, or are x and y swapped?")
    moved = shapely.set_coordinates(geometries, corners)
    features = [f._replace(geometry=geometry) for f, geometry in zip(kept, moved, strict=True)]
    return Shapes(features, system.on_earth, [*read.warnings, *warnings])
