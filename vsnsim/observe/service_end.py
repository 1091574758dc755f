"""Finds why service ended."""

from collections import defaultdict

from vsnsim.observe.reach import ReachMeter
from vsnsim.results.measures import in_service
from vsnsim.results.rows import TraceRow
from vsnsim.results.summary import ServiceEnd
from vsnsim.scenario.schema import Service


class ServiceWatch:
    """Follows the first lasting spell below the service level, for as long as the grace.

    The cause that holds longest is the one that counts, since a spell often begins with a
    broken route that the sink could still have mended.
    """

    def __init__(self, service: Service, reach: ReachMeter) -> None:
        self._service = service
        self._reach = reach
        self._spell: list[tuple[float, ServiceEnd]] = []
        self._served = False

    def record(self, now_s: float, row: TraceRow) -> None:
        if self._has_lasted(now_s):
            return
        if in_service(row.di_delivered, self._service.min_di):
            self._served = True
            self._spell.clear()
            return
        state = ServiceEnd(
            cause=self._cause(),
            di_delivered=row.di_delivered,
            di_reachable=row.di_reachable,
            cut_off=len(self._reach.live) - row.connected,
            dead=row.dead,
        )
        if not self._spell or state != self._spell[-1][1]:
            self._spell.append((now_s, state))

    def figures(self, end_s: float) -> ServiceEnd | None:
        """None if service began, and no spell below it has lasted."""
        if not self._spell or (self._served and not self._has_lasted(end_s)):
            return None
        times_s, states = zip(*self._spell, strict=True)
        ends_s = [*times_s[1:], min(end_s, times_s[0] + self._service.grace_s)]
        by_cause: defaultdict[str, list[tuple[float, int]]] = defaultdict(list)
        for index, state in enumerate(states):
            by_cause[state["cause"]].append((ends_s[index] - times_s[index], index))
        spans = max(by_cause.values(), key=lambda spans: sum(span_s for span_s, _ in spans))
        return self._spell[max(spans)[1]][1]

    def _has_lasted(self, now_s: float) -> bool:
        if not self._spell:
            return False
        since_s = self._spell[0][0]
        return now_s > since_s and now_s >= since_s + self._service.grace_s

    def _cause(self) -> str:
        reach, min_di = self._reach, self._service.min_di
        if not reach.has_gateway:
            return "sink_down"
        bounds = {"plan": reach.by_connected, "cut_off": reach.by_live, "dead": reach.by_all}
        enough = (cause for cause, by in bounds.items() if in_service(by.distance_index(), min_di))
        return next(enough, "out_of_sight")
