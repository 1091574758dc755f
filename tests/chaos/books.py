"""An observer with books of its own, and the checks of energy and frames against them."""

import math
from collections import Counter, defaultdict, deque
from itertools import accumulate, pairwise
from operator import itemgetter

import pytest

from vsnsim.strategies.services.roll_call import Call, Reply
from vsnsim.world.observer import Observer, PowerState


class Books(Observer):
    def __init__(self):
        self.clock = None
        self.powers = defaultdict(list)
        self.extras_j = Counter()
        self.paid_before_swap = {}
        self.by_use_j = Counter()
        self.payments = defaultdict(list)
        self.frames = Counter()
        self.on_air = {}
        self.sink_runs = False
        self.answered_s = {}
        self.introduced = set()
        self.boots = 0
        self.yet_to_call = set()
        self.suspected = set()
        self.first_settled_s = self.first_fault_s = math.inf
        self.first_plans = 0

    @property
    def now_s(self):
        return self.clock.now_s if self.clock else 0.0

    def is_up(self, node):
        if node not in self.powers:
            return self.sink_runs
        return self.powers[node][-1][1] in (PowerState.ACTIVE, PowerState.IDLE)

    def power_changed(self, camera, old, new):
        assert old == (self.powers[camera] or [(0, PowerState.DEAD)])[-1][1]
        self.powers[camera].append((self.now_s, new))

    def plan(self, detail, started_s):
        self.first_plans += self.first_settled_s == math.inf

    def settle(self, settled):
        if settled:
            self.first_settled_s = min(self.first_settled_s, self.now_s)

    def fault_applying(self):
        self.first_fault_s = min(self.first_fault_s, self.now_s)

    def extra_spent(self, camera, joules, from_s, until_s, use):
        self.by_use_j[camera, use] += joules
        self.extras_j[camera] += joules
        self.payments[camera].append((self.now_s, joules))

    def happened(self, kind, subject, detail):
        if kind == "sink_outage":
            self.yet_to_call |= set(detail["ids"]) - {"sink"}
        for camera in detail["swapped"] if kind == "visit" else ():
            self.paid_before_swap[camera, self.now_s] = len(self.payments[camera])

    def sink_changed(self, running):
        self.sink_runs, self.answered_s, self.suspected = running, {}, set()
        self.introduced = set()
        self.boots += running

    def frame_sent(self, sender, to, message):
        assert self.is_up(sender), f"{sender} sends while dead or asleep"
        assert sender not in self.on_air
        self.on_air[sender] = to, message
        if type(message) is Call:
            self.yet_to_call.discard(sender)
        self.frames["sent"] += 1

    def frame_ended(self, sender, hearers):
        to, message = self.on_air.pop(sender)
        self.frames["delivered" if hearers else "lost"] += 1
        for hearer in hearers:
            assert to in (None, hearer)
            assert self.is_up(hearer), f"{hearer} hears while dead or asleep"
        # A sink or gateway that has restarted ignores the replies to the calls of its last life.
        current = type(message) is Reply and message.round.stamp[0] == self.boots
        if hearers and to not in self.powers and to not in self.yet_to_call and current:
            self.answered_s |= {answer.camera: self.now_s for answer in message.answers}
            self.introduced |= {answer.camera for answer in message.answers if answer.details}

    def frames_repeated(self, sender, to, sent, delivered):
        assert self.is_up(sender), f"{sender} sends while dead or asleep"
        assert not delivered or self.is_up(to), f"{to} hears while dead or asleep"
        self.frames.update(sent=sent, delivered=delivered, lost=sent - delivered)

    def suspect(self, camera, reporter, since_s):
        self.suspected.add(camera)

    def trust(self, camera):
        self.suspected.discard(camera)  # with no planner, each neighbour has its own say


def check_energy(deployment, tables, books):
    scenario, trace, cameras = deployment.scenario, tables["trace"].rows, tables["cameras"].rows
    watts_of = {name: (*site.hardware.power, 0) for name, site in deployment.cameras.items()}
    for row in cameras:
        watts = watts_of[row.id]
        assert deployment.cameras[row.id].hardware.has_camera or not row.active_s
        history = [*books.powers[row.id], (scenario.duration_s, None)]
        drawn_j = sum(
            (end_s - start_s) * watts[state] for (start_s, state), (end_s, _) in pairwise(history)
        )
        assert row.extras_j == pytest.approx(books.extras_j[row.id])
        # Each instant of running empty is rounded to a nanosecond.
        slack_j = sum(state is PowerState.DEAD for _, state in history) * 1e-9 * max(watts)
        assert row.energy_j == pytest.approx(drawn_j + row.extras_j, abs=1e-6 + slack_j)
        total_s = row.active_s + row.idle_s + row.sleep_s + row.dead_s
        assert total_s == pytest.approx(scenario.duration_s - row.deployed_s, rel=1e-9)
        by_state_j = row.active_j, row.idle_j, row.sleep_j
        assert by_state_j == pytest.approx(
            (row.active_s * watts[0], row.idle_s * watts[1], row.sleep_s * watts[2])
        )
        assert row.battery_left_j is None or row.battery_left_j >= 0
    for row, by_state_w in _with_watts_by_state(trace, books, watts_of):
        assert (row.active_w, row.idle_w, row.sleep_w) == pytest.approx(by_state_w)
        assert row.extras_w >= 0
        assert row.power_w == pytest.approx(sum(by_state_w) + row.extras_w)
    areas_j = accumulate(a.power_w * (b.time_s - a.time_s) for a, b in pairwise(trace))
    assert [0, *areas_j] == pytest.approx([row.energy_j for row in trace], rel=1e-9)
    total_j = sum(row.energy_j for row in cameras)
    for part in ("active", "idle", "sleep", "extras"):
        area_j = sum(getattr(a, f"{part}_w") * (b.time_s - a.time_s) for a, b in pairwise(trace))
        spent_j = sum(getattr(row, f"{part}_j") for row in cameras)
        assert area_j == pytest.approx(spent_j, abs=1e-9 * total_j), part
    # Running empty is rounded to the nearest nanosecond, which matters only to a tiny battery.
    emptied = [event.subject for event in tables["events"].rows if event.kind == "depleted"]
    drains_w = (max(watts_of[c]) + deployment.cameras[c].hardware.self_discharge_w for c in emptied)
    rounding_j = 1e-9 * sum(drains_w)
    assert trace[-1].energy_j == pytest.approx(total_j, rel=1e-9, abs=rounding_j + 1e-12)
    assert all(a.time_s < b.time_s for a, b in pairwise(trace))


def _with_watts_by_state(trace, books, watts_of):
    changes = [(time_s, c, state) for c, own in books.powers.items() for time_s, state in own]
    pending, states = deque(sorted(changes, key=itemgetter(0))), {}
    for row in trace:
        while pending and pending[0][0] <= row.time_s:
            _, camera, states[camera] = pending.popleft()
        drawn_w = [[watts_of[c][s] for c in states if states[c] == s] for s in range(3)]
        assert [row.active, row.idle, row.sleep] == list(map(len, drawn_w))
        yield row, tuple(map(sum, drawn_w))


def check_frames(figures, books):
    counted = {name: books.frames[name] for name in ("sent", "delivered", "lost")}
    assert figures["frames"].items() >= (counted | {"in_flight": len(books.on_air)}).items()


def check_the_dead_do_nothing(tables, books):
    dead_spells = defaultdict(list)
    for event in tables["events"].rows:
        if event.kind in ("fail", "depleted"):
            spells = dead_spells[event.subject]
            # Self-discharge can drain a camera that has already failed.
            if not spells or spells[-1][1] < math.inf:
                spells.append([event.time_s, math.inf])
        elif event.kind in ("repair", "restart"):
            dead_spells[event.subject][-1][1] = event.time_s
    acts = [(e.time_s, e.subject) for e in tables["events"].rows if e.kind == "pan"]
    acts += [(time_s, camera) for camera, changes in books.powers.items() for time_s, _ in changes]
    acts += [(row.time_s, row.id) for row in tables["states"].rows if row.role != "dead"]
    for time_s, camera in acts:
        assert not any(start < time_s < end for start, end in dead_spells.get(camera, ()))
