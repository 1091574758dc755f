"""Simulation against closed forms. Each bound is 3.3 standard errors, or 99.9%."""

import json
import math
import random

import numpy as np
import pytest
from scipy import stats

from tests.build import fail, run, times

Z = 3.3


def assert_share(hits, trials, chance):
    assert abs(hits / trials - chance) < Z * math.sqrt(chance * (1 - chance) / trials)


def star(count):
    """Cameras that all hear the sink but not each other, each with a target of its own."""
    angles = [2 * math.pi * i / count for i in range(count)]
    places = [(1000 * math.cos(angle), 1000 * math.sin(angle)) for angle in angles]
    return {f"c{i}": p for i, p in enumerate(places)}, {f"t{i}": p for i, p in enumerate(places)}


def test_mean_detection_delay():
    cameras, targets = star(100)
    rng = random.Random(1)
    deaths_s = {camera: rng.uniform(100, 1300) for camera in cameras}
    events = [fail(time_s, camera) for camera, time_s in deaths_s.items()]
    result = run(cameras, targets, events=events, duration=1500, radio__range=1001)
    delays_s = [times(result, "suspect", camera)[0] - at_s for camera, at_s in deaths_s.items()]
    assert abs(np.mean(delays_s) - (2.5 * 30 + 0.1)) < Z * 30 / math.sqrt(12 * 100)
    assert 60 < min(delays_s) < max(delays_s) < 90.2


def test_false_suspicion_rate():
    # A suspicion starts when one heartbeat arrives and the next `missed` are all lost.
    loss, missed, periods = 0.1, 3, 100_000
    keys = {"radio__loss": loss, "radio__retries": 0, "protocol__missed": missed}
    keys |= {"protocol__heartbeat": 10, "protocol__wake_period": 50, "duration": 10 * periods}
    result = run({"a": (5, 0)}, {"t": (9, 1)}, **keys)
    details = [json.loads(e.detail) for e in result.tables["events"].rows if e.kind == "suspect"]
    by_heartbeat = [detail for detail in details if detail["by"] == "sink"]
    assert all(detail["false"] for detail in details)
    assert_share(len(by_heartbeat), periods, (1 - loss) * loss**missed)


def scattered(count, **keys):
    cameras = {f"c{i}": (100 * (i + 1), 0) for i in range(count)}
    return run(cameras, {}, protocol__wake_period="1 y", **keys)


@pytest.mark.parametrize("shape", [0.7, 1, 3])
def test_survival(shape):
    result = scattered(1000, duration="200 h", failures={"mtbf": "1 h", "shape": shape})
    law = stats.weibull_min(shape, scale=3600 / math.gamma(1 + 1 / shape))
    assert law.mean() == pytest.approx(3600)
    assert stats.kstest(result.cameras.died_s, law.cdf).pvalue > 0.001


def test_availability_with_repair():
    result = scattered(60, duration="200 h", failures={"mtbf": "3 h", "repair": "1 h"})
    up = 1 - result.cameras.dead_s / (200 * 3600)
    assert abs(up.mean() - 3 / 4) < Z * up.sem()
