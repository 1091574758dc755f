"""Cameras with poses in a running network, against times and energies by hand."""

import pytest

import vsnsim
from tests.build import ROOT, at, camera_row, scenario, state_at, write
from tests.test_docs import blocks
from vsnsim.algorithms.registry import BUILT_IN
from vsnsim.scenario.deployment import Deployment
from vsnsim.strategies.central.messages import NEVER, SLEEP, Details, Duty, Status

# 48 poses. Tilt 0 sees from 5.7 m to the range, and tilt 1 from 1.1 m to 4 m.
OPTICS = {"zooms": [{"range": 30, "pans": 16}], "height": 4, "tilts": [20, 60]}
SURVEY_S = 48 + 2
SURVEY_DEG = 4 * 360 + 2 * 2 * 40
FAR, AHEAD, BELOW = (-2, 20), (21, 9), (4, 0.5)


def mast(target, **keys):
    optics = {f"cameras__{key}": value for key, value in OPTICS.items()}
    return scenario({"m": (1, 0)}, {"t": target}, **{"duration": 400, **optics, **keys})


def spell_s(result, role):
    rows = result.tables["states"].rows
    start = next(index for index, row in enumerate(rows) if row.role == role)
    return rows[start + 1].time_s - rows[start].time_s


@pytest.mark.parametrize(
    ("target", "pose", "move_s", "move_deg"),
    [(FAR, 20, 78.75 / 45, 78.75), (AHEAD, 17, 1, 11.25), (BELOW, 8, 40 / 45, 40)],
    ids=["the pan is slowest", "the zoom is", "only the tilt moves"],
)
def test_surveys_and_moves_cost_their_size(target, pose, move_s, move_deg):
    result = vsnsim.simulate(mast(target, power__pan_per_degree=0.5))
    assert spell_s(result, "scanning") == SURVEY_S
    assert spell_s(result, "turning") == pytest.approx(move_s)
    assert camera_row(result, "m").extras_j == pytest.approx(0.5 * (SURVEY_DEG + move_deg))
    assert (state_at(result, "m", 55).pan, at(result, 55).di_delivered) == (pose, 1)


def test_the_sink_waits_for_a_slow_zoom_and_rescans_leave_time_to_watch():
    result = vsnsim.simulate(mast(FAR, cameras__zoom_time=60))
    assert spell_s(result, "turning") == pytest.approx(60)
    assert (result.summary["plans"], result.summary["false_suspicions"]) == (1, 0)
    with pytest.raises(vsnsim.InputError, match="longer than the 50 s in which camera 'm'"):
        vsnsim.check(mast(FAR, protocol__rescan=50))


def test_a_report_grows_with_the_poses_that_hold_a_target():
    def size_b(network):
        deployment = Deployment(network)
        details = Details(0, (0, 0), None, deployment.first_sights["m"], None, {})
        return Status("m", 0, Duty(NEVER, SLEEP, None, (0, 0)), details=details).size_b

    assert size_b(mast(BELOW)) == size_b(scenario({"m": (1, 0)}, {"t": BELOW})) + 4


@pytest.mark.parametrize("strategy", ["central", "distributed"])
def test_a_stuck_head_neither_zooms_nor_tilts_until_it_is_freed(strategy):
    stick = {"at": 1, "stick": {"ids": ["m"]}, "for": 199}
    result = vsnsim.simulate(mast(AHEAD, events=[stick], protocol__strategy=strategy))
    assert max(row.di_seen for row in result.tables["trace"].rows if row.time_s < 250) == 0
    assert (state_at(result, "m", 400).pan, at(result, 400).di_delivered) == (17, 1)


@pytest.mark.parametrize("name", BUILT_IN)
def test_every_algorithm_zooms(name):
    assert vsnsim.solve(mast(FAR), name).poses == {"m": {"pan": 4, "tilt": 0, "zoom": 1}}


def test_what_was_written_for_pans_takes_poses():
    plugin = f"{ROOT / 'tests/releases/0.1.0/plugin.py'}:fullest"
    strategy = f"{write('volunteers.py', blocks('strategies.md', 'python')[0])}:Volunteers"
    for named in ({"algorithm": plugin}, {"strategy": strategy}):
        assert state_at(vsnsim.simulate(mast(FAR), **named), "m", 400).pan == 20


def test_the_analyses_count_what_only_a_zoom_sees():
    network = mast(FAR, cameras__battery=5268, service__min_di=1)
    assert vsnsim.lifetime_bound(network) == pytest.approx(1000)
    found = vsnsim.survive(network, 1)
    assert (found.di_intact, found.di_worst) == (1, 0)
    assert vsnsim.critical(network).iloc[0].tolist()[:3] == ["m", "watcher", 1]


def test_saved_results_explain_each_pose_and_repeat():
    # Two pans at four tilts are as many poses as the scenario has pans, but twice as wide.
    types = {"steep": {"pans": 2, "tilts": [20, 40, 60, 80], "zooms": []}}
    for network in (mast(BELOW, hardware=types, cameras__type="steep"), mast(FAR)):
        result = vsnsim.simulate(network)
        again = vsnsim.simulate(vsnsim.load(result.save("run") / "scenario.yaml"))
        assert again.tables == result.tables
    (row,) = vsnsim.load_results("run").tables["poses"].rows
    assert row[0] == "m"
    assert row[1:] == pytest.approx((20, 4, 0, 1, 348.75, 22.5, 5.7126, 30, 30), abs=1e-4)
