"""Variants with names and settings of their own, from a file and from Python."""

import re
import shlex
import warnings
from functools import partial
from pathlib import Path

import pytest

import vsnsim
from tests.build import ROOT, write

SCENARIO = {
    "duration": "10 min",
    "fidelity": "fast",
    "area": [40, 40],
    "cameras": {"count": 3, "range": 60},
    "targets": {"count": 2},
    "sink": {"algorithm": {"name": "ga", "population": 4, "generations": 2}},
}
PLUGIN = """
import vsnsim
def first(problem, count=1):
    return vsnsim.Plan({c: min(problem.coverable[c]) for c in sorted(problem.coverable)[:count]})
"""
VARIANTS = """
1: {sink.algorithm.count: 0}
true:
NA: {sink.algorithm.population: 6, sink.algorithm: ga}
=a_b & <i>: {sink: {algorithm: gq}}
"""


def first(problem, count=1):
    return vsnsim.Plan({c: min(problem.coverable[c]) for c in sorted(problem.coverable)[:count]})


def test_a_file_of_variants_from_the_command_to_a_new_baseline(cli):
    write("s.yaml", str(SCENARIO))
    write("mine.py", PLUGIN)
    write("v.yaml", VARIANTS)
    command = "compare s.yaml --algorithm mine.py:first --variants v.yaml --seeds 2 --jobs 1"
    command = [*command.split(), "--no-report", "--out", "out"]
    assert "Difference from NA, seed" in cli(*command, "--baseline", "NA").out
    study = vsnsim.load_results("out")
    assert study.summary.variant.tolist() == ["1", "true", "NA", "=a_b & <i>"]
    assert study.runs.algorithm.tolist()[::2] == ["mine.py:first", "mine.py:first", "ga", "gq"]
    assert [mean > 0 for mean in study.summary.mean_di_mean] == [False, True, True, True]
    populations = [variant.settings.get("sink.algorithm.population") for variant in study.variants]
    assert populations == [None, None, "6", None]
    assert set(study.differences.baseline) == {"NA"}
    assert "\n'=a_b & <i>," in Path("out/differences.csv").read_text()
    assert r"=a\_b \& \textless{}i" in Path("out/differences.tex").read_text()

    saved = {path: path.stat().st_mtime_ns for path in Path("out/runs").iterdir()}
    write("v.yaml", VARIANTS.replace("NA:", "renamed:"))
    assert "Difference from 1, seed" in cli(*command).out
    assert saved == {path: path.stat().st_mtime_ns for path in Path("out/runs").iterdir()}
    cli("report", "out", "--baseline", "true", "--metric", "mean_di", "--format", "svg")
    assert Path("out/differences.csv").read_text().splitlines()[1].endswith(",true")
    assert vsnsim.load_results("out").baseline.label == "true"


def test_the_guide_gives_a_table_and_a_figure(cli):
    def first_block(page, language, after=""):
        text = (ROOT / "docs" / page).read_text("utf-8")
        return re.search(rf"{after}.*?```{language}\n(.*?)```", text, re.DOTALL)[1]

    write("fullest.py", first_block("plugins.md", "python"))
    guide = first_block("studies.md", "sh", "## From your algorithm").replace("\\\n", "")
    example, compare = (shlex.split(line)[1:] for line in guide.splitlines())
    cli(*example)
    cli(*compare, "--seeds", 1, "--jobs", 1, "--set", "duration=5min", "--format", "svg")
    assert "Cover sets & 30 & 1 &" in Path("paper/differences.tex").read_text()
    assert "Cover sets" in Path("paper/metric.svg").read_text()


def test_the_terminal_says_which_algorithm_each_name_ran(cli):
    write("s.yaml", str(SCENARIO))
    write("v.yml", "Ours:\nGreedy: {sink.algorithm: gq}")
    printed = cli(
        "compare", "s.yaml", "--variants=v.yml", "--seeds=1", "--jobs=1", "--no-report"
    ).out
    assert "Algorithms: Ours ran ga, Greedy ran gq." in printed


def test_partials_of_one_function_are_told_apart():
    none, one = partial(first, count=0), partial(first, count=1)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        study = vsnsim.compare(SCENARIO, [none, one], 1, baseline=one, jobs=1)
    assert study.summary.algorithm.tolist() == ["first(count=0)", "first(count=1)"]
    row = study.differences.query("metric == 'mean_di'").iloc[0]
    assert (row.baseline, row["mean"] < 0) == ("first(count=1)", True)
    assert study.differences.p.isna().all()


def test_algorithms_take_names_from_a_mapping():
    study = vsnsim.compare(SCENARIO, {"greedy": "gq", 2: "ga"}, 1, jobs=1)
    assert study.runs.algorithm.tolist() == ["greedy", "2"]
    assert [variant.runs[0]["algorithm"] for variant in study.variants] == ["gq", "ga"]


def test_a_variant_applies_after_shared_overrides_and_before_varied_keys():
    study = vsnsim.sweep(
        SCENARIO,
        {"sink.algorithm.particles": [3]},
        1,
        variants={"a": {"algorithm": "pso"}, "b": {"sink.algorithm": "pso", "cameras.count": 5}},
        overrides={"cameras.count": 4, "sink.algorithm.population": 8},
        jobs=1,
    )
    assert [variant.settings["cameras.count"] for variant in study.variants] == ["4", "5"]
    assert {variant.settings["sink.algorithm.particles"] for variant in study.variants} == {"3"}


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("", {}, r"v\.yaml must map names to settings"),
        ("a: gq", {}, "line 1, variant 'a': give its settings by dotted key"),
        ("a:\na:", {}, "line 2: 'a' is repeated"),
        ("a:\nb: {radio.los: 0}", {}, "line 2, variant 'b': .*did you mean 'loss'"),
        ("a: {sink.algorithm: }", {}, "sink.algorithm is empty"),
        ("a: {seed: 3}", {}, "cannot set seed"),
        ("a: {sink.algorithm: mine.py:first}", {}, "cannot import code; also pass --algorithm"),
        ("a: {sink.algorithm.population: 9}", {"algorithm": "gq"}, "gq has no option 'population'"),
        ("a: {sink.algorithm: gq}", {"algorithm": "iqp"}, "no variant uses the algorithm iqp"),
        (
            "a: {sink.algorithm: gq}",
            {"algorithms": ["iqp"]},
            "sets algorithm, which is also varied",
        ),
        ("a: {radio.loss: 0}", {"vary": {"radio.loss": [0.1]}}, "which is also varied"),
        ("a:", {"baseline": "b"}, "not among the varied values"),
    ],
)
def test_mistakes_are_refused_before_any_run(text, options, message):
    with pytest.raises(vsnsim.InputError, match=message):
        vsnsim.compare(SCENARIO, variants=write("v.yaml", text), out="out", **options)
    assert not Path("out").exists()
