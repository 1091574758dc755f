"""Slow radios, deep chains and lost broadcasts, on which a careless protocol never settles."""

import pytest

import vsnsim
from tests.build import at, run, scenario
from vsnsim.kernel.clock import Clock


def test_heartbeats_to_a_dead_parent_do_not_starve_the_roll_call():
    # Seven attempts at a heartbeat take 2.4 s, and the next is due after 2 s.
    cameras = {"spare": (10, 1), "relay": (10, -1), "eye": (20, 0)}
    keys = {"radio__bitrate": 1200, "protocol__heartbeat": 2, "protocol__wake_window": 30}
    event = {"at": 1000, "fail": {"count": 1, "among": "relays"}}
    result = run(cameras, {"t": (27, 3)}, events=[event], duration=2000, **keys)
    assert at(result, 1207).di_delivered == 0
    assert result.trace.query("time_s > 1208 + 30").di_delivered.min() == 1


def corridor(count, **keys):
    """Each camera hears only its two neighbours, and has a target of its own."""
    cameras = {f"c{i}": (10 * i, 0) for i in range(1, count + 1)}
    targets = {f"t{i}": (10 * i + 0.6, 2) for i in range(1, count + 1)}
    return scenario(cameras, targets, cameras__range=4, radio__bitrate=9600, **keys)


@pytest.mark.parametrize(("count", "window_s"), [(100, 14), (150, 20)])
def test_sleepers_stay_up_for_orders_that_take_longer_than_their_window(count, window_s):
    # The sink is down at first, so the cameras are asleep when it comes to plan.
    outage = {"at": 0, "sink_outage": {}, "for": 400}
    for events, by_s in (([], 300), ([outage], 900)):
        network = corridor(count, protocol__wake_window=window_s, events=events, duration=by_s)
        assert not [warning for warning in vsnsim.check(network) if "wake_" in warning]
        result = vsnsim.simulate(network)
        assert (at(result, by_s).di_delivered, result.summary["false_suspicions"]) == (1, 0)


def test_start_up_grows_in_step_with_the_depth():
    def start_up_s(count):
        result = vsnsim.simulate(corridor(count, protocol__wake_window=30, duration=290))
        return result.trace.query("di_delivered == 1").time_s.min()

    short_s, middle_s, long_s = map(start_up_s, (50, 100, 150))
    # With a square law, the second 50 hops would add 5/3 of what the first 50 add.
    assert long_s - middle_s == pytest.approx(middle_s - short_s, rel=0.1)


def test_a_lost_broadcast_does_not_hide_a_chain():
    cameras = {f"n{i}": (10 * i, 0) for i in range(1, 13)}

    def in_service_s(seed):
        result = run(cameras, {"far": (125, 1)}, radio__loss=0.3, seed=seed, duration=700)
        return result.trace.query("di_delivered == 1").time_s.min()

    # All seven copies of a call miss one of 12 hops with the chance 12 × 0.3⁷, which is 0.3%.
    starts_s = [in_service_s(seed) for seed in range(40)]
    assert sum(start_s < 20 for start_s in starts_s) >= 38
    assert all(start_s < 2 * 300 for start_s in starts_s)


def test_a_lost_notice_does_not_let_a_chain_doze_off():
    cameras = {f"n{i}": (10 * i, 0) for i in range(1, 13)}
    keys = {"events": [{"at": 0, "sink_outage": {}, "for": 400}], "sink__compute_time": 20}
    results = [
        run(cameras, {"far": (125, 1)}, radio__loss=0.3, seed=seed, duration=700, **keys)
        for seed in range(20)
    ]
    assert sum(at(result, 700).di_delivered for result in results) >= 19


def test_timers_grow_in_step_with_the_time_that_sleepers_are_held(monkeypatch):
    timers, after_ns = [], Clock.after_ns
    monkeypatch.setattr(Clock, "after_ns", lambda *given: timers.append(after_ns(*given)))

    def timers_set(turn_s):
        # Roll calls hold the sleeper awake while the sink waits for a slow turn of 90°.
        timers.clear()
        keys = {"cameras__pan_speed": 90 / turn_s, "duration": turn_s}
        run({"turning": (5, 0), "sleeper": (-9, 0)}, {"t": (4, 5)}, **keys)
        return len(timers)

    # From 308 s, the second hold is three times as long as the first.
    assert timers_set(308 + 1500) < 3.5 * timers_set(308 + 500)


@pytest.mark.parametrize(
    ("keys", "warning"),
    [
        ({"protocol__wake_window": 5}, "wake_window is too short"),
        ({"protocol__wake_window": 20, "protocol__wake_period": 20}, "a roll call takes about"),
        ({"protocol__wake_window": 20, "protocol__heartbeat": 0.1}, "heartbeat is too short"),
    ],
)
def test_timing_that_the_radio_cannot_keep_gets_a_warning(keys, warning):
    (found,) = vsnsim.check(corridor(150, duration="1 h", **keys))
    assert warning in found


@pytest.mark.parametrize(
    ("keys", "wait_s"), [({"radio__loss": 0.01}, 6.2), ({"radio__access": "csma"}, 39.2)]
)
def test_the_wait_for_stragglers_counts_in_the_time_of_a_roll_call(keys, wait_s):
    # A hop takes 62 ms, or 131 ms with its backoff. The sink waits for 100 or 300 of them.
    def warned(period_s):
        network = corridor(1, protocol__wake_period=period_s, **keys)
        return any("a roll call takes about" in warning for warning in vsnsim.check(network))

    assert (warned(wait_s), warned(wait_s + 1)) == (True, False)
