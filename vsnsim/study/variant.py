"""What a study keeps of each run, and of each grid point."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from vsnsim.inputs import units
from vsnsim.results import measures
from vsnsim.results.result import Result
from vsnsim.study.statistics import Band, survival
from vsnsim.study.workers import Record

_MOST_BINS = 500


def digest(result: Result, wake_period_s: float) -> Record:
    trace = result.tables["trace"]
    edges_s = measures.bin_edges(result.summary["duration_s"], wake_period_s, _MOST_BINS)
    di = measures.bin_means(trace.column("time_s"), trace.column("di_delivered"), edges_s)
    return {
        "figures": _flat(result.summary),
        "edges_s": edges_s.tolist(),
        "power_w": measures.total_power(trace, edges_s).tolist(),
        "di": di.clip(0, 1).tolist(),
    }


def _flat(summary: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    flat: dict[str, Any] = {}
    for key, value in summary.items():
        flat |= (
            _flat(value, f"{prefix}{key}_") if isinstance(value, dict) else {prefix + key: value}
        )
    return flat


@dataclass
class Variant:
    """One grid point: its runs' figures, and its traces as mean, low and high per bin."""

    label: str
    values: dict[str, str]
    settings: dict[str, str]
    runs: list[dict[str, Any]] = field(default_factory=list)
    edges_s: list[float] = field(default_factory=list)
    power_w: list[list[Any]] = field(default_factory=list)
    di: list[list[Any]] = field(default_factory=list)

    def gather(self, records: Iterable[Record], with_traces: bool = True) -> "Variant":
        power, di = Band(), Band()
        for record in records:
            self.runs.append(record["figures"])
            if with_traces and "edges_s" in record:
                self.edges_s = record["edges_s"]
                power.add(record["power_w"])
                di.add(record["di"])
        self.power_w, self.di = power.columns(), di.columns()
        return self

    @property
    def finished(self) -> list[dict[str, Any]]:
        return [run for run in self.runs if "error" not in run]

    def seconds(self, key: str) -> float:
        return units.quantity(self.settings[key], units.TIME)

    def survival(self) -> list[tuple[float, float]]:
        """The curve ends `grace` before the run does, since a later spell cannot be judged."""
        horizon_s = self.seconds("duration") - self.seconds("service.grace")
        lifetimes_s = [run["lifetime_s"] for run in self.finished]
        return survival(lifetimes_s, max(0.0, horizon_s)) if lifetimes_s else []
