import ast
from heapq import heappush
from types import SimpleNamespace

import pytest
import simpy
from hypothesis import given
from hypothesis import strategies as st

from tests.build import ROOT
from vsnsim.kernel.clock import Clock, Phase
from vsnsim.kernel.simpy_internals import BareEvent, queue_of, time_of
from vsnsim.kernel.ticks import nanoseconds


@pytest.fixture
def owner():
    return SimpleNamespace(running=True)


def test_simpys_queue_and_events_are_still_what_the_clock_takes_them_for():
    environment, fired = simpy.Environment(0), []
    event = BareEvent(fired.append)
    timeout = environment.timeout(2**60 + 1)
    timeout.callbacks.append(fired.append)
    queue, next_number = queue_of(environment)
    assert queue == [(2**60 + 1, 1, 0, timeout)]
    heappush(queue, (2**60 + 1, -4, next_number(), event))
    environment.run()
    assert (fired, time_of(environment)) == ([event, timeout], 2**60 + 1)
    assert environment.event().succeed()._ok is BareEvent._ok
    assert (simpy.events.URGENT, simpy.events.NORMAL) == (0, Phase.PROGRAMS)


def test_only_one_file_of_the_kernel_names_a_private_field_of_simpy():
    environment = simpy.Environment()
    private = {*vars(environment), *vars(environment.event().succeed())}
    private = {name for name in private if name.startswith("_")}

    def names_one(path):
        nodes = ast.walk(ast.parse(path.read_text("utf-8")))
        reads = [
            n for n in nodes if isinstance(n, ast.Attribute) and ast.unparse(n.value) != "self"
        ]
        return any(read.attr in private for read in reads)

    files = (ROOT / "vsnsim" / "kernel").glob("*.py")
    assert [path.name for path in files if names_one(path)] == ["simpy_internals.py"]


def test_delays_add_up_exactly(owner):
    clock, log = Clock(), []
    clock.after(0.1, owner, lambda: clock.after(0.2, owner, lambda: log.append(clock.now_s)))
    clock.run_through(1)
    assert log == [0.3]


def test_a_period_never_drifts_and_a_late_starter_keeps_the_same_timetable(owner):
    clock, early, late = Clock(), [], []
    clock.every(0.1, 0.05, owner, lambda: early.append(clock.now_ns))
    clock.run_through(999.7)
    clock.every(0.1, 0.05, owner, lambda: late.append(clock.now_ns))
    clock.run_through(1000)
    assert early == list(range(50_000_000, 10**12, 100_000_000))
    assert late == early[-3:]


def test_periodic_work_ends_when_cancelled_or_when_its_owner_stops(owner):
    clock, log = Clock(), []
    cancelled = clock.every(1, 1, owner, lambda: log.append("cancelled"))
    clock.every(1, 1, owner, lambda: log.append("owned"))
    clock.after(1.5, owner, cancelled.cancel)
    clock.after(2.5, owner, lambda: setattr(owner, "running", False))
    clock.run_through(10)
    assert log == ["cancelled", "owned", "owned"]


@given(st.floats(0, 1e15))
def test_a_timer_is_never_early(time_s):
    clock, log = Clock(), []
    clock.at(time_s, SimpleNamespace(running=True), lambda: log.append(clock.now_s))
    clock.run_through(2e15)
    assert time_s <= log[0] <= time_s * (1 + 1e-15) + 1e-9


def test_phases_order_an_instant_and_the_last_one_is_included(owner):
    clock, log = Clock(), []
    clock.in_phase(nanoseconds(5), Phase.OBSERVERS, lambda: log.append("observers"))
    clock.at(5, owner, lambda: log.append("program"))
    clock.in_phase(nanoseconds(5), Phase.EVENT_START, lambda: log.append("event"))
    clock.run_through(5)
    assert log == ["event", "program", "observers"]


def test_a_process_raises_its_own_exception(owner):
    clock, error = Clock(), KeyError("mine")

    def steps():
        yield clock.pause(2, owner)
        raise error

    clock.spawn(owner, steps())
    with pytest.raises(KeyError) as raised:
        clock.run_through(5)
    assert (raised.value, clock.now_s) == (error, 2)
