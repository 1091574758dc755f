"""What is connected and reachable, what incidents cost, and why service ends."""

import json

import pytest

import vsnsim
from tests.build import at, fail, run, write
from vsnsim.report.headlines import why_service_ended

# A chain from the sink. Only b sees t, and only c sees u. The loner is never connected.
CHAIN = {"a": (10, 0), "b": (20, 0), "c": (30, 0), "loner": (90, 0)}
TARGETS = {"t": (20, 8), "u": (35, 1)}
GRACE = {"service__grace": 200}


def partitions(result):
    rows = result.tables["events"].rows
    return [(e.time_s, json.loads(e.detail)["ids"]) for e in rows if e.kind == "partition"]


def reach(result, *times_s):
    return [(at(result, t).connected, at(result, t).di_reachable) for t in times_s]


def test_a_partition_names_the_live_cameras_that_it_cuts_off():
    result = run(CHAIN, TARGETS, events=[fail(100, "c", lasting=50), fail(400, "a", lasting=100)])
    assert reach(result, 0, 100, 150, 400, 500) == [(3, 1), (2, 0.5), (3, 1), (0, 0), (3, 1)]
    assert partitions(result) == [(400, ["b", "c"])]
    assert result.summary["first_partition_s"] == 400


def test_cameras_that_die_together_are_not_cut_off():
    result = run(CHAIN, TARGETS, events=[fail(100, "b", "c")])
    assert (partitions(result), result.summary["first_partition_s"]) == ([], None)


def test_a_gateway_keeps_the_far_end_connected():
    events = [fail(100, "b"), {"at": 300, "sink_outage": {"gateway": "east"}}]
    result = run(
        CHAIN, TARGETS, events=events, sink__gateways=[{"id": "east", "position": [40, 0]}]
    )
    assert reach(result, 100, 300) == [(2, 0.5), (1, 0)]
    assert partitions(result) == [(300, ["c"])]


def test_a_stuck_motor_and_an_obstacle_narrow_the_reach():
    events = [
        {"at": 100, "for": 100, "stick": {"ids": ["a"]}},
        {"at": 300, "for": 100, "obstruct": {"points": [[7, -3], [7, 3]]}},
    ]
    result = run({"a": (5, 0)}, {"east": (9, 1), "west": (1, 1)}, events=events)
    assert [at(result, t).di_reachable for t in (50, 100, 200, 300, 400)] == [1, 0.5, 1, 0.5, 1]


def test_the_loss_of_an_incident():
    # Half of the coverage is jammed for 20 s, and later all of it for the last 10 s.
    events = [
        {"at": 100, "for": 20, "jam": {"center": [30, 0], "radius": 1}},
        {"at": 990, "jam": {"center": [10, 0], "radius": 1}},
    ]
    result = run(CHAIN, TARGETS, events=events)
    assert result.incidents.loss_di_s.tolist() == [0.5 * 20, 1 * 10]
    assert result.summary["loss_di_s"] == 20
    assert why_service_ended(result.summary) == ""


@pytest.mark.parametrize(
    ("events", "cause", "words"),
    [
        ([fail(100, "c")], "dead", "cameras were dead: with 1 gone"),
        ([fail(100, "a")], "cut_off", "cut off: with 3 alive but out of reach and 1 dead"),
        ([{"at": 100, "sink_outage": {}}], "sink_down", "the sink was down"),
        ([{"at": 100, "require": {"ids": ["u"], "k": 3}}], "out_of_sight", "too few"),
        ([{"at": 100, "for": 90, "sink_outage": {}}, fail(150, "c")], "dead", "were dead"),
        ([{"at": 100, "for": 110, "sink_outage": {}}, fail(150, "c")], "sink_down", "was down"),
    ],
)
def test_why_service_ended(events, cause, words):
    summary = run(CHAIN, TARGETS, events=events, **GRACE).summary
    assert summary["service_end"]["cause"] == cause
    # A sink that is back for most of the grace did not end service.
    when = "and at 150 s" if cause == "dead" and len(events) > 1 else "when"
    assert why_service_ended(summary).startswith(f"Service ended at 100 s, {when}")
    assert words in why_service_ended(summary)


def test_service_that_comes_back_only_first_ended():
    summary = run(CHAIN, TARGETS, events=[fail(100, "c", lasting=300)], **GRACE).summary
    assert why_service_ended(summary).startswith("Service first ended at 100 s, when")


def test_a_plan_that_stands_leaves_a_spare_unused():
    keys = {"events": [{"at": 100, "fail": {"count": 1, "among": "active"}}], **GRACE}
    result = run({"a": (5, 0), "b": (5, 2)}, {"t": (9, 1)}, sink__reoptimize="never", **keys)
    expected = {"cause": "plan", "di_delivered": 0, "di_reachable": 1, "cut_off": 0, "dead": 1}
    assert result.summary["service_end"].items() >= expected.items()


def test_the_terminal_and_the_page_say_that_service_never_began(cli):
    write("s.yaml", "{duration: 60, sink: {position: [0, 0]}, targets: {list: [{x: 55, y: 1}]},\n"
          "cameras: {range: 10, list: [{x: 50, y: 0}]}}")  # fmt: skip
    sentence = "Service never began because cameras were cut off: with 1 alive"
    assert sentence in cli("s.yaml", "--out", "out").out
    with open("out/report.html", encoding="utf-8") as page:
        assert sentence in page.read()
    legend = vsnsim.figures("out")["coverage"].legends[0]
    assert "reachable" in [text.get_text() for text in legend.get_texts()]
