import json
import re
import warnings

import pytest

import vsnsim
from tests.build import TINY, scenario, write

NETWORK = scenario({"a": (5, 0), "far": (40, 0)}, {"t": (8, 1), "u": (43, 1)})


@pytest.mark.parametrize(
    ("returned", "cause"),
    [
        (None, "must map camera ids to pans"),
        ({"nobody": 0}, "'nobody' is not in problem.coverable"),
        ({"a": 8}, "pans go from 0 to 7"),
        ({"a": 1.5}, "has pan 1.5"),
        (vsnsim.Plan({}, replan_at_s=0), "must be later"),
        (vsnsim.Plan({}, relay_cost={"a": -1}), "at least 0"),
    ],
)
def test_a_bad_plan_is_named(returned, cause):
    def mine(problem):
        return returned

    with pytest.raises(vsnsim.AlgorithmError, match=f"mine.*{re.escape(cause)}"):
        vsnsim.simulate(NETWORK, mine)


def test_a_plugins_own_error_reaches_the_user_with_the_simulated_time():
    class TwoPartError(Exception):
        def __init__(self, first, second):
            super().__init__(f"{first} {second}")

    def mine(problem):
        raise TwoPartError("no", "luck")

    with pytest.raises(vsnsim.AlgorithmError, match=r"mine, at 8\.\d+ s.*no luck") as caught:
        vsnsim.simulate(NETWORK, mine)
    assert isinstance(caught.value.__cause__, TwoPartError)


def test_the_problem_is_read_only_and_holds_only_what_the_sink_was_told():
    problems = []
    vsnsim.simulate(NETWORK, lambda problem: problems.append(problem) or {})
    (problem,) = problems
    assert problem.coverable == {"a": {0: {"t"}}}
    assert problem.required == {"t": 1, "u": 1}
    assert list(problem.graph.edges) == [("sink", "a")]
    with pytest.raises(TypeError):
        problem.required["t"] = 2


def test_a_plugin_is_asked_again_at_the_first_roll_call_after_its_time():
    asked_s = []

    def mine(problem):
        asked_s.append(problem.time_s)
        return vsnsim.Plan({"a": 0}, replan_at_s=problem.time_s + 400)

    vsnsim.simulate(NETWORK, mine)
    assert asked_s == pytest.approx([8, 608], abs=0.1)


def test_a_file_plugin_gets_its_options(cli):
    write("mine.py", "def fixed(problem, pan=0):\n    return {'hub': pan}\n")
    options = "--algorithm", "mine.py:fixed", "--set", "sink.algorithm.pan=5"
    assert json.loads(cli("solve", TINY, "--json", *options).out)["plan"] == {"hub": 5}


def test_an_installed_plugin_can_be_named_in_a_scenario(cli, monkeypatch, tmp_path):
    write("shy_plugin.py", "def shy(problem):\n    return {'hub': 3}\n")
    write("shy-1.dist-info/METADATA", "Name: shy\nVersion: 1\n")
    write("shy-1.dist-info/entry_points.txt", "[vsnsim.algorithms]\nshy = shy_plugin:shy\n")
    monkeypatch.syspath_prepend(tmp_path)
    assert vsnsim.solve(vsnsim.load(TINY, {"sink.algorithm": "shy"})).plan == {"hub": 3}
    assert "shy" in cli("algorithms").out


def test_a_scenario_cannot_import_code(tmp_path):
    write("mine.py", "open('ran', 'w').close()")
    with pytest.raises(vsnsim.InputError, match="cannot import code"):
        vsnsim.load(TINY, {"sink.algorithm": "mine.py:plan"})
    assert not (tmp_path / "ran").exists()


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("call", "keywords"),
    [
        (vsnsim.simulate, {}),
        (vsnsim.solve, {}),
        (vsnsim.critical, {}),
        (vsnsim.sweep, {"seeds": 1, "jobs": 1}),
        (vsnsim.reliability, {"runs": 2, "jobs": 1}),
    ],
)
def test_an_algorithm_that_only_load_was_given_is_warned_of(call, keywords):
    changes = {"duration": 100, "events": [], "service.grace": 10, "sink.algorithm": "gq"}
    with pytest.raises(UserWarning, match="loaded for the algorithm gfg, but its own runs"):
        call(vsnsim.load(TINY, changes, "gfg"), **keywords)
    for given, passed in ("gfg", "gfg"), ("gq", None):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            call(vsnsim.load(TINY, changes, given), algorithm=passed, **keywords)
        assert not [warning for warning in caught if "loaded for" in str(warning.message)]
