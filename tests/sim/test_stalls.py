"""Slow radios, deep chains and lost broadcasts, on which a careless protocol never settles."""


from tests.build import at, run


def test_heartbeats_to_a_dead_parent_do_not_starve_the_roll_call():
    # Seven attempts at a heartbeat take 2.4 s, and the next is due after 2 s.
    cameras = {"spare": (10, 1), "relay": (10, -1), "eye": (20, 0)}
    keys = {"radio__bitrate": 1200, "protocol__heartbeat": 2, "protocol__wake_window": 30}
    event = {"at": 1000, "fail": {"count": 1, "among": "relays"}}
    result = run(cameras, {"t": (27, 3)}, events=[event], duration=2000, **keys)
    assert at(result, 1207).di_delivered == 0
    assert result.trace.query("time_s > 1208 + 30").di_delivered.min() == 1
