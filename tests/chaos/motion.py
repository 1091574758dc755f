"""Moving targets in drawn scenarios, with their places worked out from the keys alone."""

import math
import os
import random
from bisect import bisect_right
from collections import defaultdict
from itertools import count, pairwise

import pytest

from vsnsim.world.observer import Observer

_PROBES = 10
# A target that walks into a wall is seen by `touches` for a micrometre more.
_CLEAR_S = 1e-4
_ENDLESS_RUN_S = 500


def add_motion(rng, tree):
    """An eighth of the cases get some, or all with CHAOS_MOTION=1. In most, it comes to an end."""
    if rng.random() >= 0.125 and not os.environ.get("CHAOS_MOTION"):
        return
    endless, targets, sink = rng.random() < 0.35, tree["targets"], tree["sink"]
    targets["list"] = [_mover(rng, endless) for _ in range(rng.randint(1, 3))]
    targets["count"] = max(0, targets["count"] - len(targets["list"]))
    added = [event["add_targets"] for event in tree["events"] if "add_targets" in event]
    for group in added:
        group["list"] = [_mover(rng, endless) for _ in range(rng.randint(0, 1))]
    for group in (targets, *added):
        if endless and group["count"] <= 3:
            group["motion"] = {"speed": rng.choice([0.3, 1.4]), "pause": rng.choice([0, 100])}
    if rng.random() < 0.3:
        wall = {"points": [_point(rng), _point(rng)]}
        lasting_s = rng.choice([None, rng.uniform(1, 200)])
        tree["events"].append({"at": rng.uniform(0, 100), "for": lasting_s, "obstruct": wall})
    sink["algorithm"] = rng.choice(["track", "gq", "gq", sink["algorithm"]])
    # A search never ends, and an exact plan is slow.
    gaps_s = [0, 2, 30] if sink["algorithm"] == "gq" else [5, 40] if endless else [200]
    sink["plan_gap"] = rng.choice(gaps_s)


def _point(rng):
    return [rng.uniform(-5, 105), rng.uniform(-5, 105)]


def _mover(rng, endless):
    points, start_s = [_point(rng)], rng.choice([0, 0, 8, rng.uniform(0, 400)])
    for _ in range(rng.randint(0, 3)):
        points.append(points[-1] if rng.random() < 0.2 else _point(rng))
    if rng.random() < 0.5:
        loop = endless and len({tuple(point) for point in points}) > 1
        speed = rng.choice([0.6, 1.4] if loop else [0.6, 1.4, 5, 300])
        return {"path": points, "speed": speed, "start": start_s, "loop": loop}
    times_s = [start_s]
    for _ in points[1:]:
        times_s.append(times_s[-1] + rng.choice([0, 0.01, 30, rng.uniform(0, 300)]))
    return {"track": [[time_s, *point] for time_s, point in zip(times_s, points, strict=True)]}


def _groups(scenario):
    added = [event.add_targets for event in scenario.events if event.add_targets]
    return [scenario.targets, *added]


def longest_run_s(scenario):
    """A network whose targets never rest cannot heal, so a short run will do."""
    groups = _groups(scenario)
    endless = any(g.motion or any(entry.loop for entry in g.entries) for g in groups)
    return _ENDLESS_RUN_S if endless else math.inf


def held_still(scenario):
    """Each target stays at its first place, since no time is skipped where any moves."""

    def still(group):
        firsts = [(entry, (entry.path or entry.track or [entry])[0]) for entry in group.entries]
        entries = [
            type(entry)(x=at.x_m, y=at.y_m).model_copy(update={"id": entry.id, "k": entry.k})
            for entry, at in firsts
        ]
        return group.model_copy(update={"entries": tuple(entries), "motion": None})

    events = [
        e.model_copy(update={"add_targets": still(e.add_targets)}) if e.add_targets else e
        for e in scenario.events
    ]
    return scenario.model_copy(update={"targets": still(scenario.targets), "events": tuple(events)})


class Places:
    """Where each moving target is. Only random waypoints are taken from tracks.csv."""

    def __init__(self, scenario, tables):
        self._corners, self._spans_s = {}, {}
        self._recorded = defaultdict(list)
        for row in tables["tracks"].rows if "tracks" in tables else ():
            self._recorded[row.id].append((row.time_s, row.x_m, row.y_m))
        self._scenario, names = scenario, (f"t{number}" for number in count())
        for group in _groups(scenario):
            for entry, name in zip(group.entries, names, strict=False):
                if entry.track:
                    self._corners[name] = [(p.time_s, p.x_m, p.y_m) for p in entry.track]
                    self._spans_s[name] = entry.track[0].time_s, entry.track[-1].time_s
                elif entry.path:
                    self._corners[name] = self._walked(entry)
            for _, name in zip(range(group.count), names, strict=False):
                if group.motion:
                    self._corners[name] = self._checked(self._recorded[name], group.motion)
        self.moving = self._corners.keys()
        self.still_from_s = max((way[-1][0] for way in self._corners.values() if way), default=0)
        for name, corners in self._recorded.items():
            assert all(self.is_at(name, time_s, point) for time_s, *point in corners), name

    def _walked(self, entry):
        points = [(place.x_m, place.y_m) for place in entry.path]
        corners = [(entry.start_s, *points[0])]
        for step in count(1):
            time_s, *here = corners[-1]
            if time_s > self._scenario.duration_s if entry.loop else step == len(points):
                return corners
            there = points[step % len(points)]
            corners.append((time_s + math.dist(here, there) / entry.speed_m_s, *there))

    def _checked(self, corners, motion):
        for (from_s, *start), (until_s, *end) in pairwise(corners):
            assert all(0 <= v <= side for v, side in zip(end, self._scenario.area_m, strict=True))
            if start != end:
                assert math.dist(start, end) == pytest.approx(motion.speed_m_s * (until_s - from_s))
            elif until_s < self._scenario.duration_s:
                assert until_s - from_s == pytest.approx(motion.pause_s)
        return corners

    def is_on_track(self, target, time_s):
        from_s, until_s = self._spans_s.get(target, (0, math.inf))
        return from_s <= time_s < until_s

    def at(self, target, time_s):
        corners = self._corners[target]
        following = bisect_right(corners, (time_s, math.inf))
        if following in (0, len(corners)):
            return corners[max(0, following - 1)][1:]
        (from_s, *start), (until_s, *end) = corners[following - 1 : following + 1]
        share = (time_s - from_s) / (until_s - from_s)
        return tuple(a + share * (b - a) for a, b in zip(start, end, strict=True))

    def is_at(self, target, time_s, point):
        """At a jump, it is at each of that instant's points."""
        places = [xy for at_s, *xy in self._corners[target] if abs(at_s - time_s) < 2e-9]
        return any(math.dist(point, place) < 1e-4 for place in (self.at(target, time_s), *places))

    def probes(self, times_s):
        """Some instants, each with a time before the next. Long and short spells both get some."""
        rng, spans = random.Random(self._scenario.seed), dict(pairwise(times_s))
        probes_s = [rng.uniform(0, min(self.still_from_s + 1, times_s[-1])) for _ in range(_PROBES)]
        probes_s += [rng.uniform(*span) for span in rng.choices(list(spans.items()), k=_PROBES)]
        probes = {times_s[bisect_right(times_s, probe_s) - 1]: probe_s for probe_s in probes_s}
        return {
            at_s: s
            for at_s, s in probes.items()
            if at_s + _CLEAR_S < s < spans.get(at_s, 0) - _CLEAR_S
        }


class Witness(Observer):
    """Reads the sightings in all frames, to hold them against the truth."""

    def __init__(self, deployment):
        self._deployment, self._claims = deployment, set()

    def wants(self, news):
        return bool(self._deployment.trajectories) and super().wants(news)

    def frame_sent(self, sender, to, message):
        for item in getattr(message, "items", None) or getattr(message, "answers", ()):
            if seen := getattr(item, "seen", None):
                assert all(sighting.time_s <= item.time_s for sighting in seen.sightings.values())
                self._claims.update((item.camera, *told) for told in seen.sightings.items())

    def check(self, places):
        deployment = self._deployment
        for camera, target, (time_s, position, _) in self._claims:
            assert places.is_at(target, time_s, position), (camera, target, time_s)
            reach_m = deployment.cameras[camera].hardware.reach_m
            assert math.dist(position, deployment.eyes[camera]) <= reach_m + 1e-4, (camera, time_s)


def check_incidents(tables, duration_s):
    """Each begins with a fault, and never with a target that merely walks."""
    protocol = ("plan", "pan", "suspect", "rejoin", "failover")
    faults_s = {event.time_s for event in tables["events"].rows if event.kind not in protocol}
    for incident in tables["incidents"].rows:
        assert incident.time_s in faults_s, incident
        assert 0 <= incident.di_lowest < incident.di_before <= 1, incident
        lasted_s = duration_s if incident.settle_delay_s is None else incident.settle_delay_s
        assert 0 <= incident.loss_di_s <= incident.di_before * lasted_s + 1e-9, incident
