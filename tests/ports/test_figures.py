"""Incidents and figures of a strategy that has no planner."""

import pytest

from tests.build import fail
from tests.ports.programs import run

# `a` and `b` both have `east` in pan 0, and `c` has `west` in pan 3. All hear the sink.
CAMERAS = {"a": (3, 0), "b": (4, 0), "c": (-5, 0)}
TARGETS = {"east": (9, 1), "west": (-10, 1)}
# The quiet spell is 2 × 100 + (3 + 1) × 10 = 240 s.
KEYS = {"protocol__wake_period": 100, "protocol__heartbeat": 10, "protocol__missed": 3}
DELAYS = ["detect_delay_s", "replan_delay_s", "settle_delay_s"]


def watch(node, pan=0):
    yield node.head.turn(pan)
    node.head.watch()
    node.route("sink")


def incidents(events, *columns, duration=1000, **programs):
    programs = {"a": watch, "c": lambda node: watch(node, 3), **programs}
    result = run(CAMERAS, TARGETS, {**KEYS, "events": events, "duration": duration}, **programs)
    table = result.incidents[["outcome", *columns]].astype(object)
    return table.where(table.notna(), None).values.tolist()


@pytest.mark.parametrize(
    ("duration", "row"),
    [
        (339, ["open", None, None, None, None, 0.5 * 239]),
        (340, ["degraded", 0.5, None, None, 240, 0.5 * 240]),
        (1000, ["degraded", 0.5, None, None, 240, 0.5 * 240]),
    ],
)
def test_a_strategy_that_says_and_does_nothing(duration, row):
    assert incidents([fail(100, "a")], "di_after", *DELAYS, "loss_di_s", duration=duration) == [row]


def test_the_end_of_an_outage_is_no_answer():
    events = [fail(100, "a"), {"at": 200, "sink_outage": {}, "for": 50}]
    loss_di_s = 0.5 * 100 + 1 * 50 + 0.5 * 240
    assert incidents(events, DELAYS[2], "loss_di_s") == [["degraded", 150 + 240, loss_di_s]]


@pytest.mark.parametrize(
    ("second", "row"), [("c", [100 + 240, 0.5 * 100 + 1 * 240]), ("b", [100, 0.5 * 100])]
)
def test_each_fault_that_lowers_coverage_needs_its_own_answer(second, row):
    def b(node):
        node.at(150, lambda: node.route("sink"))

    rows = incidents([fail(100, "a"), fail(200, second)], DELAYS[2], "loss_di_s", b=b)
    assert rows == [["degraded", *row]]


def test_delays_run_to_news_of_the_camera_then_an_act_then_the_last_change():
    def b(node):
        journal = node.journal
        node.at(110, lambda: journal.learn("b"))
        node.at(120, journal.act)
        node.at(130, lambda: journal.suspect("a", "b", 95))
        node.at(140, journal.act)
        node.at(150, journal.act)
        node.at(300, lambda: node.route("sink"))
        node.every(100, 350, node.head.survey)
        node.every(100, 370, lambda: node.sleep(listening=True))

    rows = incidents([fail(100, "a")], *DELAYS, "loss_di_s", b=b)
    assert rows == [["degraded", 30, 40, 200, 0.5 * 200]]


def test_coverage_that_comes_back_is_restored():
    def b(node):
        yield node.pause(330)
        yield from watch(node)

    assert incidents([fail(100, "a")], *DELAYS, b=b) == [["restored", None, None, 230]]


@pytest.mark.parametrize(
    ("second_s", "rows"), [(339, [[100, 0, 239 + 240]]), (341, [[100, 0.5, 240], [341, 0, 240]])]
)
def test_a_fault_after_the_quiet_spell_is_another_incident(second_s, rows):
    found = incidents([fail(100, "a"), fail(second_s, "c")], "time_s", "di_after", DELAYS[2])
    assert found == [["degraded", *row] for row in rows]


def test_no_spell_is_quiet_while_the_sink_is_down():
    outage = {"at": 100, "sink_outage": {}, "for": 600}
    assert incidents([outage], DELAYS[2], "loss_di_s") == [["restored", 600, 600]]


def test_a_new_k_is_detected_by_a_watcher_and_not_by_the_operators_word():
    def a(node):
        yield from watch(node)
        node.head.on_change(lambda: node.after(7, lambda: node.journal.learn("a")))

    demand = {"at": 100, "require": {"ids": ["east"], "k": 2}}
    assert incidents([demand], DELAYS[0], a=a) == [["degraded", 7]]


def test_what_has_no_meaning_is_empty():
    result = run(a=watch, keys={"events": [{"at": 50, "sink_outage": {}}]})
    assert result.trace.di_believed.isna().all()
    assert [result.summary[key] for key in ("plans", "false_suspicions")] == [None, None]


def test_a_users_planner_is_counted_and_believes_nothing_while_it_is_down():
    def sink(node):
        yield node.pause(10)
        node.journal.plan({"note": "mine"}, 0)
        node.journal.believe(0.25)
        node.journal.suspect("a", "sink", 5)

    result = run(sink=sink, keys={"events": [{"at": 50, "sink_outage": {}}]})
    assert result.trace.di_believed.fillna(-1).tolist() == [-1, 0.25, -1, -1]
    assert [result.summary[key] for key in ("plans", "false_suspicions", "max_hops")] == [1, 1, 0]


def test_a_loop_delivers_nothing_and_is_no_route():
    def program(*hops):
        def live(node):
            node.head.watch()
            for hop in hops:
                node.route(hop)
                yield node.pause(10)

        return live

    # b-a-sink and c-sink, then a loop of all three, then b-a-c-sink.
    a, b, c = program("sink", "c", "c"), program("a"), program("sink", "b", "sink")
    for duration, hops, levels in [(15, 2, [0.5, 0, 0]), (25, 3, [0.5, 0, 0.5, 0.5])]:
        result = run(CAMERAS, TARGETS, {"duration": duration}, a=a, b=b, c=c)
        assert (result.summary["max_hops"], result.trace.di_delivered.tolist()) == (hops, levels)
