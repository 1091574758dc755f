"""A plan's sectors as GeoJSON, for a GIS."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from vsnsim.errors import InputError
from vsnsim.scenario.deployment import Deployment

_ARC_STEP_DEG = 3


def sectors_geojson(deployment: Deployment, pans: Mapping[str, int]) -> dict[str, Any]:
    if deployment.projection.origin is None:
        raise InputError(
            "GeoJSON is in longitude and latitude; give positions as lat and lon, or say where "
            "x = 0, y = 0 lies with origin: {lat: ..., lon: ...}"
        )
    features = [_sector(deployment, camera, pan) for camera, pan in pans.items()]
    return {"type": "FeatureCollection", "features": features}


def _sector(deployment: Deployment, camera: str, pan: int) -> dict[str, Any]:
    site = deployment.cameras[camera]
    aim_deg, fov_deg = site.aim_deg(pan), site.hardware.fov_deg
    x_m, y_m = site.position
    angles = np.radians(
        aim_deg + np.linspace(-0.5, 0.5, 2 + int(fov_deg / _ARC_STEP_DEG)) * fov_deg
    )
    arc = [(x_m + site.range_m * math.cos(a), y_m + site.range_m * math.sin(a)) for a in angles]
    ring = [site.position, *arc] if fov_deg < 360 else arc[:-1]
    return {
        "type": "Feature",
        "properties": {
            "id": camera,
            "pan": pan,
            "azimuth_deg": (90 - aim_deg) % 360,
            "fov_deg": fov_deg,
            "range_m": site.range_m,
            "targets": sorted(deployment.first_sights[camera].view(pan)),
        },
        "geometry": {
            "type": "Polygon",
            "coordinates": [[list(deployment.projection.lon_lat(p)) for p in (*ring, ring[0])]],
        },
    }
