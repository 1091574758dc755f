"""Figures for print."""

import re
import shutil
from itertools import combinations
from pathlib import Path

import matplotlib
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.backends.backend_pdf import PdfPages

import vsnsim
from tests.build import ROOT, TINY, run
from tests.report.made_study import LONG, made_study
from vsnsim.report.figures.printing import read_width_in
from vsnsim.report.figures.series import Look
from vsnsim.report.figures.settings import setting_figure
from vsnsim.report.figures.text_fit import width_in, wrapped_labels


@pytest.fixture(scope="module")
def result():
    return run({"a": (5, 0)}, {"t": (9, 1)}, name=LONG)


def page_width_in(pdf):
    return float(re.search(rb"/MediaBox \[ 0 0 ([\d.]+)", Path(pdf).read_bytes())[1]) / 72


def visible_texts(figure):
    texts = [*figure.texts, *(text for legend in figure.legends for text in legend.texts)]
    for axes in figure.axes:
        texts += [axes._left_title, axes.xaxis.label, axes.yaxis.label]
        for axis in (axes.xaxis, axes.yaxis):
            low, high = sorted(axis.get_view_interval())
            texts += [t.label1 for t in axis.get_major_ticks() if low <= t.get_loc() <= high]
    return [text for text in texts if text.get_visible() and text.get_text()]


@pytest.mark.parametrize(
    ("width", "names"), [("column", ["power", "metric"]), (None, ["tradeoff"])]
)
def test_no_text_overlaps_or_is_cut_with_many_long_labels(width, names):
    figures = vsnsim.figures(made_study(), width=width, metrics=["mean_di"])
    for figure in map(figures.get, names):
        FigureCanvasAgg(figure)
        figure.draw_without_rendering()
        texts = visible_texts(figure)
        assert {text.get_fontsize() for text in texts} <= ({7, 8} if width else {10, 12})
        boxes = {text: text.get_window_extent() for text in texts}
        for text, box in boxes.items():
            assert all(figure.bbox.padded(1).contains(*corner) for corner in box.corners()), text
        assert [(a, b) for a, b in combinations(texts, 2) if boxes[a].overlaps(boxes[b])] == []
        for axes in figure.axes:
            assert min(axes.bbox.size / figure.dpi) > 1.3


def test_a_figure_that_is_saved_later_has_its_width_and_no_type_3_font(result):
    figure = vsnsim.figures(result, width="85 mm")["power"]
    figure.savefig("later.pdf")
    assert matplotlib.rcParams["pdf.fonttype"] == 3
    assert page_width_in("later.pdf") == pytest.approx(85 / 25.4)
    assert b"/FontFile2" in Path("later.pdf").read_bytes()
    assert b"/Type3" not in Path("later.pdf").read_bytes()
    with matplotlib.rc_context({"pdf.fonttype": 42}), PdfPages("pages.pdf") as pages:
        pages.savefig(figure)
    assert b"/Type3" not in Path("pages.pdf").read_bytes()


def test_fresh_coverage_is_drawn_only_with_pictures(result):
    def lines(of):
        return {line.get_label(): line for line in vsnsim.figures(of)["coverage"].axes[0].lines}

    sent = run({"a": (5, 0)}, {"t": (9, 1)}, duration=60, pictures={"size": "1 kB", "every": 10})
    assert lines(sent)["fresh"].get_ydata().tolist() == sent.trace.di_fresh.tolist()
    assert "fresh" not in lines(result)
    pictures = {"size": "1 kB", "every": 2, "deadline": 1}
    stale = run({"a": (5, 0)}, {"t": (9, 1)}, duration=120, pictures=pictures)
    means = lines(stale)["fresh, mean over 2 s"].get_ydata()[:-1]
    assert means.mean() == pytest.approx(stale.summary["mean_di_fresh"])
    assert means[30] == pytest.approx(0.5, abs=0.02)


def test_report_writes_the_formats_that_are_asked_for(cli, result):
    result.save("run")
    cli("report", "run", "--format", "PDF, svg", "--width", "page")
    assert {path.name for path in Path("run").glob("power.*")} == {"power.pdf", "power.svg"}
    assert page_width_in("run/coverage.pdf") == pytest.approx(7.16)
    vsnsim.publish("run", "paper", format=["pdf", "svg"], width="page")
    for name in ("power.pdf", "power.svg", "parameters.tex"):
        assert Path("paper", name).read_bytes() == Path("run", name).read_bytes()


def test_a_study_takes_the_format_and_width(cli, monkeypatch):
    def one_figure(study, metrics):
        return {"metric": setting_figure(study, metrics)}

    monkeypatch.setattr("vsnsim.report.render.study_figures", one_figure)
    arguments = ["--seeds", 1, "--jobs", 1, "--out", "out", "--metric", "plans"]
    cli("compare", TINY, "--algorithms", "gq,gr", "--format", "pdf", "--width", "9cm", *arguments)
    assert page_width_in("out/metric.pdf") == pytest.approx(9 / 2.54)
    assert not Path("out/metric.png").exists()
    assert r"algorithm & Pairs & Plans \\" in Path("out/differences.tex").read_text()


def test_a_study_of_the_first_release_has_its_tables():
    study = vsnsim.load_results(shutil.copytree(ROOT / "tests/releases/0.1.0/study", "old"))
    ranged = (
        rf"{study.summary.mean_di_mean[0]:.3f} \\ ({study.summary.mean_di_ci_low[0]:.3f} to 1.000)"
    )
    assert ranged in study.files()["summary.tex"].decode()


@pytest.mark.parametrize(
    ("text", "inches"), [("Column", 3.5), ("8.89cm", 3.5), ("3.5 in", 3.5), ("252.945pt", 3.5)]
)
def test_widths(text, inches):
    assert read_width_in(text) == pytest.approx(inches)


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--width", "85"], "a length in mm"),
        (["--width", "wide"], "not column, page"),
        (["--width", ""], "not column, page"),
        (["--width", "85in"], "from 5 cm to 100 cm"),
        (["--format", "jpg"], "no format 'jpg'"),
        (["--format", ""], "no format ''"),
        (["--format", "pdf", "--no-report"], "--no-report skips"),
    ],
)
def test_bad_options_are_refused_before_any_run(cli, flags, words):
    assert words in cli("sweep", TINY, *flags, status=2).err
    assert not Path("results").exists()


def test_lines_and_points_differ_without_their_colours():
    looks = [Look.of(index) for index in range(32)]
    assert len({(look.dash, look.marker) for look in looks}) == 32
    assert len({(look.marker, look.hollow) for look in looks[:16]}) == 16


def test_a_method_has_one_colour_and_marker_in_all_figures():
    site = {"duration": 60, "area": [9, 9], "cameras": {"count": 1, "range": 9}, "targets": {}}
    study = vsnsim.compare(site, ["gq", "gfg"], 1, vary={"cameras.count": [1, 2, 3]}, jobs=1)
    legends = {name: f.legends[0].legend_handles for name, f in vsnsim.figures(study).items()}
    methods = [(line.get_color(), line.get_marker()) for line in legends.pop("metric")]
    for lines in legends.values():
        looks = [(line.get_color(), line.get_marker()) for line in lines]
        assert looks == [methods[0]] * 3 + [methods[1]] * 3
        assert len({(line.get_fillstyle(), line.get_mfc()) for line in lines[:3]}) == 3


def test_labels_that_are_too_long_still_fit_and_differ():
    labels = wrapped_labels([f"{'W' * 400}{middle}{'W' * 400}" for middle in "ab"], 3, 7)
    assert labels[0] != labels[1]
    assert all(width_in(label, 7) <= 3 and label.count("\n") < 6 for label in labels)
