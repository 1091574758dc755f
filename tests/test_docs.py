"""The docs' examples run, and their links and limits are current."""

import re
import shlex
from pathlib import Path

import pytest

import vsnsim
from tests.build import ROOT, TINY, write
from vsnsim import limits
from vsnsim.cli.python_reference import python_reference

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    text = (ROOT / "docs" / page).read_text("utf-8")
    return re.findall(rf"```{language}\n(.*?)```", text, re.DOTALL)


def test_the_plugin_page(cli):
    write("fullest.py", blocks("plugins.md", "python")[0])
    for line in blocks("plugins.md", "sh")[0].splitlines():
        cli(*shlex.split(line)[1:])
    result = vsnsim.load_results("results/tiny")
    assert result.trace.di_delivered.max() == 1
    assert "shift: 600" in result.scenario_text
    assert vsnsim.load_results("results/tiny-compare").summary.runs.tolist() == [2, 2]


def test_the_router_page(cli):
    code = blocks("routers.md", "python")[0]
    assert len(code.splitlines()) < 30
    write("shortest.py", code)
    for line in blocks("routers.md", "sh")[0].splitlines():
        cli(*shlex.split(line)[1:], *["--no-report"] * ("example" not in line))
    assert vsnsim.load_results("results/tiny").trace.di_delivered.max() == 1
    assert vsnsim.load_results("results/tiny-compare").summary.runs.tolist() == [2, 2, 2]


def test_the_python_page():
    write("scenarios/tiny.yaml", TINY.read_bytes())
    exec("".join(blocks("python.md", "python")[:2]), {})
    assert Path("power.pdf").exists()


def test_the_python_reference_is_current_and_whole():
    page = (ROOT / "docs" / "python-reference.md").read_text("utf-8")
    assert page == python_reference(), "run `make reference`"
    assert [name for name in [*vsnsim.__all__, "Env"] if f"\n## {name}\n" not in page] == []
    assert "`survive(scenario, faults=1, *, gateways=False," in page


def test_the_first_scenario():
    scenario = vsnsim.load(write("s.yaml", blocks("scenarios.md", "yaml")[0]))
    assert scenario.events[0].fail.fraction == 0.2


def test_the_hardware_page():
    write("cameras.csv", "x,y,camera:direction,Draw (mW),mtbf_h\n0,0,300-60,900,\n")
    typed, from_file = blocks("hardware.md", "yaml")
    assert vsnsim.load(write("s.yaml", typed)).cameras.entries[0].bearing == 45
    camera = vsnsim.load(write("s.yaml", from_file + "targets: {}")).cameras.entries[0]
    assert (camera.bearing, camera.fov_deg, camera.power.active_w) == (0, 120, 0.9)


def test_the_maps_page():
    for name, shipped in (("cameras", "kml"), ("doors", "csv"), ("patrol", "csv")):
        write(f"{name}.{shipped}", (ROOT / "scenarios" / f"maps-{name}.{shipped}").read_bytes())
    scenario = vsnsim.load(write("s.yaml", blocks("maps.md", "yaml")[0]))
    assert (len(scenario.cameras.entries), scenario.targets.entries[2].track[0].time_s) == (6, 600)


def test_every_limit_is_stated():
    stated = (ROOT / "docs" / "scenarios.md").read_text("utf-8").partition("## Limits")[2]
    numbers = set(re.findall(r"\d[\d,]*\d", stated))
    counts = {name: value for name, value in vars(limits).items() if type(value) is int}
    assert [name for name, value in counts.items() if f"{value:,}" not in numbers] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for link in re.findall(r"\]\((?!https:)([^)]+)\)", page.read_text("utf-8")):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        assert target.exists(), link
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            slugs = [re.sub(r"[^\w -]", "", text).lower().replace(" ", "-") for text in headings]
            assert anchor in slugs, link


def test_the_motion_page():
    scenario = vsnsim.load(write("s.yaml", blocks("motion.md", "yaml")[0]), {"duration": 70})
    assert vsnsim.simulate(scenario).tracks.id.nunique() == 7
