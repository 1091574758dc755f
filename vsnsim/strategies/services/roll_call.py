"""The roll call: a flood out from the sink, and replies merged on their way back up its tree."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from functools import partial

from vsnsim.strategies.central.messages import (
    NEVER,
    PLAIN_STATUS_B,
    Call,
    Nudge,
    Reply,
    Round,
    Status,
)
from vsnsim.strategies.services.sending import Node

_HEADER_B = 8
_ID_B = 2
# In the times of a call over one hop. Children must choose before their parent counts them.
_WAIT_FOR_BETTER_LINK = 4
_WAIT_FOR_CHILDREN = 8
_WEAK_LINK_RATIO = 1.5
# After its first rounds, a node knows its children and nudges them, so fewer copies will do.
_THOROUGH_ROUNDS = 2
_ROUTINE_COPIES = 2


class Echo(ABC):
    """A node's dealings with those below it in the flood's tree."""

    def __init__(self, node: Node) -> None:
        self.node = node
        self.open = False
        self.round = Round(NEVER, frozenset())
        self.heard: dict[str, Call] = {}
        self.call = Call(self.round, None, 0, 0)
        self._pending: dict[str, None] | None = None
        self._replied: dict[str, None] = {}
        self._children: dict[str, None] = {}
        self._progress_s = 0.0
        self._rounds = 0

    @abstractmethod
    def collect(self, statuses: Sequence[Status], size_b: int) -> None: ...

    @abstractmethod
    def finish(self) -> None:
        """All children have replied, or are given up."""

    def spread(self, parent: str | None, depth: int) -> None:
        node = self.node
        self.open = True
        unanswered, self._pending, self._progress_s = self._pending, None, node.clock.now_s
        # A round that was cut short says nothing of who is gone.
        self._children, self._replied = self._replied | (unanswered or {}), {}
        self.call = Call(self.round, parent, depth, _HEADER_B + _ID_B * len(self.round.wanted))
        self._rounds += 1
        copies = node.settings.most_copies
        copies = copies if self._rounds <= _THOROUGH_ROUNDS else min(copies, _ROUTINE_COPIES)
        node.flood(self.call, copies)
        node.after(
            (_WAIT_FOR_CHILDREN + 2 * (copies - 1)) * self._call_time_s(), self._count_children
        )

    def on_reply(self, sender: str, reply: Reply) -> None:
        if reply.round is not self.call.round:
            return
        # Depth falls at each hop, so a camera that restarts in mid-round cannot close a loop.
        if reply.statuses and reply.depth > self.call.depth:
            self._progress_s = self.node.clock.now_s
            self.collect(reply.statuses, reply.size_b - _HEADER_B)
        if reply.last:
            self._replied[sender] = None
            self._stop_waiting(sender)

    def _call_time_s(self) -> float:
        settings = self.node.settings
        return settings.hop_s + 8 * _ID_B * len(self.round.wanted) / settings.bitrate_bit_s

    def _count_children(self) -> None:
        if self._pending is not None:
            return
        name, heard, depth = self.node.name, self.heard, self.call.depth
        pending = self._pending = {
            sender: None
            for sender, call in heard.items()
            if call.parent == name and call.depth > depth and sender not in self._replied
        }
        # A child of the last round that stays quiet may have missed every copy.
        for child in self._children:
            if child not in heard and child not in self._replied:
                pending[child] = None
                self._nudge(child)
        if pending:
            self._chase_after(self.node.settings.slack_s)
        else:
            self.open = False
            self.finish()

    @property
    def _deadline_s(self) -> float:
        """Children that acknowledge but send nothing are given up. Late replies still count."""
        settings = self.node.settings
        return self._progress_s + max(settings.wake_period_s, 2 * settings.slack_s)

    def _chase_after(self, patience_s: float) -> None:
        clock = self.node.clock
        due_s = max(clock.now_s, min(clock.now_s + patience_s, self._deadline_s))
        clock.at(due_s, self.node, partial(self._chase, self._pending, patience_s))

    def _chase(self, pending: dict[str, None] | None, patience_s: float) -> None:
        if not pending or pending is not self._pending:
            return
        if self.node.clock.now_s >= self._deadline_s:
            for child in list(pending):
                self._stop_waiting(child)
            return
        for child in pending:
            self._nudge(child)
        self._chase_after(2 * patience_s)

    def _nudge(self, child: str) -> None:
        call = self.call

        def done(acknowledged: bool) -> None:
            if not acknowledged and call is self.call:
                self._stop_waiting(child)

        self.node.radio.send(child, Nudge(call, call.size_b), done)

    def _stop_waiting(self, child: str) -> None:
        pending = self._pending
        if pending and child in pending:
            del pending[child]
            if not pending:
                self.open = False
                self.finish()


class Answerer(Echo):
    """A camera's part in the roll call."""

    def __init__(self, node: Node, own_status: Callable[[], Status]) -> None:
        super().__init__(node)
        self.etx: dict[str, float] = {}
        self._own_status = own_status
        self._weak_etx = 0.0
        self._choosing = False
        self._upstream: str | None = None
        self._statuses: list[Status] = []
        self._size_b = 0

    def on_call(self, sender: str, call: Call) -> None:
        if call.round is not self.round:
            if call.round.stamp < self.round.stamp:
                return
            self.round, self.heard, self._choosing = call.round, {}, True
        self.heard[sender] = call
        if self._choosing:
            self._learn_link(sender)
            if self.etx[sender] <= self._weak_etx:
                self._join(sender)
            else:
                self.open = True
                self.node.after(_WAIT_FOR_BETTER_LINK * self._call_time_s(), self._join_best)

    def on_nudge(self, sender: str, nudge: Nudge) -> None:
        self.on_call(sender, nudge.call)
        self._join_best()
        if not self.open or self._upstream != sender:
            self.node.radio.send(sender, Reply(nudge.call.round, 0, (), True, _HEADER_B))

    def collect(self, statuses: Sequence[Status], size_b: int) -> None:
        self._add(statuses, size_b)
        if not self.open or not self._fits(PLAIN_STATUS_B):
            self._pass_up(last=not self.open)

    def finish(self) -> None:
        if not self.heard.keys() <= self.etx.keys():
            for sender in self.heard:
                self._learn_link(sender)
        status = self._own_status()
        self._add([status], status.size_b)
        self._pass_up(last=True)

    def _fits(self, size_b: int) -> bool:
        return self._size_b + size_b + _HEADER_B <= self.node.settings.piece_b

    def _add(self, statuses: Sequence[Status], size_b: int) -> None:
        if self._statuses and not self._fits(size_b):
            self._pass_up(last=False)
        self._statuses += statuses
        self._size_b += size_b

    def _learn_link(self, neighbour: str) -> None:
        if neighbour not in self.etx:
            self.etx[neighbour] = self.node.radio.etx(neighbour)
            self._weak_etx = _WEAK_LINK_RATIO * min(self.etx.values())

    def _join_best(self) -> None:
        if self._choosing:
            self._join(min(self.heard, key=self.etx.__getitem__))

    def _join(self, parent: str) -> None:
        self._choosing = False
        self._upstream = parent
        self._statuses, self._size_b = [], 0
        self.spread(parent, self.heard[parent].depth + 1)

    def _pass_up(self, last: bool) -> None:
        call = self.call
        reply = Reply(call.round, call.depth, self._statuses, last, self._size_b + _HEADER_B)
        self._statuses, self._size_b = [], 0
        self._send(reply, self._upstream)

    def _send(self, reply: Reply, upstream: str | None) -> None:
        if upstream is not None:
            self.node.insist(upstream, reply, partial(self._sent, reply, upstream))

    def _sent(self, reply: Reply, upstream: str, acknowledged: bool) -> None:
        if acknowledged or reply.round is not self.round:
            return
        self.heard.pop(upstream, None)
        if upstream == self._upstream:
            nearer = [sender for sender, call in self.heard.items() if call.depth < reply.depth]
            self._upstream = min(nearer, key=self.node.radio.etx, default=None)
        self._send(reply, self._upstream)
