import json

import pytest

import vsnsim
from tests.build import ACTIVE_W, IDLE_W, SLEEP_W, TINY, at, camera_row, fail, run, times

LINE = {"relay": (10, 0), "watcher": (20, 0), "sleeper": (0, 5)}
TARGET = {"t": (25, 1)}


def test_steady_power_is_the_papers_formula():
    result = run(LINE, TARGET)
    assert at(result, 4).power_w == pytest.approx(3 * ACTIVE_W)
    assert at(result, 100).power_w == pytest.approx(ACTIVE_W + IDLE_W + SLEEP_W)
    assert at(result, 309).power_w == pytest.approx(ACTIVE_W + 2 * IDLE_W)


def test_a_sleeper_pays_for_its_scan_and_each_window():
    sleeper = camera_row(run(LINE, TARGET), "sleeper")
    assert (sleeper.active_s, sleeper.idle_s, sleeper.sleep_s) == pytest.approx(
        (8, 4 * 3, 1000 - 20)
    )


def test_a_battery_empties_once_at_energy_over_power():
    # It is active throughout, if scanning, listening and watching draw the same.
    result = run({"a": (5, 0, 1000)}, {"t": (8, 1)}, power__idle=ACTIVE_W)
    assert times(result, "depleted") == pytest.approx([1000 / ACTIVE_W], rel=1e-12)
    row = camera_row(result, "a")
    assert (row.energy_j, row.battery_left_j, row.cause) == (1000, 0, "battery")


def test_an_empty_battery_never_lives_even_after_a_repair():
    result = run({"a": (5, 0, 0)}, {"t": (8, 1)}, events=[fail(10, "a", lasting=5)])
    assert times(result, "depleted") == [0]
    assert (camera_row(result, "a").dead_s, result.summary["energy_j"]) == (1000, 0)


def test_time_and_energy_balance_over_thirty_days():
    keys = {"duration": "30 d", "protocol__heartbeat": "10 min", "protocol__wake_period": "7 min"}
    result = run(LINE, TARGET, failures={"mtbf": "2 d", "repair": "3 h"}, **keys)
    rows = result.tables["cameras"].rows
    for row in rows:
        assert row.active_s + row.idle_s + row.sleep_s + row.dead_s == pytest.approx(
            30 * 86400, rel=1e-9
        )
    trace = result.trace
    area_j = (trace.power_w * trace.time_s.diff().shift(-1)).sum()
    assert area_j == pytest.approx(sum(row.energy_j for row in rows), rel=1e-9)


def test_what_happens_at_the_last_instant_counts():
    result = run(LINE, TARGET, events=[fail(1000, "watcher")])
    assert (at(result, 1000).time_s, at(result, 1000).dead) == (1000, 1)
    assert result.summary["first_death_s"] == 1000


@pytest.mark.parametrize(
    ("cameras", "targets", "lifetime_s", "first_death_s"),
    [
        (LINE, TARGET, None, None),
        (LINE, {}, None, None),
        ({"a": (5, 0, 0)}, TARGET, 0, 0),
        ({}, TARGET, 0, None),
    ],
    ids=["no deaths", "no targets", "all dead", "no cameras"],
)
def test_what_is_not_reached_is_null(cameras, targets, lifetime_s, first_death_s):
    summary = json.loads(run(cameras, targets, duration="1 h").files()["summary.json"])
    assert (summary["lifetime_s"], summary["first_death_s"]) == (lifetime_s, first_death_s)


def test_turning_is_charged_by_the_degree():
    result = run({"a": (5, 0)}, {"t": (4, 5)}, power__pan_per_degree=0.5)
    assert camera_row(result, "a").extras_j == (360 + 90) * 0.5


def test_power_integrates_to_energy_with_the_extras():
    keys = {"power__pan_per_degree": 0.5, "power__tx_per_byte": 0.005, "power__rx_per_byte": 0.005}
    result = run(LINE, TARGET, **keys)
    trace = result.trace
    spans_s = trace.time_s.diff().shift(-1)
    assert (trace.power_w * spans_s).sum() == pytest.approx(result.summary["energy_j"], rel=1e-12)
    assert (trace.extras_w * spans_s).sum() == pytest.approx(result.cameras.extras_j.sum())
    assert result.cameras.extras_j.sum() > 3 * 360 * 0.5


def test_extras_at_time_zero_are_spread_over_the_first_row():
    keys = {"cameras__scan_time": 0, "power__pan_per_degree": 0.5, "duration": 0.5}
    first, second, *_ = run({"far": (50, 0)}, {}, **keys).tables["trace"].rows
    assert (first.energy_j, first.extras_w * second.time_s) == (0, pytest.approx(360 * 0.5))


def test_bytes_are_charged_to_sender_and_receiver():
    def extras_j(duration_s, **keys):
        result = run(LINE, TARGET, duration=duration_s, **keys)
        return camera_row(result, "watcher").extras_j, camera_row(result, "relay").extras_j

    # Between 100 s and 130 s there is one heartbeat from each, of 10 + 28 bytes.
    for keys, expected in (
        ({"power__tx_per_byte": 1}, (38, 38)),
        ({"power__rx_per_byte": 1}, (0, 38)),
    ):
        before, after = extras_j(100, **keys), extras_j(130, **keys)
        assert (after[0] - before[0], after[1] - before[1]) == expected


def test_the_worked_example_in_the_docs():
    result = vsnsim.simulate(vsnsim.load(TINY))
    assert times(result, "plan") == pytest.approx([9, 1090.1, 1209, 2140.1], abs=0.03)
    energies_j = dict(zip(result.cameras.id, result.cameras.energy_j, strict=True))
    assert energies_j == pytest.approx(
        {
            "hub": 8 * ACTIVE_W + 3592 * IDLE_W,
            "first": 999 * ACTIVE_W + IDLE_W,
            "spare": 2399 * ACTIVE_W + 13 * IDLE_W + 1188 * SLEEP_W,
            "weak": 10800,
            "lost": 8 * ACTIVE_W + 333 * IDLE_W + 3259 * SLEEP_W,
        },
        abs=0.15,
    )
    assert times(result, "depleted") == pytest.approx([1 + (10800 - IDLE_W) / ACTIVE_W], abs=0.03)
    assert result.summary["mean_di"] == pytest.approx((2390 + 990 + 2039.8) / 2 / 3600, abs=1e-4)
    assert result.summary["availability"] == pytest.approx((989 + 840.8) / 3600, abs=1e-4)


@pytest.mark.parametrize(
    ("time_s", "turned_deg"), [(2, 90), (10, 360 + 45)], ids=["survey", "turn"]
)
@pytest.mark.parametrize("cause", ["fail", "stick", "the end of the run"])
def test_an_interrupted_move_costs_the_degrees_turned(cause, time_s, turned_deg):
    # The survey takes the first 8 s, and the turn of 90° starts at 9 s.
    events = [{"at": time_s, cause: {"ids": ["a"]}}]
    keys = {"events": events} if cause in ("fail", "stick") else {"duration": time_s}
    result = run({"a": (5, 0)}, {"t": (4, 5)}, power__pan_per_degree=0.5, **keys)
    assert camera_row(result, "a").extras_j == pytest.approx(turned_deg * 0.5, abs=0.25)


@pytest.mark.parametrize(
    ("key", "most_w"),
    [("pan_per_degree", 45), ("tx_per_byte", 125_000), ("rx_per_byte", 19 * 125_000)],
)
def test_extras_never_draw_more_than_motors_and_radios_can(key, most_w):
    # At 1 J each, a motor turns 45° a second, and a radio sends 125,000 B to 19 others.
    cameras = {f"c{i}": (i % 5 * 4, i // 5 * 4 + 1) for i in range(20)}
    targets = {f"t{i}": (i * 2, 7, 3) for i in range(10)}
    result = run(cameras, targets, duration=100, protocol__rescan=30, power={key: 1})
    assert 0 < result.trace.extras_w.max() <= 20 * most_w * (1 + 1e-6)


def test_a_turn_draws_its_extra_while_it_lasts():
    result = run({"a": (5, 0)}, {"t": (4, 5)}, power__pan_per_degree=0.5)
    assert [at(result, t).extras_w for t in (4, 8.5, 10, 12)] == pytest.approx([22.5, 0, 22.5, 0])
