"""SimPy's environment, with timers that are cheap, exact, and die with their owner."""

from collections.abc import Callable, Generator, Iterator
from enum import IntEnum
from heapq import heappush
from typing import Any, Protocol

import simpy
from simpy.events import NORMAL

Action = Callable[[], object]
Steps = Iterator[simpy.Event]


class Phase(IntEnum):
    """The order of things that happen at one instant. The protocol comes between −1 and 2."""

    EVENT_END = -4
    EVENT_START = -3
    RANDOM_FAILURE = -2
    EMPTY_BATTERY = -1
    RECORDER = 2
    END = 3


class Owner(Protocol):
    running: bool


class _Timer:
    """The least that SimPy needs of an event."""

    __slots__ = ("callbacks",)
    _ok = True

    def __init__(self, callback: Callable[[Any], object]) -> None:
        self.callbacks = (callback,)


class Clock(simpy.Environment):
    """Timers take absolute times, because SimPy's ``now + delay`` can miss one by a rounding."""

    _now: float

    def __init__(self) -> None:
        super().__init__(0.0)
        self._due: dict[float, list[tuple[Owner, Action]]] = {}
        # One event serves every instant, which saves making one for each.
        self._instant: Any = _Timer(self._fire)
        self._instant_callbacks = self._instant.callbacks

    def call_at(self, time_s: float, owner: Owner, action: Action) -> None:
        """Timers for one instant share a SimPy event, and fire in the order that they were set."""
        due = self._due.get(time_s)
        if due is None:
            self._due[time_s] = [(owner, action)]
            heappush(self._queue, (time_s, NORMAL, next(self._eid), self._instant))
        else:
            due.append((owner, action))

    def call_in_phase(self, time_s: float, phase: Phase, action: Action) -> None:
        entry: Any = (time_s, phase.value, next(self._eid), _Timer(lambda _: action()))
        heappush(self._queue, entry)

    def spawn(self, owner: Owner, steps: Steps) -> None:
        """Starts a SimPy process that never resumes once its owner has stopped."""

        def while_running() -> Generator[simpy.Event, None, None]:
            while owner.running and (event := next(steps, None)) is not None:
                yield event

        self.process(while_running()).callbacks.append(_raise_failure)

    def run_through(self, end_s: float) -> None:
        """Unlike ``run(until=end_s)``, this includes what happens at exactly ``end_s``."""
        end = self.event()
        self.call_in_phase(end_s, Phase.END, end.succeed)
        self.run(end)

    def _fire(self, _: object) -> None:
        self._instant.callbacks = self._instant_callbacks
        for owner, action in self._due.pop(self._now):
            if owner.running:
                action()


def _raise_failure(process: simpy.Event) -> None:
    # SimPy would raise a copy, rebuilt from the exception's arguments.
    if not process.ok:
        raise process.value  # type: ignore[misc]


class Signal:
    """Lets a process wait for a callback."""

    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self._event: simpy.Event | None = None

    def wait(self) -> simpy.Event:
        self._event = self._clock.event()
        return self._event

    def fire(self) -> None:
        event, self._event = self._event, None
        if event is not None:
            event.succeed()
