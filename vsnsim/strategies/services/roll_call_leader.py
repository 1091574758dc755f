"""The sink's part in the roll call, and the window that it holds open for sleepers."""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import islice

from vsnsim.strategies.central.messages import Call, Hold, Round, Status
from vsnsim.strategies.central.roster import Roster
from vsnsim.strategies.services.roll_call import Echo
from vsnsim.strategies.services.sending import Node


class Caller(Echo):
    def __init__(self, node: Node, boot: int, roster: Roster, on_close: Callable[[], None]) -> None:
        super().__init__(node)
        self.calling = False
        self.holding = False
        """From a call until the planner lets go, the sink keeps sleepers listening."""
        self.needed_until_s = 0.0
        self._boot = boot
        self._roster = roster
        self._on_close = on_close
        self._called_s = 0.0
        self._last_reply_s = 0.0
        self._window_end_s = 0.0
        node.clock.every(node.settings.wake_period_s, node.settings.call_s(0), node, self._call)

    def on_call(self, sender: str, call: Call) -> None:
        if call.round is self.round:
            self.heard[sender] = call

    def collect(self, statuses: Sequence[Status], size_b: int) -> None:
        self._last_reply_s = self.node.clock.now_s
        for status in statuses:
            self._roster.hear(status)

    def finish(self) -> None:
        """Waits for stragglers if someone is missing, or links are lossy enough to hide one."""
        now_s = self.node.clock.now_s
        quiet_s = max(self._last_reply_s, self._called_s) + self.node.settings.slack_s
        lossy = self.node.settings.lossy
        if now_s < quiet_s and (lossy or not self._roster.all_heard_since(self._called_s)):
            self.node.clock.at(quiet_s, self.node, self.finish)
            return
        self._roster.count_absent(self._called_s)
        self.calling = False
        self._on_close()

    def _call(self) -> None:
        if self.calling:
            return
        self.calling = True
        self._called_s = self.node.clock.now_s
        wanted = frozenset(islice(self._roster.lacking, self.node.settings.piece_b // 3))
        self.round, self.heard = Round((self._boot, self.round.stamp[1] + 1), wanted), {}
        self.spread(None, 0)
        if not self.node.settings.on_demand:
            self.holding = True
            window_s = self.node.settings.wake_window_s
            self._end_window_at(self._called_s + window_s, window_s / 2)

    def _end_window_at(self, end_s: float, warning_s: float) -> None:
        clock = self.node.clock
        self._window_end_s = end_s = max(end_s, self._window_end_s)
        notice_s = max(clock.now_s, end_s - warning_s)
        clock.at(notice_s, self.node, partial(self._extend, end_s))

    def _extend(self, end_s: float) -> None:
        if self.holding and end_s == self._window_end_s:
            settings = self.node.settings
            step_s = max(settings.wake_window_s, settings.slack_s)
            end_s = max(end_s, self.needed_until_s) + step_s
            self.node.flood(Hold(end_s), settings.most_copies)
            self._end_window_at(end_s, step_s / 2)
