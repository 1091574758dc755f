"""The tables for LaTeX, and the sources of a run's parameters."""

import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest

import vsnsim
from tests.build import ROOT, TINY, run, write
from tests.chaos.scenarios import draw
from tests.report.made_study import AWKWARD, LONG, made_study
from vsnsim.report.parameter_table import parameters_tex
from vsnsim.scenario.parameters import CITED, parameters

NAMES = [
    AWKWARD,
    "[1] *" + "".join(map(chr, range(33, 127))),
    r"\input{nothing} ^^41 a--b",
    "Zürich Łódź naïve ß 5 µW σ ≤ 30° §2 m²",
    "東京 Київ 📷 ą\nsecond line",
    LONG,
]
DOCUMENT = r"""
\documentclass{article}
\usepackage[paperwidth=30cm, paperheight=60cm, margin=1cm]{geometry}
\begin{document}
\begin{table}\input{summary}\end{table}\input{differences}\par\input{parameters}
\end{document}
"""


def output_of(*command):
    if not shutil.which(command[0]):
        assert not os.environ.get("VSNSIM_REQUIRE_LATEX"), f"no {command[0]} on PATH"
        pytest.skip(f"no {command[0]} on PATH")
    done = subprocess.run(command, capture_output=True, timeout=120, stdin=subprocess.DEVNULL)
    assert done.returncode == 0, done.stdout.decode(errors="replace")
    return done.stdout.decode(errors="replace")


def rows_of(overrides=None, **keys):
    tree = {"cameras": {"range": 10, "list": [{"x": 0, "y": 0}]}, "targets": {}} | keys
    return {key: (*rest[:2], *rest[2]) for key, *rest in parameters(vsnsim.load(tree, overrides))}


def test_the_tables_compile_whatever_the_names_and_need_no_type_3_font():
    made_study({"name": NAMES}).save(".")
    sources = {"power.idle": {"measured": NAMES[3]}, "radio": {"cited": NAMES[1]}}
    result = run({"a": (5, 0)}, {}, name=AWKWARD, hardware={NAMES[2]: {"pans": 4}}, sources=sources)
    write("parameters.tex", parameters_tex(result))
    write("paper.tex", DOCUMENT)
    log = output_of("pdflatex", "-interaction=nonstopmode", "-no-shell-escape", "paper.tex")
    assert "Overfull" not in log
    assert "Missing character" not in Path("paper.log").read_text(errors="replace")
    assert "Type 3" not in output_of("pdffonts", "paper.pdf")
    printed = " ".join(output_of("pdftotext", "-layout", "paper.pdf", "-").split())
    assert re.search(r"50% of a.b & c 3 0.300 ± 0.025", printed)
    assert r"\input{nothing}" in printed
    assert re.search(r"cameras.range 10 m assumed", printed)
    assert "[U+6771][U+4EAC]" in printed
    assert re.search(r"power.idle 1.473 W measured \(\d\)", printed)


def test_a_value_is_cited_only_if_it_is_the_one_that_the_source_gives():
    rows = rows_of(power={"idle": 2, "sleep": "58 mW"}, hardware={"own": {"pans": 8}})
    assert rows["power.idle"] == ("2", "W", "assumed", "")
    assert rows["power.sleep"][:3] == ("0.058", "W", "cited")
    assert rows["hardware.own.pans"][2] == rows["protocol.heartbeat"][2] == "assumed"
    assert "radio.sigma" not in rows
    assert rows_of(radio={"model": "shadowing"})["radio.sigma"] == ("4", "dB", "cited", "Castalia")


def test_what_is_cited_has_its_source_in_the_manual():
    defaults = rows_of(radio={"model": "shadowing"})
    assert [key for key, *value in CITED if defaults[key][:2] != tuple(value)] == []
    model = (ROOT / "docs" / "model.md").read_text("utf-8")
    for source in CITED.values():
        assert source.note.split()[-1] in model.partition("## Defaults and their sources")[2]


def test_keys_appear_by_the_schema_with_the_defaults_that_are_in_use():
    off = {
        "radio.queue",
        "radio.capture",
        "cameras.zoom_time",
        "cameras.restart_at",
        "sink.standby",
    }
    assert not off & rows_of().keys()
    assert rows_of(radio={"access": "csma"})["radio.capture"][0] == "true"
    assert rows_of(sources={"sink.standby": "cited"})["sink.standby"][0] == "0"
    assert rows_of(sink={"scope": "local"})["sink.scope"][0] == "local"
    rows = rows_of({"cameras.zooms": [{"range": 30}]}, pictures={"size": "2 kB", "every": 10})
    assert rows["pictures.size"][:2] == ("2000", "B")
    assert rows["pictures.deadline"][:2] == ("30", "s")
    assert rows["radio.queue"][:2] == ("100", "")
    assert rows["cameras.zoom_time"][:2] == ("1", "s")


def test_what_listed_cameras_targets_and_walls_set_for_themselves_is_summed_up():
    cameras = [{"x": 0, "y": 0, "battery": battery} for battery in ("10 Wh", "2 Wh", None)]
    walker = {"k": 3, "path": [[0, 0], [5, 5]], "speed": "3.6 km/h"}
    targets = {"k": 1, "list": [walker, {"x": 1, "y": 1, "k": 2}]}
    walls = [{"points": [[x, 1], [x, 9]], "radio": "blocked"} for x in range(20)]
    rows = rows_of({"cameras.list": cameras}, targets=targets, obstacles=walls)
    assert rows["cameras.list.*.battery"][:2] == ("7200 to 36000 (in 2)", "J")
    assert rows["targets.list.*.speed"][:2] == ("1 (in 1)", "m/s")
    assert rows["targets.list.*.k"][0] == "2 to 3 (in 2)"
    assert "targets.k" not in rows
    assert "sink.plan_gap" in rows.keys() - rows_of().keys()
    assert rows["obstacles"][0] == "20 listed"
    assert rows["obstacles.*.radio"][0] == "blocked (in 20)"


def test_the_weather_is_summed_up():
    rows = rows_of({"cameras.solar": 5}, duration=10, weather={"step": 2, "irradiance": "0*4 120"})
    assert rows["weather.irradiance"][:2] == ("0 to 120 (in 5 steps)", "W/m²")
    assert rows["cameras.restart_at"][0] == "0.1"


def test_random_scenarios_list_each_amount_that_is_not_a_default_once():
    for seed in range(30):
        scenario = draw(seed)
        rows = parameters(scenario)
        shown = {row.key: f"{row.value} {row.unit}".strip() for row in rows}
        assert len(shown) == len(rows), seed
        tree = scenario.model_dump(by_alias=True, exclude_defaults=True)
        for block in ("cameras", "sink", "radio", "protocol", "power", "pictures"):
            tree.get(block, {}).pop("distribution", None)  # which only `count` uses
            for name, value in tree.get(block, {}).items():
                if isinstance(value, str | int) and not isinstance(value, bool):
                    assert shown[f"{block}.{name}"] == str(value), seed


def test_a_strategy_with_no_planner_lists_no_algorithm():
    tex = parameters_tex(run({"a": (5, 0)}, {}, duration=50, protocol__strategy="distributed"))
    assert b"protocol.strategy & distributed" in tex
    assert b"sink.algorithm" not in tex


def test_the_nearest_mark_holds_until_an_override_replaces_the_value():
    marks = {"power": {"measured": "bench"}, "power.sleep": "assumed", "cameras.list.0": "cited"}
    rows = rows_of(sources=marks)
    assert rows["power.active"][2:] == rows["power.idle"][2:] == ("measured", "bench")
    assert (rows["power.sleep"][2], rows["cameras.list.0.x"][2]) == ("assumed", "cited")
    rows = rows_of({"power.idle": 3}, sources=marks)
    assert (rows["power.active"][2], rows["power.idle"][2]) == ("measured", "assumed")
    rows = rows_of(
        {"power.idle": 3, "sources.power.idle": "cited"}, sources={"power.idle": "measured"}
    )
    assert rows["power.idle"][2] == "cited"


def test_a_block_s_mark_leaves_out_the_defaults_beside_its_changed_values():
    marks = {"power": "measured", "protocol": "measured", "protocol.missed": "cited"}
    keys = {"power": {"active": 0.4, "sleep": 0.001}, "protocol": {"heartbeat": 7}}
    rows = rows_of(sources=marks, **keys)
    assert [rows[f"power.{key}"][2] for key in ("active", "idle")] == ["measured", "cited"]
    bases = [rows[f"protocol.{key}"][2] for key in ("heartbeat", "wake_period", "missed")]
    assert bases == ["measured", "assumed", "cited"]


def test_the_marks_of_the_manual():
    page = (ROOT / "docs" / "publishing.md").read_text("utf-8")
    marks = re.findall(r"```yaml\n(.*?)```", page, re.DOTALL)[0]
    rows = parameters(vsnsim.load(write("marked.yaml", TINY.read_text() + marks)))
    assert {row.key: row.source for row in rows}["power.sleep"] == ("cited", "the data sheet")


def test_marks_are_saved_and_change_no_result():
    write("more.csv", "x,y\n1,1\n")
    changes = {"duration": 100, "targets.file": str(Path("more.csv").absolute())}
    marked = write("marked.yaml", TINY.read_text() + "sources: {targets: {measured: by GPS}}")
    plain, result = (vsnsim.simulate(vsnsim.load(path, changes)) for path in (TINY, marked))
    assert plain.tables == result.tables
    assert "sources" not in plain.scenario_text
    again = vsnsim.load(result.save("out") / "scenario.yaml")
    assert again.sources == {"targets": ("measured", "by GPS"), "targets.list": ("assumed", "")}


@pytest.mark.parametrize(
    ("sources", "words"),
    [
        ({"power.idel": "measured"}, "did you mean 'idle'"),
        ({"power.idle": "mesured"}, "did you mean 'measured'"),
        ({"power.idle": {"measured": ["a"]}}, "a note for power.idle"),
        ({"cameras.file": "measured"}, "mark the list"),
        ({"events.0": "cited"}, "no such value"),
        (["power.idle"], "must map keys"),
    ],
)
def test_a_wrong_mark_is_refused(sources, words):
    with pytest.raises(vsnsim.InputError, match=words):
        rows_of(sources=sources)
