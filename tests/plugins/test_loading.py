"""Routers and strategies are named, recorded and varied as algorithms are."""

import importlib
import os
import sys
import warnings
from functools import partial
from hashlib import sha256
from pathlib import Path

import pytest

import vsnsim
from tests.build import IDLE_W, SLEEP_W, write
from vsnsim import AlgorithmError, InputError

PAIR = """
duration: 100
cameras: {range: 10, list: [{id: a, x: 5, y: 0}, {id: b, x: 5, y: -5}]}
targets: {list: [{id: t, x: 6, y: 9}]}
sink: {position: [0, 0]}
radio: {range: 12}
"""

MINE = """
started = []


def direct(problem, pans):
    return dict.fromkeys(pans, "sink")


def camera(node):
    started.append(node.id)
    if len(started) > 2:
        node.sleep()


def gateway(node):
    pass


class Sleepy:
    def camera(self, node):
        node.sleep()

    def gateway(self, node):
        pass
"""
HASH = sha256(MINE.encode()).hexdigest()


class Sleepy:
    def camera(self, node):
        node.sleep()

    def gateway(self, node):
        pass


class Timed(Sleepy):
    """Sleeps from the first heartbeat, or from a time of its own."""

    def __init__(self, timing, at_s=None):
        self.at_s = timing.heartbeat_s if at_s is None else at_s

    def camera(self, node):
        node.at(self.at_s, node.sleep)


class Settable(Timed):
    def __init__(self, at_s=20):
        self.at_s = at_s


def energy_j(awake_s):
    return pytest.approx(2 * (IDLE_W * awake_s + SLEEP_W * (100 - awake_s)))


@pytest.fixture
def pair():
    write("mine.py", MINE)
    return vsnsim.load(write("pair.yaml", PAIR))


@pytest.mark.parametrize(
    ("strategy", "awake_s"),
    [
        (Sleepy, 0),
        (Sleepy(), 0),
        (Timed, 30),
        (lambda settings: Timed(settings), 30),
        (partial(Timed, at_s=5), 5),
        (Settable, 20),
        ("mine.py:Sleepy", 0),
        ("mine.py", 100),
    ],
)
def test_the_forms_of_a_strategy(pair, strategy, awake_s):
    summary = vsnsim.simulate(pair, strategy=strategy).summary
    assert summary["energy_j"] == energy_j(awake_s)
    assert summary["algorithm"] is None


@pytest.mark.parametrize(
    ("strategy", "kind", "message"),
    [
        (7, InputError, "strategy must be a name, .* or have camera and gateway, but is 7"),
        ("centrall", InputError, "no strategy 'centrall'; did you mean 'central'"),
        ("mine.py:sleepi", InputError, "no strategy 'sleepi'; did you mean 'Sleepy'"),
        ("empty.py", InputError, "does not define camera and gateway"),
        (lambda timing, more: None, InputError, "cannot be called with the timing alone"),
        (lambda timing: None, AlgorithmError, "gave None, not an object with camera"),
        (lambda timing: 1 / 0, AlgorithmError, "before the run, raised ZeroDivisionError"),
    ],
)
def test_what_is_no_strategy(pair, strategy, kind, message):
    write("empty.py", "")
    with pytest.raises(kind, match=message):
        vsnsim.simulate(pair, strategy=strategy)


@pytest.mark.parametrize("key", ["sink.router", "protocol.strategy"])
def test_a_scenario_cannot_name_code(pair, key):
    write("trap.py", "open('ran', 'w')")
    with pytest.raises(InputError, match=f"cannot import code; pass it as --{key.split('.')[1]}"):
        vsnsim.load("pair.yaml", {key: "trap.py:f"})
    assert not Path("ran").exists()


def test_defaults_are_saved_but_left_out_of_the_summary(pair):
    result = vsnsim.simulate(pair, router="Tree", strategy="central")
    assert not {"router", "strategy", "router_sha256", "strategy_sha256"} & result.summary.keys()
    assert (result.scenario.sink.router, result.scenario.protocol.strategy) == ("tree", "central")


@pytest.mark.parametrize(
    ("kind", "name", "title"),
    [("router", "mine.py:direct", "gq and mine.py:direct"), ("strategy", "mine.py", "mine.py")],
)
def test_a_plugin_is_recorded_and_its_run_repeats(pair, cli, kind, name, title):
    cli("pair.yaml", f"--{kind}", name, "--out", "first", "--no-report")
    first = vsnsim.load_results("first")
    assert (first.summary[kind], first.summary[f"{kind}_sha256"]) == (name, HASH)
    assert f"pair, {title}, seed 1" in vsnsim.figures(first)["power"].axes[0].get_title("left")
    with pytest.raises(InputError, match=f"pass it as --{kind} {name}"):
        vsnsim.load("first/scenario.yaml")
    cli("solve", "first/scenario.yaml")
    saved = vsnsim.load("first/scenario.yaml", **{kind: name})
    assert vsnsim.check(saved, **{kind: name}) == vsnsim.check(pair)
    assert vsnsim.simulate(saved, **{kind: name}).summary == first.summary


def test_installed_names(pair, monkeypatch, cli):
    write("installed_pair.py", MINE)
    write("pair-1.dist-info/METADATA", "Name: pair\nVersion: 1\n")
    write(
        "pair-1.dist-info/entry_points.txt",
        "[vsnsim.routers]\ndirect = installed_pair:direct\n"
        "[vsnsim.strategies]\nsleepy = installed_pair:Sleepy\n",
    )
    monkeypatch.syspath_prepend(os.getcwd())
    routed = vsnsim.simulate(vsnsim.load("pair.yaml", {"sink.router": "direct"})).summary
    asleep = vsnsim.simulate(vsnsim.load("pair.yaml", {"protocol.strategy": "sleepy"})).summary
    assert (routed["router"], routed["router_sha256"]) == ("direct", HASH)
    assert (asleep["strategy"], asleep["energy_j"]) == ("sleepy", energy_j(0))
    listed = [line.split()[0] for line in cli("algorithms").out.splitlines() if line.strip()]
    assert {"gq", "tree", "direct", "central", "sleepy"} <= set(listed)


def test_a_strategy_is_guarded_throughout(pair, capsys):
    class Untidy(Sleepy):
        def gateway(self, node):
            node.at(5, lambda: (sys.stdout.write("noise\n"), os.chdir("..")))
            node.at(9, lambda: os._exit(3))

    here = os.getcwd()
    with pytest.raises(AlgorithmError, match=r"os\._exit\(3\)"):
        vsnsim.simulate(pair, strategy=Untidy)
    assert (os.getcwd(), *capsys.readouterr()) == (here, "", "noise\n")


def test_keys_that_only_central_reads_get_a_warning(pair):
    def unread(keys, **named):
        found = vsnsim.check(vsnsim.load("pair.yaml", keys), **named)
        return [warning.split()[0] for warning in found if "only central" in warning]

    keys = {
        "sink.algorithm": "iqp",
        "sink.compute_time": 2,
        "sink.reoptimize": "never",
        "sink.replan_every": 600,
    }
    assert unread(keys) == []
    assert unread(keys, strategy=Sleepy) == list(keys)
    assert unread({"sink.compute_time": 1}, algorithm="gq", router="tree", strategy=Sleepy) == []
    flags = {"algorithm": "ilp", "router": "mine.py:direct", "strategy": Sleepy}
    assert unread({}, **flags) == ["--algorithm", "--router"]
    with pytest.warns(UserWarning, match="--algorithm has no effect with the strategy Sleepy"):
        vsnsim.simulate(pair, "ilp", strategy=Sleepy)


def test_each_run_of_a_study_gets_a_fresh_strategy(pair, monkeypatch):
    write("own_module.py", MINE)
    monkeypatch.syspath_prepend(os.getcwd())
    values = ["central", "mine.py", importlib.import_module("own_module"), Sleepy()]
    with warnings.catch_warnings(action="error", category=UserWarning):
        runs = vsnsim.sweep(pair, {"protocol.strategy": values}, seeds=2, jobs=1).runs
    assert runs["protocol.strategy"][::2].tolist() == ["central", "mine.py", "own_module", "Sleepy"]
    assert runs.energy_j[2:].tolist() == [energy_j(100)] * 4 + [energy_j(0)] * 2
    assert runs.strategy_sha256[2:6].tolist() == [HASH] * 4


def test_saved_runs_are_reused_until_the_router_changes(pair, cli):
    def saved_runs():
        cli("compare", "pair.yaml", "--vary", "sink.router=tree,mine.py:direct", *options)
        return len(list(Path("study/runs").glob("*.json")))

    options = ["--seeds", "1", "--jobs", "1", "--no-report", "--out", "study"]
    assert [saved_runs(), saved_runs()] == [2, 2]
    assert vsnsim.load_results("study").runs.router_sha256[1] == HASH
    write("mine.py", MINE + "# changed\n")
    assert saved_runs() == 3
    with pytest.raises(InputError, match="the router is both named and varied"):
        vsnsim.sweep(pair, {"sink.router": ["tree"]}, router="tree")
