"""Sleep with a window for listening in each wake period, which the sink can hold open."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from vsnsim.kernel.ticks import NS_PER_S, nanoseconds
from vsnsim.ports.node import Camera, Node
from vsnsim.ports.timing import Timing
from vsnsim.strategies.services.sending import broadcast

# Failures may have made the network deeper than the sink knows.
_CROSSINGS_IN_HAND = 4


@dataclass(slots=True)
class StayAwake:
    """A flood that keeps sleepers listening."""

    until_s: float
    size_b: int = 6


def pass_on_notices(
    node: Node, timing: Timing, then: Callable[[float], None] | None = None
) -> None:
    """Repeats each new `StayAwake` once. ``then`` gets the time that it names."""
    latest_s = 0.0

    def on_notice(_: str, notice: StayAwake) -> None:
        nonlocal latest_s
        if notice.until_s > latest_s:
            latest_s = notice.until_s
            broadcast(node, timing, notice, timing.most_copies)
            if then:
                then(max(latest_s, node.now_s))

    node.radio.on(StayAwake, on_notice)


class DutyCycle:
    """Turns a resting camera's radio off between windows."""

    def __init__(
        self, node: Camera, timing: Timing, engaged: Callable[[], bool] = lambda: False
    ) -> None:
        """A window is drawn out while the program is ``engaged``, or has frames to send."""
        self._node = node
        self._timing = timing
        self._engaged = engaged
        self._resting = False
        self._listen_until_s = 0.0
        self._timer_set = False
        pass_on_notices(node, timing, self._listen_until)
        node.radio.on_roused(lambda: self.listen_for(max(timing.wake_window_s, timing.slack_s)))
        open_window = partial(self.listen_for, timing.wake_window_s)
        node.every(timing.wake_period_s, timing.first_window_s, open_window)

    def rest(self) -> None:
        self._resting = True
        self._doze()

    def stay_up(self) -> None:
        self._resting = False
        self._node.wake()

    def listen_for(self, span_s: float) -> None:
        self._listen_until(self._node.now_s + span_s)

    def _listen_until(self, time_s: float) -> None:
        # Else the rounding of a sum would make some windows 1 ns longer than others.
        time_s = nanoseconds(time_s) / NS_PER_S
        if time_s > self._listen_until_s:
            self._listen_until_s = time_s
            if self._resting:
                self._doze()

    def _doze(self) -> None:
        node = self._node
        if node.now_s < self._listen_until_s:
            node.sleep(listening=True)
            if not self._timer_set:
                self._timer_set = True
                node.at(self._listen_until_s, self._on_timer)
        elif node.radio.busy or self._engaged():
            self.listen_for(self._timing.slack_s)
        else:
            node.sleep()

    def _on_timer(self) -> None:
        self._timer_set = False
        if self._resting:
            self._doze()


class WindowKeeper:
    """Extends the sleepers' window, again and again, until it is told to let them go."""

    def __init__(self, node: Node, timing: Timing) -> None:
        self.holding = False
        self.needed_until_s = 0.0
        self._node = node
        self._timing = timing
        self._end_s = self._notice_s = 0.0

    def hold(self) -> None:
        """Call as a window opens."""
        self.holding = True
        window_s = self._timing.wake_window_s
        self._end_at(self._node.now_s + window_s, window_s / 2)

    def let_go(self) -> None:
        self.holding = False

    def put_off_notice(self, hops: int) -> None:
        """On a quiet network of known depth, a flood can wait, and may then not be needed."""
        timing = self._timing
        crossing_s = hops * timing.most_copies * (timing.hop_s + timing.jitter_s)
        self._notice_s = self._end_s - timing.slack_s - _CROSSINGS_IN_HAND * crossing_s

    def _end_at(self, end_s: float, warning_s: float) -> None:
        self._end_s = end_s = max(end_s, self._end_s)
        self._node.at(end_s - warning_s, partial(self._extend, end_s))

    def _extend(self, end_s: float) -> None:
        if not self.holding or end_s != self._end_s:
            return
        if self._node.now_s < self._notice_s:
            self._node.at(self._notice_s, partial(self._extend, end_s))
        else:
            step_s = max(self._timing.wake_window_s, self._timing.slack_s)
            end_s = max(end_s, self.needed_until_s) + step_s
            broadcast(self._node, self._timing, StayAwake(end_s), self._timing.most_copies)
            self._end_at(end_s, step_s / 2)
