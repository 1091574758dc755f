"""Gateways, worked out by hand. Roll calls are at 8 s, 308 s and so on, and a plan takes 1 s."""

import pytest

import vsnsim
from tests.build import at, run, scenario, state_at, times

# sink - a - b - c - eye - east. Only `eye` sees the target.
CHAIN = {"a": (10, 0), "b": (20, 0), "c": (30, 0), "eye": (40, 0)}
TARGET = {"t": (48, 1)}
EAST = {"sink__gateways": [{"id": "east", "position": [50, 0]}]}


def outage(at_s, lasting=None, **which):
    return {"at": at_s, "sink_outage": which, "for": lasting}


def test_the_nearest_gateway_is_used_and_its_wire_is_no_hop():
    result = run(CHAIN, TARGET, **EAST)
    assert (state_at(result, "eye", 100).parent, at(result, 100).sleep) == ("east", 3)
    assert (result.summary["max_hops"], at(result, 100).di_delivered) == (1, 1)
    assert result.cameras.id.tolist() == list(CHAIN)


def test_cameras_move_at_the_first_roll_call_after_a_gateway_goes_or_returns():
    result = run(CHAIN, TARGET, events=[outage(100, 600, gateway="east")], duration=1200, **EAST)
    # Its last heartbeat was at 99 s. The relays to the sink sleep until the call at 308 s.
    assert times(result, "suspect", "east") == pytest.approx([189.1], abs=0.02)
    (incident,) = result.tables["incidents"].rows
    assert (incident.detect_delay_s, incident.settle_delay_s) == pytest.approx((89.1, 209), abs=0.1)
    parents = [state_at(result, "eye", time_s).parent for time_s in (308, 310, 908, 910)]
    assert parents == ["east", "c", "c", "east"]
    assert result.trace.query("time_s > 310").di_delivered.min() == 1
    assert at(result, 1000).sleep == 3


def test_a_gateway_that_flaps_is_still_taken_back_within_two_wake_periods():
    events = [outage(start_s, 400, gateway="east") for start_s in (100, 1000, 1900, 2800)]
    result = run(CHAIN, TARGET, events=events, duration=4000, **EAST)
    assert times(result, "rejoin", "east") == pytest.approx([608, 1508, 2408, 3308], abs=0.1)
    assert state_at(result, "eye", 3310).parent == "east"


@pytest.mark.parametrize(
    ("eye_x", "event", "parent"),
    [
        (40, {"jam": {"center": [50, 0], "radius": 1}}, "c"),
        (10, {"jam": {"center": [0, 0], "radius": 1}}, "b"),
        (10, {"sink_outage": {"gateway": "sink"}}, "b"),
    ],
)
def test_a_gateway_that_hears_nobody_is_routed_around(eye_x, event, parent):
    cameras = {"a": (10, 0), "b": (20, 0), "c": (30, 0), "d": (40, 0)}
    eye = "a" if eye_x == 10 else "d"
    result = run(
        cameras, {"t": (eye_x + 1, 9)}, events=[{"at": 100, **event}], duration=2000, **EAST
    )
    assert (at(result, 300).di_delivered, state_at(result, eye, 310).parent) == (0, parent)
    assert result.trace.query("time_s > 310").di_delivered.min() == 1
    assert result.summary["false_suspicions"] == 0


@pytest.mark.parametrize("scope", ["whole", "local"])
def test_a_camera_first_heard_by_a_gateway_that_was_deaf_is_used(scope):
    events = [outage(0, 100, gateway="sink")]
    result = run({"eye": (10, 0)}, {"t": (18, 1)}, events=events, sink__scope=scope, **EAST)
    assert [at(result, time_s).di_delivered for time_s in (308, 310, 1000)] == [0, 1, 1]


def test_no_gateway_delivers_while_the_sink_is_down():
    result = run(CHAIN, TARGET, events=[outage(100, 100)], **EAST)
    assert [at(result, time_s).di_delivered for time_s in (99, 150, 201)] == [1, 0, 1]


def test_a_gateway_never_routes_through_a_camera_or_another_gateway():
    gateways = [{"id": "east", "position": [50, 0]}, {"id": "beside", "position": [52, 0]}]
    graphs = []

    def keep(problem):
        graphs.append(problem.graph)
        return {"eye": 0}

    result = vsnsim.simulate(scenario(CHAIN, TARGET, sink__gateways=gateways), keep)
    assert set(graphs[0]["beside"]) == {"sink", "eye"}
    assert set(result.states.id) == set(CHAIN)
    assert result.summary["max_hops"] == 1


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"sink__gateways": [{"id": "a", "position": [1, 1]}]}, "already the id of a camera"),
        ({"sink__gateways": [{"id": "sink", "position": [1, 1]}]}, "of another gateway"),
        (EAST | {"events": [outage(1, gateway="eats")]}, "did you mean 'east'"),
    ],
)
def test_bad_gateways_are_refused(keys, message):
    with pytest.raises(vsnsim.InputError, match=message):
        run(CHAIN, TARGET, **keys)
