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


def test_the_graph_is_a_snapshot_even_if_it_is_first_read_later():
    # Half of the first call's broadcasts are lost, so later calls find more links.
    def first_graph(read_at_once):
        graphs, problems = [], []

        def keep(problem):
            problems.append(problem)
            graphs.append(problem.graph if read_at_once else None)
            return {}

        cameras = {f"c{i}": (i % 3 * 3, i // 3 * 3) for i in range(1, 12)}
        network = scenario(cameras, {}, radio__loss=0.5, radio__retries=0, duration=3000)
        vsnsim.simulate(network, keep)
        return sorted(map(sorted, problems[0].graph.edges))

    assert first_graph(read_at_once=False) == first_graph(read_at_once=True)
