"""Energy, integrated between changes of state."""

import math
from collections.abc import Callable

from vsnsim.coverage.hardware import Powers
from vsnsim.kernel.clock import NS_PER_S, Clock, Phase, nanoseconds
from vsnsim.ports.node import State

# Of a battery's charge, this share is no more than the rounding of its sums.
_ROUNDING = 1e-15


class Load:
    """The whole network: cameras in each state, and the extras spent so far."""

    def __init__(self, powers: Powers, on_change: Callable[[], None]) -> None:
        self.watts = (*powers, 0.0)
        self.counts = [0] * len(State)
        self.extras_j = 0.0
        self.on_change = on_change

    @property
    def power_w(self) -> float:
        """The paper's formula (§7.4.4)."""
        return sum(count * watts for count, watts in zip(self.counts, self.watts, strict=True))


class Battery:
    """One camera's books. Times are summed exactly, and all else follows from them."""

    def __init__(
        self, clock: Clock, load: Load, capacity_j: float, on_empty: Callable[[], None]
    ) -> None:
        self.capacity_j = capacity_j
        self.extras_j = 0.0
        self.empty = False
        self._clock = clock
        self._load = load
        self._watts = load.watts
        self._on_empty = on_empty
        self._state = State.DEAD
        self._spent_ns = [0] * len(State)
        self._since_ns = clock.now_ns
        self._alarm_ns: float = math.inf
        load.counts[State.DEAD] += 1

    def seconds(self) -> list[float]:
        """The time in each state so far."""
        return [time_ns / NS_PER_S for time_ns in self._times_ns()]

    def used_j(self) -> float:
        if self.empty:
            return self.capacity_j
        return min(self._drawn_j(self._times_ns()), self.capacity_j)

    def charge_j(self) -> float:
        return math.inf if self.capacity_j == math.inf else self.capacity_j - self.used_j()

    def power(self, state: State) -> None:
        now_ns = self._clock.now_ns
        self._spent_ns[self._state] += now_ns - self._since_ns
        self._load.counts[self._state] -= 1
        self._load.counts[state] += 1
        self._state, self._since_ns = state, now_ns
        self._load.on_change()
        self._set_alarm()

    def spend(self, joules: float) -> None:
        joules = min(joules, self.charge_j())
        self.extras_j += joules
        self._load.extras_j += joules
        self._set_alarm()

    def _times_ns(self) -> list[int]:
        times_ns = self._spent_ns.copy()
        times_ns[self._state] += self._clock.now_ns - self._since_ns
        return times_ns

    def _drawn_j(self, times_ns: list[int]) -> float:
        (active_ns, idle_ns, sleep_ns, _), (active_w, idle_w, sleep_w, _) = times_ns, self._watts
        drawn_nj = active_ns * active_w + idle_ns * idle_w + sleep_ns * sleep_w
        return drawn_nj / NS_PER_S + self.extras_j

    def _empty_ns(self) -> float:
        """When the charge runs out, to the nearest nanosecond, if the state stays as it is."""
        state = self._state
        if state is State.DEAD or self.capacity_j == math.inf:
            return math.inf
        others_ns = self._spent_ns.copy()
        others_ns[state] = 0
        left_j = self.capacity_j - self._drawn_j(others_ns)
        if not self._watts[state]:
            return math.inf if left_j > _ROUNDING * self.capacity_j else self._since_ns
        return self._since_ns + nanoseconds(left_j / self._watts[state]) - self._spent_ns[state]

    def _set_alarm(self) -> None:
        # An alarm that proves early is set again, so most changes of state need no timer.
        if (empty_ns := self._empty_ns()) < self._alarm_ns:
            self._alarm_ns = alarm_ns = max(int(empty_ns), self._clock.now_ns)
            self._clock.in_phase(alarm_ns, Phase.EMPTY_BATTERY, self._on_alarm)

    def _on_alarm(self) -> None:
        if self._alarm_ns != self._clock.now_ns:
            return
        self._alarm_ns = math.inf
        if self._empty_ns() <= self._clock.now_ns:
            self.empty = True
            self._on_empty()
        else:
            self._set_alarm()
