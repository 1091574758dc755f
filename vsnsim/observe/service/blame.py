"""Chooses which of the faults in one outage to blame for the end of service."""

from bisect import bisect_left
from collections.abc import Callable, Collection, Sequence
from functools import cache

from vsnsim.results.summary import Trigger


def faults_in_force(faults: Sequence[Trigger], ids: Collection[str], at_s: float) -> list[Trigger]:
    """Return the latest fault of each of these ids up to a time, in the order that they struck."""
    latest: dict[str, Trigger] = {}
    for fault in faults:
        if fault["id"] in ids and fault["time_s"] <= at_s:
            latest.pop(fault["id"], None)
            latest[fault["id"]] = fault
    return list(latest.values())


def fault_to_blame(
    faults: Sequence[Trigger], can_serve_without: Callable[[Collection[str]], bool]
) -> Trigger | None:
    """Return the first of the faults that together put the service level out of reach.

    ``can_serve_without`` says whether the level could be met without the faults of the given ids.
    With all the faults it cannot. The result is None if it could not be met without them either.
    """

    @cache
    def is_fatal(start: int, stop: int) -> bool:
        return not can_serve_without({fault["id"] for fault in (*faults[:start], *faults[stop:])})

    if is_fatal(0, 0):
        return None
    # Find the fault that left no way out, and then how far back the faults that it needed go.
    stop = bisect_left(range(len(faults)), True, lo=1, key=lambda stop: is_fatal(0, stop))
    survivable = bisect_left(range(stop), True, lo=1, key=lambda start: not is_fatal(start, stop))
    return faults[survivable - 1]
