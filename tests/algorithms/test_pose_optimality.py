"""Exact algorithms against brute force, with zoom and tilt. POSE_CASES=200 runs more."""

import os
import random
from collections import Counter
from functools import reduce

import pytest

import vsnsim
from tests.algorithms.reference import EXACT, cost
from tests.chaos.poses import draw_optics, faces, settings
from vsnsim.algorithms.costs import QUADRATIC
from vsnsim.algorithms.instance import Instance
from vsnsim.algorithms.model import undominated
from vsnsim.analysis.solve import static_problem
from vsnsim.scenario.deployment import Deployment
from vsnsim.scenario.schema import Scenario

CASES = int(os.environ.get("POSE_CASES", 8))


def draw(seed):
    rng = random.Random(f"posed {seed}")
    cameras = [
        {
            "x": rng.uniform(0, 50),
            "y": rng.uniform(0, 50),
            "pans": rng.choice([2, 4, 8]),
            "bearing": rng.choice([None, "random"]),
            "power": {"active": rng.choice([2, 5, 5])},
            **draw_optics(rng),
        }
        for _ in range(rng.randint(3, 5))
    ]
    return Scenario.model_validate(
        {
            "seed": seed,
            "area": [50, 50],
            "cameras": {"range": 30, "list": cameras},
            "targets": {"count": rng.randint(4, 8), "k": [1, 2, 3]},
            "power": {"sleep": 0},
        }
    )


def seen(deployment, site, number):
    x_m, y_m = site.position
    return [
        faces(site.hardware, number, target.position[0] - x_m, target.position[1] - y_m)
        for target in deployment.targets.values()
    ]


def least_watts_by_coverage(deployment):
    """Every coverage that some plan gives. Each camera tries sleep and all of its poses."""
    ks = list(deployment.first_required.values())

    def with_camera(plans, site):
        more = dict(plans)
        views = {tuple(seen(deployment, site, n)) for n in range(len(settings(site.hardware)))}
        for view in views:
            for psi, watts in plans.items():
                new = tuple(min(k, a + b) for k, a, b in zip(ks, psi, view, strict=True))
                more[new] = min(more.get(new, 1e9), watts + site.hardware.power.active_w)
        return more

    return reduce(with_camera, deployment.cameras.values(), {(0,) * len(ks): 0})


@pytest.mark.parametrize("seed", range(CASES))
def test_least_cost_then_least_power(seed):
    deployment = Deployment(scenario := draw(seed))
    required, plans = deployment.first_required, least_watts_by_coverage(deployment)
    for name in EXACT:
        solution, counts = vsnsim.solve(scenario, name), Counter()
        for camera, number in solution.plan.items():
            view = seen(deployment, deployment.cameras[camera], number)
            counts.update(dict(zip(required, view, strict=True)))
        assert solution.achieved == {t: min(k, counts[t]) for t, k in required.items()}
        assert solution.status == "optimal"
        assert (cost(name, required, solution.achieved), solution.power_w) == min(
            (cost(name, required, dict(zip(required, psi, strict=True))), watts)
            for psi, watts in plans.items()
        )


def test_the_solver_gets_no_pose_that_another_makes_useless():
    # Zoom 1 adds only `far`, in its pose 5, which also holds `near`. Pose 0 holds `wide` too.
    camera = {"x": 0, "y": 0, "pans": 4, "range": 10, "zooms": [{"range": 30, "pans": 8}]}
    places = {"wide": (5, 1), "near": (1, 5), "far": (2, 20), "behind": (-5, -1)}
    targets = [{"id": name, "x": x, "y": y} for name, (x, y) in places.items()]
    site = Deployment(vsnsim.load({"cameras": {"list": [camera]}, "targets": {"list": targets}}))
    instance = Instance.of(static_problem(site, site.first_sights, site.first_required))
    assert [pair.pan for pair in instance.pairs] == [0, 2, 4, 5, 8]
    assert [pair.pan for pair in undominated(instance, QUADRATIC)] == [0, 2, 5]
