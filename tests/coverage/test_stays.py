"""When a moving target is in a pose: by hand, and by fine sampling."""

import math
import random

import numpy as np
import pytest
import shapely

from tests.build import scenario
from tests.chaos.poses import faces, settings
from vsnsim.scenario.deployment import Deployment

NORTH = {"cameras__pans": 1, "cameras__fov": 90, "cameras__bearing": 0}


def stays_s(target, camera=(0, 0), **keys):
    stays = Deployment(scenario({"c": camera}, {}, targets__list=[target], **keys)).stays
    return [(int(s["pose"]), s["from_ns"] / 1e9, s["until_ns"] / 1e9) for s in stays]


def exactly(*stays):
    return [pytest.approx(stay, abs=1e-8) for stay in stays]


def along(y_m, speed=2):
    """At x at the time (x + 20) / speed."""
    return {"path": [[-20, y_m], [20, y_m]], "speed": speed}


def test_a_chord_is_cut_by_the_circle_and_by_each_side():
    # At y = 6 the circle is at x = ±8, and the sides at x = 6, 0 and −6.
    assert stays_s(along(6)) == exactly((0, 13, 14), (1, 10, 13), (2, 7, 10), (3, 6, 7))


def test_a_wall_casts_a_shadow_and_hides_what_has_crossed_it():
    wall = {"points": [[-1, 3], [2, 3]]}
    assert stays_s(along(6), obstacles=[wall], **NORTH) == exactly((0, 7, 9), (0, 12, 13))
    through = {"path": [[0, 1], [0, 9]], "speed": 0.5}
    assert stays_s(through, obstacles=[wall], **NORTH) == exactly((0, 0, 4))


def test_a_camera_on_a_wall_sees_what_is_in_front():
    house = {"points": [[-5, -5], [5, -5], [5, 0], [-5, 0]]}
    all_round = {"cameras__pans": 1, "obstacles": [house]}
    past = {"path": [[6, -20], [6, 20]], "speed": 2}
    assert stays_s(past, **all_round) == exactly((0, 10, 14))
    # From half a metre inside, it looks from 1 mm outside, and so just past the corner at x = 5.
    [(_, from_s, until_s)] = stays_s(past, (0, -0.5), **all_round)
    assert (from_s, until_s) == pytest.approx((10 - 0.0001, 14.0005), abs=1e-8)


def test_tilt_and_zoom_cut_rings():
    optics = {
        "cameras__height": 4,
        "cameras__tilts": [30],
        "cameras__vertical_fov": 30,
        "cameras__zooms": [{"range": 50, "pans": 1}],
    }
    away = {"path": [[0, 0], [0, 100]], "speed": 1}
    far_m = 4 / math.tan(math.radians(15))
    assert stays_s(away, **optics, **NORTH) == exactly((0, 4, 10), (1, 4, far_m))


@pytest.mark.parametrize("speed", [1e-5, 1.4, 1e5])
def test_any_speed_is_exact(speed):
    [stay] = stays_s(along(6, speed), duration=40 / speed, **NORTH)
    assert stay == pytest.approx((0, 14 / speed, 26 / speed), abs=1e-8)


def test_laps_do_not_drift():
    stays = stays_s(along(6, 0.7) | {"loop": True}, duration="30 d", **NORTH)
    lap = 22_000
    assert stays[2 * lap] == pytest.approx(
        (0, (80 * lap + 14) / 0.7, (80 * lap + 26) / 0.7), abs=1e-8
    )


def test_a_track_may_pause_repeat_a_time_and_leave_a_gap():
    track = [[5, -20, 6], [15, 0, 6], [40, 0, 6], [40, 0, 6], [40, 50, 50], [50, 50, 50]]
    track += [[50, 0, 5], [550, 0, 15], [600, 0, 5]]
    assert stays_s({"track": track}, **NORTH) == exactly((0, 12, 40), (0, 50, 300), (0, 575, 600))


@pytest.mark.parametrize("seed", range(3))
def test_fine_sampling_agrees_on_random_paths_among_obstacles(seed):
    rng = random.Random(seed)

    def points(count):
        return [[rng.uniform(-14, 14), rng.uniform(-14, 14)] for _ in range(count)]

    def near(point):
        return [[x / 4 + point[0], y / 4 + point[1]] for x, y in points(3)]

    outlines = [points(2), *(near(spot) for spot in [(6, 0), (-5, 5), (0, -7)])]
    path, optics = points(12), {"zooms": [{"range": 16, "pans": 3}], "height": 3, "tilts": [20]}
    keys = {f"cameras__{key}": value for key, value in optics.items()}
    keys |= {"targets__list": [{"path": path, "speed": 1}], "cameras__pans": 4}
    keys["obstacles"] = [{"points": outline} for outline in outlines]
    deployment = Deployment(scenario({"c": (0, 0)}, {}, **keys))
    line, fitted = shapely.LineString(path), deployment.cameras["c"].hardware
    times_s = np.arange(0.01, line.length, 0.03)
    places = shapely.get_coordinates(shapely.line_interpolate_point(line, times_s))
    rays = shapely.linestrings(np.stack([np.zeros_like(places), places], 1))
    shapes = [shapely.MultiPoint(outline).convex_hull for outline in outlines]
    clear = ~np.any([shapely.intersects(rays, shape) for shape in shapes], axis=0)
    assert 0 < clear.mean() < 1
    for pose in range(len(settings(fitted))):
        sampled = clear & [faces(fitted, pose, *place) for place in places.tolist()]
        stays = deployment.stays[deployment.stays["pose"] == pose]
        times_ns = times_s[:, None] * 1e9
        computed = ((stays["from_ns"] <= times_ns) & (times_ns < stays["until_ns"])).any(axis=1)
        assert (computed == sampled).all()
    assert len(deployment.stays) > 5
