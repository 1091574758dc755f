"""Checks each camera's power trace against the books, and against the other tables."""

from bisect import bisect_right
from collections import Counter, defaultdict
from itertools import pairwise

import pytest


def check_camera_power(deployment, tables, books):
    record, cameras = deployment.scenario.record, tables["cameras"].rows
    if record is None or record.power == "none":
        assert "camera_power" not in tables
        return
    traces = defaultdict(list)
    for row in tables["camera_power"].rows:
        traces[row.id].append(row)
    wanted = [camera for camera in cameras if record.power == "all" or camera.id in record.power]
    assert traces.keys() == {camera.id for camera in wanted}
    for camera in wanted:
        rows = traces[camera.id]
        assert rows[0].time_s == camera.deployed_s
        assert rows[-1].time_s == pytest.approx(deployment.scenario.duration_s)
        _check_states(rows, books.powers[camera.id])
        _check_sums(rows, camera)


def _check_states(rows, changes):
    times_s = [row.time_s for row in rows]
    for time_s, state in dict(changes).items():
        row = rows[bisect_right(times_s, time_s) - 1]
        assert (row.time_s, row.state) == (time_s, state.name.lower())


def _check_sums(rows, camera):
    seconds, energy_j = Counter(), 0.0
    for row, later in pairwise(rows):
        assert row.time_s < later.time_s
        assert row.power_w >= 0
        seconds[row.state] += later.time_s - row.time_s
        energy_j += row.power_w * (later.time_s - row.time_s)
        assert abs(later.energy_j - energy_j) < 1e-6
    # Each emptying is rounded to a nanosecond, and with a panel there can be thousands.
    rounding_j = sum(1e-9 * row.power_w for row, later in pairwise(rows) if later.state == "dead")
    assert energy_j == pytest.approx(camera.energy_j, rel=1e-9, abs=max(1e-6, rounding_j))
    assert rows[-1].battery_j == pytest.approx(camera.battery_left_j, abs=1e-6)
    for state in ("active", "idle", "sleep", "dead"):
        assert seconds[state] == pytest.approx(getattr(camera, f"{state}_s"), abs=1e-6)
