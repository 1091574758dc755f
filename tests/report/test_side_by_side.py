from pathlib import Path

import vsnsim
from tests.build import TINY
from tests.report.browser import chromium, open_file

HOSTILE = ["</script><b>x", "$x_1$", "=1+1"]


def test_a_study_and_runs_side_by_side(cli):
    vsnsim.sweep(TINY, {"name": HOSTILE}, seeds=2, jobs=1, out="study")
    cli(TINY, "--no-report", "--out", "slow", "--set", "protocol.heartbeat=1min")
    cli("report", "study", "slow", "--out", "both", "--metric", "max_hops")
    problems = []
    with chromium() as browser:
        page = open_file(browser, Path("both/report.html"), "laptop", problems)
        assert "hops" in page.inner_text("#means th:nth-child(3)").lower()
        assert "Means over 1 to 2 seeds" in page.inner_text("main")
        legend = page.locator("#power .legendtext").all_text_contents()
        assert all(any(name in label for label in legend) for name in [*HOSTILE, "slow"])
        assert page.locator("#settings tbody td:first-child").all_inner_texts() == [
            "name",
            "protocol.heartbeat",
        ]
        assert page.locator("main b").count() == 0
    assert problems == []
