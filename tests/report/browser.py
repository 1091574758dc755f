"""A headless Chromium that is offline, and tabs that note what goes wrong in them."""

import os
import shutil
from contextlib import contextmanager

import pytest
from playwright.sync_api import sync_playwright

SCREENS = {
    "laptop": {"viewport": {"width": 1280, "height": 720}},
    "phone": {"viewport": {"width": 390, "height": 780}, "is_mobile": True, "has_touch": True},
}


@contextmanager
def chromium():
    names = ("chromium", "chromium-browser", "google-chrome")
    executable = next(filter(None, map(shutil.which, names)), None)
    if executable is None:
        assert not os.environ.get("VSNSIM_REQUIRE_BROWSER"), "no Chromium on PATH"
        pytest.skip("no Chromium on PATH")
    with sync_playwright() as playwright:
        # Emulating a graphics card takes more time than all the drawing.
        flags = ["--disable-background-networking", "--disable-gpu", "--disable-smooth-scrolling"]
        # Every window would load the address bar's own pages, which takes as long as ours.
        flags.append("--disable-features=WebUIOmniboxPopup,WebUIOmniboxAimPopup")
        browser = playwright.chromium.launch(executable_path=executable, args=flags)
        yield browser
        browser.close()


def open_file(browser, path, screen, problems):
    """Errors, and requests for anything but the file, are added to ``problems``."""
    page = browser.new_page(offline=True, **SCREENS[screen])
    page.set_default_timeout(120_000)  # a busy machine is no fault of the page
    page.on("console", lambda m: problems.append(m.text) if m.type == "error" else None)
    page.on("pageerror", lambda error: problems.append(error.stack))
    page.on(
        "request",
        lambda r: None if r.url.startswith(("file:", "data:")) else problems.append(r.url),
    )
    page.goto(path.resolve().as_uri())
    page.wait_for_selector("body[data-ready]")
    return page


def stays_in_sight(page, cell):
    """Whether the cell's table scrolls sideways, and leaves the cell on top at its left edge."""
    return page.eval_on_selector(
        cell,
        """(cell) => {
            const frame = cell.closest(".scroll");
            cell.scrollIntoView({ block: "center" });
            frame.scrollLeft = frame.scrollWidth;
            const { left, top } = cell.getBoundingClientRect();
            const edge = frame.getBoundingClientRect().left;
            const onTop = cell.contains(document.elementFromPoint(left + 4, top + 4));
            const stays = frame.scrollLeft > 0 && Math.abs(left - edge) < 1 && onTop;
            frame.scrollLeft = 0;
            return stays;
        }""",
    )
