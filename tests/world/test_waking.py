"""What it costs to wake, worked by hand."""

import pytest

import vsnsim
from tests.build import ACTIVE_W, at, camera_row, run, scenario, state_at, times
from vsnsim.strategies.distributed.strategy import Distributed

# Both see the target in pan 0, so neither turns.
CAMERAS, TARGET = {"a": (5, 0), "b": (4, 0)}, {"t": (10, 1)}


def test_a_camera_warms_up_before_its_survey_and_again_after_a_pause():
    result = run({"a": (5, 0)}, TARGET, duration=100, cameras__warm_up=20)
    # 20 s and a survey of 8 s, a plan of 1 s spent idle, and 20 s again.
    roles = [state_at(result, "a", time_s).role for time_s in (27, 28.5, 30, 48, 50)]
    assert roles == ["scanning", "listening", "warming", "warming", "watcher"]
    assert (at(result, 48).di_seen, at(result, 48).di_believed) == (0, 0)
    assert (at(result, 50).di_seen, at(result, 50).di_believed) == (1, 1)
    assert camera_row(result, "a").active_j == pytest.approx(99 * ACTIVE_W, abs=1)


def test_a_watcher_stays_warm_through_its_surveys():
    result = run({"a": (5, 0)}, TARGET, duration=200, cameras__warm_up=20, protocol__rescan=100)
    assert [state_at(result, "a", time_s).role for time_s in (107, 109)] == ["scanning", "watcher"]


def test_a_spare_takes_over_later_by_its_warm_up():
    def gap_s(warm_up):
        keys = {"cameras__warm_up": warm_up, "protocol__wake": "on_demand"}
        result = run(
            CAMERAS, TARGET, events=[{"at": 400, "fail": {"count": 1, "among": "active"}}], **keys
        )
        assert result.summary["false_suspicions"] == 0
        back_s = next(r.time_s for r in result.tables["trace"].rows if r.time_s > 400 and r.di_seen)
        return back_s - times(result, "suspect")[0]

    assert gap_s(40) - gap_s(0) == pytest.approx(40)


def test_a_handover_waits_for_the_warm_up():
    cameras = {name: (*place, 9000) for name, place in CAMERAS.items()}
    keys = {"cameras__warm_up": 45, "sink__algorithm": "endure", "duration": 1500}
    result = run(cameras, TARGET, **keys)
    assert {row.id for row in result.tables["states"].rows if row.role == "watcher"} == {"a", "b"}
    assert all(row.di_delivered == 1 for row in result.tables["trace"].rows if row.time_s > 100)


def test_the_distributed_strategy_keeps_its_pan_while_it_warms_up():
    result = vsnsim.simulate(scenario(CAMERAS, TARGET, cameras__warm_up=20), strategy=Distributed)
    assert all(at(result, time_s).di_delivered == 1 for time_s in range(100, 1000, 50))


def test_each_roll_call_costs_a_sleeper_one_waking():
    result = vsnsim.simulate(scenario(CAMERAS, TARGET, power__per_wake=7))
    # The windows at 308, 608 and 908 s. The watcher never sleeps.
    assert sorted(result.cameras.extras_j) == [0, 21]
    assert result.trace.energy_j.iloc[-1] == pytest.approx(result.cameras.energy_j.sum())


def test_a_waking_that_empties_the_battery_is_not_spread_over_the_time_spent_dead():
    cameras = {"a": (5, 0), "unused": (-5, 0, 600)}
    result = run(cameras, TARGET, power__per_wake=500, record__power="all")
    # The window at 308 s takes 500 J, and that at 608 s the rest.
    last = result.camera_power.query("id == 'unused' and state == 'dead'").iloc[0]
    assert (last.time_s, last.power_w, last.energy_j) == pytest.approx((608, 0, 600))
    assert at(result, 700).power_w == pytest.approx(ACTIVE_W)
