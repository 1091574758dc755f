"""The `fast` method: samples of pictures go frame by frame, and the rest repeat their outcomes."""

from collections import Counter, defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from functools import partial

from vsnsim.kernel.streams import scalar_stream
from vsnsim.kernel.ticks import NS_PER_S, nanoseconds
from vsnsim.scenario.keys.pictures import Pictures
from vsnsim.world.device import Device
from vsnsim.world.observer import LossCause
from vsnsim.world.pictures.forwarding import hop_fault
from vsnsim.world.pictures.outcomes import PictureOutcome, Route, SampledOutcomes
from vsnsim.world.pictures.picture import Picture
from vsnsim.world.pictures.repeats import Repeat, Repeater
from vsnsim.world.pictures.traffic import Traffic
from vsnsim.world.pictures.utilisation import BusyPeriods, Utilisation
from vsnsim.world.radio.csma.radio import SharedMedium
from vsnsim.world.radio.medium import Medium

_FEWEST_PICTURES = 240
# Near full load, a sample is doubled until it shows that there is time to spare, up to this size.
_MOST_PICTURES = 3_000
_FEWEST_PERIODS = 4
# Fresh coverage depends on runs of losses as long as the deadline, so a sample holds a few such.
_FEWEST_DEADLINES, _MOST_PERIODS_FOR_DEADLINES = 2, 60
# The share of all pictures that samples may take while routes are stable, and after they change.
_ROUTINE_SHARE = 0.01
_SHARE_AFTER_CHANGES = 0.03
_SPARE_PICTURES = 500
# Old outcomes do not represent a load that differs by this factor, so it gets a larger budget.
_UNLIKE_LOAD = 1.3
_SPARE_PICTURES_FOR_A_NEW_LOAD = 5_000
# The first picture on a broken route meets an empty queue, so it is not like the later ones.
_TRIALS_OF_A_BROKEN_ROUTE = 2
# From this utilisation, a change of routes may overload a link or leave a backlog that lasts.
_NEARLY_FULL = 0.9
# Below this utilisation, a single period cannot be the start of an overload.
_LIGHT_LOAD = 0.5


@dataclass
class _Sample:
    """Pictures that go frame by frame: a warm-up, then those whose outcomes are recorded.

    It ends when the last of those has. Its outcomes are repeated only if every queue kept up.
    """

    sent: int = 0
    backlog: int = 0
    routes: set[Route] | None = None
    """Those in use when it began to record."""
    busy: BusyPeriods | None = None
    """It is set for as long as the sample records."""
    utilisation: Utilisation = Utilisation(0.0, keeps_up=False)  # noqa: RUF009
    frames: Counter[str] = field(default_factory=Counter)
    """The frames of recorded pictures that each camera was to send."""
    periods: int = 0
    fewest_pictures: int = _FEWEST_PICTURES
    recorded: int = 0
    awaited: int = 0
    losses: int = 0
    outcomes: defaultdict[Route, list[PictureOutcome]] = field(
        default_factory=lambda: defaultdict(list)
    )


@dataclass
class _Trials:
    """A broken route loses every picture whatever else is on the air, so it is tried alone."""

    route: Route
    count: int = 0
    latest: PictureOutcome | None = None


def _rivals(medium: Medium) -> dict[str, list[str]]:
    """Return the nodes that must wait while each node sends. Only `csma` has any."""
    stations = medium.stations if isinstance(medium, SharedMedium) else {}
    names = {station: name for name, station in stations.items()}
    return {
        name: [names[other] for other in (*station.decoders, *station.sensers)]
        for name, station in stations.items()
    }


def _load(routes: Collection[Route]) -> tuple[int, int]:
    """Return the total hops of these routes, and how many routes end at the busiest gateway."""
    by_gateway = Counter(route.last for route in routes)
    return sum(len(route.senders) for route in routes), max(by_gateway.values(), default=0)


def _similar_load(some: Collection[Route], others: Collection[Route]) -> bool:
    pairs = zip(_load(some), _load(others), strict=True)
    return all(max(pair) <= _UNLIKE_LOAD * min(pair) for pair in pairs)


def _growth(old: Collection[Route], new: Collection[Route]) -> float:
    """Estimate the factor by which new routes raise the highest load, which is at least 1."""

    def loads(routes: Collection[Route]) -> tuple[int, ...]:
        carried = Counter(sender for route in routes for sender in route.senders)
        return *_load(routes), max(carried.values(), default=0)

    return max(1.0, *(b / max(a, 1) for a, b in zip(loads(old), loads(new), strict=True)))


class SampledTraffic(Traffic):
    """Simulate the `fast` method. Each picture is still taken, charged for and reported."""

    running = True

    def __init__(
        self, medium: Medium, devices: Mapping[str, Device], settings: Pictures, seed: int
    ) -> None:
        super().__init__(medium, devices, settings, seed)
        self._rng = scalar_stream(seed, "picture fates")
        periods = _FEWEST_DEADLINES * settings.fresh_for_s / settings.every_s
        self._periods_with_losses = min(max(periods, _FEWEST_PERIODS), _MOST_PERIODS_FOR_DEADLINES)
        self._deterministic = medium.is_lossless()
        self._period_ns = nanoseconds(settings.every_s)
        self._rivals = _rivals(medium)
        self._sample: _Sample | None = _Sample()
        self._last_sample = _Sample()
        self._outcomes = SampledOutcomes({}, self._rng)
        self._repeaters: dict[str, Repeater] = {}
        self._working_routes: dict[str, Route] = {}
        """A cache, valid until any camera changes or the route's gateway stops."""
        self._trials: dict[str, _Trials] = {}
        self._awaited: dict[int, Route] = {}
        self._in_use: set[Route] = set()
        """The working routes on which a picture has been sent in this period."""
        self._used_before: set[Route] = set()
        self._taken = self._in_samples = self._repeating = 0
        self._clock.every(settings.every_s, settings.every_s, self, self._end_period)

    def end(self) -> None:
        self._close_repeaters()
        super().end()

    def emptied(self, holder: str, busy_since_ns: int) -> None:
        if self._sample and self._sample.busy:
            self._sample.busy.add(holder, busy_since_ns, self._clock.now_ns)

    def _send(self, picture: Picture) -> None:
        route, sample = self._route_of(picture.camera), self._sample
        self._taken += 1
        if route.fault:
            self._send_on_broken(route, picture)
            return
        self._in_use.add(route)
        if sample is None:
            self._repeat(picture, route)
            return
        sample.sent += 1
        if sample.busy:
            sample.frames.update(dict.fromkeys(route.senders, self._settings.frames))
            sample.recorded += 1
            sample.awaited += 1
            self._await(picture, route)
        super()._send(picture)

    def _send_on_broken(self, route: Route, picture: Picture) -> None:
        trials = self._trials.get(picture.camera)
        if trials is None or trials.route != route:
            trials = self._trials[picture.camera] = _Trials(route)
        if trials.latest and trials.count >= _TRIALS_OF_A_BROKEN_ROUTE and not self._sample:
            self._repeat(picture, route, trials.latest)
        else:
            self._await(picture, route)
            super()._send(picture)

    def _await(self, picture: Picture, route: Route) -> None:
        picture.usage, self._awaited[id(picture)] = [], route

    def _sampled(self, picture: Picture) -> None:
        assert picture.verdict is not None
        assert picture.usage is not None
        route = self._awaited.pop(id(picture))
        outcome = PictureOutcome(picture.verdict, picture.usage)
        # A picture that met a change of route represents neither the old one nor the new.
        route_unchanged = route == self._route_of(picture.camera)
        if route.fault:
            trials = self._trials[picture.camera]
            typical = picture.verdict.loss and not route.crossed_break(picture.usage)
            if route_unchanged and trials.route == route and typical:
                trials.count, trials.latest = trials.count + 1, outcome
            return
        sample = self._sample
        assert sample is not None
        sample.awaited -= 1
        sample.losses += picture.verdict.loss is not None
        if route_unchanged and picture.verdict.loss in (
            None,
            LossCause.QUEUE,
            LossCause.RETRIES,
            LossCause.LATE,
        ):
            sample.outcomes[route].append(outcome)
        self._end_if_over(sample)

    def _end_period(self) -> None:
        before, in_use = self._used_before, self._in_use
        self._used_before, self._in_use = in_use, set()
        sample = self._sample
        if sample is None:
            self._sample = _Sample() if self._needs_sample(in_use, before) else None
            return
        if not in_use:
            return
        backlog = sum(len(forwarder.queue) for forwarder in self._forwarders.values())
        steady, sample.backlog = backlog <= sample.backlog, backlog
        if sample.busy:
            sample.routes = sample.routes or in_use
            sample.periods += 1
            if self._has_recorded_enough(sample, steady):
                self._stop_or_extend(sample)
        elif not sample.recorded and self._has_backlog(in_use):
            self._sample = _Sample(backlog=backlog)  # a new one, so that the wait is not charged
        elif not sample.recorded and steady:
            random_times = not self._deterministic
            sample.busy = BusyPeriods(self._clock.now_ns, self._period_ns, random_times)

    def _has_backlog(self, routes: Collection[Route]) -> bool:
        """Return whether any queue on these routes has not been empty for a whole period."""
        since_ns = self._clock.now_ns - self._period_ns
        forwarders = (self._forwarders[sender] for route in routes for sender in route.senders)
        return any(
            forwarder.queue and forwarder.busy_since_ns <= since_ns for forwarder in forwarders
        )

    def _stop_or_extend(self, sample: _Sample) -> None:
        sample.utilisation = found = self._utilisation(sample)
        undecided = not (found.keeps_up or self._deterministic) and found.busiest < 1
        if undecided and sample.recorded < _MOST_PICTURES:
            sample.fewest_pictures = 2 * sample.recorded
        else:
            sample.busy = None
            self._end_if_over(sample)

    def _needs_sample(self, in_use: set[Route], before: set[Route]) -> bool:
        """Return whether to start a sample, given the routes of the last two periods."""
        last = self._last_sample
        allowed = _ROUTINE_SHARE * self._taken
        if in_use != last.routes:
            if last.utilisation.busiest * _growth(last.routes or (), in_use) >= _NEARLY_FULL:
                return True
            lasting = not _similar_load(in_use, last.routes or ()) and _similar_load(in_use, before)
            spare = _SPARE_PICTURES_FOR_A_NEW_LOAD if lasting else _SPARE_PICTURES
            allowed = _SHARE_AFTER_CHANGES * self._taken + spare
        return bool(in_use) and self._in_samples + last.sent <= allowed

    def _has_recorded_enough(self, sample: _Sample, steady: bool) -> bool:
        if self._deterministic and steady and not sample.losses:
            # With no chance and no overload, each period is like the last.
            lasted = sample.periods >= _FEWEST_PERIODS
            return lasted or self._utilisation(sample).busiest < _LIGHT_LOAD
        fewest = self._periods_with_losses if sample.losses else _FEWEST_PERIODS
        return sample.periods >= fewest and sample.recorded >= sample.fewest_pictures

    def _utilisation(self, sample: _Sample) -> Utilisation:
        assert sample.busy is not None
        now_ns = self._clock.now_ns
        for name, forwarder in self._forwarders.items():
            if forwarder.queue:
                sample.busy.add(name, forwarder.busy_since_ns, now_ns)
        return sample.busy.utilisation(now_ns, sample.frames, self._rivals)

    def _end_if_over(self, sample: _Sample) -> None:
        if sample.busy or sample.awaited:
            return
        if not sample.utilisation.keeps_up:
            # A backlog carries over from picture to picture, so no outcome can be reused later.
            self._sample = _Sample()
            return
        self._in_samples += sample.sent
        self._sample, self._last_sample = None if sample.outcomes else _Sample(), sample
        self._outcomes = SampledOutcomes(sample.outcomes, self._rng)
        self._close_repeaters()

    def _on_camera_update(self, device: Device, phase_s: float) -> None:
        self._working_routes.clear()
        super()._on_camera_update(device, phase_s)

    def _route_of(self, camera: str) -> Route:
        route = self._working_routes.get(camera)
        if route is None or route.last not in self._medium.hearing:
            route = self._traced(camera)
            if not route.fault:
                self._working_routes[camera] = route
        return route

    def _traced(self, camera: str) -> Route:
        senders = {camera: None}
        while True:
            to = self._devices[camera].next_hop
            fault = hop_fault(self._medium, camera, to) or (
                LossCause.LOOP if to in senders else None
            )
            if fault or to is None or to in self._gateways:
                return Route(tuple(senders), to, fault)
            camera, senders[to] = to, None

    def _repeat(self, picture: Picture, route: Route, trial: PictureOutcome | None = None) -> None:
        repeater = self._repeaters.get(picture.camera)
        if repeater is None or repeater.route != route:
            if repeater:
                repeater.close(self._add_usage)
            outcomes = [trial] if trial else self._outcomes.on(route)
            repeater = Repeater(route, outcomes, self._medium, self._devices)
            self._repeaters[picture.camera] = repeater
        repeat = repeater.next()
        self._repeating += 1
        self._clock.after_ns(repeat.after_ns, self, partial(self._report_outcome, picture, repeat))

    def _close_repeaters(self) -> None:
        for repeater in self._repeaters.values():
            repeater.close(self._add_usage)
        self._repeaters.clear()

    def _report_outcome(self, picture: Picture, repeat: Repeat) -> None:
        self._repeating -= 1
        if repeat.loss:
            taken_s = picture.taken_ns / NS_PER_S
            self._observer.picture_lost(picture.camera, taken_s, repeat.loss, repeat.holder)
        else:
            self._deliver(picture)

    def _repeats_in_flight(self) -> int:
        return self._repeating
