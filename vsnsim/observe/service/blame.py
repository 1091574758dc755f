"""Chooses which of several deaths in one outage to blame for the end of service."""

from bisect import bisect_left
from collections.abc import Callable, Collection, Sequence
from functools import cache

from vsnsim.results.summary import Trigger


def death_to_blame(
    deaths: Sequence[Trigger], can_serve_with: Callable[[Collection[str]], bool]
) -> Trigger | None:
    """Return the first of the deaths that together put the service level out of reach.

    ``can_serve_with`` says whether the level could be met if the given cameras had survived. With
    all these deaths it cannot. The result is None if it could not be met without them either.
    """

    @cache
    def is_fatal(start: int, stop: int) -> bool:
        return not can_serve_with([death["id"] for death in (*deaths[:start], *deaths[stop:])])

    if is_fatal(0, 0):
        return None
    # Find the death that left no way out, and then how far back the deaths that it needed go.
    stop = bisect_left(range(len(deaths)), True, lo=1, key=lambda stop: is_fatal(0, stop))
    survivable = bisect_left(range(stop), True, lo=1, key=lambda start: not is_fatal(start, stop))
    return deaths[survivable - 1]
