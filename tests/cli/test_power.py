"""`vsnsim power`."""

import json
import re
import shlex
from pathlib import Path

import numpy as np
import pytest

import vsnsim
from tests.build import ACTIVE_W, IDLE_W, ROOT, SLEEP_W, TINY, camera_row, run, write
from vsnsim.inputs.meters.choice import MeterOptions
from vsnsim.inputs.meters.reading import read_meter
from vsnsim.meters.overlay import Overlay
from vsnsim.meters.traces import of_meter
from vsnsim.report.figures.overlay import overlay_figure

OLD_RUN = ROOT / "tests/releases/0.1.0/run"


def meter(name, watts, title="power_w", times_s=None):
    rows = zip(times_s or range(len(watts)), watts, strict=True)
    return write(name, f"time_s,{title}\n" + "".join(f"{t},{w}\n" for t, w in rows))


def figures(cli, *arguments):
    return json.loads(cli("power", *arguments, "--json").out)


def test_differences_are_over_the_common_span(cli):
    first, second = meter("a.csv", [1, 1, 3, 3, 3]), meter("b.csv", [2, 4, 1, 1, 9, 9, 9])
    found = figures(cli, first, second, "--every", "2s")
    keys = ("name", "duration_s", "energy_j", "mean_w", "peak_w", "levels_w")
    assert [found["traces"][0][key] for key in keys] == ["a.csv", 4, 8, 2, 3, [1, 3]]
    assert (found["bin_s"], found["common_span_s"]) == (2, [0, 4])
    # The bins differ by +2 W and −2 W.
    keys = ("energy_j", "mean_w", "rms_w", "largest_w")
    assert [found["differences"][0][key] for key in keys] == [0, 0, 2, 2]
    assert not Path("results").exists()


def test_an_offset_moves_a_trace_and_the_largest_difference_is_timed(cli):
    first, second = meter("a.csv", [1, 1, 1, 5, 5, 1, 1, 1]), meter("b.csv", [1, 5, 8, 1, 1])
    found = figures(cli, first, second, "--offset", "0", "--offset", "2s", "--every", "1s")
    assert [trace["offset_s"] for trace in found["traces"]] == [0, 2]
    assert found["common_span_s"] == [2, 6]
    keys = ("energy_j", "largest_w", "largest_at_s")
    assert [found["differences"][0][key] for key in keys] == [3, 3, 4]
    # Given once, it moves the measured trace and not the run.
    traces = figures(cli, OLD_RUN, second, "--offset=-1s")["traces"]
    assert [trace["offset_s"] for trace in traces] == [0, -1]


@pytest.mark.parametrize("began_s", [431.5, -40.0])
def test_a_noisy_measurement_is_aligned_with_its_run(cli, began_s):
    events = [{"at": 517, "fail": {"ids": ["a"]}, "for": 31}]
    result = run({"a": (5, 0)}, {"t": (8, 1)}, events=events)
    result.save("run")
    trace, times_s = result.power_trace(), np.arange(0, 620 - began_s, 0.5)
    watts = np.r_[0, trace.power_w][np.searchsorted(trace.time_s, times_s + began_s, "right")]
    noisy_w = 0.8 * watts + 1 + np.random.default_rng(1).normal(0, 0.1, len(watts))
    source = meter("bench.csv", noisy_w, times_s=list(times_s))
    bench, simulated = figures(cli, source, "run", "--align")["traces"]
    assert (bench["offset_s"], simulated["offset_s"]) == pytest.approx((began_s, 0), abs=0.11)
    assert bench["correlation"] > 0.95
    assert "bench.csv: moved by " in cli("power", "run", source, "--align").out


def test_alignment_owns_up_to_a_repeating_trace_and_refuses_a_flat_one(cli):
    pulses = meter("a.csv", [1, 1, 1, 4] * 6 + [1])
    done = cli("power", pulses, meter("b.csv", [1, 4, 1, 1, 1]), "--align", "--json")
    assert json.loads(done.out)["traces"][1]["offset_s"] == 2
    assert "other shifts match a.csv as well" in done.err
    assert "constant" in cli("power", pulses, meter("c.csv", [0.1] * 9), "--align", status=2).err


def test_a_gap_counts_for_neither_trace(cli):
    gappy = meter("b.csv", [3] * 5, times_s=[0, 1, 2, 50, 51])
    found = figures(cli, meter("a.csv", [2] * 60), gappy)
    assert [found["traces"][1][key] for key in ("energy_j", "mean_w", "gaps_s")] == [12, 3, 47]
    keys = ("span_s", "energy_j", "energy_share", "rms_w")
    assert [found["differences"][0][key] for key in keys] == [4, 4, 0.5, 1]


def test_runs_of_any_release_and_their_cameras(cli):
    result = vsnsim.simulate(vsnsim.load(TINY, {"record.power": "all", "power.tx_per_byte": 1e-3}))
    result.save("new")
    traces = figures(cli, "new", OLD_RUN, "new/trace.csv")["traces"]
    for trace, ran in zip(traces, (result, vsnsim.load_results(OLD_RUN), result), strict=True):
        assert trace["energy_j"] == pytest.approx(ran.summary["energy_j"])
        assert sum(use["energy_j"] for use in trace["states"]) == pytest.approx(trace["energy_j"])
    spare, _ = figures(cli, "new", "--camera", "spare", "--camera", "hub")["traces"]
    assert spare["energy_j"] == pytest.approx(camera_row(result, "spare").energy_j)
    assert spare["levels_w"] == [SLEEP_W, IDLE_W, ACTIVE_W]
    camera = vsnsim.load_results(OLD_RUN).cameras.id[0]
    assert "record.power" in cli("power", OLD_RUN, "--camera", camera, status=2).err


def test_the_block_can_be_pasted_and_the_files_are_written(cli):
    source = meter("$\\x$.csv", ([10] * 50 + [300] * 9 + [900] * 20) * 3, "Data")
    printed = cli("power", source, "--unit", "mW", "--out", "out").out
    scenario = vsnsim.load(write("s.yaml", TINY.read_text() + printed[printed.index("# From") :]))
    assert scenario.power.states == (0.9, 0.3, 0.01)
    assert Path("out/traces.png").read_bytes().startswith(b"\x89PNG")
    assert Path("out/traces.csv").read_text().splitlines()[1] == "0.0,1.0,0.01"


def test_a_logarithmic_axis_has_plain_numbers():
    files = meter("a.csv", [0.01] * 3), meter("b.csv", [10] * 3)
    nothing = MeterOptions(*[None] * len(MeterOptions._fields))
    figure = overlay_figure(Overlay([of_meter("", read_meter(f, nothing)) for f in files], None))
    assert {"0.01", "10"} <= {label.get_text() for label in figure.axes[0].get_yticklabels()}


def test_an_option_for_each_file(cli):
    sources = meter("a.csv", [1, 1], "Data"), meter("b.csv", [1, 1], "Data")
    traces = figures(cli, *sources, "--unit", "W", "--unit", "kW")["traces"]
    assert [trace["energy_j"] for trace in traces] == [1, 1000]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["nothing"], "no such file or folder"),
        ([OLD_RUN.with_name("study")], "is a study"),
        (["--camera", "c0"], "no source is a run's folder"),
        (["--every", "0"], "--every: '0' must be more than 0"),
        (["--unit", "W", "--unit", "W"], "given 2 times for 1"),
        (["--voltage", "3", "--align"], "nothing to move"),
        (["--voltage", "3", "--offset", "soon"], "--offset: 'soon'"),
        (["--voltage", "3", "--offset", "1", "--offset", "2"], "given 2 times for 1 source,"),
        (["--unit", "V"], "not a unit of power or current"),
        (["--voltage", "0"], "--voltage: '0' is not an amount above 0"),
        (["--voltage", "3", "--gaps", "fill"], "--gaps: 'fill' is not a choice"),
    ],
)
def test_bad_arguments(cli, arguments, cause):
    source = meter("a.csv", [1, 1], "current_ma")
    sources = [] if str(arguments[0]).startswith("--") else [arguments.pop()]
    assert cause in cli("power", *sources, source, *arguments, status=2).err


def test_the_manual_page(cli):
    page = (ROOT / "docs" / "power.md").read_text("utf-8")
    python, shell = (re.search(rf"```{k}\n(.*?)```", page, re.DOTALL)[1] for k in ("python", "sh"))
    write("scenarios/tiny.yaml", TINY.read_bytes())
    meter("bench.csv", [10, 10, 300, 300], "current_ma")
    exec(python, {})
    for line in shell.splitlines():
        cli(*shlex.split(line, comments=True)[1:])
    assert json.loads(Path("results/power/traces.json").read_text())["differences"]


def test_a_level_says_what_its_spikes_add(cli):
    # Asleep at 1 mW, with one reading of 21 mW in 50, is 1.4 mW on average.
    watts = [*([0.001] * 49 + [0.021]) * 40, *[0.3] * 500, *[1.0] * 500]
    lines = cli("power", meter("a.csv", watts)).out.splitlines()
    assert (
        "  sleep: 0.001 W  # 0.0014 W with its spikes; use that for energy and battery life"
        in lines
    )
    assert {"  active: 1 W", "  idle: 0.3 W"} <= set(lines)
    two_levels = cli("power", meter("b.csv", [0.001] * 50 + [0.4] * 50)).out
    assert f"# idle: no level found; set it, or it is Panoptes' {IDLE_W} W" in two_levels


def test_a_network_s_peak_is_said_to_lack_the_pulses_of_pictures(cli):
    keys = {"power": {"capture": 9}, "pictures": {"size": 100, "every": 60}, "record__power": "all"}
    run({"a": (5, 0)}, {"t": (8, 1)}, duration=300, **keys).save("run")
    network, camera = (figures(cli, "run", *flags)["traces"][0] for flags in ((), ("--camera=a",)))
    assert network["peak_w"] < camera["peak_w"] == pytest.approx(ACTIVE_W + 9)
    assert ("true peak" in network["warnings"][0], camera["warnings"]) == (True, [])
