import pytest

import vsnsim
from tests.build import ACTIVE_W, scenario

HOUR_OF_WATCHING_J = 3600 * ACTIVE_W


def two_posts(min_di):
    """One target that needs two cameras, and two cameras with ten hours each."""
    cameras = {name: (5, y, 10 * HOUR_OF_WATCHING_J) for name, y in (("a", 0), ("b", 1))}
    return scenario(cameras, {"t": (9, 2, 2)}, duration="30 h", service__min_di=min_di)


def test_the_bound_is_the_watching_time_that_the_batteries_hold():
    # One camera gives DI 0.75, and two give 1.
    assert vsnsim.lifetime_bound(two_posts(0.75)) == pytest.approx(20 * 3600)
    assert vsnsim.lifetime_bound(two_posts(1)) == pytest.approx(10 * 3600)
    assert vsnsim.lifetime_bound(scenario({"a": (5, 0)}, {"t": (9, 2)})) is None
    assert vsnsim.lifetime_bound(scenario({"a": (5, 0, 1000)}, {"t": (9, 2, 2)})) == 0


def test_endure_takes_turns_where_iqp_spends_both_cameras_at_once():
    network = two_posts(0.74)
    iqp, endure = (vsnsim.simulate(network, name).summary for name in ("iqp", "endure"))
    assert iqp["lifetime_s"] == pytest.approx(10 * 3600, rel=1e-3)
    in_service_s = endure["availability"] * network.duration_s
    assert 19 * 3600 < endure["lifetime_s"] < 20 * 3600
    assert 0.99 * endure["lifetime_s"] < in_service_s <= vsnsim.lifetime_bound(network)


def test_endure_gives_the_best_coverage_when_the_level_is_out_of_reach():
    network = scenario({"a": (5, 0), "b": (5, 1)}, {"t": (9, 2, 3)}, service__min_di=0.95)
    assert vsnsim.solve(network, "endure").active == 2


def test_the_margin_buys_more_coverage():
    def active(margin):
        keys = {"sink__algorithm": {"name": "endure", "margin": margin}, "service__min_di": 0.7}
        return vsnsim.solve(scenario({"a": (5, 0), "b": (5, 1)}, {"t": (9, 2, 2)}, **keys)).active

    assert (active(0), active("10%")) == (1, 2)


def test_endure_hands_over_before_a_battery_empties():
    cameras = {"a": (5, 0, 2 * HOUR_OF_WATCHING_J), "b": (5, 1, 2 * HOUR_OF_WATCHING_J)}
    result = vsnsim.simulate(scenario(cameras, {"t": (9, 2)}, duration="3.5 h"), "endure")
    assert result.trace.query("time_s > 20").di_delivered.min() == 1
