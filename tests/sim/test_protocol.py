"""Small networks whose behaviour can be worked out by hand.

Roll calls are at 8 s, 308 s, 608 s and so on, and a plan takes 1 s.
"""

import pytest

from tests.build import IDLE_W, SLEEP_W, at, camera_row, fail, run, state_at, times

PAIR = {"first": (5, 0), "spare": (5, -1)}
TARGET = {"t": (9, 1)}
LINE = {"a": (10, 0), "b": (20, 0)}
FAR_TARGET = {"t": (25, 1)}


def coverage(result, time_s):
    row = at(result, time_s)
    return row.di_seen, row.di_delivered, row.di_believed


def test_a_death_is_noticed_after_the_missed_heartbeats_and_a_spare_takes_over():
    result = run(PAIR, TARGET, events=[fail(100, "first")])
    # Heartbeats were at 39, 69 and 99 s. Three periods and 0.1 s of slack follow.
    assert times(result, "suspect") == pytest.approx([189.1], abs=0.02)
    assert [coverage(result, t) for t in (99, 189, 190, 308.9, 309.1)] == [
        (1, 1, 1), (0, 0, 1), (0, 0, 0), (0, 0, 0), (1, 1, 1),
    ]  # fmt: skip
    assert state_at(result, "spare", 310).role == "watcher"
    (incident,) = result.tables["incidents"].rows
    assert incident[:6] == (100, "fail", 1, 1, 0, 1)
    assert incident[6:9] == pytest.approx((89.1, 209, 209), abs=0.03)
    assert incident.outcome == "restored"
    (target,) = result.targets.itertuples()
    assert (target.level_0_s, target.longest_blackout_s) == pytest.approx((9 + 209, 209), abs=0.05)


def test_on_demand_wakes_the_spare_at_once():
    result = run(PAIR, TARGET, events=[fail(100, "first")], protocol__wake="on_demand")
    assert result.incidents.settle_delay_s.tolist() == pytest.approx([89.1 + 1 + 1], abs=0.03)


def test_without_reoptimising_the_spare_sleeps_on_and_a_repaired_camera_gets_its_pan_back():
    result = run(PAIR, TARGET, events=[fail(100, "first", lasting=400)], sink__reoptimize="never")
    assert at(result, 600).di_seen == 0
    assert "watcher" not in set(result.states.query("id == 'spare'").role)
    assert state_at(result, "first", 600).role == "listening"
    assert state_at(result, "first", 610)[2:4] == ("watcher", 0)


def test_behind_a_dead_relay_is_seen_but_not_delivered():
    result = run(LINE, FAR_TARGET, events=[fail(100, "a")])
    assert coverage(result, 1000) == (1, 0, 0)
    assert camera_row(result, "a").energy_j == pytest.approx(8 * 5.268 + 92 * IDLE_W)
    assert times(result, "suspect", "b") == pytest.approx([608], abs=0.2)
    assert times(result, "rejoin") == []
    assert result.summary["false_suspicions"] == 0


@pytest.mark.parametrize("reoptimize", ["on_change", "never"])
def test_another_relay_wins_a_cut_off_camera_back(reoptimize):
    cameras = LINE | {"other": (10, 3)}
    event = {"at": 100, "fail": {"count": 1, "among": "relays"}}
    result = run(cameras, FAR_TARGET, events=[event], sink__reoptimize=reoptimize)
    assert [coverage(result, t) for t in (300, 310)] == [(1, 0, 0), (1, 1, 1)]
    assert state_at(result, "b", 50).parent != state_at(result, "b", 310).parent


def test_awake_cameras_mend_a_route_without_waiting_for_a_roll_call():
    cameras = {"a": (8, 3), "b": (8, -3), "far": (17, 0)}
    targets = {"ta": (7, 11), "tb": (7, -11), "t": (25, 1)}
    result = run(cameras, targets, events=[{"at": 100, "fail": {"count": 1, "pick": "busiest"}}])
    assert at(result, 150).di_delivered == pytest.approx(1 / 3)
    assert at(result, 190.2).di_delivered == pytest.approx(2 / 3)


def test_a_camera_out_of_reach_is_never_planned_for():
    result = run({"lost": (50, 0)}, {"t": (55, 1)})
    assert result.states.role.tolist() == ["scanning", "listening", "sleep"]
    assert result.states.time_s.tolist() == [0, 8, 308]
    assert at(result, 500).power_w == SLEEP_W


def test_a_pan_applies_once_the_motor_has_turned():
    result = run({"a": (5, 0)}, {"t": (0, -1)})
    assert times(result, "pan") == pytest.approx([9 + 180 / 45], abs=0.02)
    assert (at(result, 12.9).active, at(result, 12.9).di_seen) == (1, 0)


def test_a_camera_gives_up_a_target_only_once_its_successor_has_turned():
    # Only `mover` can see the new target, so `heir` must take the old one, and turns for 4 s.
    cameras = {"mover": (0, 5), "heir": (10, 6.5)}
    new = {"at": 100, "add_targets": {"list": [{"id": "new", "x": -5, "y": 6}]}}
    keys = {"events": [new], "protocol__rescan": 200, "sink__algorithm": "iqp", "duration": 390}
    result = run(cameras, {"old": (5, 6)}, **keys)
    assert times(result, "pan", "heir") == pytest.approx([313], abs=0.03)
    assert times(result, "pan", "mover") == pytest.approx([316], abs=0.03)
    assert result.trace.query("time_s > 208").di_delivered.min() == 0.5
    assert at(result, 320).di_delivered == 1


@pytest.mark.parametrize("lasting", [None, 0.0001, 50])
def test_a_camera_can_die_at_any_moment_and_twice(lasting):
    moments = [0, 4, 8, *(8 + i / 2000 for i in range(1, 40)), 9.02, 9.5, 11, 39.01, 308.001]
    for moment in moments:
        for camera in LINE:
            events = [fail(moment, camera, lasting=lasting)] * 2
            result = run(LINE, {"t": (19, 5)}, events=events, duration=700)
            assert times(result, "fail") == [moment]
            assert camera_row(result, camera).dead_s == pytest.approx(lasting or 700 - moment)
            if lasting:
                assert coverage(result, 700) == (1, 1, 1), moment
            frames = result.summary["frames"]
            assert frames["sent"] == frames["delivered"] + frames["lost"] + frames["in_flight"]


def test_a_frame_on_the_air_at_the_end_is_in_flight():
    frames = run(PAIR, TARGET, duration=8.0001).summary["frames"]
    assert frames == {"sent": 1, "delivered": 0, "lost": 0, "in_flight": 1}


def test_hundreds_of_cameras_can_share_one_mast():
    cameras = {str(number): (5, 0) for number in range(270)}
    result = run(cameras, {"t": (9, 1, 100)}, duration=20)
    assert coverage(result, 20) == (1, 1, 1)


def test_a_long_solve_holds_the_window_open():
    result = run(PAIR, TARGET, events=[fail(100, "first")], sink__compute_time=20)
    assert [at(result, t).idle for t in (307, 327)] == [0, 1]
    assert at(result, 329).di_delivered == 1


def test_a_long_line_of_relays_delivers():
    cameras = {f"c{i}": (10 * i, 0) for i in range(1, 301)}
    result = run(cameras, {"t": (3005, 1)}, duration=400)
    assert (result.summary["max_hops"], result.summary["plans"]) == (300, 1)
    assert coverage(result, 400) == (1, 1, 1)


def test_periodic_plans_wait_for_a_roll_call():
    assert times(run(PAIR, TARGET, sink__replan_every=450), "plan") == pytest.approx(
        [9, 609, 909], abs=0.1
    )


def test_a_flapping_camera_is_trusted_more_slowly_each_time():
    events = [fail(start, "first", lasting=150) for start in (100, 700, 1600)]
    result = run({"first": (5, 0)}, TARGET, events=events, duration=3000)
    assert times(result, "rejoin") == pytest.approx([308, 908 + 300, 1808 + 900], abs=0.1)


def test_a_failed_camera_is_not_missed_while_it_sleeps_until_two_calls_pass():
    assert times(run(PAIR, TARGET, events=[fail(100, "spare")]), "suspect") == pytest.approx(
        [608], abs=0.2
    )


@pytest.mark.parametrize(("down_s", "lasting_s", "heard_s"), [(2000, 1000, 3008), (2200, 20, 2408)])
def test_probation_is_not_served_while_dead(down_s, lasting_s, heard_s):
    # Its third return is heard at 1808 s, and earns a wait of three periods.
    events = [fail(start, "first", lasting=150) for start in (100, 700, 1600)]
    events.append(fail(down_s, "first", lasting=lasting_s - 10))
    result = run({"first": (5, 0)}, TARGET, events=events, duration=4000)
    assert times(result, "rejoin")[2:] == pytest.approx([heard_s + 900], abs=0.1)


def test_an_incident_stays_open_while_a_spare_is_only_on_probation():
    # `spare` is missed twice, is heard again at 1808 s, and is trusted one period later.
    events = [
        fail(100, "spare", lasting=600),
        fail(1000, "spare", lasting=600),
        fail(1600, "first"),
    ]
    result = run(PAIR, TARGET, events=events, duration=2500)
    (incident,) = result.tables["incidents"].rows
    assert incident.outcome == "restored"
    assert incident.settle_delay_s == pytest.approx(2109 - 1600, abs=0.1)
