"""Between windows, those on duty beat, and listen for each other's beats."""

from vsnsim.ports import Node, Timer, Timing
from vsnsim.strategies.distributed.announcer import Announcer
from vsnsim.strategies.distributed.neighbours import Neighbours


class Heartbeats:
    """All beat at the same times, which count from the first window."""

    def __init__(
        self, node: Node, timing: Timing, announcer: Announcer, neighbours: Neighbours
    ) -> None:
        self._node = node
        self._timing = timing
        self._announcer = announcer
        self._neighbours = neighbours
        self._timers: list[Timer] = []

    def keep(self, on_duty: bool) -> None:
        if on_duty and not self._timers:
            timing = self._timing
            period_s, first_s = timing.heartbeat_s, timing.first_window_s
            self._timers = [
                self._node.every(period_s, first_s, self._announcer.beat),
                self._node.every(period_s, first_s + timing.patience_s, self._check),
            ]
        while self._timers and not on_duty:
            self._timers.pop().cancel()

    def _check(self) -> None:
        """Asks after those not heard since the first of the last `missed` beats was due."""
        timing = self._timing
        self._neighbours.check(self._node.now_s - timing.patience_s + timing.heartbeat_s)
