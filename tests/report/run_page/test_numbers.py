"""The page's numbers are those of the saved tables, in words and with units."""

import json
import re

import numpy as np
import pytest

from tests.build import at, camera_row
from tests.report.run_page.runs import HOSTILE, crowded, faulty, lively, released
from tests.report.run_page.tab import on

COUNTS = ("active", "idle", "sleep", "dead", "connected")


def number(text):
    return float(re.search(r"\d[\d,.]*", text)[0].replace(",", ""))


@on(faulty, crowded, lively, released, screens=["laptop"])
def test_the_readout_and_the_map_agree_with_the_trace(tab):
    trace = tab.result.tables["trace"].rows
    watching = "[...player.scene.moment.cameras.values()].filter(c => c.delivers && c.view).length"
    for row in trace[:: len(trace) // 8]:
        tab.slide_to(row.time_s + 1e-10)
        shown = dict(
            tab.page.evaluate("[...now.querySelectorAll('td')].map(c => [c.id, c.innerText])")
        )
        counts = {f"count-{name}": getattr(row, name) for name in COUNTS}
        levels = {name.replace("_", "-"): v for name, v in row._asdict().items() if "di_" in name}
        for name, saved in (counts | levels).items():
            told = number(shown[name]) if name in shown else None
            assert told == pytest.approx(saved, abs=5.1e-4), (name, row)
        assert tab.page.evaluate(watching) == row.watchers
        if tab.run is not released:  # whose power lacks the extras
            assert number(shown["power"]) == pytest.approx(row.power_w, rel=6e-4)


@on(faulty)
def test_incidents_name_their_cameras_and_causes(tab):
    headings, *rows = tab.rows("#incidents")
    listed = [dict(zip(headings, row, strict=True)) for row in rows]
    assert [(row["Cause"], row["Struck"]) for row in listed] == [
        ("failure", "left"),
        ("failure", "right"),
        ("sink or gateway down", "–"),
    ]
    for row, saved in zip(listed, tab.result.tables["incidents"].rows, strict=True):
        assert row["Lowest"] == f"{saved.di_lowest:.3f}"
        assert row["Settled"] == f"{saved.settle_delay_s:.1f} s"
        assert row["Loss"] == f"{saved.loss_di_s:.1f} DI·s"
    tab.choose("#incidents tbody td")
    tab.choose("#incident button")
    assert (tab.time_s, tab.text("#chosen")) == (100, "Node left")


@on(crowded)
def test_a_regional_failure_shows_its_disc_and_all_that_it_struck(tab):
    incident = max(tab.result.tables["incidents"].rows, key=lambda row: row.cameras)
    tab.slide_to(incident.time_s - 1)
    tab.choose("#next")
    assert tab.texts("#incident button") == json.loads(incident.ids)
    assert incident.cameras > 2
    assert "regional failure" in [text for text, *_ in tab.labels()]
    (blow,) = tab.result.events.query(f"kind == 'regional' and time_s == {incident.time_s}").detail
    zones = tab.page.evaluate("player.scene.moment.zones.map(z => [z.center, z.radius_m])")
    assert zones == [[json.loads(blow)["center"], 50]]


@on(faulty)
def test_the_end_of_service_is_explained_and_shown(tab):
    assert "ended at 10 min, when a scripted event took right down" in tab.text("#verdict")
    assert "because cameras were cut off" in tab.text("#verdict")
    tab.choose("#show-end")
    assert tab.time_s == 600
    assert "end of service: at 0:10:00.0" in tab.tip("coverage", 600)
    assert ["End of service", "cameras were cut off", "Its cause"] in tab.rows("#figures")


@on(faulty)
def test_charts_tell_their_values_with_units(tab):
    row = at(tab.result, 1100)
    # Of two targets, one is seen only by the camera that is cut off.
    levels = {"reachable": 0.5, "seen": 1, "delivered": 0.5, "believed": 0.5, "service level": 0.8}
    assert tab.tip("coverage", 1100) == [f"{name}: {di:.3f} DI" for name, di in levels.items()]
    assert tab.tip("connected", 1100) == ["alive: 4 cameras", "connected: 3 cameras"]
    assert tab.tip("power", 1100)[0] == f"active: {row.active_w:.4g} W"
    assert tab.tip("sun", 900) + tab.tip("sun", 1100) == [f"irradiance: {w} W/m²" for w in (0, 500)]
    assert tab.tip("charge", 1100)[0].endswith(" Wh")


@on(faulty, screens=["laptop"])
def test_the_energy_bars_tell_their_values_with_units(tab):
    tab.page.mouse.move(*tab.point("#energy-state .point"))
    label = tab.page.wait_for_selector("#energy-state .hovertext").text_content()
    assert label == f"active: {tab.result.cameras.active_j.sum() / 3600:.4g} Wh"


@on(faulty)
def test_a_dip_from_a_survey_is_explained(tab):
    assert "survey: watchers look round" in tab.tip("coverage", 1500)
    assert "not incidents" in tab.text("#surveys")
    tab.slide_to(1504)
    assert tab.text("#di-seen") == "0.000"
    assert "4 cameras are surveying" in tab.text("#status")


@on(faulty)
def test_a_camera_has_its_own_power_and_charge(tab):
    tab.find("twin-b")
    saved = camera_row(tab.result, "twin-b")
    times_min, power_w = tab.page.evaluate(
        "(({x, y}) => [x, y])(player.timeline.own[0].plot.data[0])"
    )
    assert 60 * np.diff(times_min) @ power_w[:-1] == pytest.approx(saved.energy_j)
    assert tab.tip("own-power", 200) == ["drawn: 5.268 W"]
    (left,) = tab.tip("own-charge", 500)
    assert number(left) == pytest.approx(4 - 500 * 5.268 / 3600, abs=0.02)
    assert ["+ Made by its panel", "0.5556 Wh"] in tab.rows("#totals")  # 2 W for 1,000 s
    tab.find("eye")
    assert tab.texts("[id^=chart-own]") == []
    assert "record.power" in tab.text("#history")


@on(crowded, screens=["laptop"])
def test_the_area_of_the_power_chart_is_the_energy(tab):
    layers = tab.page.evaluate(
        "byId('chart-power').querySelector('.plot').data.map(t => [t.x, t.y])"
    )
    area_j = sum(np.diff(times_s) @ power_w[:-1] for times_s, power_w in layers)
    assert area_j == pytest.approx(tab.result.summary["energy_j"])
    unwatched = f"{tab.result.summary['mean_unwatched']:.2f}"
    assert f"{unwatched}\N{NO-BREAK SPACE}with no camera" in tab.text(".headlines")


@on(faulty, lively, released, screens=["laptop"])
def test_no_raw_key_shows_and_every_column_has_a_heading(tab):
    tab.find(tab.result.cameras.id[0])
    words = " ".join(cell for row in tab.rows("main") for cell in row)
    words += tab.page.evaluate("document.querySelector('main').innerText")
    assert re.findall(r"\w+_\w+|null|undefined|NaN", words) == []
    assert {"True", "False"}.isdisjoint(value for _, value, _ in tab.rows("#figures"))
    shapes = tab.page.evaluate("""[...document.querySelectorAll("table.data")].map(t => [
        [...t.tHead.rows[0].cells].filter(cell => cell.textContent).length,
        Math.max(...[...t.tBodies[0].rows].map(row => row.cells.length)),
    ])""")
    assert len(shapes) >= 3
    assert [headings for headings, _ in shapes] == [cells for _, cells in shapes]


@on(faulty)
def test_hardware_types_are_listed(tab):
    mean_wh = tab.result.cameras.groupby("type").energy_j.mean() / 3600
    *typed, untyped = tab.rows("#types")[1:]
    assert untyped[:2] == ["(no type)", "1"]
    assert typed == [
        ["mast", "2", "–", "–", "–", f"{mean_wh['mast']:.4g} Wh", "2"],
        [HOSTILE, "3", "10 m", "1", "60°", f"{mean_wh[HOSTILE]:.4g} Wh", "0"],
    ]
    tab.focus("#types tbody tr")
    tab.press("Enter")
    assert tab.page.evaluate("player.scene.ringed.map(site => site.id)") == ["left", "right"]


@on(crowded, screens=["laptop"])
def test_what_a_run_does_not_use_is_not_shown(tab):
    assert tab.texts("h2") == ["Incidents", "Where the energy went"]
    titles = ["Coverage (DI)", "Connection (cameras)", "Power (W), means over 1.5 s"]
    assert tab.texts("figcaption strong") == titles
    entries = ["★sink", "view", "view not delivered", "route", "broken route", "cut off"]
    assert tab.texts("#map-legend .entry") == entries
    assert tab.texts("#surveys, #sun, #di-fresh, #charge") == []
