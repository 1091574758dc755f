"""Regional and logged failures in a run."""

import json
import math
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import vsnsim
from tests.build import ROOT, at, camera_row, run, scenario, times, write

PAIR, TARGET = {"a": (10, 0), "b": (20, 0)}, {"t": (25, 1)}
Z = 3.9


def log(*rows):
    return {"list": [dict(zip(("id", "down", "up"), row, strict=False)) for row in rows]}


def blows(result):
    rows = result.tables["events"].rows
    return [(row.time_s, json.loads(row.detail)) for row in rows if row.kind == "regional"]


def test_rows_that_overlap_or_touch_are_one_outage():
    rows = ("b", 400, 500), ("b", 100, 250), ("b", 200, 300), ("b", 300, 350), ("b", 120, 130)
    result = run(PAIR, TARGET, failures=log(*rows, ("a", 700, 700), ("a", 900)))
    assert (times(result, "fail", "b"), times(result, "repair", "b")) == ([100, 400], [350, 500])
    assert (times(result, "fail", "a"), times(result, "repair", "a")) == ([700, 900], [700])
    assert [camera_row(result, c).dead_s for c in "ab"] == [100, 350]
    assert camera_row(result, "b").cause == "log"


def test_a_log_stops_the_sink_or_a_gateway_as_events_do():
    gateways = [{"id": "east", "position": [30, 0]}]
    logged = run(
        PAIR, TARGET, sink__gateways=gateways, failures=log(("east", 100, 200), ("sink", 500, 550))
    )
    events = [
        {"at": 100, "for": 100, "sink_outage": {"gateway": "east"}},
        {"at": 500, "for": 50, "sink_outage": {}},
    ]
    scripted = run(PAIR, TARGET, sink__gateways=gateways, events=events)
    assert [at(logged, t).di_delivered for t in (99, 100, 499, 500)] == [1, 0, 1, 0]
    for table in ("trace", "incidents", "delivery"):
        assert logged.tables[table].rows == scripted.tables[table].rows


def test_the_saved_scenario_repeats_the_run_without_the_log():
    write("log.csv", "id,down,up\nc1,2024-03-01 08:10,2024-03-01 08:20:00.5\nc2,2024-03-01 08:30,")
    failures = {"file": Path("log.csv").resolve(), "start": "2024-03-01 08:00", "mtbf": "9 h"}
    failures["regional"] = {"every": 600, "radius": 50, "chance": "50%", "repair": 100}
    keys = {"duration": "1 h", "cameras.count": 20, "failures": failures}
    first = vsnsim.simulate(vsnsim.load(ROOT / "scenarios" / "outages.yaml", keys))
    Path("log.csv").unlink()
    again = vsnsim.simulate(vsnsim.load(first.save("out") / "scenario.yaml"))
    assert vsnsim.load_results("out").summary == first.summary
    assert 600 in times(first, "fail", "c1")
    assert again.files() | {"timing.json": b""} == first.files() | {"timing.json": b""}


def test_outages_after_the_end_are_warned_of():
    warnings = vsnsim.check(scenario(PAIR, TARGET, failures=log(("a", 5), ("b", 1001))))
    assert any("1 logged outage is after the end of the run, of 2" in text for text in warnings)


def test_variants_meet_the_same_failures():
    def fates(cameras, **keys):
        regional = {"every": 60, "radius": 8, "chance": 0.6, "repair": 30}
        failures = {"regional": regional, "mtbf": 900, "repair": 50, **log(("a", 100, 200))}
        rows = run(cameras, TARGET, failures=failures, **keys).tables["events"].rows
        return sorted(row for row in rows if row.kind in ("fail", "repair") and row.subject in PAIR)

    added = [{"at": 300, "add_cameras": {"list": [{"id": "far", "x": 90, "y": 90}]}}]
    keys = {"sink__algorithm": "iqp", "protocol__heartbeat": 7, "radio__loss": 0.2, "events": added}
    assert fates(PAIR) == fates({"first": (15, 0), **PAIR}, **keys)
    assert {json.loads(row.detail).get("cause") for row in fates(PAIR)} >= {"regional", "random"}


@pytest.fixture(scope="module")
def stormy():
    cameras = {"middle": (50, 25), "near": (51, 25), "edge": (50, 0), "corner": (100, 50)}
    regional = {"every": 10, "radius": 20, "chance": 0.6, "repair": 40}
    keys = {"area": [100, 50], "duration": 60_000, "protocol__wake_period": "1 y"}
    return run(cameras, {}, failures={"regional": regional}, **keys)


def test_blows_are_poisson_and_even_over_the_field(stormy):
    times_s, details = zip(*blows(stormy), strict=True)
    assert stats.kstest(np.diff([0, *times_s]), stats.expon(scale=10).cdf).pvalue > 0.001
    for values, side_m in zip(np.transpose([d["center"] for d in details]), (100, 50), strict=True):
        assert stats.kstest(values, stats.uniform(0, side_m).cdf).pvalue > 0.001


@pytest.mark.parametrize(("camera", "disks"), [("middle", 1), ("edge", 0.5), ("corner", 0.25)])
def test_regional_rate_and_availability(stormy, camera, disks):
    rate = 0.6 * disks * math.pi * 20**2 / (100 * 50 * 10)
    hits = sum(camera in detail["ids"] for _, detail in blows(stormy))
    assert abs(hits - rate * 60_000) < Z * math.sqrt(rate * 60_000)
    # Failures in force are an M/M/∞ queue, whose idle share has variance below 2 p (1 − p) τ / T.
    up = math.exp(-rate * 40)
    spread = math.sqrt(2 * up * (1 - up) * 40 / 60_000)
    assert abs(1 - camera_row(stormy, camera).dead_s / 60_000 - up) < Z * spread


def test_neighbours_draw_their_own_fates(stormy):
    both = [d["ids"] for _, d in blows(stormy) if math.dist(d["center"], (50, 25)) < 19]
    together = sum({"middle", "near"} <= set(ids) for ids in both)
    assert stats.binomtest(together, len(both), 0.6**2).pvalue > 0.001


def test_without_an_area_the_field_is_the_box_round_the_cameras():
    cameras = {"a": (100, 200), "b": (110, 230)}
    result = run(cameras, {}, failures={"regional": {"every": 2, "radius": 50}})
    centers = [detail["center"] for _, detail in blows(result)]
    assert np.min(centers, axis=0) == pytest.approx([100, 200], abs=0.5)
    assert np.max(centers, axis=0) == pytest.approx([110, 230], abs=0.5)
    assert result.cameras.died_s.tolist() == [blows(result)[0][0]] * 2
    assert not times(result, "repair")
