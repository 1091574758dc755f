"""The trace: power and coverage of the whole network, as a step function."""

from itertools import pairwise

from vsnsim.observe.coverage import CoverageMeter
from vsnsim.observe.power import PowerMeter
from vsnsim.results.rows import TraceRow


class Trace:
    """Adds a row whenever a reading of the meters has changed."""

    def __init__(self, power: PowerMeter, coverage: CoverageMeter) -> None:
        self.rows: list[TraceRow] = []
        self._power = power
        self._coverage = coverage
        self._states_energy_j = 0.0
        self._extras_j: list[float] = []
        """Spent by the time of each row."""

    def record(self, now_s: float, final: bool) -> None:
        power, coverage, delivered = self._power, self._coverage, self._coverage.delivered
        active, idle, sleep, dead = power.counts()
        active_w, idle_w, sleep_w = watts = power.watts()
        last = self.rows[-1] if self.rows else None
        states_j = self._states_energy_j + (last.power_w * (now_s - last.time_s) if last else 0.0)
        row = TraceRow(
            now_s,
            sum(watts),
            states_j + power.extras_j,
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
        )
        if last and last.time_s == now_s:
            self.rows[-1], self._extras_j[-1] = row, power.extras_j
        elif last is None or final or row[3:] != last[3:]:
            self.rows.append(row)
            self._extras_j.append(power.extras_j)
            self._states_energy_j = states_j
        if final:
            self._spread_extras()

    def _spread_extras(self) -> None:
        """Adds to each row the extras spent until the next, so that power integrates to energy."""
        # No span ends at time 0, so what is spent then belongs to the first.
        self.rows[0], self._extras_j[0] = self.rows[0]._replace(energy_j=0.0), 0.0
        for index, (before_j, after_j) in enumerate(pairwise(self._extras_j)):
            if after_j > before_j:
                row, following = self.rows[index : index + 2]
                extras_w = (after_j - before_j) / (following.time_s - row.time_s)
                self.rows[index] = row._replace(power_w=row.power_w + extras_w, extras_w=extras_w)
