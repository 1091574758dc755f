"""Provides the line styles, captions and error bars that a study's figures and page share."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from vsnsim.models.geometry import Floats
from vsnsim.report.style import SERIES_COLOURS
from vsnsim.results.display.metrics import Metric
from vsnsim.study.failures import left_out_note
from vsnsim.study.statistics import Estimate
from vsnsim.study.study import Study
from vsnsim.study.swept_keys import lines_along, swept_keys
from vsnsim.study.text_tables import seeds_text

# Each as matplotlib and as Plotly name it.
_DASHES = (("-", "solid"), ("--", "dash"), (":", "dot"), ("-.", "dashdot"))
_FILLS = ((False, "full"), (True, "full"), (False, "left"), (False, "bottom"))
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
    """The style of one line. The first 32 differ in dash or marker, so they print in grey too."""

    colour: str
    dash: tuple[str, str]
    marker: tuple[str, str]
    hollow: bool
    fill: str = "full"
    """The part of the marker that has the colour, as matplotlib names it."""

    @classmethod
    def of(cls, index: int) -> "Look":
        """Return the style of the line with this index."""
        laps, place = divmod(index, len(_MARKERS))
        dash = _DASHES[(index + laps) % len(_DASHES)]
        return cls(SERIES_COLOURS[index % len(SERIES_COLOURS)], dash, _MARKERS[place], laps % 2 > 0)

    def in_figure(self, joined: bool = True) -> dict[str, Any]:
        """Return the style as matplotlib keywords. Unless ``joined``, only markers are drawn."""
        return {
            "color": self.colour,
            "linestyle": self.dash[0] if joined else "none",
            "marker": self.marker[0],
            "markerfacecolor": "white" if self.hollow else self.colour,
            "fillstyle": self.fill,
            "markerfacecoloralt": "white",
        }

    def on_page(self) -> dict[str, str]:
        """Return the style in Plotly's names, for the page's scripts."""
        symbol = self.marker[1] + "-open" * self.hollow
        return {"colour": self.colour, "dash": self.dash[1], "symbol": symbol}


def overlaid_looks(study: Study) -> list[Look]:
    """Return the style of each variant in ``study.overlaid``.

    Where there are styles enough, a variant has the colour and marker of its line in the figure of
    metrics, so that one colour means one method. Its dash and fill then show the other key.
    """
    if len(study.keys) > 1:
        key = swept_keys(study)[0]
        lines = lines_along(study, key).values()
        if 1 < len(lines) <= len(SERIES_COLOURS) and len(key.values) <= len(_DASHES):
            looks = {
                variant.label: Look(colour, _DASHES[place], marker, *_FILLS[place])
                for line, colour, marker in zip(lines, SERIES_COLOURS, _MARKERS, strict=False)
                for place, variant in line.items()
            }
            return [looks[variant.label] for variant in study.overlaid]
    return [Look.of(index) for index in range(len(study.overlaid))]


def title(study: Study, subject: str, remark: str = "", intervals: bool = True) -> str:
    """Return a figure's title, which is its subject and then its `caption`."""
    return f"{subject}: {caption(study, remark, intervals)}"


def caption(study: Study, remark: str = "", intervals: bool = True) -> str:
    """Return the study's name and number of seeds, a remark, and any variants that failed."""
    text, remark = study.name, "; ".join(filter(None, (remark, left_out_note(study))))
    if seeds := seeds_text(study):
        text += f", {seeds}" + (", mean and 95% interval" if intervals else "")
    return f"{text} ({remark})" if remark else text


def first_of(shown: int, count: int, noun: str) -> str:
    """Return words such as "the first 16 of 40 lines". They are empty if all are shown."""
    return f"the first {shown} of {count:,} {noun}" if shown < count else ""


def drawn_remark(study: Study) -> str:
    """Return words on the variants that ran but are not overlaid. They are empty if all are."""
    noun = "variants" if len(study.ran) == len(study.variants) else "variants that ran"
    count = len(study.overlaid)
    if study.overlaid != study.ran[:count]:
        return f"{count} of {len(study.ran):,} {noun}, the first of each study"
    return first_of(count, len(study.ran), noun)


def spread(estimates: Sequence[Estimate], metric: Metric) -> tuple[Floats, Floats]:
    """Return the means, and how far their intervals reach below and above, in the metric's unit.

    A missing mean is NaN. The second array has the two rows that `errorbar` takes.
    """
    means, lows, highs = np.array([e[1:] for e in estimates], float).reshape(-1, 3).T * metric.scale
    return means, np.nan_to_num([means - lows, highs - means])
