"""GeoJSON, whole or with a feature on each line."""

import json
import re
from functools import partial
from pathlib import Path
from typing import Any

from vsnsim import limits
from vsnsim.errors import InputError
from vsnsim.inputs.maps import features
from vsnsim.inputs.maps.features import DEGREES, Feature, Layer, feature


def parse_json(text: str, path: Path) -> Any:
    """Values on lines of their own come as a list."""
    limits.enforce(text.count("{") + text.count("["), limits.YAML_VALUES, f"objects in {path}")
    try:
        try:
            return json.loads(text)
        except ValueError:
            lines = [line for line in text.replace("\x1e", "").split("\n") if line.strip()]
            if not lines or not all(re.fullmatch(r"\{.*\}", line.strip()) for line in lines):
                raise
            return list(map(json.loads, lines))
    except RecursionError:
        raise InputError(f"{path}: the nesting is over the limit") from None
    except ValueError as error:
        raise InputError(f"{path} is not valid JSON: {error}") from None


def geojson_layer(data: Any, path: Path) -> Layer:
    items = data.get("features", [data]) if isinstance(data, dict) else data
    if not isinstance(items, list):
        raise InputError(f"{path} is not a GeoJSON FeatureCollection")
    features.check_count(len(items), path)
    found = [_feature(item, f"{path}, feature {number}") for number, item in enumerate(items, 1)]
    # PostGIS states the system in each geometry.
    holders = [data, *items, *(item.get("geometry") for item in items if isinstance(item, dict))]
    crs = features.only_crs(path, (_crs(h.get("crs")) for h in holders if isinstance(h, dict)))
    return Layer(found, crs, default_crs=DEGREES)


def _crs(member: Any) -> str | None:
    """A link stays text, which names no system that is known."""
    if not member:
        return None
    # It is spelt in many ways. The WKT of a projection holds that code too.
    if re.search(r"CRS84|\b4326\b", text := str(member)) and "[" not in text:
        return DEGREES
    if not isinstance(member, dict) or not isinstance(values := member.get("properties"), dict):
        return text
    if "code" in values:
        return f"EPSG:{values['code']}"
    return str(values.get("name") or values.get("urn") or f"a link to {values.get('href')}")


def _feature(item: Any, place: str) -> Feature:
    if not isinstance(item, dict):
        return Feature(place, None, {}, "it is not a GeoJSON feature")
    properties = item.get("properties")
    attributes = dict(properties) if isinstance(properties, dict) else {}
    if "id" in item and "id" not in map(str.lower, attributes):
        attributes["feature id"] = item["id"]
    return feature(place, partial(_geometry, item.get("geometry", item), 0), attributes)


def _geometry(geometry: Any, depth: int) -> Any:
    if geometry is None or geometry["type"] == "Feature":
        return None
    kind = geometry["type"]
    if kind == "GeometryCollection" and depth < limits.NESTING:
        return features.together(_geometry(part, depth + 1) for part in geometry["geometries"])
    builders = {"Point": features.point, "LineString": features.line, "Polygon": features.polygon}
    build: Any = builders.get(kind.removeprefix("Multi"))
    if build is None:
        raise ValueError(f"{kind!r:.40} is not a type of geometry")
    if kind.startswith("Multi"):
        return features.together(map(build, geometry["coordinates"]))
    return build(geometry["coordinates"])
