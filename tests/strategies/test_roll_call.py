"""Both ends of the roll call, each alone on a fake node."""

from types import SimpleNamespace
from typing import NamedTuple

import pytest

from tests.strategies.fake_node import TIMING, FakeNode, timing
from vsnsim.strategies.services.roll_call import Call, Nudge, Reply, Round
from vsnsim.strategies.services.roll_call_answerer import RollCallAnswerer
from vsnsim.strategies.services.roll_call_leader import RollCallLeader

FIRST, SECOND = (Round((1, number), frozenset()) for number in (1, 2))


class Answer(NamedTuple):
    camera: str
    size_b: int = 18


def called(settings=TIMING, child=None):
    node = FakeNode()
    answerer = RollCallAnswerer(node, settings, lambda: Answer("me"))
    node.hear("sink", Call(FIRST, None, 0, 8))
    if child:
        node.hear(child, Call(FIRST, "me", 2, 8))
    return node, answerer


def replies(node):
    return [(s.to, [a.camera for a in s.message.answers]) for s in node.sent_of(Reply)]


def test_a_parent_answers_with_its_child_and_after_it():
    node, answerer = called(child="child")
    node.run(0.05)
    assert (replies(node), answerer.open) == ([], True)
    node.hear("child", Reply(FIRST, 2, [Answer("child")], True, 26))
    assert (replies(node), answerer.open) == ([("sink", ["child", "me"])], False)


def test_a_child_that_acknowledges_but_never_replies_is_given_up_after_a_wake_period():
    node, _ = called(child="child")
    node.run(1000)
    assert [sent.time_s for sent in node.sent_of(Reply)] == [100]
    assert {sent.to for sent in node.sent_of(Nudge)} == {"child"}


def test_a_former_child_that_stays_quiet_is_nudged():
    node, _ = called(child="child")
    node.hear("child", Reply(FIRST, 2, [Answer("child")], True, 26))
    node.run(100)
    node.hear("sink", Call(SECOND, None, 0, 8))
    node.run(100.05)
    (nudge,) = node.sent_of(Nudge)
    nudge.done(False)
    assert (nudge.to, replies(node)[-1]) == ("child", ("sink", ["me"]))


def test_a_reply_goes_to_another_neighbour_if_the_first_is_gone():
    node, _ = called()
    node.hear("other", Call(FIRST, None, 0, 8))
    node.run(1)
    node.sent_of(Reply)[0].done(False)
    assert replies(node) == [("sink", ["me"]), ("other", ["me"])]


def test_on_lossy_links_the_first_two_calls_get_every_attempt():
    node, _ = called(timing(lossy=True))
    for number in (2, 3):
        node.hear("sink", Call(Round((1, number), frozenset()), None, 0, 8))
    assert [s.message.round.stamp[1] for s in node.sent_of(Call)] == [1] * 7 + [2] * 7 + [3] * 2


@pytest.mark.parametrize(("all_heard", "wait_s"), [(True, 8 * 0.000986), (False, 0.0986)])
def test_the_leader_waits_for_stragglers_only_if_someone_is_missing(all_heard, wait_s):
    node, closed = FakeNode("sink"), []
    register = SimpleNamespace(
        wanted=list,
        call_opened=lambda: None,
        all_heard_since=lambda _: all_heard,
        call_closed=lambda called_s: closed.extend([called_s, node.now_s]),
    )
    RollCallLeader(node, TIMING, 1, register)
    node.run(200)
    assert closed == pytest.approx([8, 8 + wait_s, 108, 108 + wait_s])
