"""Getting about the page by keys, mouse and fingers."""

import pytest

from tests.report.run_page.runs import HOSTILE, crowded, faulty
from tests.report.run_page.tab import on

FOCUSED = """() => {
    const at = document.activeElement;
    return at.closest("table")?.ariaLabel ?? (at.id || at.textContent.slice(0, 30));
}"""


@on(faulty, screens=["laptop"])
def test_tab_passes_each_table_in_one_stop_and_reaches_the_end(tab):
    tab.find("eye")
    tab.focus("#slider")
    stops = []
    while not stops or not stops[-1].startswith("The scenario"):
        assert len(stops) < 50, " | ".join(stops)
        tab.press("Tab")
        stops.append(tab.page.evaluate(FOCUSED))
    named = ["map", "find", "History", "closer", "Incidents", "Failovers", "Hardware types"]
    assert [stop for stop in stops if stop in named] == named
    assert len(tab.rows("#history")) > 5


@on(faulty, screens=["laptop"])
def test_keys_alone_choose_rows_and_move_in_time(tab):
    tab.focus("#incidents tbody tr")
    tab.press("End", "Home", "ArrowDown", "Enter")
    assert tab.time_s == 600
    tab.focus("#slider")
    tab.press("ArrowRight")
    assert 600 < tab.time_s < 610
    from_s, to_s = tab.span_s
    tab.focus("#closer")
    tab.press("Enter")
    assert tab.span_s[1] - tab.span_s[0] == pytest.approx((to_s - from_s) / 4)


@on(faulty)
def test_keys_alone_pick_move_and_zoom_on_the_map(tab):
    tab.slide_to(50)
    tab.focus("#map")
    picked = []
    for key in "nnnp":
        tab.press(key)
        picked.append(tab.text("#chosen"))
    assert picked == ["Gateway north", "The sink", "Camera twin-a", "The sink"]
    assert "arrows" in tab.text("#map-box .note")

    def pixels():
        return tab.page.evaluate("[player.map.pixel(0, 0)[0], player.map.pixel(10, 0)[0]]")

    sink, east = pixels()
    tab.press("+", "ArrowRight")
    assert pixels() == pytest.approx([sink - 60, sink - 60 + 2 * (east - sink)])
    tab.press("-", "-")
    assert pixels()[1] - pixels()[0] == pytest.approx((east - sink) / 2)
    tab.press("0", "Escape")
    assert (pixels(), tab.text("#chosen")) == ([sink, east], "")


@on(faulty)
def test_sites_are_found_by_name_and_names_stay_text(tab):
    for name, heading in {"YARD": "Target yard", "<i>": "Target <i>t", "rig": "Node right"}.items():
        tab.find(name)
        assert tab.text("#chosen") == heading
    tab.page.keyboard.type("twin")
    assert tab.texts("#matches button") == [f"Camera twin-{letter}" for letter in "abc"]
    tab.press("Tab", "Tab", "Tab", "Enter")
    assert tab.text("#chosen") == "Camera twin-c"
    assert f"Its type is {HOSTILE}." in tab.text("#history")
    tab.find("nobody")
    assert tab.text("#matches") == "Nothing has that name."
    tab.press("Escape")
    assert (tab.text("h1"), tab.texts("main b, main i")) == (HOSTILE, [])


@on(faulty)
def test_each_camera_on_one_spot_can_be_picked_and_the_watcher_shows(tab):
    tab.slide_to(200)
    assert tab.colour(5, 30) == [0x00, 0x72, 0xB2, 255]
    assert "×3" in [text for text, *_ in tab.labels()]
    picked = []
    for _ in range(4):
        tab.choose_on_map(5, 30)
        picked.append(tab.text("#chosen").removeprefix("Camera twin-"))
    assert picked == ["b", "a", "c", "b"]
    assert tab.texts("#neighbours button") == ["Camera twin-a", "Camera twin-c"]


@on(crowded, screens=["laptop"])
def test_a_chart_seeks_on_a_click_zooms_on_a_drag_and_returns_on_a_double_click(tab):
    mouse = tab.page.mouse
    for chart in ("coverage", "power"):
        area = f"#chart-{chart} .area"
        tab.choose(area, 0.8)
        assert tab.time_s == pytest.approx(0.8 * 900, abs=1)
        mouse.move(*tab.point(area, 0.25))
        mouse.down()
        mouse.move(*tab.point(area, 0.5))
        mouse.up()
        assert tab.span_s == pytest.approx([225, 450], abs=1)
        for _ in range(2):
            mouse.dblclick(*tab.point(area))
            drawn = tab.page.evaluate("player.timeline.panels.map(p => p.plot.layout.xaxis.range)")
            assert {tuple(span) for span in (tab.span_s, *drawn)} == {(0, 900)}


@on(faulty, screens=["phone"])
def test_one_finger_scrolls_the_page_and_two_move_the_map(tab):
    assert "two fingers" in tab.text("#map-box .note")
    state = "[player.map.centre, player.map.zoom, player.span, player.time_s]"
    before = tab.page.evaluate(state)
    for selector in ("#map", "#chart-coverage .area", "#energy-state"):
        x, y = tab.point(selector)
        top = tab.page.evaluate("scrollY")
        tab.swipe(((x, y), (x + 50, y + 90)))
        assert tab.page.evaluate("scrollY") < top - 40, selector
        assert tab.page.evaluate(state) == before
    x, y = tab.point("#map")
    top = tab.page.evaluate("scrollY")
    tab.swipe(((x - 30, y), (x - 60, y + 60)), ((x + 30, y), (x + 60, y + 60)))
    assert tab.page.evaluate("[scrollY, player.map.zoom]") == pytest.approx([top, 2], abs=0.05)
    assert tab.page.evaluate("player.map.centre")[1] > before[0][1] + 2


@on(faulty)
def test_the_incident_buttons_step_on_during_play(tab):
    tab.slide_to(1900)
    tab.choose("#play")
    for button, start_s in (
        ("previous", 1700),
        ("previous", 600),
        ("previous", 100),
        ("next", 600),
    ):
        tab.choose(f"#{button}")
        tab.page.wait_for_function("t => player.time_s > t", arg=start_s)
        assert tab.time_s < start_s + 20
    assert tab.text("#play") == "Pause"
    tab.choose("#play")
