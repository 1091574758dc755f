"""The trace: power and coverage of the whole network, as a step function."""

from bisect import bisect_right
from operator import attrgetter

from vsnsim.observe.coverage import CoverageMeter
from vsnsim.observe.power import PowerMeter
from vsnsim.observe.reach import ReachMeter
from vsnsim.results.rows import TraceRow


class Trace:
    """Adds a row whenever a reading of the meters has changed."""

    def __init__(self, power: PowerMeter, coverage: CoverageMeter, reach: ReachMeter) -> None:
        self.rows: list[TraceRow] = []
        self._power = power
        self._coverage = coverage
        self._reach = reach
        self._extras_j: list[float] = []
        """Spent between each row and the next."""

    def record(self, now_s: float, final: bool) -> None:
        power, coverage, delivered = self._power, self._coverage, self._coverage.delivered
        active, idle, sleep, dead = power.counts()
        active_w, idle_w, sleep_w = watts = power.watts()
        last = self.rows[-1] if self.rows else None
        states_j = last.energy_j + last.power_w * (now_s - last.time_s) if last else 0.0
        row = TraceRow(
            now_s,
            sum(watts),
            states_j,
            active,
            idle,
            sleep,
            dead,
            coverage.seen.distance_index,
            delivered.distance_index,
            coverage.di_believed,
            delivered.variance,
            delivered.quality,
            len(delivered.views),
            active_w,
            idle_w,
            sleep_w,
            extras_w=0.0,
            connected=len(self._reach.connected),
            di_reachable=self._reach.by_connected.distance_index(),
        )
        if last and last.time_s == now_s:
            self.rows[-1] = row
        elif last is None or final or row[3:] != last[3:]:
            self.rows.append(row)
            self._extras_j.append(0.0)
        else:
            return
        self._book_extras(final)
        if final:
            self._add_extras()

    def _book_extras(self, final: bool) -> None:
        """Shares each extra among the rows that it spans. In a lump, it would be a false peak."""
        rows, latest_s, later = self.rows, self.rows[-1].time_s, []
        for extra in self._power.extras:
            joules, from_s, until_s = extra
            if until_s >= latest_s and not final:
                later.append(extra)
                continue
            until_s = min(until_s, latest_s)
            index = min(bisect_right(rows, from_s, key=attrgetter("time_s")), len(rows) - 1) - 1
            while (end_s := rows[index + 1].time_s) < until_s:
                part_j = joules * (end_s - from_s) / (until_s - from_s)
                self._extras_j[index] += part_j
                joules, from_s, index = joules - part_j, end_s, index + 1
            self._extras_j[index] += joules
        self._power.extras = later

    def _add_extras(self) -> None:
        rows, spent_j = self.rows, 0.0
        for index, extras_j in enumerate(self._extras_j):
            if spent_j or extras_j:
                row = rows[index]
                extras_w = extras_j and extras_j / (rows[index + 1].time_s - row.time_s)
                rows[index] = row._replace(
                    power_w=row.power_w + extras_w,
                    energy_j=row.energy_j + spent_j,
                    extras_w=extras_w,
                )
                spent_j += extras_j
