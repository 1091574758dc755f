"""What each release stored. Nothing in these folders may be edited or made again."""

import csv
import json
import shutil
from pathlib import Path

import pytest

import vsnsim

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/scenario.yaml"))


@pytest.fixture(params=RELEASES, ids=lambda folder: folder.name)
def release(request):
    return Path(shutil.copytree(request.param, "release"))


def stored(path):
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def test_a_stored_run_opens_whole(release):
    result = vsnsim.load_results(release / "run")
    summary = json.loads((release / "run" / "summary.json").read_bytes())
    assert {key: result.summary[key] for key in summary} == summary
    for path in (release / "run").glob("*.csv"):
        loaded = getattr(result, path.stem).to_dict("records")
        for row, cells in zip(loaded, stored(path), strict=True):
            for column, cell in cells.items():
                assert not cell or row[column] == type(row[column])(cell), (path.name, column)


def test_a_stored_study_opens_whole(release):
    study = vsnsim.load_results(release / "study")
    for name, column in (("runs", "energy_j"), ("summary", "mean_di_mean")):
        cells = [float(row[column]) for row in stored(release / "study" / f"{name}.csv")]
        assert getattr(study, name)[column].tolist() == pytest.approx(cells, rel=1e-12)


@pytest.mark.parametrize("kind", ["run", "study"])
def test_stored_results_are_drawn(release, kind, cli):
    cli("report", release / kind)
    assert (release / kind / "power.png").read_bytes().startswith(b"\x89PNG")
    assert b"released" in (release / kind / "report.html").read_bytes()


@pytest.mark.parametrize("scenario", ["scenario.yaml", "run/scenario.yaml"])
def test_a_stored_scenario_meets_the_same_deployment_and_random_failures(release, scenario):
    def random_failures_s(result):
        return result.events[result.events.detail.str.contains("random")].time_s.tolist()

    old = vsnsim.load_results(release / "run")
    new = vsnsim.simulate(vsnsim.load(release / scenario))
    sites = ["id", "x_m", "y_m", "battery_j"]
    assert new.cameras[sites].equals(old.cameras[sites])
    assert random_failures_s(new) == pytest.approx(random_failures_s(old), abs=1e-6)
    assert random_failures_s(old)


def test_a_stored_plugin_runs(release):
    scenario = vsnsim.load(release / "scenario.yaml")
    old = vsnsim.load_results(release / "study").runs.query("algorithm != 'gq' and seed == 1")
    new = vsnsim.simulate(scenario, f"{release}/plugin.py:fullest").summary
    assert new["plugin_sha256"] == old.plugin_sha256.item()
    assert new["mean_di"] == pytest.approx(old.mean_di.item(), abs=0.02)
