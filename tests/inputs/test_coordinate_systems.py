import math
import random

import pytest

import vsnsim
from tests.build import write
from tests.inputs import map_files as made
from tests.inputs.map_files import apart_m, load, said, sites
from vsnsim import InputError


def table(points, header="X,Y"):
    return {"a.csv": "\n".join([header, *(f"{x},{y}" for x, y in points)])}


@pytest.mark.parametrize(
    ("points", "keys", "true_m"),
    [
        (made.DEGREES, {"crs": "epsg:4326"}, made.APART_M),
        (made.MERCATOR, {"crs": 3857}, made.APART_M),
        # On its central meridian, UTM has a scale of 0.9996.
        ([(500_000, 5e6), (500_000, 5.001e6)], {"crs": "EPSG:32632"}, 1000 / 0.9996),
        ([(500_000, 5e6), (500_000, 5.001e6)], {"crs": "+proj=utm +zone=32"}, 1000 / 0.9996),
        # This one lists the northing first, and has a scale of 1.
        ([(3.5e6, 5.5e6), (3.5e6, 5.501e6)], {"crs": "EPSG:31467"}, 1000),
        # US survey feet, near a standard parallel.
        ([(984_250, 182_000), (985_250, 182_000)], {"crs": "EPSG:2263"}, 304.8006),
        ([(0, 0), (30, 40)], {"unit": "ft"}, 15.24),
        ([(0, 0), (30, 40)], {"crs": "local", "unit": "2 cm"}, 1),
        # A degree of longitude at the equator is 111,319.5 m.
        ([(179.9995, 0), (-179.9995, 0)], {"crs": "EPSG:4326"}, 111.3195),
    ],
)
def test_distances_are_true_ground_metres(points, keys, true_m):
    scenario = load(table(points), **keys)
    assert apart_m(scenario) == pytest.approx(true_m, rel=3e-5)
    assert said(scenario) == ""


IOWA = [(-93.777256, 41.583897), (-93.598859, 41.596041)]


@pytest.mark.parametrize(
    ("files", "keys"),
    [
        (table(IOWA), {}),
        (table([*IOWA, (0, 0)]), {}),
        (table(IOWA, "A,B"), {"columns": {"x": "A", "y": "B"}}),
        (table(IOWA, ""), {}),
        (table(made.DEGREES), {}),
        (table([(7, 45), (7, 45.0512), (7, 45.1024)]), {}),
        (table([(-0.1276, 51.5072), (-0.0877, 51.5079)]), {}),
        (table([(3.3792, 6.5244), (3.4012, 6.4541)]), {}),
        (table([(24.94, 60.17), (24.95, 60.18)]), {}),
    ],
)
def test_x_and_y_that_look_like_degrees_are_refused(files, keys):
    with pytest.raises(InputError, match="look like degrees; set crs: EPSG:4326"):
        load(files, **keys)
    assert apart_m(load(files, crs="local", **keys)) < 1


def test_a_room_in_plain_metres_loads_in_silence():
    rng = random.Random(1)
    rooms = [[(1.5, 2), (2, 2.5)], [(0.2, 0.3), (0.45, 0.85)], [(40, 30), (45, 32.5)], [(12, 7)]]
    for side_m in (3, 8, 40, 170, 5000):
        rooms.append([(rng.uniform(0, side_m), rng.uniform(0, side_m)) for _ in range(12)])
    for points in rooms:
        scenario = load(table(points))
        assert ([site.position for site in sites(scenario)], said(scenario)) == (points, "")


def test_a_projection_with_no_crs_is_warned_of_wherever_it_is_used(cli):
    assert said(load(table(made.MERCATOR), crs="local")) == ""
    path = write(
        "s.yaml", "{duration: 1, cameras: {file: a.csv, range: 9}, targets: {file: a.csv}}"
    )
    with pytest.warns(UserWarning, match="look like a map projection.*crs: EPSG"):
        vsnsim.load(path)
    for command in ("check", "solve", "critical"):
        assert cli(command, path).err.count("look like a map projection") == 1


def test_a_crs_that_does_not_fit_is_named():
    with pytest.raises(InputError, match=r"look like degrees, but .* is a projection"):
        load(table(IOWA), crs="EPSG:3857")
    with pytest.raises(InputError, match="are not degrees"):
        load({"a.geojson": made.geojson(made.MERCATOR)})
    assert "is x the easting" in said(load(table([(5e6, 500_000)]), crs="EPSG:32632"))
    assert "says that it is in" in said(load({"a.json": made.ESRI}, crs="local"))


def test_with_both_kinds_of_column_crs_chooses():
    rows = [f"{x},{y},10,{20 + n / 1000}" for n, (x, y) in enumerate(made.MERCATOR)]
    files = {"a.csv": "\n".join(["X,Y,Lat,Long_", *rows])}
    assert sites(load(files))[0].lon_lat == (20, 10)
    assert sites(load(files, crs="EPSG:3857"))[0].lon_lat == pytest.approx((7, 45))
    metres = table([(f"{x},{y}", f"{x},{y}") for x, y in made.MERCATOR], "X,Y,LATITUDE,LONGITUDE")
    assert "look like a map projection" in said(load(metres))


@pytest.mark.parametrize(
    ("text", "keys"),
    [
        ("WKT\nPOINT (-7 -45)", {"crs": "EPSG:4326"}),
        ("geom\nSRID=4326;POINT ZM (-7 -45 3 0)", {"crs": "EPSG:4326"}),
        ("the_geom,a\nMULTIPOINT ((-7 -45)),b", {"crs": "EPSG:4326"}),
        ('At,a\n"12 Main St\n(-45, -7)",b', {"columns": {"lat_lon": "At"}}),
        ("Geo Point;a\n-45, -7;b", {}),
        ("Lat (°S),Long (deg W)\n45,7", {}),
        ("Lat (S),Long (W)\n-45,-7", {}),
        (f"lat (rad),lon (rad)\n{-math.pi / 4},{math.radians(-7)}", {}),
    ],
)
def test_a_point_as_portals_write_it(text, keys):
    assert sites(load({"a.csv": text}, **keys))[0].lon_lat == pytest.approx((-7, -45))


def test_a_bare_pair_of_degrees_needs_its_order():
    with pytest.raises(InputError, match="could be lat, lon or lon, lat"):
        load({"a.csv": 'name,point\na,"(41.93, -87.72)"'}, crs="EPSG:4326")
