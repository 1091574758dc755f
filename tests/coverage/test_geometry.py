import pytest

import vsnsim
from tests.build import scenario
from vsnsim.coverage.tally import Tally
from vsnsim.scenario.deployment import Deployment


def pans_that_see(x, y, **keys):
    sight = Deployment(scenario({"c": (0, 0)}, {"t": (x, y)}, **keys)).sights["c"]
    return sorted(sight.views)


@pytest.mark.parametrize(
    ("x", "y", "pans"),
    [
        (5, 1, [0]),
        (1, 5, [1]),
        (5, -1, [7]),
        (5, 5, [0, 1]),
        (10, 0, [0, 7]),
        (10.001, 0, []),
        (0, 0, list(range(8))),
    ],
)
def test_range_and_both_edges_belong_to_a_pan(x, y, pans):
    assert pans_that_see(x, y) == pans


def test_a_wide_view_overlaps_and_a_narrow_one_leaves_gaps():
    assert pans_that_see(5, 1, cameras__fov=90) == [0, 7]
    assert pans_that_see(5, 1, cameras__fov=10) == []


@pytest.mark.parametrize(
    ("points", "pans"),
    [
        ([[3, -5], [3, 5]], []),
        ([[3, 2], [3, 5]], [0]),
        ([[5, -5], [5, 5]], [0]),
        ([[4, 0], [6, 0], [6, 2], [4, 2]], []),
    ],
    ids=["wall between", "wall aside", "target on the wall", "target inside a solid"],
)
def test_obstacles_block_sight(points, pans):
    assert pans_that_see(5, 1, obstacles=[{"points": points}]) == pans


def test_metrics_of_the_papers_example():
    tally = Tally(dict(zip("abcdef", (3, 3, 2, 2, 1, 1), strict=True)))
    tally.show("one", dict.fromkeys("abcd", 0.5))
    tally.show("two", dict.fromkeys("abd", 0.25))
    assert tally.distance_index == pytest.approx(1 - 5 / 28)
    assert tally.distance_index_by_k == pytest.approx({1: 0, 2: 1 - 1 / 8, 3: 1 - 2 / 18})
    assert tally.variance == pytest.approx(0.25)
    assert tally.quality == 2.75
    tally.show("one", None)
    tally.show("two", None)
    assert (tally.distance_index, tally.quality) == (0, 0)


def test_quality_and_power_of_a_solution():
    solution = vsnsim.solve(scenario({"on": (0, 0), "off": (50, 0)}, {"t": (3, 4)}))
    assert solution.quality == pytest.approx(1 - 0.5**2)
    assert solution.power_w == pytest.approx(5.268 + 0.058)
