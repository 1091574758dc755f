"""Where targets move, claims change all the time. This keeps cameras from answering each one."""

import math
from collections.abc import Callable

from vsnsim.ports import Node, Timing
from vsnsim.strategies.distributed.meetings import window_s
from vsnsim.strategies.distributed.messages import Claim

_THOUGHTS_PER_WINDOW = 4


class Pacing:
    """Gathers news for longer, and passes the neighbours' claims on once in a window's time."""

    def __init__(self, node: Node, timing: Timing, think: Callable[[], None]) -> None:
        self._node = node
        self._gap_s = window_s(timing)
        self._think = think
        self._told: list[Claim] = []
        self._free_s = -math.inf
        self._due_s = math.inf

    @property
    def waiting(self) -> bool:
        return self._due_s < math.inf

    def think_later(self) -> None:
        self._think_by(self._node.now_s + self._gap_s / _THOUGHTS_PER_WINDOW)

    def hearsay(self, claims: list[Claim]) -> list[Claim]:
        """These claims, or the old ones if it is too soon after those."""
        if claims != self._told and self._node.now_s >= self._free_s:
            self._told, self._free_s = claims, self._node.now_s + self._gap_s
        elif claims != self._told:
            self._think_by(self._free_s)
        return self._told

    def _think_by(self, due_s: float) -> None:
        def fall_due() -> None:
            if self._due_s == due_s:
                self._due_s = math.inf
                self._think()

        if due_s < self._due_s:
            self._due_s = due_s
            self._node.at(due_s, fall_due)
