"""The outcomes of sampled pictures, for later pictures on the same or a similar route to repeat."""

from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence
from random import Random
from typing import NamedTuple

from vsnsim.world.observer import LossCause
from vsnsim.world.pictures.picture import Usage, Verdict


class Route(NamedTuple):
    """The cameras that send a picture in turn, and the next hop of the last of them."""

    senders: tuple[str, ...]
    last: str | None
    fault: LossCause | None
    """Why the route is broken. None if ``last`` is a gateway and every hop works."""

    def link(self, hops: int) -> tuple[str, str | None]:
        """Return the link that a frame takes after ``hops`` hops, going round any loop."""
        senders = self.senders
        if hops >= len(senders) and self.fault is LossCause.LOOP:
            start = senders.index(self.last)
            hops = start + (hops - start) % (len(senders) - start)
        if hops + 1 < len(senders):
            return senders[hops], senders[hops + 1]
        return senders[-1], self.last

    def crossed_break(self, usage: Sequence[Usage]) -> bool:
        """Return whether a frame crossed the broken link, as when a sleeper woke briefly."""
        beyond = usage[len(self.senders) - 1 :]
        return self.fault is not LossCause.LOOP and any(hop.receptions for hop in beyond)


class PictureOutcome(NamedTuple):
    """How a picture ended, and what it cost each hop."""

    verdict: Verdict
    usage: Sequence[Usage]

    def stretched(self, hops: int, more: int) -> "PictureOutcome":
        """Adapt this from a route of ``hops`` to one of ``more`` extra, aligned at the gateway."""
        own = [*self.usage, *[Usage()] * (hops - len(self.usage))]
        verdict = self.verdict._replace(hops=max(0, self.verdict.hops + more))
        return PictureOutcome(verdict, [own[max(0, hop - more)] for hop in range(hops + more)])


class SampledOutcomes:
    """Look up a sample's outcomes by route. An unsampled route borrows from a similar one."""

    def __init__(self, sample: Mapping[Route, Sequence[PictureOutcome]], rng: Random) -> None:
        self._sample = sample
        self._rng = rng
        self._alike: defaultdict[Hashable, list[Route]] = defaultdict(list)
        for route in sample:
            for key in _similarity_keys(route):
                self._alike[key].append(route)

    def on(self, route: Route) -> Sequence[PictureOutcome]:
        """Return a route's outcomes, rotated at random so that short use is not biased."""
        outcomes = self._sample.get(route) or self._borrowed(route)
        first = self._rng.randrange(len(outcomes))
        return [*outcomes[first:], *outcomes[:first]]

    def _borrowed(self, route: Route) -> list[PictureOutcome]:
        length = len(route.senders)
        alike = next(filter(None, map(self._alike.get, _similarity_keys(route))), None)
        if alike is None:
            lengths = (len(other.senders) for other in self._sample)
            alike = self._alike[min(lengths, key=lambda other: abs(other - length))]
        donor = self._rng.choice(alike)
        hops = len(donor.senders)
        return [outcome.stretched(hops, length - hops) for outcome in self._sample[donor]]


def _similarity_keys(route: Route) -> list[Hashable]:
    """Return keys, closest first: same relays; same length and last link; same length."""
    senders, gateway, _ = route
    return [(senders[1:], gateway), (len(senders), senders[-1], gateway), len(senders)]
