"""The cost of buildings, and their sightlines against plain Shapely.

Usage: python -m benchmarks.obstacles [PART ...]
"""

import json
import math
import random
import tempfile
from pathlib import Path

import numpy as np
import shapely

import vsnsim
from benchmarks.common import main, show, timed
from vsnsim.scenario.deployment import Deployment

_BLOCK_M = 40
_DEGREE_M = 111_320
_PAIRS = 10_000


def town(folder, buildings):
    """Buildings of 16 corners on the equator, each fifth with a yard, and each second a camera."""
    rng, side = random.Random(1), math.ceil(math.sqrt(buildings))
    features, cameras, targets = [], [], []
    for number in range(buildings):
        x_m, y_m = (_BLOCK_M * index for index in divmod(number, side))
        radius_m = rng.uniform(8, 16)
        shape = shapely.Point(x_m, y_m).buffer(radius_m, quad_segs=4)
        if number % 5 == 0:
            shape = shape.difference(shapely.Point(x_m, y_m).buffer(3, quad_segs=1))
        geometry = shapely.transform(shape, lambda xy: (xy / _DEGREE_M).round(7))
        features.append({"type": "Feature", "geometry": geometry.__geo_interface__})
        if number % 2:
            cameras.append({"lon": (x_m + radius_m - 0.5) / _DEGREE_M, "lat": y_m / _DEGREE_M})
            targets.append({"lon": (x_m + 20) / _DEGREE_M, "lat": (y_m + 20) / _DEGREE_M})
    file = Path(folder, f"{buildings}.geojson")
    file.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    return {
        "duration": "1 s",
        "cameras": {"list": cameras, "range": 70},
        "targets": {"list": targets},
        "obstacles": [{"file": file, "radio": "blocked"}],
        "radio": {"range": 100},
    }


def _lay_out(source):
    deployment = Deployment(vsnsim.load(source))
    return deployment.sights, deployment.links


def scale():
    with tempfile.TemporaryDirectory() as folder:
        small, large = town(folder, 500), town(folder, 5000)
        few = {key: small[key] for key in ("cameras", "targets")}
        small_s = timed(lambda: _lay_out(small))[0]
        for what, tree in (("the same cameras", large | few), ("ten times the cameras", large)):
            large_s = timed(lambda tree=tree: _lay_out(tree), 2)[0]
            detail = f"{small_s:.2f} s and {large_s:.2f} s"
            show(f"Ten times the footprints, {what}", large_s / small_s, at_most=12, detail=detail)
        saved = Path(folder, "scenario.yaml")
        saved.write_text(vsnsim.simulate(vsnsim.load(large | few)).scenario_text)
        from_file_s = timed(lambda: vsnsim.load(large | few), 1)[0]
        saved_s = timed(lambda: vsnsim.load(saved), 1)[0]
        detail = f"{saved_s:.2f} s, {saved.stat().st_size / 1e6:.1f} MB"
        show("Loading 5,000 saved footprints, over their map", saved_s / from_file_s, detail=detail)


def sightlines():
    with tempfile.TemporaryDirectory() as folder:
        obstacles = Deployment(vsnsim.load(town(folder, 400))).obstacles
    built = shapely.MultiPolygon([(solid.points, solid.holes) for solid in obstacles])
    shapely.prepare(built)
    rng = np.random.default_rng(1)
    start = rng.uniform(built.bounds[:2], built.bounds[2:], (_PAIRS, 2))
    end = start + rng.uniform(-30, 30, (_PAIRS, 2))
    plain = shapely.intersects(built, shapely.linestrings(np.stack([start, end], 1)))
    wrong = int((obstacles.blocks(start, end) != plain).sum())
    show(
        f"Of {_PAIRS:,} lines, those that differ", wrong, at_most=0, detail=f"{plain.sum()} blocked"
    )


if __name__ == "__main__":
    main([scale, sightlines])
