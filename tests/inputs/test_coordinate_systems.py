import json
import math
import random

import pytest

import vsnsim
from tests.build import write
from tests.inputs import map_files as made
from tests.inputs.map_files import apart_m, load, said, sites
from vsnsim import InputError

SPHERICAL_MERCATOR = "+proj=merc +a=6378137 +b=6378137 +nadgrids=@null +wktext +no_defs"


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
        ([(179.9995, 0), (180.0005, 0)], {"crs": "EPSG:4326"}, 111.3195),
        (made.MERCATOR, {"crs": SPHERICAL_MERCATOR}, made.APART_M),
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
        (table([*IOWA, (-999, -999)]), {}),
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


def test_two_finely_written_points_of_a_room_still_load():
    points = [(45.123456, 50.654321), (48.123456, 54.654321)]
    assert apart_m(load(table(points))) == pytest.approx(5)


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
        ("geom\nSRID=4326;POINT ZM (-7 -45 3 0)", {}),
        ("geom\nSRID=3857;POINT({} {})".format(*(-m for m in made.MERCATOR[0])), {}),
        ("E,N\n{},{}".format(*(-m for m in made.MERCATOR[0])), {"crs": 3857}),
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


TOWN = [(24.9412, 60.1701), (24.9469, 60.1728), (24.9344, 60.1624)]


@pytest.mark.parametrize(
    "points",
    [
        [*TOWN, (60.1701, 24.9412)],
        [*TOWN, (2.3522, 48.8566), (2.3376, 48.8606)],
        [(139.2731, -89.9951), (-20.5112, -89.9923), (60.0214, -89.9874)],
    ],
)
def test_degrees_that_are_spread_like_a_room_are_warned_of(points):
    assert "could be degrees" in said(load(table(points)))


def test_degrees_across_the_antimeridian_are_not_taken_for_metres():
    with pytest.raises(InputError, match="look like degrees"):
        load(table([(179.9981, -16.8012), (-179.9984, -16.7971)]))


def test_coarse_degrees_under_a_projection_are_warned_of():
    assert "could be degrees" in said(load(table([(24.91, 60.12), (25.95, 60.25)]), crs=3857))


def test_an_order_that_is_often_the_other_way_round_is_warned_of_until_it_is_named():
    bare = table(made.DEGREES, "")
    assert "read as lon, lat" in said(load(bare, crs=4326))
    assert said(load(bare, crs=4326, columns={"lon": 1, "lat": 2})) == ""
    warsaw = [(486_000, 637_000), (486_500, 637_000)]
    assert "calls the northing x" in said(load(table(warsaw), crs=2180))
    named = load(table(warsaw), crs=2180, columns={"x": "Y", "y": "X"})
    assert (sites(named)[0].lon_lat, said(named)) == (pytest.approx((21, 52.2), abs=0.05), "")
    assert said(load(table(warsaw, "Northing,Easting"), crs=2180)) == ""


def test_points_between_thousands_are_not_taken_for_decimal_points():
    with pytest.raises(InputError, match=r"could mean 385700 or 385\.700"):
        load({"a.csv": "X;Y\n385.700;6.672.123\n"}, crs=32635)


def test_each_geometry_may_state_its_system_if_all_agree():
    data = json.loads(made.geojson(made.MERCATOR))
    first, second = (feature["geometry"] for feature in data["features"])
    first["crs"] = second["crs"] = {"type": "name", "properties": {"name": "EPSG:3857"}}
    assert apart_m(load({"a.json": json.dumps(data)})) == pytest.approx(made.APART_M, rel=1e-5)
    second["crs"] = {"type": "name", "properties": {"name": "EPSG:3395"}}
    with pytest.raises(InputError, match="mixes the coordinate systems"):
        load({"a.json": json.dumps(data)})


@pytest.mark.parametrize(
    "crs",
    [
        {"type": "name", "properties": {"name": "urn:x-ogc:def:crs:EPSG:4326"}},
        {"type": "OGC", "properties": {"urn": "urn:ogc:def:crs:OGC:1.3:CRS84"}},
        {"type": "name", "name": "EPSG:4326"},
    ],
)
def test_geojson_names_wgs_84_in_many_ways(crs):
    assert sites(load({"a.json": made.geojson(crs=crs)}))[0].lon_lat == (7, 45)


def test_a_position_written_in_the_grid_of_a_file_is_not_placed_in_silence():
    tree = {"sink": {"position": list(made.MERCATOR[0])}}
    with pytest.raises(InputError, match=r"is in metres while.*needs its own crs"):
        load(table(made.MERCATOR), tree=tree, crs=3857)
    tree["origin"] = {"lat": 45, "lon": 7}
    assert "sink.position is 5,675 km" in said(load(table(made.MERCATOR), tree=tree, crs=3857))
