"""Uneven and one-way links, on the air and under the built-in strategies."""

import pytest

import vsnsim
from tests.build import ROOT, run, scenario, state_at, times, write
from tests.sim.test_theory import assert_share
from tests.world.test_channel import HIDDEN, START, Air, Note
from vsnsim.kernel.clock import Clock
from vsnsim.scenario.deployment import Deployment
from vsnsim.world.observer import Observer
from vsnsim.world.world import medium_of

FAR = {"a": (500, 0), "b": (900, 0)}


def measured(*links, **keys):
    names = "from", "to", "delivery", "rssi"
    listed = [dict(zip(names, link, strict=False)) for link in links]
    return {"model": "measured", "list": listed, **keys}


def both_ways(a, b):
    return (a, b, 1), (b, a, 1)


@pytest.mark.parametrize(("there", "back"), [(0.8, 0.25), (0.6, 0)])
def test_a_frame_and_its_acknowledgement_have_their_own_chances(there, back):
    radio = measured(("a", "sink", there), ("sink", "a", back), retries=0)
    medium = medium_of(Clock(), Deployment(scenario(FAR, {}, radio=radio)), Observer())
    arrived, acknowledged, frames = [], [], 2000
    medium.new_radio("sink").handlers[Note] = lambda sender, _: arrived.append(sender)
    sender = medium.new_radio("a")
    for _ in range(frames):
        sender.send("sink", Note(), acknowledged.append)
    medium.clock.run_through(100)
    assert_share(len(arrived), frames, there)
    if back:
        assert_share(sum(acknowledged), frames, there * back)
    else:
        assert acknowledged == [False] * frames


@pytest.mark.parametrize("access", ["ideal", "csma"])
@pytest.mark.parametrize("strategy", ["central", "distributed"])
@pytest.mark.parametrize("short_cut", [("sink", "b", 1), ("b", "sink", 1)])
def test_routes_go_round_a_one_way_link(access, strategy, short_cut):
    radio = measured(*both_ways("sink", "a"), *both_ways("a", "b"), short_cut, access=access)
    result = run(FAR, {"t": (905, 1)}, radio=radio, protocol__strategy=strategy)
    assert state_at(result, "b", 1000).parent == "a"
    assert result.tables["trace"].rows[-1].di_delivered == 1
    assert times(result, "suspect") == []


def test_min_delivery_takes_out_faint_and_one_way_links():
    links = ("a", "sink", 0.9), ("sink", "a", 0.2), ("a", "b", 1), *both_ways("b", "sink")
    heard = Deployment(scenario(FAR, {}, radio=measured(*links, min_delivery=0.3))).receptions
    assert heard == {"sink": {"b": 1}, "a": {}, "b": {"sink": 1}}


@pytest.mark.parametrize(("b_dbm", "arrived"), [(-60, []), (-85, [("a", "sink")])])
def test_rssi_decides_which_frame_survives(b_dbm, arrived):
    links = ("a", "sink", 1, -60), ("b", "sink", 1, b_dbm)
    air = Air(HIDDEN, radio=measured(*links, access="csma", retries=0))
    air.send("a", "sink", START)
    air.send("b", "sink", START)
    assert air.run().arrived == arrived


def test_check_names_what_does_not_fit(cli):
    write("links.csv", "from,to,pdr\na,sink,1\nsink,a,0.05\nb,a,1\nz,a,1\n")
    cameras = "{range: 9, list: [{id: a, x: 0, y: 0}, {id: b, x: 1, y: 0}, {id: c, x: 2, y: 0}]}"
    radio = "{model: measured, file: links.csv, range: 5}"
    write("s.yaml", f"cameras: {cameras}\ntargets: {{}}\nradio: {radio}")
    warnings = cli("check", "s.yaml").err
    for part in (
        "left out: z",
        "no measured link: c",
        "returns: b to a",
        "a and sink",
        "no effect",
    ):
        assert part in warnings


def test_the_example_reports_by_the_lift_while_the_stairs_are_down():
    result = vsnsim.simulate(vsnsim.load(ROOT / "scenarios" / "measured.yaml"))
    assert [state_at(result, "cellar", t).parent for t in (3500, 5300)] == ["stairs", "lift"]
