"""Mistakes that newcomers make when they combine features."""

import numpy as np
import pytest

import vsnsim
from tests.build import write
from vsnsim.study.reliability import intervals

SITE = {
    "duration": "1 h",
    "fidelity": "fast",
    "hardware": {
        "dome": {"range": 30, "battery": "60 Wh", "preset": "panoptes", "power": {"idle": 1}},
        "unused": {"range": 30},
    },
    "cameras": {"list": [{"id": "a", "x": 10, "y": 0, "type": "dome"}]},
    "targets": {"list": [{"x": 25, "y": 5}]},
    "sink": {"position": [0, 0]},
    "radio": {"range": 50},
}
UNTYPED = {"cameras.list.1": {"x": 10, "y": 2}, "cameras.range": 30}
PICTURES = {"hardware.dome.preset": "esp32-cam", "hardware.dome.power": None, "fidelity": "frames"}


def warnings_with(changes):
    return vsnsim.check(vsnsim.load(SITE, changes))


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("cameras.battery", "1 Wh"),
        ("cameras.range", 90),
        ("cameras.preset", "cc2420-mote"),
        ("cameras.type", "unused"),
        ("cameras.power.idle", 2),
        ("power.idle", 2),
    ],
)
def test_a_key_that_no_camera_inherits_gets_a_warning(key, value):
    (warning,) = warnings_with({key: value})
    assert warning.startswith(f"{key} has no effect")
    assert warning not in warnings_with(UNTYPED | {key: value})


def test_with_a_design_such_a_key_has_no_effect_only_if_no_type_on_offer_inherits_it():
    changes = {"design.sites.grid": 20, "hardware.dome.price": 9, "cameras.battery": "1 Wh"}
    (warning,) = warnings_with(changes)
    assert warning.startswith("cameras.battery has no effect")
    assert "hardware.TYPE" in warning
    assert warnings_with(changes | {"hardware.unused.price": 5}) == []


def test_a_camera_cannot_be_set_by_its_number_without_a_list():
    counted = SITE | {"area": [20, 20], "cameras": {"count": 2, "type": "dome"}}
    with pytest.raises(vsnsim.InputError, match=r"no cameras\.list.*set cameras\.list=\["):
        vsnsim.load(counted, {"cameras.list.2": {"x": 1, "y": 1}})
    added = vsnsim.load(counted, {"cameras.list": [{"x": 1, "y": 1}]})
    assert len(list(added.camera_keys())) == 3


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"power.active": "0.3 W"}, "from active (0.3 W) to idle (1 W)"),
        ({"power.sleep": "2 W"}, "to idle (1 W) to sleep (2 W)"),
        ({"power.amplifier.free_space": 10}, "a bare number is joules"),
        ({"maintenance.every": 30}, "a bare number is seconds"),
        (PICTURES | {"pictures": {"size": 100, "every": "7 s"}}, "could not keep up: a"),
    ],
)
def test_an_implausible_figure_gets_a_warning(changes, words):
    (warning,) = warnings_with(changes)
    assert words in warning


def test_plausible_figures_get_none():
    changes = {"maintenance.every": "30 min", "power.amplifier.free_space": "10 pJ"}
    assert warnings_with(changes | PICTURES | {"pictures": {"size": 100, "every": "8 s"}}) == []


def test_each_what_if_is_checked():
    changes = {
        "cameras.battery=1Wh": "has no effect",
        "hardware.unused.battery=1Wh": "no camera has the type unused",
        "cameras.list.1={id: far, x: 500, y: 0, type: dome}": "cut off from the sink: far",
    }
    with pytest.warns(UserWarning, match="^with ") as caught:
        vsnsim.reliability(SITE, runs=1, what_if=list(changes), jobs=1)
    for (change, words), warning in zip(changes.items(), caught, strict=True):
        assert str(warning.message).startswith(f"with {change}, ")
        assert words in str(warning.message)


def test_timing_noise_does_not_make_a_gain_look_certain():
    unseen = 1.96**2 / (100 + 1.96**2)  # Wilson's upper limit for none in 100
    noisy = intervals.paired_means([1e-9, 2e-9] * 50, noise=1e-6)
    assert (noisy["low"], noisy["high"]) == pytest.approx((-unseen, unseen), abs=1e-5)
    real = intervals.paired_means([0.01, 0.03] * 50, noise=1e-6)
    assert real["high"] == pytest.approx(0.02 + 1.984 * 0.01005 / 10, abs=1e-5)


def test_a_fast_run_says_that_its_trace_has_no_peaks(cli, tmp_path):
    for fidelity, count in ("fast", 1), ("frames", 0):
        vsnsim.simulate(SITE | {"fidelity": fidelity}).save(tmp_path / fidelity)
        assert cli("power", tmp_path / fidelity, "--json").err.count("peak and shape") == count


def test_every_function_takes_a_mapping():
    assert vsnsim.check(SITE) == []
    assert vsnsim.solve(SITE).plan == {"a": 0}
    assert list(vsnsim.critical(SITE).id) == ["a"]
    assert vsnsim.survive(SITE).di_worst == 0
    assert vsnsim.lifetime_bound(SITE) == pytest.approx(60 * 3600 / 5.268, rel=1e-3)
    with pytest.raises(vsnsim.InputError, match="no such file"):
        vsnsim.simulate("missing.yaml")


def test_a_misused_environment_names_the_mistake():
    pytest.importorskip("gymnasium")
    with pytest.raises(vsnsim.InputError, match="reward must be a function"):
        vsnsim.Env(SITE, reward="availability")
    env = vsnsim.Env(SITE)
    env.reset(seed=1)
    with pytest.raises(vsnsim.InputError, match="an action is 1 whole numbers"):
        env.step((np.array([1]), None))
    finer = vsnsim.load(SITE, {"cameras.pans": 16})
    with pytest.raises(vsnsim.AlgorithmError, match="16 pans, but 8"):
        vsnsim.simulate(finer, env.as_algorithm(lambda _: [1]))


def test_the_default_height_may_be_written_out():
    on_the_ground = vsnsim.simulate(vsnsim.load(SITE, {"cameras.height": "0 m"}))
    assert on_the_ground.trace.equals(vsnsim.simulate(SITE).trace)


def test_a_second_algorithm_flag_says_that_it_replaces_the_first(cli):
    said = cli("check", write("site.yaml", str(SITE)), "--algorithm=gq", "--algorithm=gfg").err
    assert "--algorithm gfg replaces gq; to run both, use `vsnsim compare --algorithms" in said
    assert not cli("check", "site.yaml", "--algorithm=gq", "--algorithm=gq").err
