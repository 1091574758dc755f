"""Sites, types and links of every kind, the errors, and the files that a design saves."""

import csv
import json
import math
from pathlib import Path

import pytest
import yaml

import vsnsim
from tests.build import ROOT, write
from vsnsim.designer.bearings import useful_bearings
from vsnsim.designer.catalogue import Catalogue
from vsnsim.designer.sites import Survey
from vsnsim.models.camera.poses import Pose
from vsnsim.scenario.deployment import Deployment

# The camera must stand at 100 m, which takes one repeater at 50 m: 100 + 40.
LINE = """
hardware:
  dome: {range: 30 m, price: 100}
  repeater: {camera: false, price: 40}
sink: {position: [0, 0]}
radio: {range: 60 m}
service: {measure: at_k}
targets: {list: [{id: gate, x: 120, y: 0}]}
design:
  sites: {list: [{id: near, x: 50, y: 0}, {id: "=far", x: 100, y: 0}, {id: aside, x: 0, y: 50}]}
"""


def line(**overrides):
    dotted = {key.replace("__", "."): value for key, value in overrides.items()}
    return vsnsim.load(yaml.safe_load(LINE), dotted)


def sites_of(scenario):
    return {site.id: site.position for site in Survey(scenario).sites}


def rows(path):
    return list(csv.DictReader(Path(path).read_text().splitlines()))


def test_a_budget_that_misses_the_level_says_so(cli):
    write("line.yaml", LINE + "cameras: {list: [{x: 9, y: 0, type: dome}]}")
    near = "targets.list.1={x: 20, y: 5}"
    said = cli("design", "line.yaml", "--set", near, "--set", "design.budget=50")
    assert "none, since nothing in the budget was better" in said.out
    assert "within the budget misses the level" in said.err
    said = cli("design", "line.yaml", "--set", near, "--set", "design.budget=500")
    assert "misses" not in said.err


def test_the_command_saves_a_design_that_other_commands_take(cli):
    write("line.yaml", LINE)
    assert "3 sites, 2 types, 1 target" in cli("check", "line.yaml").out
    found = json.loads(cli("design", "line.yaml", "--json", "--out", "out").out)
    assert (found["cost"], found["bound"], found["proven"]) == (140, 140, True)
    assert [(n["id"], n["type"], n["x_m"]) for n in found["nodes"]] == [
        ("near", "repeater", 50),
        ("=far", "dome", 100),
    ]
    assert [(row["id"], row["price"]) for row in rows("out/bill.csv")] == [
        ("near", "40"),
        ("'=far", "100"),
    ]
    assert [(row["cost"], row["service"]) for row in rows("out/frontier.csv")] == [
        ("0", "0.0"),
        ("140", "1.0"),
    ]
    for name in ("map.png", "frontier.png"):
        assert Path("out", name).read_bytes().startswith(b"\x89PNG")
    assert "dome: {range: 30 m, price: 100}" in Path("out/design.yaml").read_text()
    assert json.loads(cli("survive", "out/design.yaml", "--faults", 0, "--json").out)["service"][
        "met"
    ]


@pytest.mark.parametrize("command", ["run", "solve", "critical", "survive", "sweep", "reliability"])
def test_other_commands_say_to_design_first(cli, command):
    write("line.yaml", LINE)
    assert "run `vsnsim design`" in cli(command, "line.yaml", status=2).err


def test_other_commands_ignore_design_where_there_are_cameras():
    scenario = line(cameras={"list": [{"x": 40, "y": 0, "type": "dome"}]}, duration=600)
    without = scenario.model_copy(update={"design": None})
    assert vsnsim.simulate(scenario).summary == vsnsim.simulate(without).summary


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"design__types": ["dome"], "hardware__dome__price": None}, "hardware.dome: has no price"),
        ({"hardware": {"dome": {"range": 30}}}, "hardware.dome: no type has a price"),
        ({"design__types": ["doom"]}, "no type 'doom' under hardware; did you mean 'dome'"),
        ({"hardware__dome__range": None}, "hardware.dome: needs a range"),
        ({"hardware__dome__solar": 5}, "'any dome' has solar, which needs weather"),
        ({"hardware__dome__price": -1}, "hardware.dome.price"),
        ({"design__sites": {"list": []}}, "design.sites: this has no sites"),
        ({"design__sites__list__1__id": "near"}, "the id 'near' is repeated"),
        ({"design__sites": {"grid": 0.01}, "area": [100, 100]}, "needs a wider spacing"),
        ({"design__probability": 1}, "between 0 and 100%"),
        ({"design": None, "cameras": {"range": 1}}, "has no design section"),
    ],
)
def test_bad_input_is_named(overrides, message):
    with pytest.raises(vsnsim.InputError, match=message):
        vsnsim.design(line(**overrides))


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"targets__list__0__x": 500}, "no site can see gate"),
        ({"radio__range": 45}, "no site that can reach a gateway can see gate"),
        ({"targets__list__0__k": 2}, "fewer than 2 connected sites can see gate"),
        (
            {"targets__list__1": {"x": 80, "y": 0}, "hardware__dome__range": 25},
            "spared for (gate|t0)",
        ),
        (
            {"design__survive": 1, "design__sites__list__3": [100, 10]},
            "if near should fail, .* gate",
        ),
    ],
)
def test_an_impossible_aim_names_its_targets(overrides, message):
    with pytest.raises(vsnsim.NoDesignError, match=message) as raised:
        vsnsim.design(line(**overrides))
    assert raised.value.targets


def test_an_impossible_aim_exits_with_1_and_a_reachable_one_warns(cli):
    write("line.yaml", LINE)
    lost = "--set", "targets.list.1={id: lost, x: 900, y: 0}"
    assert "no site can see lost" in cli("design", "line.yaml", *lost, status=1).err
    assert not Path("results").exists()
    with pytest.warns(UserWarning, match="no site can see lost"):
        found = vsnsim.design(
            line(targets__list__1={"id": "lost", "x": 900, "y": 0}, service__level=0.5)
        )
    assert found.cost == 140


def test_existing_cameras_are_kept_for_free_and_fill_their_site():
    scenario = line(cameras={"list": [{"id": "aside", "x": 50, "y": 0, "type": "dome"}]})
    assert sites_of(scenario) == {"=far": (100, 0), "site-aside": (0, 50)}
    found = vsnsim.design(scenario)
    assert (found.cost, found.deployment.first_cameras) == (100, ["aside", "=far"])


def test_a_grid_leaves_out_solid_obstacles_but_not_walls():
    obstacles = [
        {"points": [[30, 30], [50, 30], [50, 50], [30, 50]]},
        {"points": [[0, 80], [80, 80]]},
    ]
    scenario = line(design__sites={"grid": 40}, area=[80, 80], obstacles=obstacles)
    assert set(sites_of(scenario).values()) == {
        (x, y) for x in (0, 40, 80) for y in (0, 40, 80)
    } - {(40, 40)}


def test_obstacles_block_sight_and_radio():
    wall = {"points": [[110, -5], [110, 5]]}
    with pytest.raises(vsnsim.NoDesignError, match="no site can see"):
        vsnsim.design(line(obstacles=[wall]))
    with pytest.raises(vsnsim.NoDesignError, match="can reach a gateway"):
        vsnsim.design(line(obstacles=[{"points": [[70, -5], [70, 5]], "radio": "blocked"}]))


@pytest.mark.parametrize(
    ("azimuths", "bearings"),
    [([10], [10]), ([350, 20], [5]), ([0, 60], [30]), ([0, 50, 100], [25, 75]), ([], [0])],
)
def test_bearings_centre_each_largest_group_of_targets(azimuths, bearings):
    north = Pose(0, 0, 0, 90, 60, 0, 10, 10)
    targets = [(math.sin(math.radians(a)), math.cos(math.radians(a))) for a in azimuths]
    assert sorted(useful_bearings((0, 0), [north], targets)) == bearings


def test_a_fixed_camera_gets_its_bearing_unless_its_type_has_one():
    fixed = {"range": 30, "pans": 1, "fov": 20, "price": 100}
    assert vsnsim.design(line(hardware__dome=fixed)).nodes[1]["bearing_deg"] == 90
    with pytest.raises(vsnsim.NoDesignError):
        vsnsim.design(line(hardware__dome=fixed | {"bearing": "N"}))


def test_measured_links_join_sites_by_their_ids():
    pairs = [("sink", "B"), ("B", "=far")]
    links = [{"from": a, "to": b, "delivery": 1} for pair in pairs for a, b in (pair, pair[::-1])]
    links.append({"from": "sink", "to": "A", "delivery": 1})
    radio = {"model": "measured", "list": links, "nodes": {"near": "A", "aside": "B"}}
    found = vsnsim.design(line(radio=radio))
    assert [node["id"] for node in found.nodes] == ["=far", "aside"]
    assert vsnsim.load(found.save("out") / "design.yaml") == found.scenario


def test_shadowed_links_are_the_same_in_the_saved_design_and_among_existing_cameras():
    scenario = line(
        radio={"model": "shadowing", "range": 45},
        area=[130, 60],
        cameras={"count": 4, "type": "repeater"},
        hardware__repeater__radio_range=55,
        design__sites={"grid": 20},
        design__survive=1,
    )
    catalogue, found = Catalogue.of(Survey(scenario)), vsnsim.design(scenario, work=500_000)
    saved = Deployment(vsnsim.load(found.save("out") / "design.yaml"))
    radio = {(catalogue.ids[o.site], o.type): o.radio for o in catalogue.options}
    radios = {node["id"]: radio[node["id"], node["type"]] for node in found.nodes} | {"sink": 0}
    radios |= {f"c{n}": radio[f"c{n}", None] for n in range(4)}
    for a, own in radios.items():
        assert {b for b in radios if catalogue.graph.matrix[own, radios[b]]} == saved.links[
            a
        ].keys()
    for a, before in Deployment(scenario).links.items():
        assert before.items() <= saved.links[a].items()


def test_a_design_from_files_keeps_degrees_and_names_only_large_files():
    poles = [(f"P{n}", 52.0, round(4 + n * 0.0007, 4)) for n in range(3)]
    write("in/poles.csv", "name,lat,lon,k\n" + "".join(f"{n},{a},{o},x\n" for n, a, o in poles))
    write("in/doors.csv", "id,lat,lon\ndoor,52.0001,4.0016\n")
    huts = [[[4.01 + n / 1e3, 52.0], [4.01 + n / 1e3, 52.001]] for n in range(100)]
    write("in/huts.geojson", json.dumps({"type": "MultiLineString", "coordinates": huts}))
    tree = yaml.safe_load(LINE) | {
        "sink": {"position": {"lat": 52.0, "lon": 4.0}},
        "targets": {"file": "doors.csv"},
        "obstacles": [{"file": "huts.geojson"}],
        "design": {"sites": {"file": "poles.csv"}},
    }
    found = vsnsim.design(write("in/town.yaml", yaml.safe_dump(tree)))
    path = found.save("out") / "design.yaml"
    assert [
        (row["id"], float(row["lat"]), float(row["lon"])) for row in rows("out/bill.csv")
    ] == poles[1:]
    saved = yaml.safe_load(path.read_text())
    assert [camera["id"] for camera in saved["cameras"]["list"] if "lat" in camera] == ["P1", "P2"]
    assert saved["obstacles"] == [{"file": "../in/huts.geojson"}]
    Path("in/doors.csv").unlink()
    assert vsnsim.load(path) == found.scenario


def test_a_scenario_that_was_changed_after_loading_is_saved_as_it_is_now():
    found = vsnsim.design(line(duration="2 h").model_copy(update={"duration_s": 60.0}))
    assert vsnsim.load(found.save("out") / "design.yaml").duration_s == 60


def test_a_named_algorithm_is_kept_with_a_warning_if_it_misses_the_level():
    # Greedy turns the first camera to the two targets that the second sees too, and misses one.
    targets = [{"x": 10, "y": 1}, {"x": 10, "y": 2}, {"x": -10, "y": 1}]
    keys = {"targets__list": targets, "design__sites__list": [[0, 0], [25, -5]]}
    assert vsnsim.design(line(**keys)).scenario.sink.algorithm.name == "iqp"
    with pytest.warns(UserWarning, match="gq finds a plan with only 66.7% of targets at k"):
        assert (
            vsnsim.design(line(**keys, sink__algorithm="gq")).scenario.sink.algorithm.name == "gq"
        )


def test_terrain_hides_a_target_from_a_low_camera_and_limits_the_grid():
    # A ridge 10 m high runs north to south at x = 110 m, and the raster ends at y = 25 m.
    row = " ".join("10" if column == 23 else "0" for column in range(28))
    header = "ncols 28\nnrows 6\nxllcorner -7.5\nyllcorner -5\ncellsize 5\n"
    write("ridge.asc", header + f"{row}\n" * 6)
    keys = {
        "terrain": {"file": "ridge.asc", "crs": "local"},
        "sink__height": 2,
        "hardware__dome__height": 2,
        "hardware__repeater__height": 2,
        "hardware__mast": {"range": 30, "height": 40, "price": 300},
        "design__sites": {"list": [[50, 0], [100, 0]]},
    }
    found = vsnsim.design(line(**keys))
    assert [node["type"] for node in found.nodes] == ["repeater", "mast"]
    assert vsnsim.survive(vsnsim.load(found.save("out") / "design.yaml"), 0).service["met"]
    gridded = line(**keys | {"design__sites": {"grid": 20}})
    assert {y_m for _, y_m in sites_of(gridded).values()} == {0, 20}


def test_the_manuals_first_example():
    page = (ROOT / "docs" / "design.md").read_text("utf-8")
    found = vsnsim.design(write("yard.yaml", page.split("```yaml\n")[1].split("```")[0]), work=0)
    assert vsnsim.survive(found.scenario, 0).service["met"]


def test_marks_on_the_design_section_leave_with_it():
    found = vsnsim.design(line(sources={"design.sites": "measured", "radio.range": "measured"}))
    assert list(vsnsim.load(found.save("out") / "design.yaml").sources) == ["radio.range"]


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"hardware__repeater__battery": "1 Wh"}, "add design.probability"),
        ({"failures": {"mtbf": "1 d"}}, "add design.probability"),
        ({"pictures": {"size": "1 MB", "every": "1 s"}}, "picture"),
    ],
)
def test_threats_that_the_search_does_not_weigh_get_a_warning(overrides, message):
    with pytest.warns(UserWarning, match=message):
        vsnsim.design(line(**overrides))
