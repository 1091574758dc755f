"""What the page of a run needs to replay it."""

import json
import math
from collections import defaultdict
from typing import Any

import numpy as np

from vsnsim.network.links import SINK
from vsnsim.report import style
from vsnsim.report.charge import charge_curves
from vsnsim.report.unrecorded import drawable
from vsnsim.results.columns import columns_of
from vsnsim.results.result import Result
from vsnsim.results.rows import POWER_PARTS, IncidentRow
from vsnsim.results.tables import Table
from vsnsim.scenario.deployment import CameraSite, Deployment
from vsnsim.scenario.events import Selection, Zone

_RINGS = 8


def replay_data(result: Result) -> dict[str, Any]:
    result = drawable(result)
    tables, scenario = result.tables, result.scenario
    parts = [p for p in POWER_PARTS if p != "extras" or any(tables["cameras"].column("extras_j"))]
    deployment = Deployment(scenario)
    states = _columns(tables["states"], "time_s", "id", "role", "pan", "parent")
    states["battery_wh"] = [j and round(j / 3600, 2) for j in tables["states"].column("battery_j")]
    return {
        "duration_s": scenario.duration_s,
        "wake_period_s": scenario.protocol.wake_period_s,
        "min_di": scenario.service.min_di,
        "power_parts": {part: style.PART_NAMES[part] for part in parts},
        "hardware": _hardware(
            [deployment.cameras[name] for name in tables["cameras"].column("id")]
        ),
        "gateways": [
            {"id": name, "x": x_m, "y": y_m}
            for name, (x_m, y_m) in {SINK: deployment.sink, **deployment.gateways}.items()
        ],
        "cameras": _columns(tables["cameras"], "id", "x_m", "y_m", "range_m", "energy_j"),
        "targets": _columns(tables["targets"], "id", "x_m", "y_m", "longest_blackout_s"),
        "trace": _columns(
            tables["trace"],
            "time_s",
            *style.STATE_COLOURS,
            "di_seen",
            "di_delivered",
            "di_believed",
            *(f"{part}_w" for part in parts),
        ),
        "states": states,
        "coverage": _columns(tables["coverage"], *tables["coverage"].columns),
        "incidents": _columns(tables["incidents"], *tables["incidents"].columns),
        "incident_columns": [
            {"name": column.name, "label": column.about.label, "unit": column.unit}
            | {"decimal": column.kind is float}
            for column in columns_of(IncidentRow).values()
            if column.name in tables["incidents"].columns and column.name != "ids"
        ],
        "delivery": _columns(tables["delivery"], "time_s", "id", "delivers"),
        "events": _camera_events(tables["events"]),
        "zones": _zones(deployment),
        "charge": charge_curves(result),
        "energy": _energy(tables["cameras"], parts, deployment),
    }


def _columns(table: Table, *names: str) -> dict[str, list[Any]]:
    return {name: table.column(name) for name in names}


def _hardware(sites: list[CameraSite]) -> dict[str, list[Any]]:
    return {
        "type": [site.hardware.type for site in sites],
        "pans": [site.hardware.pans for site in sites],
        "fov_deg": [site.hardware.fov_deg for site in sites],
        "first_aim_deg": [site.aim_deg(0) for site in sites],
    }


def _camera_events(events: Table) -> dict[str, list[Any]]:
    """What a camera's history shows beside its changes of role."""
    told = defaultdict(list)
    for time_s, kind, subject, detail, *_ in events.rows:
        if kind in ("stick", "stick_end", "jam", "jam_end", "partition"):
            for camera in json.loads(detail)["ids"]:
                told[camera].append((time_s, kind))
        elif kind in ("fail", "depleted", "restart", "repair", "suspect", "rejoin"):
            told[subject].append((time_s, kind))
    return {"id": list(told), "told": list(told.values())}


def _zones(deployment: Deployment) -> list[dict[str, Any]]:
    zones = [
        {"kind": "obstacle", **o._asdict(), "from_s": 0, "to_s": None} for o in deployment.obstacles
    ]
    for event in deployment.scenario.events:
        action = event.action
        spell = {"from_s": event.at_s, "to_s": event.for_s and event.at_s + event.for_s}
        if event.obstruct:
            zones.append({"kind": "obstacle", **deployment.obstacle(action)._asdict(), **spell})
        elif isinstance(action, Zone | Selection) and action.center:
            disk = {
                "center": deployment.projection.metres(action.center),
                "radius_m": action.radius_m,
            }
            zones.append({"kind": event.kind, **disk, **spell})
        elif event.kind == "sink_outage":
            zones.append({"kind": event.kind, **spell})
    return zones


def _energy(cameras: Table, parts: list[str], deployment: Deployment) -> dict[str, Any]:
    used_wh = {part: np.array(cameras.column(f"{part}_j")) / 3600 for part in parts}
    distances_m = np.array([math.dist((row.x_m, row.y_m), deployment.sink) for row in cameras.rows])
    width_m = float(f"{max(distances_m.max(initial=0), 1) / _RINGS:.1g}")
    ring = (distances_m // width_m).astype(int)
    counts = np.bincount(ring)
    filled = np.flatnonzero(counts)
    return {
        "total_wh": {name: float(wh.sum()) for name, wh in used_wh.items()},
        "rings": [f"{i * width_m:g}–{(i + 1) * width_m:g}" for i in filled],
        "per_camera_wh": {
            name: (np.bincount(ring, wh)[filled] / counts[filled]).tolist()
            for name, wh in used_wh.items()
        },
    }
