"""What the sink hands to an algorithm."""

import vsnsim
from tests.build import scenario


def problems_of(network, pans):
    problems = []

    def keep(problem):
        problems.append(problem)
        return {c: problem.stuck.get(c, pan) for c, pan in pans.items() if c in problem.coverable}

    vsnsim.simulate(network, keep)
    return problems


def test_current_is_where_a_stuck_watcher_really_points():
    # It is ordered to pan 4 at 9 s, and sticks in mid-turn.
    stick = {"at": 9.5, "stick": {"ids": ["a"]}}
    problems = problems_of(scenario({"a": (5, 0)}, {"t": (0, -1)}, events=[stick]), {"a": 4})
    assert (problems[1].stuck, problems[1].current) == ({"a": 0}, {"a": 0})
