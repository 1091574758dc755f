"""The summary's keys as a study holds them, and those that it averages."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from vsnsim.errors import InputError, suggest
from vsnsim.results.columns import FIRST_RELEASE, Column
from vsnsim.results.summary import Spread, summary_keys

MAIN_METRICS = ("mean_di", "availability", "lifetime_s", "energy_j")
_SCALES = {"": 1, "%": 100, "h": 1 / 3600, "Wh": 1 / 3600}


class Metric(NamedTuple):
    """How a figure that studies average is shown."""

    title: str
    scale: float = 1
    digits: int = 3

    def text(self, value: float, sign: str = "") -> str:
        """In the unit of the title. What rounds to zero has no minus."""
        return f"{value * self.scale:{sign}z.{self.digits}f}"


def _metrics() -> dict[str, Metric]:
    metrics = {}
    for path, column in summary_keys():
        if (about := column.about).digits is not None:
            unit = about.shown_in or column.unit
            name = "_".join([*path, "median"] if column.kind is Spread else path)
            title = f"{about.label} ({unit})" if unit else about.label
            metrics[name] = Metric(title, _SCALES[about.shown_in], about.digits)
    return metrics


_KEYS = dict(summary_keys())
FIGURES: dict[str, Column] = {
    "_".join(path): column._replace(nullable=column.nullable or _KEYS[path[:1]].nullable)
    for path, column in summary_keys()
    if column.kind in (str, int, float, bool)
}
"""Each single value of a summary, by its name in runs.csv."""
METRICS = _metrics()


def chosen_metrics(names: str | Iterable[str]) -> Sequence[str]:
    """The main ones, if none is named."""
    chosen = [names] if isinstance(names, str) else list(dict.fromkeys(names))
    for name in chosen:
        if name not in METRICS:
            raise InputError(f"there is no metric {name!r}; {suggest(str(name), METRICS)}")
    return chosen or MAIN_METRICS


def in_first_release(name: str) -> bool:
    """Columns that were added later go last, so that scripts can count on the others' places."""
    return name in FIGURES and FIGURES[name].recorded_by(FIRST_RELEASE)
