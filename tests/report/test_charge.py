import numpy as np
import pytest

from tests.build import ACTIVE_W, IDLE_W, fail, run
from vsnsim.report.charge import charge_curves


def test_charge_falls_in_a_step_at_a_death():
    result = run({"a": (5, 0, 36000)}, {"t": (9, 1)}, events=[fail(500.5, "a")])
    curves = charge_curves(result)
    left_wh = (36000 - 499.5 * ACTIVE_W - IDLE_W) / 3600
    times_s = [0, 500.499, 500.5, 1000]
    for name, expected in {"live": [left_wh, 0, 0], "all": [left_wh] * 3}.items():
        drawn = np.interp(times_s, curves["time_s"], curves[f"{name}_wh"])
        assert drawn == pytest.approx([10, *expected], abs=1e-3)
