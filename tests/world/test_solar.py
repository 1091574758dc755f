"""Charging, worked by hand. Every state draws 2 W, so the protocol does not move the sums."""

import numpy as np
import pytest

import vsnsim
from tests.build import camera_row, fail, run, scenario, times
from vsnsim.errors import InputError
from vsnsim.report.charge import charge_curves

CAMERA, TARGET = {"a": (5, 0)}, {"t": (10, 1)}
FLAT = {"active": 2, "idle": 2, "sleep": 2}


def sunny(irradiance, step=1000, battery=1000, repeats=False, **keys):
    keys = {"power": FLAT, "cameras__solar": 10, "duration": step * len(irradiance), **keys}
    weather = {"irradiance": irradiance, "step": step, "repeats": repeats}
    return run(CAMERA, TARGET, cameras__battery=battery, weather=weather, **keys)


def books(result):
    row = camera_row(result, "a")
    return row.harvested_j, row.spilled_j, row.energy_j, row.battery_left_j


def test_a_camera_empties_at_night_restarts_at_its_level_and_fills():
    result = sunny([0, 500])
    # 1,000 J last 500 s. From 1,000 s, 5 W bring 100 J in 20 s, and 3 W the other 900 J in 300 s.
    assert times(result, "depleted") == [500]
    assert times(result, "restart") == [1020]
    assert books(result) == pytest.approx((5000, 3 * 680, 2 * (500 + 980), 1000), rel=1e-12)
    assert result.tables["charging"].rows == [(1000, "a", 0), (1320, "a", 1000)]
    assert result.tables["trace"].rows[-1].di_delivered == 1


def test_running_empty_is_found_across_changes_of_sun():
    # Net 1 W for 300 s, 1.5 W for 300 s, and then 250 J at 2 W.
    assert times(sunny([100, 50, 0], step=300), "depleted") == [725]


def test_the_restart_level_is_reached_across_a_dark_spell():
    # 0.06 W for 1,000 s, darkness, and the last 40 J at 4 W.
    assert times(sunny([0, 6, 0, 400]), "restart") == [3010]


def test_a_panel_weaker_than_the_load_gives_even_cycles():
    result = sunny([100], step=1500)
    # 1 W: 1,000 s on, and then 100 s off for each 100 s on.
    assert times(result, "depleted") == [1000, 1200, 1400]
    assert times(result, "restart") == [1100, 1300, 1500]


def test_a_restart_level_of_nothing_waits_a_minute_each_time():
    result = sunny([100], step=1300, cameras__restart_at=0)
    assert times(result, "depleted") == [1000, 1120, 1240]
    assert times(result, "restart") == [1060, 1180, 1300]


def test_a_restart_level_of_nothing_waits_for_the_sun():
    assert times(sunny([0, 500], cameras__restart_at=0), "restart") == [1000]


@pytest.mark.parametrize("battery", [0, 1e-9, 0.5])
def test_a_tiny_battery_restarts_once_a_minute_at_most(battery):
    restarts_s = times(sunny([100], step=630, battery=battery), "restart")
    assert np.diff(restarts_s) == pytest.approx([60 + battery] * 9, abs=1e-6)


def test_a_failed_camera_harvests_and_returns_only_when_repaired():
    result = sunny([0, 500], events=[fail(600, "a", lasting=900)])
    assert (times(result, "restart"), times(result, "repair")) == ([], [1500])
    assert books(result) == pytest.approx((5000, 5 * 300 + 3 * 500, 2 * 1000, 1000))


def test_a_camera_that_is_repaired_while_empty_waits_for_its_charge():
    result = sunny([0, 500], events=[fail(600, "a", lasting=100)])
    assert (times(result, "restart"), times(result, "repair")) == ([1020], [])


def test_an_extra_that_the_battery_cannot_pay_stops_the_camera_in_full_sun():
    result = sunny([1000], step=20, battery=100, power=FLAT | {"pan_per_degree": 1})
    assert times(result, "depleted")[0] == 8


def test_the_charge_curve_bends_where_the_charge_does():
    curve = charge_curves(sunny([0, 500, 100], battery=3600))
    # Down 2 W, up 3 W until full, and down 1 W.
    truth_j = np.interp(
        curve["time_s"], [0, 1000, 1000 + 2000 / 3, 2000, 3000], [3600, 1600, 3600, 3600, 2600]
    )
    assert curve["all_wh"] == pytest.approx(truth_j / 3600, abs=6e-4)


def test_a_camera_that_returns_each_dawn_is_trusted_at_the_next_roll_call():
    result = sunny([0, 500], step=3 * 3600, repeats=True, duration="36 h")
    waits_s = np.subtract(times(result, "rejoin"), times(result, "restart"))
    assert len(waits_s) == 6
    assert waits_s.max() <= 300 + 8


@pytest.mark.parametrize(("solar_w", "bound_s"), [(1, (1000 + 500) / 2), (10, 2000)])
def test_the_bound_counts_the_harvest_of_the_run_and_stays_within_it(solar_w, bound_s):
    result = sunny([0, 500], cameras__solar=solar_w, service__min_di=1)
    assert vsnsim.lifetime_bound(result.scenario) == pytest.approx(bound_s)
    assert result.summary["availability"] * 2000 <= bound_s


def test_a_saved_run_keeps_its_charging():
    result = sunny([0, 500])
    saved = vsnsim.load_results(result.save("run"))
    assert books(saved) == pytest.approx((5000, 2040, 2960, 1000))
    assert charge_curves(saved) == charge_curves(result)


def test_without_a_panel_the_results_say_nothing_of_the_sun():
    result = run(CAMERA, TARGET, duration=10)
    assert "charging" not in result.tables
    assert not {"harvested_j", "spilled_j"} & set(result.cameras)


def test_a_panel_needs_weather():
    with pytest.raises(InputError, match=r"solar.* needs weather"):
        run(CAMERA, TARGET, cameras__solar=1)


def test_a_panel_or_weather_that_does_nothing_is_named():
    weather = {"irradiance": 500, "step": "1 h"}
    unlimited = scenario(CAMERA, TARGET, cameras__solar=2, weather=weather)
    assert any("unlimited battery; set battery for a" in line for line in vsnsim.check(unlimited))
    assert camera_row(vsnsim.simulate(unlimited), "a").harvested_j == pytest.approx(1000)
    unused = vsnsim.check(scenario(CAMERA, TARGET, weather=weather))
    assert "weather has no effect, since no camera has solar" in unused
