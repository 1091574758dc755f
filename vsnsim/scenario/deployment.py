"""A scenario laid out: every camera and target that will ever exist, with its id and position."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import count, cycle
from typing import NamedTuple

import numpy as np

from vsnsim import limits
from vsnsim.coverage.geometry import Obstacle, Point, Sightlines, as_array
from vsnsim.coverage.sight import Sight
from vsnsim.errors import suggest
from vsnsim.network.links import SINK, Channel, Links, find_links
from vsnsim.scenario.document import BadKeyError, KeyPath
from vsnsim.scenario.events import Selection, TargetIds
from vsnsim.scenario.frame import Frame
from vsnsim.scenario.layout import CameraEntry, CameraGroup, Group, Shape, TargetEntry, Targets
from vsnsim.scenario.placement import DISTRIBUTIONS
from vsnsim.scenario.schema import Scenario
from vsnsim.streams import stream

_MOST_STEPS_FOR_A_HINT = 5_000_000


class CameraSite(NamedTuple):
    id: str
    position: Point
    lon_lat: Point | None
    event: int | None
    """The index of the event that adds it, or None if it is there from the start."""
    range_m: float
    battery_j: float


class TargetSite(NamedTuple):
    id: str
    position: Point
    lon_lat: Point | None
    event: int | None
    k: int


def camera_groups(scenario: Scenario) -> list[tuple[int | None, CameraGroup]]:
    added = [(i, e.add_cameras) for i, e in enumerate(scenario.events) if e.add_cameras]
    return [(None, scenario.cameras), *added]


def target_groups(scenario: Scenario) -> list[tuple[int | None, Targets]]:
    added = [(i, e.add_targets) for i, e in enumerate(scenario.events) if e.add_targets]
    return [(None, scenario.targets), *added]


def group_path(kind: str, event: int | None) -> KeyPath:
    return (kind,) if event is None else ("events", event, f"add_{kind}")


class Deployment:
    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.frame = Frame(scenario)
        self.cameras = {site.id: site for site in self._place_cameras()}
        self.targets = {site.id: site for site in self._place_targets()}
        self.obstacles = [self.obstacle(shape) for shape in scenario.obstacles]
        self.first_cameras = [site.id for site in self.cameras.values() if site.event is None]
        self.first_required = {t.id: t.k for t in self.targets.values() if t.event is None}
        self.sink = self._place_sink()
        self._check_event_ids()

    def obstacle(self, shape: Shape) -> Obstacle:
        points = [self.frame.metres(place) for place in shape.points]
        return Obstacle(shape.id or "obstacle", points, shape.closed and len(set(points)) > 2)

    @cached_property
    def sightlines(self) -> Sightlines:
        return Sightlines.between(
            as_array([site.position for site in self.cameras.values()]),
            np.array([site.range_m for site in self.cameras.values()]),
            as_array([site.position for site in self.targets.values()]),
        )

    @cached_property
    def sights(self) -> dict[str, Sight]:
        """What each camera sees past the fixed obstacles, were every target present."""
        sights = self.sightlines.sights(
            len(self.cameras),
            list(self.targets),
            self.scenario.cameras.pans,
            self.scenario.fov_deg,
            self.obstacles,
        )
        return dict(zip(self.cameras, sights, strict=True))

    @cached_property
    def first_sights(self) -> dict[str, Sight]:
        later = self.targets.keys() - self.first_required.keys()
        sights = {camera: self.sights[camera] for camera in self.first_cameras}
        return (
            {camera: sight.without(later) for camera, sight in sights.items()} if later else sights
        )

    @cached_property
    def links(self) -> Links:
        _ = self.sights  # too many are refused sooner than the links can be built
        scenario, radio = self.scenario, self.scenario.radio
        channel = Channel(
            scenario.radio_range_m,
            radio.loss,
            radio.exponent,
            radio.sigma_db,
            radio.asymmetry_db,
            scenario.seed,
        )
        positions = as_array([self.sink, *(site.position for site in self.cameras.values())])
        return find_links(radio.model, [SINK, *self.cameras], positions, channel)

    def _place_cameras(self) -> Iterator[CameraSite]:
        common = self.scenario.cameras
        groups = camera_groups(self.scenario)
        names = _free_names("c", groups, "cameras", limits.CAMERAS)
        for event, group in groups:
            for entry, position, lon_lat in self._positions("cameras", event, group):
                own = entry if isinstance(entry, CameraEntry) else None
                name = (own and own.id) or next(names)
                low_j, high_j = (own and own.battery) or group.battery or common.battery
                if low_j < high_j:
                    low_j = stream(self.scenario.seed, "battery", name).uniform(low_j, high_j)
                range_m = (own and own.range_m) or group.range_m or common.range_m
                yield CameraSite(name, position, lon_lat, event, range_m, low_j)

    def _place_targets(self) -> Iterator[TargetSite]:
        groups = target_groups(self.scenario)
        names = _free_names("t", groups, "targets", limits.TARGETS)
        for event, group in groups:
            ks = cycle(group.k or self.scenario.targets.k or (1,))
            for entry, position, lon_lat in self._positions("targets", event, group):
                own = entry if isinstance(entry, TargetEntry) else None
                name = (own and own.id) or next(names)
                yield TargetSite(name, position, lon_lat, event, (own and own.k) or next(ks))

    def _positions(
        self, kind: str, event: int | None, group: CameraGroup | Targets
    ) -> Iterator[tuple[CameraEntry | TargetEntry | None, Point, Point | None]]:
        def lon_lat(position: Point) -> Point | None:
            return self.frame.lon_lat(position) if self.frame.origin else None

        for entry in group.entries:
            position = self.frame.metres(entry)
            if entry.lon is not None and entry.lat is not None:
                yield entry, position, (entry.lon, entry.lat)
            else:
                yield entry, position, lon_lat(position)
        for x_m, y_m in self._scatter(kind, event, group):
            yield None, (x_m, y_m), lon_lat((x_m, y_m))

    def _scatter(self, kind: str, event: int | None, group: Group) -> list[list[float]]:
        if not group.count:
            return []
        if self.scenario.area_m is None:
            raise BadKeyError(
                (*group_path(kind, event), "count"), "needs an area, such as area: [600 m, 600 m]"
            )
        rng = stream(self.scenario.seed, "placement", *group_path(kind, event))
        return list(
            DISTRIBUTIONS[group.distribution](group.count, self.scenario.area_m, rng).tolist()
        )

    def _place_sink(self) -> Point:
        if self.scenario.sink.position:
            return self.frame.metres(self.scenario.sink.position)
        if self.scenario.area_m:
            return self.scenario.area_m[0] / 2, self.scenario.area_m[1] / 2
        points = as_array([self.cameras[name].position for name in self.first_cameras] or [(0, 0)])
        x_m, y_m = ((points.min(axis=0) + points.max(axis=0)) / 2).tolist()
        return x_m, y_m

    def _check_event_ids(self) -> None:
        events = self.scenario.events
        for index, event in enumerate(events):
            if not isinstance(event.action, Selection | TargetIds):
                continue
            cameras = isinstance(event.action, Selection)
            noun, sites = ("camera", self.cameras) if cameras else ("target", self.targets)
            for position, name in enumerate(event.action.ids or ()):
                path = ("events", index, event.kind, "ids", position)
                if name not in sites:
                    quick = len(sites) * len(name) ** 2 <= _MOST_STEPS_FOR_A_HINT
                    hint = f"; {suggest(name, sites)}" if quick else ""
                    raise BadKeyError(path, f"there is no {noun} {name!r}{hint}")
                added = sites[name].event
                if added is not None and (events[added].at_s, added) > (event.at_s, index):
                    raise BadKeyError(
                        path, f"{noun} {name!r} is only added later, by events.{added}"
                    )


def _free_names(
    prefix: str, groups: Sequence[tuple[int | None, CameraGroup | Targets]], kind: str, limit: int
) -> Iterator[str]:
    total = sum(len(group.entries) + group.count for _, group in groups)
    if total > limit:
        raise BadKeyError((kind,), f"{total:,} {kind} is over the limit of {limit:,}")
    taken = {entry.id for _, group in groups for entry in group.entries}
    return (name for number in count() if (name := f"{prefix}{number}") not in taken)
