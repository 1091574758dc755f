import platform

import numpy as np
import pytest

from tests.build import fail, run

LINE = {"relay": (10, 0), "watcher": (20, 0)}


def test_delivery_follows_the_chain_to_the_sink():
    events = [{"at": 100, "sink_outage": {}, "for": 1}, fail(900, "relay")]
    delivery = run(LINE, {"t": (25, 1)}, events=events).delivery

    def changes(node):
        return [(round(r.time_s), r.delivers) for r in delivery.itertuples() if r.id == node]

    assert changes("sink") == [(0, 1), (100, 0), (101, 1)]
    assert changes("watcher") == [(0, 0), (9, 1), (100, 0), (101, 1), (900, 0)]


def test_unwatched_targets_are_weighted_by_time():
    # One is out of sight throughout. The other waits 9 s for a plan, and loses its relay at 600 s.
    result = run(LINE, {"t": (25, 1), "hidden": (90, 90)}, events=[fail(600, "relay")])
    assert result.summary["mean_unwatched"] == pytest.approx(1 + (9 + 400) / 1000, abs=1e-4)
    assert run(LINE, {}).summary["mean_unwatched"] == 0


def test_the_summary_names_the_libraries_that_can_change_a_result():
    libraries = run({}, {}).summary["libraries"]
    assert (libraries["python"], libraries["numpy"]) == (platform.python_version(), np.__version__)
    assert {"highspy", "pulp", "shapely", "simpy"} < libraries.keys()
