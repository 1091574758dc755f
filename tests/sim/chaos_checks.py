"""Checks a run against books of its own: plain geometry, and a replay of the event log."""

import json
import math
from collections import Counter, defaultdict
from itertools import accumulate, pairwise
from unittest import mock

import networkx as nx
import pytest
import shapely

from tests.sim.chaos_scenarios import crossing_s, draw, healing_bound_s
from vsnsim.coverage.problem import Problem
from vsnsim.coverage.sight import Sight
from vsnsim.kernel.clock import Clock
from vsnsim.scenario.algorithm_choice import choose
from vsnsim.scenario.deployment import Deployment
from vsnsim.sim import run as running
from vsnsim.world.battery import Battery
from vsnsim.world.medium import Transceiver

_PROTOCOL_EVENTS = ("plan", "pan", "suspect", "rejoin")
_TARGET_COSTS = {
    "ilp": lambda k, achieved: k - achieved,
    "iqp": lambda k, achieved: (k - achieved) ** 2,
    "piqp": lambda k, achieved: k * (k - achieved) ** 2,
}


def check_seed(seed):
    """Returns the kind of links on which healing was checked, or None if it could not be."""
    scenario = draw(seed)
    deployment = Deployment(scenario)
    world, tables, log = _observed_run(deployment)
    _check_energy(deployment, tables, log)
    _check_frames(world, tables, log)
    replay = _check_coverage(deployment, tables)
    radio, events = scenario.radio, tables["events"].rows
    lossless = radio.model == "disk" and radio.loss == 0
    faults_s = [e.time_s for e in events if e.kind not in _PROTOCOL_EVENTS]
    if lossless:
        _check_suspicions(deployment, events, faults_s)
    calm_s = max(faults_s, default=0) + healing_bound_s(scenario)
    # Where a frame's attempts all fail more often than this, the network is never calm.
    sound = radio.model == "disk" and radio.loss ** (radio.retries + 1) <= 1.001e-3
    if not sound or scenario.sink.reoptimize == "never" or calm_s > scenario.duration_s:
        return None
    if not lossless:
        # Chance itself is a fault: a heartbeat or a reply can still be lost.
        mistakes_s = [
            e.time_s for e in events if e.kind == "suspect" and '"false": true' in e.detail
        ]
        if max(mistakes_s, default=0) + healing_bound_s(scenario) > scenario.duration_s:
            return None
    if _check_healed(world, tables, replay, calm_s, lossless):
        return "lossless" if lossless else "lossy"
    return None


def _observed_run(deployment):
    log = defaultdict(list)

    def spy(owner, method, note):
        original = getattr(owner, method)

        def wrapper(self, *arguments):
            log[method].append(note(self, *arguments))
            return original(self, *arguments)

        return mock.patch.object(owner, method, wrapper)

    clock = Clock()
    with (
        mock.patch("vsnsim.world.world.Clock", return_value=clock),
        spy(Transceiver, "_attempt", lambda radio, _: (clock.now_s, radio._name)),
        spy(Battery, "power", lambda battery, state: (battery, clock.now_s, state)),
    ):
        world = running.build_world(deployment, choose(deployment.scenario))
        world.clock.run_through(deployment.scenario.duration_s)
        tables = running.close_books(world)
        for device in world.devices.values():
            log["power"].append((device.battery, clock.now_s, 3))
        return world, tables, log


def _check_energy(deployment, tables, log):
    scenario, trace, cameras = deployment.scenario, tables["trace"].rows, tables["cameras"].rows
    watts = (*scenario.power.states, 0)
    changes = defaultdict(list)
    for battery, time_s, state in log["power"]:
        changes[battery].append((time_s, state))
    drawn_j = [
        sum((end_s - start_s) * watts[state] for (start_s, state), (end_s, _) in pairwise(history))
        for history in changes.values()
    ]
    assert sorted(drawn_j) == pytest.approx(
        sorted(row.energy_j - row.extras_j for row in cameras), abs=1e-6
    )
    for row in cameras:
        total_s = row.active_s + row.idle_s + row.sleep_s + row.dead_s
        assert total_s == pytest.approx(scenario.duration_s - row.deployed_s, rel=1e-9)
        by_state_j = row.active_j, row.idle_j, row.sleep_j
        assert by_state_j == pytest.approx(
            (row.active_s * watts[0], row.idle_s * watts[1], row.sleep_s * watts[2])
        )
        assert row.battery_left_j is None or row.battery_left_j >= 0
    for row in trace:
        by_state_w = row.active * watts[0], row.idle * watts[1], row.sleep * watts[2]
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
    assert trace[-1].energy_j == pytest.approx(total_j, rel=1e-9)
    assert all(a.time_s < b.time_s for a, b in pairwise(trace))


def _check_frames(world, tables, log):
    frames = world.medium.frames
    assert len(log["_attempt"]) == frames.sent
    assert frames.sent == frames.delivered + frames.lost + world.medium.in_flight
    dead_spells = defaultdict(list)
    for event in tables["events"].rows:
        if event.kind in ("fail", "depleted"):
            dead_spells[event.subject].append([event.time_s, math.inf])
        elif event.kind == "repair":
            dead_spells[event.subject][-1][1] = event.time_s
    acts = log["_attempt"] + [
        (e.time_s, e.subject) for e in tables["events"].rows if e.kind == "pan"
    ]
    acts += [(row.time_s, row.id) for row in tables["states"].rows if row.role != "dead"]
    for time_s, camera in acts:
        assert not any(start < time_s < end for start, end in dead_spells.get(camera, ()))


def _check_suspicions(deployment, events, faults_s):
    """With no loss, only a fault in mid-call can keep a reachable camera from being heard."""
    scenario = deployment.scenario
    call_time_s = 1 + crossing_s(scenario.radio.bitrate_bit_s, len(deployment.cameras))
    for event in events:
        if event.kind == "suspect" and (detail := json.loads(event.detail))["false"]:
            assert detail["by"] == "roll call", event
            calls_s = event.time_s, event.time_s - scenario.protocol.wake_period_s
            assert any(
                abs(call_s - fault_s) < call_time_s for call_s in calls_s for fault_s in faults_s
            ), event


class Replay:
    """The world as the scenario and the logs describe it."""

    def __init__(self, deployment):
        self.deployment, self.scenario = deployment, deployment.scenario
        self.states = {}
        self.pans = Counter()
        self.in_force = {}

    def note(self, event):
        if event.kind == "pan":
            self.pans[event.subject] = json.loads(event.detail)["to"]
        elif event.subject.startswith("events."):
            index = int(event.subject.removeprefix("events."))
            if event.kind.endswith("_end"):
                del self.in_force[index]
            else:
                self.in_force[index] = json.loads(event.detail)["ids"]

    def events(self, kind):
        events = self.scenario.events
        return [
            (events[i].action, ids) for i, ids in self.in_force.items() if events[i].kind == kind
        ]

    def touched(self, kind):
        return {name for _, ids in self.events(kind) for name in ids}

    def required(self):
        there = (
            self.deployment.first_required.keys() | self.touched("add_targets")
        ) - self.touched("remove_targets")
        k = {t.id: t.k for t in self.deployment.targets.values()}
        k |= {target: demand.k for demand, ids in self.events("require") for target in ids}
        return {target: k[target] for target in k if target in there}

    def sees(self, camera, pan, target):
        site, (x, y) = self.deployment.cameras[camera], self.deployment.targets[target].position
        dx, dy = x - site.position[0], y - site.position[1]
        aside = (
            math.degrees(math.atan2(dy, dx)) - (pan + 0.5) * 360 / self.scenario.cameras.pans
        ) % 360
        if math.hypot(dx, dy) > site.range_m or min(aside, 360 - aside) > self.scenario.fov_deg / 2:
            return False
        line = shapely.LineString([site.position, (x, y)])
        for shape in (*self.scenario.obstacles, *(shape for shape, _ in self.events("obstruct"))):
            points = [(p.x_m, p.y_m) for p in shape.points]
            if line.intersects(shapely.MultiPoint(points).convex_hull):
                return False
        return True

    def connected(self, camera):
        silent = self.touched("jam") | self.touched("sink_outage")
        for _ in range(len(self.states) + 1):
            if camera in silent or camera is None:
                return False
            if camera == "sink":
                return True
            camera = self.states[camera].parent
        raise AssertionError("the routes hold a cycle")

    def achieved(self, cameras):
        return {
            target: min(k, sum(self.sees(c, self.states[c].pan, target) for c in cameras))
            for target, k in self.required().items()
        }

    def distance_index(self, cameras):
        required = self.required()
        lacking = sum((required[t] - got) ** 2 for t, got in self.achieved(cameras).items())
        return 1 - lacking / sum(k * k for k in required.values()) if required else 1.0


def _check_coverage(deployment, tables):
    replay, happenings = Replay(deployment), defaultdict(lambda: defaultdict(list))
    for name in ("states", "events", "trace", "delivery"):
        for row in tables[name].rows:
            happenings[row.time_s][name].append(row)
    seen = delivered = recorded = None
    delivers = {}
    for time_s in sorted(happenings):
        now = happenings[time_s]
        replay.states |= {row.id: row for row in now["states"]}
        for event in now["events"]:
            replay.note(event)
        for row in now["delivery"]:
            assert row.delivers != delivers.get(row.id), row
            delivers[row.id] = row.delivers
        if now["states"] or now["events"] or now["delivery"] or seen is None:
            assert delivers == {n: replay.connected(n) for n in ("sink", *replay.states)}, time_s
            watchers = [camera for camera, row in replay.states.items() if row.role == "watcher"]
            seen = replay.distance_index(watchers)
            delivered = replay.distance_index([c for c in watchers if replay.connected(c)])
        recorded = now["trace"][0] if now["trace"] else recorded
        assert recorded.di_delivered <= recorded.di_seen
        assert abs(recorded.di_seen - seen) < 1e-12, time_s
        assert abs(recorded.di_delivered - delivered) < 1e-12, time_s
        assert recorded.dead == sum(row.role == "dead" for row in replay.states.values())
    return replay


def _check_healed(world, tables, replay, calm_s, lossless):
    scenario, deployment = replay.scenario, replay.deployment
    if world.sink is None:
        return False
    rescan_s, name = scenario.protocol.rescan_s, scenario.sink.algorithm.name

    # A planned change takes a moment to reach the sink, and some plans are made with no fault.
    plans_s = [e.time_s for e in tables["events"].rows if e.kind == "plan"]
    if lossless and not (scenario.sink.replan_every_s or name == "endure"):
        assert max(plans_s, default=0) <= calm_s
    rollout_s = 60 + 4 * crossing_s(scenario.radio.bitrate_bit_s, len(deployment.cameras))
    surveys = _spells_of_scanning(tables["states"].rows)

    def in_flux(time_s):
        in_survey = any(start_s <= time_s < end_s for start_s, end_s in surveys)
        return in_survey or any(0 <= time_s - plan_s < rollout_s for plan_s in plans_s)

    # On lossy links, news can be late at any time, but not for long.
    wrong_s = sum(
        following.time_s - max(row.time_s, calm_s)
        for row, following in pairwise(tables["trace"].rows)
        if following.time_s > calm_s
        and row.di_believed != row.di_delivered
        and not in_flux(row.time_s)
    )
    assert wrong_s <= (0 if lossless else scenario.protocol.wake_period_s)

    up = {c for c, row in replay.states.items() if row.role != "dead"} | {"sink"}
    up -= replay.touched("jam")
    places = {c: site.position for c, site in deployment.cameras.items()} | {
        "sink": deployment.sink
    }
    graph = nx.Graph([("sink", "sink")])
    graph.add_edges_from(
        (a, b) for a in up for b in up if math.dist(places[a], places[b]) <= scenario.radio_range_m
    )
    reachable = nx.node_connected_component(graph, "sink") - {"sink"}
    roster = world.sink.roster
    assert {c for c, record in roster.records.items() if record.suspected_s is None} == reachable
    assert not lossless or roster.usable(sleepers_too=True) == reachable
    if in_flux(scenario.duration_s):
        return True
    watchers = [c for c in reachable if replay.states[c].role == "watcher"]
    assert all(replay.connected(camera) for camera in watchers)
    sight_changed = any(
        e.kind in ("obstruct", "add_targets", "remove_targets") for e in scenario.events
    )
    if name in _TARGET_COSTS and (rescan_s or not sight_changed):
        _check_optimal(replay, sorted(reachable), watchers, _TARGET_COSTS[name])
    return True


def _spells_of_scanning(states):
    spells, since_s = [], {}
    for row in states:
        if row.role == "scanning":
            since_s.setdefault(row.id, row.time_s)
        elif row.id in since_s:
            spells.append((since_s.pop(row.id), row.time_s))
    return spells + [(start_s, math.inf) for start_s in since_s.values()]


def _check_optimal(replay, reachable, watchers, cost):
    required, stuck = replay.required(), replay.touched("stick")
    sights = {}
    for camera in reachable:
        pans = [replay.pans[camera]] if camera in stuck else range(replay.scenario.cameras.pans)
        views = {p: {t: 1.0 for t in required if replay.sees(camera, p, t)} for p in pans}
        sights[camera] = Sight({pan: view for pan, view in views.items() if view})
    problem = Problem(sights, required, pans=replay.scenario.cameras.pans)
    fresh = problem.measure(choose(replay.scenario)(problem).pans)
    achieved = replay.achieved(watchers)
    assert sum(cost(k, achieved[t]) for t, k in required.items()) == sum(
        cost(k, fresh.achieved(t)) for t, k in required.items()
    )
    assert len(watchers) == len(fresh.views)
