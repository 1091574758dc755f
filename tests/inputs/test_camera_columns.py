"""Hardware in point files."""

import pytest

import vsnsim
from tests.build import write
from vsnsim.scenario.deployment import Deployment


def load(table, columns=None, **keys):
    write("cameras.csv", table)
    cameras = {"file": "cameras.csv", "range": 10, "columns": columns}
    return vsnsim.load({"cameras": cameras, "targets": {}, **keys})


def first(*arguments, **keys):
    return next(iter(Deployment(load(*arguments, **keys)).cameras.values()))


@pytest.mark.parametrize(
    ("cell", "bearing_deg", "fov_deg"),
    [
        ("90", 90, 45),
        ("22,5", 22.5, 45),
        ("-45", 315, 45),
        ("270°", 270, 45),
        ("ssw", 202.5, 45),
        ("North-East", 45, 45),
        ("west north west", 292.5, 45),
        ("90-180", 135, 90),
        ("300-60", 0, 120),
        ("180 – 90", 315, 270),
        ("0-360", 180, 360),
        ("-30-30", 0, 60),
        ("NW-NE", 0, 90),
        ("N-E", 45, 90),
        ("", None, 45),
    ],
)
def test_directions_as_openstreetmap_has_them(cell, bearing_deg, fov_deg):
    site = first(f"x\ty\tcamera:direction\n1\t2\t{cell}\n", {"bearing": "camera:direction"})
    assert (site.hardware.bearing_deg, site.hardware.fov_deg) == (bearing_deg, fov_deg)


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        ("90;270", "several directions"),
        ("forward", "not a bearing"),
        ("90-90", "no width"),
        ("10-20-30", "not a bearing"),
        ("45123", "not a bearing"),
    ],
)
def test_a_direction_that_is_open_is_refused_with_its_row(cell, cause):
    with pytest.raises(vsnsim.InputError, match=f"3, dir: '{cell}' .*{cause}"):
        load(f"x,y,dir\n0,0,N\n1,2,{cell}\n", {"bearing": "dir"})


def test_a_cell_of_fov_comes_before_an_arcs_width():
    scenario = load("x,y,f,d\n0,0,30,0-90\n5,5,,0-90\n", {"bearing": "d", "fov": "f"})
    assert [camera.fov_deg for camera in scenario.cameras.entries] == [30, 90]


def test_named_columns_set_any_key_in_the_unit_of_their_title():
    titles = {
        "power.active": "Draw (mW)",
        "power.idle": "idle_mw",
        "failures.mtbf": "mtbf_h",
        "scan_time": "scan_min",
        "pan_speed": "speed_deg_s",
        "radio_range": "radio (km)",
        "bearing": "Bearing (degrees from north)",
        "pans": "n",
        "camera": "camera",
    }
    site = first(f"x,y,{','.join(titles.values())}\n0,0,900,300,2,0.5,30,0.2,10,3,1\n", titles)
    fitted = site.hardware
    assert (site.id, site.wear.mtbf_s, fitted.power[:2]) == ("c0", 7200, (0.9, 0.3))
    assert (fitted.scan_time_s, fitted.pan_speed_deg_s, fitted.radio_range_m) == (30, 30, 200)
    assert (fitted.bearing_deg, fitted.pans, fitted.has_camera) == (10, 3, True)


@pytest.mark.parametrize("separator", ["\t", ", ", " ,", " ; "])
def test_a_named_column_is_found_where_spaces_would_split_the_header_too(separator):
    rows = [("x", "y", "draw (mW)", "dir"), ("1", "2", "900", "E")]
    table = "\n".join(map(separator.join, rows))
    site = first(table, {"power.active": "draw (mW)", "bearing": "dir"})
    assert (site.position, site.hardware.power.active_w, site.hardware.bearing_deg) == (
        (1, 2),
        0.9,
        90,
    )


def test_type_is_read_once_there_is_hardware():
    table, types = "x,y,Type\n0,0,dome\n", {"dome": {"pans": 5}}
    assert first(table).hardware.pans == 8
    assert first(table, hardware=types).hardware.pans == 5
    assert first(table, {"type": None}, hardware=types).hardware.pans == 8
    with pytest.raises(vsnsim.InputError, match=r"cameras\.csv, \w+ 3: there is no type 'Dome'"):
        load(f"{table}1,1,Dome\n", hardware=types)


def test_an_unused_column_with_a_telling_title_is_warned_of(cli):
    def unused(*arguments):
        return [w.split("'")[1] for w in vsnsim.check(load(*arguments)) if "not used" in w]

    table = "x,y,camera:direction,FOV (deg),street\n0,0,90,60,High\n"
    assert unused(table) == ["camera:direction", "FOV (deg)"]
    assert unused(table, {"bearing": "camera:direction"}) == ["FOV (deg)"]
    assert unused(table, {"bearing": None, "fov": None}) == []
    write("s.yaml", "{duration: 10, cameras: {file: cameras.csv, range: 9}, targets: {}}")
    for command in (["check"], ["solve"], ["run", "--no-report"]):
        assert "'camera:direction' is not used" in cli(*command, "s.yaml").err
