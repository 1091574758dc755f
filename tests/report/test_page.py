"""report.html in a real browser."""

import os
import shutil
from pathlib import Path

import numpy as np
import pytest
from playwright.sync_api import sync_playwright

import vsnsim
from tests.build import ACTIVE_W, IDLE_W, TINY, at, fail, run, write
from tests.report.areas import COSTLY_BYTES
from vsnsim.report.charge import charge_curves
from vsnsim.report.pages import run_page

HOSTILE = ["</script><b>x", "$x_1$", "=1+1"]


@pytest.fixture(scope="module")
def browser():
    names = ("chromium", "chromium-browser", "google-chrome")
    executable = next(filter(None, map(shutil.which, names)), None)
    if executable is None:
        assert not os.environ.get("VSNSIM_REQUIRE_BROWSER"), "no Chromium on PATH"
        pytest.skip("no Chromium on PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=executable)


@pytest.fixture
def open_page(browser):
    page, problems = browser.new_page(offline=True), []
    page.on("console", lambda m: problems.append(m.text) if m.type == "error" else None)
    page.on("pageerror", problems.append)
    page.on(
        "request",
        lambda r: None if r.url.startswith(("file:", "data:")) else problems.append(r.url),
    )

    def opened(content, width=1280):
        page.set_viewport_size({"width": width, "height": 720})
        Path("page.html").write_bytes(content)
        page.goto(Path("page.html").resolve().as_uri())
        page.wait_for_selector("body[data-ready]")
        return page

    yield opened
    page.close()
    assert problems == []


def slide_to(page, time_s):
    move = "(slider, t) => { slider.value = t; slider.dispatchEvent(new Event('input')); }"
    page.eval_on_selector("#slider", move, time_s)


def slider(page, name="value"):
    return float(page.eval_on_selector("#slider", f"slider => slider.{name}"))


def test_the_map_agrees_with_the_trace_across_the_strike(battlefield, open_page):
    content = run_page(battlefield)
    assert len(content) < 8e6
    page = open_page(content)
    for time_s in (0, 14399, 14400, 14409, 14440, 14471, 14475, 14709.5, 14800, 50000, 129600):
        slide_to(page, time_s)
        row = at(battlefield, time_s)
        shown = [
            int(page.inner_text(f"#count-{state}")) for state in ("active", "idle", "sleep", "dead")
        ]
        assert shown == [row.active, row.idle, row.sleep, row.dead], time_s
        assert page.inner_text("#di-delivered") == f"{row.di_delivered:.3f}"
        connected = (
            "[...player.map.moment.cameras.values()].filter(c => c.connected && c.pan !== null)"
        )
        assert page.evaluate(f"{connected}.length") == row.watchers


@pytest.mark.parametrize("width", [390, 1280])
def test_the_timeline_fills_the_page_with_its_legend_above(battlefield, open_page, width):
    page = open_page(run_page(battlefield), width)
    box, plot, legend = (
        page.locator(f"#timeline {part}").first.bounding_box()
        for part in ("", ".nsewdrag", ".legend .bg")
    )
    assert plot["width"] > box["width"] - 100
    assert box["y"] <= legend["y"] < legend["y"] + legend["height"] <= plot["y"]
    assert legend["x"] + legend["width"] <= width
    assert page.evaluate("document.documentElement.scrollWidth") == width


def test_a_click_between_changes_goes_to_that_time(open_page):
    page = open_page(run_page(vsnsim.simulate(vsnsim.load(TINY))))
    for area in page.locator("#timeline .nsewdrag").all():
        slide_to(page, 0)
        area.scroll_into_view_if_needed()
        box = area.bounding_box()
        place = box["x"] + 0.8 * box["width"], box["y"] + box["height"] / 2
        page.mouse.move(*place)
        page.wait_for_timeout(400)  # or the clicks would count as a double click
        page.mouse.click(*place)
        page.wait_for_selector("#clock:not(:has-text('0:00:00'))")
        assert slider(page) == pytest.approx(0.8 * 3600, abs=10)


def test_the_area_of_the_power_chart_is_the_energy(open_page):
    result = vsnsim.simulate(vsnsim.load(write("extras.yaml", COSTLY_BYTES)))
    page = open_page(run_page(result))
    layers = page.evaluate("timeline.data.filter(t => t.stackgroup).map(t => [t.x, t.y])")
    area_wh = sum(np.diff(times_h) @ power_w[:-1] for times_h, power_w in layers)
    assert area_wh * 3600 == pytest.approx(result.summary["energy_j"])
    unwatched = f"{result.summary['mean_unwatched']:.2f}"
    assert page.inner_text("dt:text('Unwatched targets') + dd") == unwatched


def test_charge_falls_in_a_step_at_a_death():
    result = run({"a": (5, 0, 36000)}, {"t": (9, 1)}, events=[fail(500.5, "a")])
    curves = charge_curves(result)
    left_wh = (36000 - 499.5 * ACTIVE_W - IDLE_W) / 3600
    times_s = [0, 500.499, 500.5, 1000]
    for name, expected in {"live": [left_wh, 0, 0], "all": [left_wh] * 3}.items():
        drawn = np.interp(times_s, curves["time_s"], curves[f"{name}_wh"])
        assert drawn == pytest.approx([10, *expected], abs=1e-3)


def test_the_map_has_each_cameras_own_sector_and_names_its_type(open_page):
    dome = {"range": 20, "pans": 4, "fov": 60, "bearing": "N"}
    keys = {"hardware": {HOSTILE[0]: dome}, "cameras__type": HOSTILE[0]}
    page = open_page(run_page(run({"a": (5, 0)}, {"t": (5, -9)}, **keys)))
    slide_to(page, 500)
    radius_m, start, end = page.evaluate("""() => {
        const { map } = player, arcs = [], camera = map.moment.cameras.get("a");
        map.pen.arc = (x, y, r, start, end) => arcs.push([r / map.scale, start, end]);
        map.drawSector(camera);
        return arcs[0];
    }""")
    # On a canvas, angles run clockwise from east, so south is 90°.
    assert [radius_m, *np.degrees([start, end]) % 360] == pytest.approx([20, 60, 120])
    told = page.evaluate("cameraHistory(player.map.data, player.map.moment.cameras.get('a').site)")
    assert told[1].startswith(f"Its type is {HOSTILE[0]}.")


def test_incidents_the_keyboard_and_play(open_page):
    page = open_page(run_page(vsnsim.simulate(vsnsim.load(TINY))))
    assert page.locator("#incidents th").all_text_contents()[:3] == ["Time", "Cause", "Cameras"]
    page.click("#incidents tbody tr")
    assert slider(page) == 1000
    assert 950 < slider(page, "min") < 1210 < slider(page, "max") < 1300
    page.press("#slider", "ArrowRight")
    assert 1000 < slider(page) < 1010
    page.click("#next")
    assert slider(page) == pytest.approx(2050.8, abs=0.1)
    page.click("#play")
    page.wait_for_selector("#clock:has-text('0:34:2')")
    page.click("#whole")
    assert slider(page, "max") == 3600


def test_names_show_as_text_and_a_click_gives_a_history(open_page):
    cameras = {name: (5, 4 * i) for i, name in enumerate(HOSTILE)}
    result = run(cameras, {"<i>t": (9, 1)}, name=HOSTILE[0], events=[fail(100, HOSTILE[0])])
    page = open_page(run_page(result))
    assert page.inner_text("h1") == HOSTILE[0]
    for heading, place in {f"Camera {HOSTILE[0]}": [5, 0], "Target <i>t": [9, 1]}.items():
        x, y = page.evaluate("place => player.map.pixel(...place)", place)
        page.click("#map", position={"x": x, "y": y})
        assert page.inner_text("#history h3") == heading
    assert "1 of 1 cameras" in page.inner_text("#history")
    assert page.locator("main b, main i").count() == 0


def test_a_study_and_runs_side_by_side(cli, open_page):
    vsnsim.sweep(TINY, {"name": HOSTILE}, seeds=2, jobs=1, out="study")
    cli(TINY, "--no-report", "--out", "slow", "--set", "protocol.heartbeat=1min")
    cli("report", "study", "slow", "--out", "both", "--metric", "max_hops")
    page = open_page(Path("both/report.html").read_bytes())
    assert "hops" in page.inner_text("#means th:nth-child(3)").lower()
    assert "Means over 1 to 2 seeds" in page.inner_text("main")
    legend = page.locator("#power .legendtext").all_text_contents()
    assert all(any(name in label for label in legend) for name in [*HOSTILE, "slow"])
    assert page.locator("#settings tbody td:first-child").all_inner_texts() == [
        "name",
        "protocol.heartbeat",
    ]
    assert page.locator("main b").count() == 0
