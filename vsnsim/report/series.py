"""How the series of a study look, and what their figures are called."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from vsnsim.report.style import SERIES_COLOURS
from vsnsim.results.metrics import METRICS
from vsnsim.study.statistics import Estimate
from vsnsim.study.study import Study
from vsnsim.study.text_tables import seeds_text

# Each as matplotlib and as Plotly name it.
_DASHES = (("-", "solid"), ("--", "dash"), (":", "dot"), ("-.", "dashdot"))
_MARKERS = (
    ("o", "circle"),
    ("s", "square"),
    ("^", "triangle-up"),
    ("D", "diamond"),
    ("v", "triangle-down"),
    ("P", "cross"),
    ("*", "star"),
    (">", "triangle-right"),
)


class Look(NamedTuple):
    """No two of the first 32 have the same dash and marker, so that they differ in grey too."""

    colour: str
    dash: tuple[str, str]
    marker: tuple[str, str]
    hollow: bool

    @classmethod
    def of(cls, index: int) -> "Look":
        laps, place = divmod(index, len(_MARKERS))
        dash = _DASHES[(index + laps) % len(_DASHES)]
        return cls(SERIES_COLOURS[index % len(SERIES_COLOURS)], dash, _MARKERS[place], laps % 2 > 0)

    def in_figure(self, joined: bool = True) -> dict[str, Any]:
        return {
            "color": self.colour,
            "linestyle": self.dash[0] if joined else "none",
            "marker": self.marker[0],
            "markerfacecolor": "white" if self.hollow else self.colour,
        }

    def on_page(self) -> dict[str, str]:
        symbol = self.marker[1] + "-open" * self.hollow
        return {"colour": self.colour, "dash": self.dash[1], "symbol": symbol}


def title(study: Study, subject: str, remark: str = "", intervals: bool = True) -> str:
    return f"{subject}: {caption(study, remark, intervals)}"


def caption(study: Study, remark: str = "", intervals: bool = True) -> str:
    text = study.name
    if seeds := seeds_text(study):
        text += f", {seeds}" + (", mean and 95% interval" if intervals else "")
    return f"{text} ({remark})" if remark else text


def first_of(shown: int, count: int, noun: str) -> str:
    """Empty if all are shown."""
    return f"the first {shown} of {count:,} {noun}" if shown < count else ""


def spread(estimates: Sequence[Estimate], metric: str) -> tuple[list[float], list[float]]:
    """The means and the half-widths of their intervals, in the unit that is shown."""
    scale = METRICS[metric].scale
    means = [np.nan if e.mean is None else e.mean * scale for e in estimates]
    return means, [
        0 if e.high is None else e.high * scale - m for e, m in zip(estimates, means, strict=True)
    ]
