"""GeoJSON points as rows, under a header of their properties."""

import json
from pathlib import Path
from typing import Any

from vsnsim import limits
from vsnsim.errors import InputError
from vsnsim.inputs.rows import Row, as_row

GEOMETRY_COLUMNS = ["geometry longitude", "geometry latitude"]


def feature_rows(text: str, path: Path) -> list[Row]:
    limits.enforce(text.count("{") + text.count("["), limits.YAML_VALUES, f"objects in {path}")
    try:
        data = json.loads(text)
    except RecursionError:
        raise InputError(f"{path}: the nesting is over the limit") from None
    except ValueError as error:
        raise InputError(f"{path} is not valid JSON: {error}") from None
    features = data.get("features", [data]) if isinstance(data, dict) else None
    if not isinstance(features, list):
        raise InputError(f"{path} is not a GeoJSON FeatureCollection")
    limits.enforce(len(features), limits.CAMERAS, f"features in {path}")
    crs = str(data.get("crs") or "CRS84")
    if "CRS84" not in crs and "4326" not in crs:
        raise InputError(f"{path} is in {crs:.100}; export it in WGS 84 longitude and latitude")
    places = [f"{path}, feature {number}" for number in range(1, len(features) + 1)]
    records = list(map(_record, features, places))
    header = list(dict.fromkeys([*GEOMETRY_COLUMNS, *(key for row in records for key in row)]))
    limits.enforce(len(header) * len(records), limits.CELLS, f"cells in {path}")
    rows = zip(places, records, strict=True)
    return [
        as_row(str(path), header),
        *(as_row(p, [r.get(key) for key in header]) for p, r in rows),
    ]


def _record(feature: Any, place: str) -> dict[str, Any]:
    geometry = feature.get("geometry", feature) if isinstance(feature, dict) else None
    kind = geometry.get("type") if isinstance(geometry, dict) else None
    point = geometry.get("coordinates") if geometry and kind else None
    if kind == "MultiPoint" and isinstance(point, list) and len(point) == 1:
        kind, point = "Point", point[0]
    if kind != "Point" or not isinstance(point, list) or len(point) < 2:
        raise InputError(f"{place}: the geometry must be a Point with coordinates, not {kind}")
    properties = feature.get("properties")
    record = dict(properties) if isinstance(properties, dict) else {}
    if "id" in feature and "id" not in map(str.lower, record):
        record["feature id"] = feature["id"]
    return record | dict(zip(GEOMETRY_COLUMNS, point, strict=False))
