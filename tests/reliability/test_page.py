"""The figures, and report.html in a real browser."""

import pytest

import vsnsim
from tests.reliability.closed_forms import DAY_S, network
from tests.report.browser import SCREENS, chromium, open_file, stays_in_sight
from vsnsim.report.figures.drawing import sized
from vsnsim.report.reliability.figures import reliability_figures
from vsnsim.report.reliability.page import reliability_page
from vsnsim.study.reliability.answer import Reliability
from vsnsim.study.reliability.outcomes import Outcome

HOSTILE = "</script><b>$x$</b>"
CHANGE = "cameras.list.2={id: a-spare-with-a-long-name-and-no-place-to-break-it, x: 4, y: 1}"
LABELS = "#map .annotation-text"


@pytest.fixture(scope="module")
def answer():
    """Of ten runs, one ends on each of the days 1 to 8."""
    lasted = Outcome(0, None, 1.0, 0, None, None, None, True, 10 * DAY_S, 1, None, True)
    triggers = [(HOSTILE, "battery")] * 5 + [("far", "random")] * 2 + [("sink", "log")]
    ended = [
        lasted._replace(seed=day, lifetime_s=day * DAY_S - 1, trigger=name, cause=cause)
        for day, (name, cause) in enumerate(triggers, 1)
    ]
    scenario = vsnsim.load(network({HOSTILE: (4, 0), "far": (14, 3)}, name=HOSTILE))
    return Reliability(
        scenario, "", [10 * DAY_S], [*ended, lasted, lasted], {CHANGE: [lasted] * 10}
    )


def test_the_figures_show_the_answer_at_a_column_s_width(answer):
    with sized(3.5):
        figures = reliability_figures(answer)
    assert {figure.get_figwidth() for figure in figures.values()} == {3.5}
    base, changed = figures["survival"].axes[0].lines
    assert (dict(base.get_xydata())[5], min(changed.get_ydata())) == (0.5, 1)
    assert [bar.get_width() for bar in figures["causes"].axes[0].patches] == [5 / 8, 2 / 8, 1 / 8]
    discs = figures["blame"].axes[0].collections[0]
    assert discs.get_offsets().tolist() == [[4, 0], [14, 3]]
    assert discs.get_sizes()[0] / discs.get_sizes()[1] == 5 / 2


def test_the_page_works_on_each_screen_and_by_keyboard(answer, tmp_path):
    (path := tmp_path / "report.html").write_bytes(reliability_page(answer, "vsnsim run x", ["so"]))
    problems = []
    with chromium() as browser:
        for screen, settings in SCREENS.items():
            page = open_file(browser, path, screen, problems)
            assert page.evaluate("document.body.scrollWidth") <= settings["viewport"]["width"]
            assert page.inner_text("#verdict").startswith(f"{HOSTILE}: service lasts 10 d")
            assert page.locator("#causes td:not(.bar)").all_inner_texts() == ["62%", "25%", "12%"]
            assert page.inner_text("#cameras tr:last-child").split() == ["no", "camera", "12%"]
            assert page.locator(LABELS).all_text_contents() == [f"{HOSTILE} 62%", "far 25%"]
            assert "at 10 d: 20% (6% to 51%)" in page.inner_text("#readings")
            assert stays_in_sight(page, "#what-if tbody th") == (screen == "phone")

            page.keyboard.press("Tab")
            for _ in range(5):
                page.keyboard.press("PageDown")
            assert "at 5 d: 50% (24% to 76%)" in page.inner_text("#readings")
            assert f"{CHANGE}: 100%" in page.inner_text("#readings")
            page.keyboard.press("Tab")  # the table of what-ifs, which may scroll
            page.keyboard.press("Tab")
            assert page.evaluate("document.activeElement.textContent") == HOSTILE
            page.wait_for_selector("#map .annotation-arrow-g", state="attached")
            assert page.locator(LABELS).all_text_contents() == ["far 25%", f"{HOSTILE} 62%"]
    assert problems == []
