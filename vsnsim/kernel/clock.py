"""Simulated time, kept in whole nanoseconds, and the timers and processes that run on it."""

from collections.abc import Callable, Generator, Iterator, Sequence
from enum import IntEnum
from heapq import heappop, heappush
from typing import NamedTuple, Protocol

import simpy

from vsnsim.kernel.simpy_internals import BareEvent, queue_of, time_of, time_setter_of
from vsnsim.kernel.ticks import NEVER_S, NS_PER_S, nanoseconds

Action = Callable[[], object]


class Phase(IntEnum):
    """The order of things that happen at one instant."""

    MOTION = -6
    EVENT_END = -5
    EVENT_START = -4
    PAUSE = -3
    RANDOM_FAILURE = -2
    EMPTY_BATTERY = -1
    PROGRAMS = 1  # SimPy's usual priority. It starts new processes at 0.
    STEADY_LOADS = 2  # A new load can empty a battery, which the observers must see.
    OBSERVERS = 3
    END = 4


_PROGRAMS = Phase.PROGRAMS.value
_ROUTINE_PHASES = Phase.PAUSE, Phase.EMPTY_BATTERY, Phase.PROGRAMS, Phase.OBSERVERS


class Owner(Protocol):
    """An object that sets timers. They do not fire once its ``running`` is false."""

    running: bool


class Pending(NamedTuple):
    """A timer that has yet to fire."""

    time_ns: int
    timer: tuple[Owner, Action]


class Wait:
    """What a process yields, to be resumed when the thing that it waits for is over."""

    __slots__ = ("_event",)

    def __init__(self, event: simpy.Event) -> None:
        self._event = event


Steps = Iterator[Wait]


class Once:
    """A one-shot timer's action, which can be cancelled."""

    __slots__ = ("_action",)

    def __init__(self, action: Action) -> None:
        self._action: Action | None = action

    def fire(self) -> None:
        """Run the action, unless it was cancelled."""
        if self._action is not None:
            self._action()

    def cancel(self) -> None:
        """Keep the action from running."""
        self._action = None


class Periodic:
    """A timer that repeats with an exact period, until it is cancelled."""

    __slots__ = ("_action", "_clock", "_owner", "_period_ns", "running")

    def __init__(self, clock: "Clock", period_ns: int, owner: Owner, action: Action) -> None:
        self.running = True
        self._clock, self._period_ns, self._owner, self._action = clock, period_ns, owner, action

    def cancel(self) -> None:
        """Stop the repeats."""
        self.running = False

    def _repeat(self) -> None:
        if self._owner.running:
            self._action()
            self._clock.after_ns(self._period_ns, self, self._repeat)


class Clock:
    """Run events on SimPy's queue, with cheap, exact timers that expire with their owner."""

    def __init__(self) -> None:
        self.now_ns = 0
        self.now_s = 0.0
        self._simpy = simpy.Environment(0)
        self._queue, self._next_number = queue_of(self._simpy)
        self._set_simpy_time = time_setter_of(self._simpy)
        # One event serves every instant, which saves making one for each.
        self._instant = BareEvent(self._fire)
        self._instant_callbacks = self._instant.callbacks
        self._due: dict[int, list[tuple[Owner, Action]]] = {}
        self.still_due: list[tuple[Owner, Action]] = []
        """The timers of this instant that have yet to fire, last first. Do not change it."""
        # The last instant reports the exact time requested, so that tables end at the duration.
        self._end_ns, self._end_s = 0, 0.0
        self._end = self._simpy.event()

    def after_ns(self, delay_ns: int, owner: Owner, action: Action) -> None:
        """Call ``action`` after the delay. Simultaneous timers fire in the order of setting."""
        due = self._due.get(time_ns := self.now_ns + delay_ns)
        if due is None:
            self._due[time_ns] = [(owner, action)]
            heappush(self._queue, (time_ns, _PROGRAMS, self._next_number(), self._instant))
        else:
            due.append((owner, action))

    def after(self, delay_s: float, owner: Owner, action: Action) -> None:
        """Call ``action`` after the delay, which is rounded to the nearest nanosecond."""
        self.after_ns(nanoseconds(delay_s), owner, action)

    def at(self, time_s: float, owner: Owner, action: Action) -> None:
        """Call ``action`` as soon as ``now_s >= time_s``, which is at once for a past time."""
        time_ns = nanoseconds(time_s)
        if time_ns / NS_PER_S < time_s < NEVER_S:
            numerator, denominator = time_s.as_integer_ratio()
            time_ns = -(-numerator * NS_PER_S // denominator)
        self.after_ns(time_ns - self.now_ns if time_ns > self.now_ns else 0, owner, action)

    def every(self, period_s: float, first_s: float, owner: Owner, action: Action) -> Periodic:
        """Call ``action`` at ``first_s`` and each period after it, except at past times."""
        period_ns, delay_ns = max(1, nanoseconds(period_s)), nanoseconds(first_s) - self.now_ns
        periodic = Periodic(self, period_ns, owner, action)
        self.after_ns(
            delay_ns if delay_ns > 0 else delay_ns % period_ns, periodic, periodic._repeat
        )
        return periodic

    def in_phase(self, time_ns: int, phase: Phase, action: Action) -> None:
        """Call ``action`` in this phase of that instant, or of this one if the time is past."""

        def fire(_: object) -> None:
            self.advance_to(time_of(self._simpy))
            action()

        time_ns = max(time_ns, self.now_ns)
        heappush(self._queue, (time_ns, phase.value, self._next_number(), BareEvent(fire)))

    def at_end_of_instant(self, action: Action) -> None:
        """Call ``action`` after all that the programs do at this instant."""
        self.in_phase(self.now_ns, Phase.OBSERVERS, action)

    def spawn(self, owner: Owner, steps: Steps) -> None:
        """Start a SimPy process that never resumes once its owner has stopped."""

        def while_running() -> Generator[simpy.Event, None, None]:
            while owner.running and (wait := next(steps, None)) is not None:
                yield wait._event

        self._simpy.process(while_running()).callbacks.append(_raise_failure)

    def pause(self, delay_s: float, owner: Owner, then: Action | None = None) -> Wait:
        """Return a wait for the delay. ``then`` is called just before the process resumes."""
        event = self._simpy.event()
        if then:
            event.callbacks.append(lambda _: owner.running and then())  # type: ignore[arg-type]
        self.after(delay_s, owner, event.succeed)
        return Wait(event)

    def signal(self) -> "ProcessSignal":
        """Return a new signal on which processes can wait."""
        return ProcessSignal(self._simpy.event)

    def pending(self) -> list[Pending]:
        """Return the timers whose owners are running, in the order in which they will fire."""
        due = self._due
        return [Pending(ns, timer) for ns in sorted(due) for timer in due[ns] if timer[0].running]

    def postpone(self, timers: Sequence[Pending], span_ns: int) -> list[Pending]:
        """Move these timers later by ``span_ns``, and return them with their new times."""
        moved = {id(timer) for _, timer in timers}
        for time_ns in {time_ns for time_ns, _ in timers}:
            self._due[time_ns] = [timer for timer in self._due[time_ns] if id(timer) not in moved]
        later = []
        for time_ns, timer in timers:
            self.after_ns(time_ns + span_ns - self.now_ns, *timer)
            later.append(Pending(time_ns + span_ns, self._due[time_ns + span_ns][-1]))
        return later

    def next_event_ns(self) -> int:
        """Return the time of the next scripted event, random failure, target move or run end."""
        times_ns = (time_ns for time_ns, phase, _, _ in self._queue if phase not in _ROUTINE_PHASES)
        return min(times_ns, default=self.now_ns)

    def idle_ns(self) -> int:
        """Return the time until anything happens, other than the timers in `still_due`."""
        return self._queue[0][0] - self.now_ns if self._queue else 0

    def advance_to(self, time_ns: int) -> None:
        """Set the time, which must not pass any event. The timers in `still_due` move with it."""
        self.now_ns = time_ns
        self.now_s = time_ns / NS_PER_S if time_ns != self._end_ns else self._end_s
        self._set_simpy_time(time_ns)

    def run_through(self, end_s: float) -> None:
        """Run to ``end_s`` and, unlike SimPy's ``run(until=end_s)``, include that instant."""
        self.end_at(end_s)
        self.run_to_end()

    def end_at(self, end_s: float) -> None:
        """Set the time at which `run_to_end` stops."""
        self._end_ns, self._end_s = max(1, nanoseconds(end_s)), end_s
        self._end = self._simpy.event()
        self.in_phase(self._end_ns, Phase.END, self._end.succeed)

    def run_to_end(self) -> None:
        """Run all that happens up to and including the end."""
        self._simpy.run(self._end)

    def pause_at(self, time_ns: int) -> None:
        """Run until the scripted events of that instant have started, and no further."""
        reached: list[bool] = []
        self.in_phase(time_ns, Phase.PAUSE, lambda: reached.append(True))
        while not reached:
            self._simpy.step()

    def _fire(self, _: object) -> None:
        """Fire the timers of this instant and of later ones, up to SimPy's next other event."""
        instant, queue, time_ns = self._instant, self._queue, time_of(self._simpy)
        instant.callbacks = self._instant_callbacks
        while True:
            self.advance_to(time_ns)
            due = self.still_due = self._due.pop(time_ns)
            due.reverse()
            while due:  # frees each timer as it fires, while its memory is still in the cache
                owner, action = due.pop()
                if owner.running:
                    action()
            if not queue or queue[0][3] is not instant:
                return
            time_ns = heappop(queue)[0]


def _raise_failure(process: simpy.Event) -> None:
    # SimPy would raise a copy, rebuilt from the exception's arguments.
    if not process.ok:
        raise process.value  # type: ignore[misc]


class ProcessSignal:
    """Let a process wait until a callback fires the signal."""

    def __init__(self, new_event: Callable[[], simpy.Event]) -> None:
        self._new_event = new_event
        self._event: simpy.Event | None = None

    def wait(self) -> Wait:
        """Return a wait that ends at the next `fire`."""
        self._event = self._event or self._new_event()
        return Wait(self._event)

    def fire(self) -> None:
        """Resume the processes that are waiting now, if any."""
        event, self._event = self._event, None
        if event is not None:
            event.succeed()
