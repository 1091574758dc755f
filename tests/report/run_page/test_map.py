"""What is drawn on the map, read back from its pixels."""

from itertools import combinations

import pytest

from tests.build import camera_row
from tests.report.browser import stays_in_sight
from tests.report.run_page.runs import crowded, faulty, lively
from tests.report.run_page.tab import on


@on(faulty)
def test_a_sector_follows_its_bearing_and_stops_at_walls_and_smoke(tab):
    places = {
        "in view": (5, 24),
        "too far": (5.5, 19),
        "aside": (1, 27),
        "before the wall": (6.6, 26),
        "behind the wall": (8, 23.5),
        "behind the smoke": (2.6, 22.2),
    }
    always = ["in view", "before the wall"]
    for time_s, inked in {200: [*always, "behind the smoke"], 350: always}.items():
        tab.slide_to(time_s)
        assert [name for name, place in places.items() if tab.is_inked(*place)] == inked
    tab.slide_to(450)
    assert tab.is_inked(*places["behind the smoke"])


@on(faulty)
def test_a_bearing_is_a_tick_on_the_camera(tab):
    tab.slide_to(200)
    ends = tab.page.evaluate("""() => {
        const pen = Pen.prototype, { lines } = pen, ends = [];
        pen.lines = (look, all) => look.stroke === INK.text && ends.push(...all.map(l => l[1]));
        player.map.draw();
        pen.lines = lines;
        return ends.map(({ x, y }) => [x - 5, y - 30].map(d => Math.sign(Math.round(d * 1e6)) + 0));
    }""")
    assert sorted(ends) == [[0, -1], [0, 1], [1, 0]]
    tab.find("twin-c")
    assert "Its bearing is 90° from north." in tab.text("#history")


@on(faulty)
def test_backups_failovers_and_gateways(tab):
    tab.slide_to(50)
    tab.find("eye")
    assert tab.text("#chosen-now").endswith("Its route is eye → left → sink. Backups: right.")
    picture = "player.map.canvas.toDataURL()"
    with_backups = tab.page.evaluate(picture)
    tab.focus("#map-legend button:nth-of-type(3)")
    tab.press("Enter")
    assert tab.page.evaluate(picture) != with_backups
    tab.press("Enter")
    assert tab.rows("#failovers")[1:] == [
        # The relay fails at 100 s, and only `eye` is behind it.
        ["0:02:09.0", "eye", "left failed", "29.02 s", "1", "left", "right", "2"]
    ]
    tab.choose("#failovers tbody td")
    assert "Its route, after a failover, is eye → right → sink." in tab.text("#chosen-now")
    assert "left failed. It had no route for 29.02 s, with 1 watcher" in tab.text("#chosen-now")
    assert tab.colour(15, -1.5) == pytest.approx([0x5B, 0x21, 0xB6, 255], abs=12)
    tab.find("north")
    assert tab.text("#chosen-now") == "It is up, with the routes of 1 camera."
    assert tab.colour(-3, 30)[:3] == [0, 0, 0]
    tab.slide_to(1710)
    assert "Gateway north is down" in tab.text("#status")
    assert tab.colour(-3, 30)[:3] == [255, 255, 255]


@on(faulty)
def test_a_region_that_is_cut_off_is_shaded(tab):
    beside_the_eye = 20, -2.5
    tab.slide_to(599)
    assert not tab.is_inked(*beside_the_eye)
    tab.slide_to(600)
    assert tab.colour(*beside_the_eye) == pytest.approx([0xD5, 0x5E, 0, 0x30], abs=5)
    assert tab.text("#status") == "1 live camera is cut off."
    assert tab.text("#named") == "Cut off: eye"
    tab.choose("#named button")
    assert tab.text("#chosen") == "Camera eye"


@on(crowded)
def test_labels_keep_apart_and_within_the_map(tab):
    tab.slide_to(50)
    tab.find("heap-14")
    tab.focus("#map")
    *_, width, height = tab.box("#map")
    for _ in range(3):
        labels = tab.labels()
        assert len(labels) > 8
        for text, left, top, right, bottom in labels:
            assert 0 <= left < right <= width, text
            assert 0 <= top < bottom <= height, text
        for (_, left, top, right, bottom), other in combinations(labels, 2):
            assert other[1] > right or other[3] < left or other[2] > bottom or other[4] < top
        tab.press("+", "+")


@on(crowded, screens=["phone"])
def test_marks_too_small_for_their_shapes_keep_their_colours(tab):
    tab.slide_to(50)
    tab.focus("#map")
    tab.press("-", "-")
    watcher = next(row for row in tab.result.tables["states"].rows if row.role == "watcher")
    camera = camera_row(tab.result, watcher.id)
    assert tab.colour(camera.x_m, camera.y_m) == [0x00, 0x72, 0xB2, 255]


@on(faulty, lively)
def test_nothing_is_wider_than_the_screen(tab):
    tab.find(tab.result.cameras.id.iloc[-2])
    width = tab.width
    assert tab.page.evaluate("document.documentElement.scrollWidth") == width
    assert tab.box("#chart-coverage .area")[2] > min(width, 1180) - 110


@on(faulty, screens=["phone"])
def test_a_row_keeps_its_time_in_sight_on_a_phone(tab):
    assert stays_in_sight(tab.page, "#incidents tbody td")
    assert stays_in_sight(tab.page, "#failovers tbody td")
