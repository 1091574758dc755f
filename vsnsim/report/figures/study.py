"""Draws the figures of a study, with its variants overlaid."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from vsnsim.report.figures.drawing import legend_below, new_axes, styled, time_axis
from vsnsim.report.figures.series import Look, drawn_remark, overlaid_looks, spread, title
from vsnsim.report.figures.settings import setting_figure
from vsnsim.results.display.metrics import MAIN_METRICS
from vsnsim.study.study import Study
from vsnsim.study.text_tables import bins_text, metric_title

_MARKERS_PER_LINE = 4


@styled
def study_figures(study: Study, metrics: Sequence[str] = MAIN_METRICS) -> dict[str, Figure]:
    """Return the study's figures by name. The one called "metric" has a panel for each metric."""
    return {
        "power": _bands(study, "power_w", "Power", "Power (W)"),
        "coverage": _bands(study, "di", "Delivered coverage", "Distance index"),
        "tradeoff": _tradeoff(study),
        "survival": _survival(study),
        "metric": setting_figure(study, metrics),
    }


def _title(study: Study, subject: str, intervals: bool) -> str:
    return title(study, subject, drawn_remark(study), intervals)


def _longest_s(study: Study) -> float:
    return max(variant.seconds("duration") for variant in study.drawn or study.variants)


def _steps(axes: Axes, edges: Any, values: Any, looks: Sequence[Look], index: int) -> Any:
    """Draw a step line. Markers are staggered between lines, so that coinciding ones show."""
    shares = (np.arange(_MARKERS_PER_LINE) + (index + 0.5) / len(looks)) / _MARKERS_PER_LINE
    times = np.union1d(edges, shares * edges[-1])
    steps = (np.searchsorted(edges, times, "right") - 1).clip(max=len(values) - 1)
    marked = np.searchsorted(times, shares * edges[-1]).tolist()
    look = looks[index].in_figure()
    return axes.step(times, np.array(values)[steps], where="post", markevery=marked, **look)[0]


def _bands(study: Study, series: str, subject: str, y_label: str) -> Figure:
    has_bands = any(v.edges_s and getattr(v, series)[1][0] is not None for v in study.drawn)
    figure, axes = new_axes(_title(study, subject, has_bands), f"{y_label}, {bins_text(study)}")
    unit_s = time_axis(axes, _longest_s(study))
    handles, labels, looks = [], [], overlaid_looks(study)
    # Many bands on top of each other would hide the lines.
    alpha = min(0.16, 0.35 / max(1, len(study.drawn)))
    for index, variant in enumerate(study.drawn):
        if not variant.edges_s:
            continue
        mean, low, high = getattr(variant, series)
        edges = np.array(variant.edges_s) / unit_s
        handles.append(_steps(axes, edges, mean, looks, index))
        labels.append(variant.label)
        if low[0] is not None:
            colour = looks[index].colour
            axes.stairs(high, edges, baseline=low, fill=True, color=colour, alpha=alpha)
    highest = axes.dataLim.ymax if handles and series != "di" else 1
    axes.set_ylim(0, 1.03 if series == "di" else 1.05 * max(highest, 1e-9))
    legend_below(figure, handles, labels)
    return figure


def _tradeoff(study: Study) -> Figure:
    has_bars = any(study.mean(variant, "mean_di").low is not None for variant in study.drawn)
    figure, axes = new_axes(
        _title(study, "Coverage against energy", has_bars), metric_title(study, "mean_di")
    )
    axes.set_xlabel(metric_title(study, "energy_j"))
    handles, labels, looks = [], [], overlaid_looks(study)
    for index, variant in enumerate(study.overlaid):
        x, x_error = spread([study.mean(variant, "energy_j")], study.shown["energy_j"])
        y, y_error = spread([study.mean(variant, "mean_di")], study.shown["mean_di"])
        look = looks[index].in_figure(joined=False)
        handles.append(
            axes.errorbar(x, y, y_error, x_error, capsize=2, elinewidth=0.7, **look).lines[0]
        )
        labels.append(variant.label)
    legend_below(figure, handles, labels)
    return figure


def _survival(study: Study) -> Figure:
    heading = _title(study, "Lifetime (Kaplan–Meier)", intervals=False)
    figure, axes = new_axes(heading, "Share of runs still in service")
    unit_s = time_axis(axes, _longest_s(study))
    handles, labels, looks = [], [], overlaid_looks(study)
    for index, variant in enumerate(study.drawn):
        times_s, shares = np.array(variant.survival()).T
        handles.append(_steps(axes, times_s / unit_s, shares, looks, index))
        labels.append(variant.label)
    axes.set_ylim(-0.03, 1.03)
    legend_below(figure, handles, labels)
    return figure
