"""Pictures, zoomed and tilted views, and moving targets."""

import pytest

from tests.report.run_page.runs import lively
from tests.report.run_page.tab import on

# From 6 m up, the lower edge of the view falls 10° + 15° below the horizon: 6 m / tan 25°.
NEAREST_M = 12.87


@on(lively)
def test_a_zoomed_and_tilted_view_has_its_own_sector(tab):
    tab.slide_to(200)
    reach_m = (NEAREST_M - 1, NEAREST_M + 1, 38.5)
    assert [tab.is_inked(-1, 5 + north_m) for north_m in reach_m] == [False, True, True]
    assert tab.colour(-1, 25) == pytest.approx([0xCC, 0x79, 0xA7, 0x38], abs=5)
    tab.find("mast")
    assert tab.text("#chosen-now").startswith("It is watching pan 0, tilt 10°, zoom 1.")
    told = "8 pans of 45°, and a range of 10 m. It zooms in to 40 m. It tilts down by 10° or 35°."
    assert told in tab.text("#history")
    assert tab.rows("#types")[1][:7] == ["dome", "1", "10 m", "8", "45°", "40 m", "10° or 35°"]


@on(lively)
def test_a_target_moves_and_leaves_a_trail(tab):
    """It goes north at 0.1 m/s from 100 s, and turns east at 400 s."""
    behind_and_ahead = {250: [(50, 11), (50, 19)], 410: [(50, 27), (50, 33)]}
    for time_s, places in behind_and_ahead.items():
        tab.slide_to(time_s)
        assert [tab.is_inked(*place) for place in places] == [True, False]
    assert not tab.is_inked(50, 0)
    tab.slide_to(350)
    tab.choose_on_map(50, 25)
    assert tab.text("#chosen") == "Target walker"
    assert "for 0.0% of its time, and was short for at most 10 min" in tab.text("#history")


@on(lively)
def test_fresh_coverage_outlasts_a_broken_route_by_the_deadline(tab):
    """The last picture of `eye` to arrive is taken at 295 s, and is fresh for 60 s."""
    tab.slide_to(354)
    assert tab.texts("#di-delivered, #di-fresh") == ["0.333", "0.667"]
    tab.slide_to(356)
    assert tab.text("#di-fresh") == "0.333"
    assert "fresh: 0.667 DI" in tab.tip("coverage", 330)


@on(lively)
def test_link_load_and_lost_pictures_are_listed_and_mapped(tab):
    tables = tab.result.tables
    ((camera, _, lost),) = tables["picture_losses"].rows
    assert tab.rows("#losses")[1:] == [[camera, "dead node", str(lost)]]
    assert f"dead node {lost}" in " ".join(value for _, value, _ in tab.rows("#figures"))
    saved = sorted(tables["picture_links"].rows, key=lambda row: -row.load)
    assert tab.rows("#loads")[1:] == [
        [row.id, row.parent, f"{100 * row.load:.4g}%", str(row.frames), str(row.transmissions)]
        for row in saved
    ]
    assert tab.colour(15, 0, "pictures") == pytest.approx([0, 0x72, 0xB2, 0xBB], abs=5)
    assert tab.colour(20.7, 0.1, "pictures") == pytest.approx([0xD5, 0x5E, 0, 0x66], abs=5)
    tab.focus("#losses tbody tr")
    tab.press("Enter")
    assert f"Camera eye. Pictures lost here: dead node {lost}." in tab.text("#picture-note")
    tab.focus("#picture-map")
    tab.press("p")
    assert tab.text("#picture-note").startswith("Camera relay. No picture was lost here.")
    tab.press("Escape")
