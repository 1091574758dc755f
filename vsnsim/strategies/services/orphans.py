"""How a camera finds out that it has no way to the sink."""

from collections.abc import Callable

from vsnsim.ports.node import Node
from vsnsim.ports.timing import Timing


class CallWatch:
    """A roll call reaches all that have a way to the sink, so a missed one shows there is none."""

    def __init__(
        self,
        node: Node,
        timing: Timing,
        last_call: Callable[[], object],
        on_orphaned: Callable[[], None],
    ) -> None:
        self._last_call = last_call
        self._on_orphaned = on_orphaned
        self._heard = last_call()
        self._missed = 0
        # The sink makes no call while it waits for the last one's replies, and then for stragglers.
        periods_per_call = 1 + int(2 * timing.slack_s / timing.wake_period_s)
        self._most_missed = periods_per_call * (2 if timing.lossy else 1)
        late_s = min(max(timing.wake_window_s, timing.slack_s), timing.wake_period_s)
        node.every(timing.wake_period_s, timing.first_window_s + late_s, self._check)

    def _check(self) -> None:
        heard, self._heard = self._heard, self._last_call()
        self._missed = self._missed + 1 if heard == self._heard else 0
        if self._missed >= self._most_missed:
            self._on_orphaned()
