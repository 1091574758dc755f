"""Worked out by hand. Roll calls are at 8 s, 308 s and so on, and heartbeats at 39 s, 69 s, ..."""

import pytest

import vsnsim
from tests.build import ACTIVE_W, IDLE_W, SLEEP_W, at, fail, run, scenario, state_at, times

# `first` sees the target in pan 0, and the others must turn to it by 45° and 90°.
TRIO = {"first": (5, 0), "second": (8, -4), "third": (10, -5)}
TARGET = {"t": (9, 1)}
LINE = {"a": (10, 0), "b": (20, 0), "c": (30, 0)}
FAR_TARGET = {"t": (35, 1)}


def roles(result, time_s):
    return [state_at(result, camera, time_s).role for camera in result.cameras.id]


def test_a_standby_takes_over_without_a_roll_call_and_is_replaced_at_the_next():
    result = run(TRIO, TARGET, events=[fail(100, "first")], sink__standby=1)
    assert roles(result, 50) == ["watcher", "listening", "sleep"]
    assert at(result, 50).power_w == pytest.approx(ACTIVE_W + IDLE_W + SLEEP_W)
    # Three missed heartbeats after 99 s and the slack, then 1 s to plan and 1 s to turn.
    assert result.incidents.settle_delay_s.tolist() == pytest.approx([89.1 + 1 + 1], abs=0.03)
    assert roles(result, 300) == ["dead", "watcher", "sleep"]
    assert roles(result, 320) == ["dead", "watcher", "listening"]


def test_a_standby_that_dies_is_replaced():
    result = run(TRIO, TARGET, events=[fail(100, "second")], sink__standby=1)
    assert roles(result, 320) == ["watcher", "dead", "listening"]


@pytest.mark.parametrize(("standby", "idle"), [(0, 0), (1, 1), (2, 2), (5, 2)])
def test_as_many_stand_by_as_are_asked_for_and_can_see(standby, idle):
    assert at(run(TRIO | {"blind": (-9, 0)}, TARGET, sink__standby=standby), 100).idle == idle


def test_a_relay_that_sees_the_target_is_standby_enough():
    cameras = {"eye": (20, 0), "relay": (11, 0), "other": (18, 5)}
    result = run(cameras, {"t": (20.5, 0.1)}, sink__standby=1)
    assert roles(result, 100) == ["watcher", "relay", "sleep"]


def test_a_standby_out_of_the_trees_reach_gets_a_relay():
    cameras = {"eye": (11, 0), "spare": (16, 12), "relay": (8, 8)}
    result = run(cameras, {"t": (18, 3)}, sink__standby=1)
    assert roles(result, 100) == ["watcher", "listening", "relay"]


def test_standby_with_a_frozen_plan_gets_a_warning():
    network = scenario(TRIO, TARGET, sink__standby=1, sink__reoptimize="never", duration="1 h")
    assert ["sink.standby" in warning for warning in vsnsim.check(network)] == [True]


def test_orphans_sleep_once_a_roll_call_has_passed_them_by_and_are_won_back():
    result = run(LINE, FAR_TARGET, events=[fail(100, "a", lasting=600)], protocol__orphan="sleep")
    # They cannot know before the window of 308 s has closed.
    assert roles(result, 310.9) == ["dead", "relay", "watcher"]
    assert (roles(result, 311), at(result, 400).power_w) == (
        ["dead", "sleep", "sleep"],
        2 * SLEEP_W,
    )
    assert [at(result, time_s).di_delivered for time_s in (908, 910)] == [0, 1]


def test_cameras_that_another_way_can_reach_never_go_to_sleep():
    cameras = LINE | {"other": (10, 3)}
    event = {"at": 100, "fail": {"count": 1, "pick": "busiest"}}
    result = run(cameras, FAR_TARGET, events=[event], protocol__orphan="sleep")
    assert result.trace.query("time_s > 10").di_seen.min() == 1
    assert at(result, 310).di_delivered == 1


def test_lost_calls_make_no_orphans():
    keys = {"protocol__orphan": "sleep", "radio__loss": 0.3, "protocol__wake_period": 30}
    result = run(LINE, FAR_TARGET, duration=30 * 500, **keys)
    assert result.trace.query("time_s > 100").di_seen.min() == 1
    assert times(result, "suspect") == []


@pytest.mark.parametrize(
    "keys",
    [{"radio__loss": 0.01}, {"radio__access": "csma"}, {"events": [fail(2500, "spare")]}],
    ids=["lossy", "csma", "one is missing"],
)
def test_a_roll_call_that_outlasts_wake_periods_makes_no_orphans(keys):
    # A hop takes 0.49 s, so the sink waits for stragglers for 49 s, or 313 s with csma.
    slow = {"radio__bitrate": 1200, "protocol__wake_period": 20, "protocol__wake_window": 10}
    cameras = LINE | {"spare": (0, 10)}
    result = run(cameras, FAR_TARGET, duration=4000, protocol__orphan="sleep", **slow, **keys)
    assert (at(result, 2000).di_seen, result.trace.query("time_s > 2000").di_seen.min()) == (1, 1)


def test_an_orphan_whose_route_still_works_tells_the_sink():
    jam = {"at": 307.9, "jam": {"center": [20, 0], "radius": 1}, "for": 1}
    result = run(LINE, FAR_TARGET, events=[jam], protocol__orphan="sleep")
    assert (roles(result, 312)[1:], at(result, 312).di_believed) == (["sleep"] * 2, 0)
    assert (times(result, "suspect"), at(result, 610).di_delivered) == ([], 1)
