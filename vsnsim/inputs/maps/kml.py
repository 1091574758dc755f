"""The placemarks of KML, from every folder and with their data. Links are never followed."""

import re
from collections.abc import Iterable, Iterator, Mapping
from functools import partial
from pathlib import Path, PurePosixPath
from typing import Any
from xml.etree.ElementTree import Element

from vsnsim.errors import InputError
from vsnsim.inputs.maps import features
from vsnsim.inputs.maps.features import DEGREES, Layer, check_layer_name, feature
from vsnsim.inputs.maps.xml import text_of

_CONTAINERS = ("Document", "Folder")


def kml_layer(documents: Mapping[str, Element], path: Path, wanted: str | None) -> Layer:
    """``documents`` are by name, since those of a KMZ link to each other. A folder is a layer."""
    roots = documents.values()
    placemarks = placemarks_in(roots, path, wanted)
    features.check_count(len(placemarks), path)
    inside = {PurePosixPath(name).name for name in documents}
    links = [
        address
        for root in roots
        for link in root.iter("NetworkLink")
        if "://" in (address := text_of(link, ".//href"))
        or PurePosixPath(address).name not in inside
    ]
    warnings: tuple[str, ...] = ()
    if links:
        remark = f"{path} links to {links[0]!r:.100}, and links are never followed"
        if not placemarks:
            raise InputError(f"{remark}; download that file, and name it instead")
        warnings = (f"{remark}: only its own placemarks are read",)
    found = [
        feature(f"{path}, placemark {number}", partial(_geometry, mark), _attributes(mark))
        for number, mark in placemarks
    ]
    return Layer(found, DEGREES, warnings=warnings)


def placemarks_in(
    roots: Iterable[Element], path: Path, wanted: str | None
) -> list[tuple[int, Element]]:
    """Those within the folder ``wanted``, each after its number in the whole file."""
    found = [placed for root in roots for placed in _placemarks(root, ())]
    names = dict.fromkeys(name for _, folders in found for name in folders if name)
    wanted = check_layer_name(path, wanted, list(names))
    return [
        (number, placemark)
        for number, (placemark, folders) in enumerate(found, 1)
        if wanted is None or wanted in folders
    ]


def _placemarks(
    element: Element, folders: tuple[str, ...]
) -> Iterator[tuple[Element, tuple[str, ...]]]:
    if element.tag == "Placemark":
        yield element, folders
    elif element.tag in ("kml", *_CONTAINERS):
        within = (*folders, text_of(element, "name"))
        for child in element:
            yield from _placemarks(child, within)


def _attributes(placemark: Element) -> dict[str, Any]:
    data = {
        item.get("name", ""): text_of(item, "value") or text_of(item, "Value")
        for item in placemark.iterfind("ExtendedData//Data")
    }
    for item in placemark.iterfind("ExtendedData//SimpleData"):
        data[item.get("name", "")] = item.text or ""
    own = {
        "name": " ".join(text_of(placemark, "name").split()),
        "description": text_of(placemark, "description"),
        "timestamp": text_of(placemark, "TimeStamp/when"),
    }
    taken = {key.lower() for key, value in data.items() if value}
    return data | {key: value for key, value in own.items() if value and key not in taken}


def _geometry(element: Element) -> Any:
    match element.tag:
        case "Placemark" | "MultiGeometry" | "MultiTrack":
            return features.together(map(_geometry, element))
        case "Point":
            if len(positions := _positions(element)) != 1:
                raise ValueError(f"a point has {text_of(element, 'coordinates')!r:.60}")
            return features.point(positions[0])
        case "LineString" | "LinearRing":
            return features.line(_positions(element))
        case "Track":
            return features.line((at.text or "").split() for at in element.iterfind("coord"))
        case "Polygon":
            rings = [element.findall(f"{side}BoundaryIs/LinearRing") for side in ("outer", "inner")]
            if len(rings[0]) != 1:
                raise ValueError("a polygon needs one outer boundary")
            return features.polygon(map(_positions, rings[0] + rings[1]))
    return None


def _positions(element: Element) -> list[list[str]]:
    """Spaces part the positions, but files also have them after the commas."""
    text = re.sub(" ?, ?", ",", " ".join(text_of(element, "coordinates").split()))
    positions = [values.strip(",").split(",") for values in text.split()]
    if any(len(values) > 3 for values in positions):
        raise ValueError(f"{text!r:.60} is not longitude,latitude with decimal points")
    return positions
