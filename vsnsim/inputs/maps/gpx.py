"""GPX. Waypoints are points, while routes and tracks are lines."""

from functools import partial
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element

from vsnsim.errors import InputError
from vsnsim.inputs.maps import features
from vsnsim.inputs.maps.features import DEGREES, Feature, Layer, Purpose, check_layer_name, feature

_TAGS = {"waypoints": "wpt", "routes": "rte", "tracks": "trk"}


def gpx_layer(root: Element, path: Path, wanted: str | None, purpose: Purpose) -> Layer:
    """For cameras and targets, the layers ``routes`` and ``tracks`` give their corners."""
    present = [name for name, tag in _TAGS.items() if root.find(tag) is not None]
    wanted = check_layer_name(path, wanted, present)
    if purpose == "obstacles":
        lines = [
            item for name in present if wanted in (None, name) for item in root.findall(_TAGS[name])
        ]
        return Layer(_numbered(path, "item", lines), DEGREES)
    if wanted is None and present and "waypoints" not in present:
        raise InputError(
            f"{path} has {' and '.join(present)}, but no waypoints; for moving targets, name it "
            f"under targets.tracks, and for a fixed point at each corner, set layer: {present[0]}"
        )
    tag = {"routes": "rtept", "tracks": "trkpt"}.get(wanted or "", "wpt")
    return Layer(
        _numbered(path, "waypoint" if tag == "wpt" else "point", [*root.iter(tag)]), DEGREES
    )


def lon_lat(point: Element) -> list[str | None]:
    return [point.get("lon"), point.get("lat")]


def _numbered(path: Path, noun: str, items: list[Element]) -> list[Feature]:
    features.check_count(len(items), path)
    return [
        feature(f"{path}, {noun} {number}", partial(_geometry, item), _attributes(item))
        for number, item in enumerate(items, 1)
    ]


def _geometry(item: Element) -> Any:
    if item.tag == "rte":
        return features.line(map(lon_lat, item.iterfind("rtept")))
    if item.tag == "trk":
        segments = (segment.findall("trkpt") for segment in item.iterfind("trkseg"))
        return features.together(features.line(map(lon_lat, s)) for s in segments if len(s) > 1)
    return features.point(lon_lat(item))


def _attributes(item: Element) -> dict[str, str]:
    """With those under `extensions`, where a GIS puts its own columns."""
    leaves = [(leaf.tag, leaf) for leaf in item.iterfind("extensions//*")]
    # The `type` of GPX is the kind of waypoint, such as "user", and no hardware type.
    leaves += [("gpx type" if leaf.tag == "type" else leaf.tag, leaf) for leaf in item]
    return {name: text for name, leaf in leaves if (text := (leaf.text or "").strip())}
