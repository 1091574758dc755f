"""Obstacles that block or weaken radio."""

import pytest

import vsnsim
from tests.build import scenario
from tests.world.test_channel import SHADOWING, START, Air
from vsnsim.errors import InputError
from vsnsim.scenario.deployment import Deployment

HOUSE = [[2, 1], [8, 1], [8, 6], [2, 6]]


def wall(x_m, radio):
    return {"points": [[x_m, -1], [x_m, 0.5]], "radio": radio}


def links(cameras, obstacles, **keys):
    return Deployment(scenario(cameras, {}, obstacles=obstacles, **keys)).links


@pytest.mark.parametrize("model", [{}, SHADOWING])
@pytest.mark.parametrize(("radio", "heard"), [("clear", {"a", "b"}), ("blocked", {"b"})])
def test_a_wall_blocks_only_the_links_that_touch_it(model, radio, heard):
    assert set(links({"a": (6, 0), "b": (0, 6)}, [wall(3, radio)], **model)["sink"]) == heard


def test_losses_add_up_and_count_once_for_a_solid():
    """With an exponent of 2, 20 dB make 1.2 m as far as the range, where half arrive."""
    solid = {"points": [[0.2, -1], [0.6, -1], [0.6, 1], [0.2, 1]], "radio": "14 dB"}
    obstacles = [solid, wall(0.9, 6), wall(1, "clear"), wall(2, "blocked")]
    found = links({"a": (1.2, 0)}, obstacles, radio__exponent=2, **SHADOWING)
    assert found["sink"]["a"] == pytest.approx(0.5)


def test_radios_on_one_front_hear_each_other_and_one_indoors_hears_nobody():
    cameras = {"on": (3, 1), "in": (7, 1.9), "deep": (5, 3.5), "back": (5, 6)}
    found = links(cameras, [{"points": HOUSE, "radio": "blocked"}])
    heard = {name: set(found[name]) for name in cameras}
    assert heard == {"on": {"sink", "in"}, "in": {"sink", "on"}, "deep": set(), "back": set()}


@pytest.mark.parametrize(("radio", "hidden"), [("clear", False), ("blocked", True)])
def test_a_wall_hides_two_senders_from_each_other(radio, hidden):
    between = {"points": [[2, 0], [9, 0]], "radio": radio}
    air = Air({"a": (5, 3), "b": (5, -3)}, obstacles=[between])
    air.send("a", "sink", START)
    air.send("b", "sink", START + 100)
    assert (air.run().starts_of("b")[0] == START + 100) == hidden


MEASURED = {"model": "measured", "list": [{"from": "c0", "to": "sink", "delivery": 1}]}


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"obstacles": [wall(1, "10 dB")]}, "a loss needs radio.model: shadowing"),
        ({"obstacles": [wall(1, "-3 dB")]}, "must be clear, blocked, or a loss"),
        ({"obstacles": [wall(1, "blocked")], "radio": MEASURED}, "already hold what walls do"),
        ({"events": [{"at": 1, "obstruct": wall(1, "blocked")}]}, "jam"),
    ],
)
def test_what_cannot_work_is_refused(keys, cause):
    with pytest.raises(InputError, match=cause):
        vsnsim.load({"cameras": {"range": 10, "list": [{"x": 0, "y": 0}]}, "targets": {}} | keys)
