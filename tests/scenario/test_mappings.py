import copy
from pathlib import Path
from types import MappingProxyType

import numpy as np
import pytest
import yaml

import vsnsim
from tests.build import TINY, write
from vsnsim import limits

BASE = {"area": [100, 50], "cameras": {"count": 5, "range": 20}, "targets": {"count": 3}}


def test_a_mapping_gives_the_scenario_of_its_file():
    mapping = {"name": "tiny", **yaml.safe_load(TINY.read_text("utf-8"))}
    assert vsnsim.load(MappingProxyType(mapping)) == vsnsim.load(TINY)


def test_numpy_values_tuples_and_paths_work_and_can_be_saved():
    write("masts.csv", "id,x,y\na,1,2\n")
    scenario = vsnsim.load(
        {
            "duration": np.float32(60),
            "area": np.array([100, 50]),
            "cameras": {"file": Path("masts.csv"), "range": np.int64(20)},
            "targets": {"count": np.uint8(2), "k": range(1, 3)},
            "obstacles": ({"points": np.array([[0, 9], [5, 9]]), "closed": np.False_},),
            "sink": {"algorithm": {"name": np.str_("refine")}},
        },
        {"sink.algorithm": {"name": "iqp", "time_limit": np.int64(5)}},
    )
    assert (scenario.name, scenario.area_m, scenario.targets.k) == ("scenario", (100, 50), (1, 2))
    assert [(c.id, c.x_m, c.y_m) for c in scenario.cameras.entries] == [("a", 1, 2)]
    assert [place.x_m for place in scenario.obstacles[0].points] == [0, 5]
    vsnsim.simulate(scenario).save("out")
    assert vsnsim.load("out/scenario.yaml").sink.algorithm.options["time_limit"] == 5


def test_the_callers_mapping_is_neither_changed_nor_kept():
    mapping = {**copy.deepcopy(BASE), "sink": {"algorithm": {"weights": ([1], 2)}}}
    before = copy.deepcopy(mapping)
    scenario = vsnsim.load(mapping, {"cameras.count": 9, "area.0": 70})
    assert mapping == before
    mapping["sink"]["algorithm"]["weights"][0].append(3)
    assert (scenario.cameras.count, scenario.area_m) == (9, (70, 50))
    assert scenario.sink.algorithm.options == {"weights": ([1], 2)}


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"cameras": {"count": 5}}, "cameras.range: this is required"),
        ({"radio": {"rnage": 5}}, "radio.rnage: unknown key; did you mean 'range'"),
        ({"radio": {1: 5}}, "radio: the key 1 must be text"),
        ({"duration": np.float64("nan")}, "duration: nan must be finite"),
        ({"duration": np.timedelta64(5, "ns")}, "duration: give a time in seconds"),
        ({"duration": object()}, "duration: <object.* is not a time"),
        ({"targets": {"file": Path("no.csv")}}, "targets.file: cannot read no.csv"),
        ({"targets": {"k": range(10**30)}}, "targets.k: this is over the limit"),
        (
            {"targets": {"list": [{"id": "a", "x": 0, "y": 0}] * 2}},
            "targets.list.1: the id 'a' is repeated; it is also at targets.list.0",
        ),
    ],
)
def test_a_fault_names_its_key(keys, message):
    with pytest.raises(vsnsim.InputError, match=f"^{message}"):
        vsnsim.load(BASE | keys)


def test_what_contains_itself_is_refused():
    mapping = {**BASE, "events": []}
    mapping["events"].append(mapping)
    with pytest.raises(vsnsim.InputError, match=r"^events\.0: this contains itself"):
        vsnsim.load(mapping)
    with pytest.raises(vsnsim.InputError, match="contains itself"):
        vsnsim.load(TINY, {"sink.algorithm.data": mapping})


def test_a_value_that_is_shared_counts_each_time(monkeypatch):
    monkeypatch.setattr(limits, "YAML_VALUES", 1000)
    doubled = [1]
    for _ in range(25):
        doubled = [doubled, doubled]
    with pytest.raises(vsnsim.InputError, match="limit of 1,000 values"):
        vsnsim.load(BASE | {"obstacles": doubled})


def test_anything_else_is_refused():
    with pytest.raises(vsnsim.InputError, match="path or a mapping, not list"):
        vsnsim.load([BASE])
