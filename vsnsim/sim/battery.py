"""Energy, integrated between changes of state."""

import math
from collections.abc import Callable

from vsnsim.coverage.problem import Powers
from vsnsim.protocol.clock import Clock, Phase
from vsnsim.protocol.ports import State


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
    """One camera's books. It starts in the state DEAD, which draws nothing."""

    def __init__(
        self, clock: Clock, load: Load, capacity_j: float, on_empty: Callable[[], None]
    ) -> None:
        self.capacity_j = capacity_j
        self.seconds = [0.0] * len(State)
        self.extras_j = 0.0
        self.empty = False
        self._clock = clock
        self._load = load
        self._on_empty = on_empty
        self._state = State.DEAD
        self._watts = 0.0
        self._since_s = clock.now
        self._left_j = capacity_j
        self._empty_s = math.inf
        self._alarm_s = math.inf
        load.counts[State.DEAD] += 1

    def charge_j(self) -> float:
        left_j = self._left_j - self._watts * (self._clock.now - self._since_s)
        return left_j if left_j > 0 else 0.0

    def used_j(self) -> float:
        """As of the last ``settle``."""
        if self.empty:
            return self.capacity_j
        states_j = sum(s * w for s, w in zip(self.seconds, self._load.watts, strict=True))
        return min(states_j + self.extras_j, self.capacity_j)

    def settle(self) -> None:
        self.power(self._state)

    def power(self, state: State) -> None:
        load, now_s = self._load, self._clock.now
        elapsed_s = now_s - self._since_s
        self.seconds[self._state] += elapsed_s
        self._left_j -= self._watts * elapsed_s
        load.counts[self._state] -= 1
        load.counts[state] += 1
        self._state, self._watts, self._since_s = state, load.watts[state], now_s
        load.on_change()
        self._predict()

    def spend(self, joules: float) -> None:
        joules = min(joules, self.charge_j())
        self._left_j -= joules
        self.extras_j += joules
        self._load.extras_j += joules
        self._predict()

    def _predict(self) -> None:
        if self._state is State.DEAD:
            self._empty_s = math.inf
        elif self._watts:
            self._empty_s = self._since_s + self._left_j / self._watts
        else:
            self._empty_s = math.inf if self._left_j > 0 else self._since_s
        # An alarm that proves early is set again, so most changes of state need no timer.
        if self._empty_s < self._alarm_s:
            self._alarm_s = max(self._empty_s, self._clock.now)
            self._clock.call_in_phase(self._alarm_s, Phase.EMPTY_BATTERY, self._on_alarm)

    def _on_alarm(self) -> None:
        if self._alarm_s != self._clock.now:
            return
        self._alarm_s = math.inf
        if self._empty_s <= self._clock.now:
            self.empty = True
            self._left_j = 0.0
            self._on_empty()
        else:
            self._predict()
