"""Draws a study's metrics against one of its varied keys."""

import math
from collections.abc import Sequence
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from vsnsim.report.figures import text_fit
from vsnsim.report.figures.drawing import Drawing, keep_tick_sizes, legend_below, lines_in, size_pt
from vsnsim.report.figures.series import Look, first_of, spread, title
from vsnsim.results.display.metrics import RESTRICTED_LIFETIME
from vsnsim.study.comparison import MOST_DRAWN
from vsnsim.study.study import Study
from vsnsim.study.swept_keys import Line, SweptKey, lines_along, swept_keys
from vsnsim.study.text_tables import horizon_text, metric_title

_MOST_NAMES = 40
_NARROWEST_FOR_TWO_IN = 5
_NO_VALUE = "no point where a run gave no value"
_AT_LEAST = "an arrow marks a lower bound, where some runs ended first"
_ARROW_PT = 12


def setting_figure(study: Study, metrics: Sequence[str]) -> Figure:
    """Return a figure with a panel per metric, and a line per combination of the other keys."""
    metrics = study.with_restricted_lifetime(metrics)
    whole = (swept_keys(study) or [SweptKey("", [study.variants[0].label])])[0]
    key = whole if whole.positions else whole._replace(values=whole.values[:_MOST_NAMES])
    all_lines = lines_along(study, key)
    lines = dict(list(all_lines.items())[:MOST_DRAWN])

    figure = Drawing(layout="constrained")
    width_in, height_in = figure.get_size_inches()
    columns = min(len(metrics), 1 if width_in < _NARROWEST_FOR_TWO_IN else 2)
    rows, tick_pt = math.ceil(len(metrics) / columns), size_pt("xtick.labelsize")
    widest_in = max(text_fit.width_in(value, tick_pt) for value in key.values) + 0.08
    # Names that do not fit side by side go down the side, where each has a row of its own.
    sideways = not key.positions and widest_in * len(key.values) > width_in / columns - 0.8
    names, panel_in = key.values, 0.7 * height_in
    if sideways:
        names = text_fit.wrapped_labels(key.values, 0.42 * width_in, tick_pt)
        row_in = max(0.06 * len(lines), *(lines_in(name, "ytick.labelsize") for name in names))
        panel_in = max(panel_in, 0.6 + len(names) * (row_in + 0.04))
    # About what is left for the label of the key, and for that of a metric.
    across_in = (0.48 * width_in if sideways else width_in - 0.7 * columns) / columns
    key_in, metric_in = (panel_in - 0.5, across_in) if sideways else (across_in, panel_in - 0.5)

    label_pt = size_pt("axes.labelsize")
    notes: set[str] = set()
    if RESTRICTED_LIFETIME in metrics:
        notes.add(f"lifetimes are restricted to {horizon_text(study)}")
    for place, metric in enumerate(metrics):
        axes = figure.add_subplot(rows, columns, place + 1)
        keep_tick_sizes(axes)
        handles, needed = _draw_lines(axes, study, metric, key, list(lines.values()), sideways)
        notes |= needed
        along, up = (axes.yaxis, axes.xaxis) if sideways else (axes.xaxis, axes.yaxis)
        up.set_label_text(text_fit.wrapped(metric_title(study, metric), metric_in, label_pt))
        along.set_label_text(text_fit.wrapped(key.title, key_in, label_pt))
        points = [np.asarray(line.get_xydata(), float) for line in axes.lines]
        if all(np.isnan(xy).any(axis=1).all() for xy in points):
            up.set_ticks([])
            axes.text(0.5, 0.5, "no mean", ha="center", va="center", transform=axes.transAxes)
        if not key.positions:
            along.set_ticks(range(len(names)), names, parse_math=False)
            _limit_to_names(axes, len(names), sideways, labelled=place % columns == 0)
        elif _are_apart(key.positions, widest_in / across_in):
            along.set_ticks(key.positions, [f"{position:g}" for position in key.positions])

    remarks = (
        first_of(len(key.values), len(whole.values), "values"),
        first_of(len(lines), len(all_lines), "lines"),
        *sorted(notes),
    )
    drawn = [variant for line in lines.values() for variant in line.values()]
    has_bars = any(study.mean(v, metric).low is not None for v in drawn for metric in metrics)
    heading = title(study, "By setting", "; ".join(filter(None, remarks)), has_bars)
    heading = text_fit.wrapped(heading, 0.97 * width_in, size_pt("figure.titlesize"))
    figure.suptitle(heading, x=0.01, ha="left")
    figure.set_figheight(rows * panel_in + lines_in(heading, "figure.titlesize"))
    if len(study.keys) > 1:
        legend_below(figure, handles, list(lines))
    return figure


def _draw_lines(
    axes: Axes, study: Study, metric: str, key: SweptKey, lines: list[Line], sideways: bool
) -> tuple[list[Any], set[str]]:
    """Draw the lines. Return their handles, and the notes that explain any gaps and arrows."""
    handles, notes = [], set()
    for index, line in enumerate(lines):
        aside = 0.7 * ((index + 0.5) / len(lines) - 0.5)
        places = {key.positions[p] if key.positions else p + aside: line[p] for p in line}
        at = sorted(places)
        means, errors = spread([study.mean(places[x], metric) for x in at], study.shown[metric])
        for x in np.array(at)[np.isnan(means)]:
            if (bound := study.mean_at_least(places[x], metric)) is not None:
                _draw_arrow(axes, x, bound * study.shown[metric].scale, Look.of(index), sideways)
                notes.add(_AT_LEAST)
            elif places[x].finished:
                notes.add(_NO_VALUE)
        look = Look.of(index).in_figure(joined=bool(key.positions))
        look |= {"capsize": 2, "elinewidth": 0.7 * matplotlib.rcParams["lines.linewidth"]}
        if sideways:
            handles.append(axes.errorbar(means, at, xerr=errors, **look).lines[0])
        else:
            handles.append(axes.errorbar(at, means, yerr=errors, **look).lines[0])
    if key.positions:  # so that the axis is the same where points are missing
        axes.update_datalim([(x, 0) for x in key.positions], updatey=False)
    return handles, notes


def _draw_arrow(axes: Axes, place: float, bound: float, look: Look, sideways: bool) -> None:
    """Draw a lower bound as a marker with an arrow towards higher values."""
    point, tip = ((bound, place), (_ARROW_PT, 0)) if sideways else ((place, bound), (0, _ARROW_PT))
    axes.plot(*point, **look.in_figure(joined=False))
    arrow = {"arrowstyle": "<-", "color": look.colour, "shrinkA": 0, "shrinkB": 0}
    axes.annotate("", point, tip, textcoords="offset points", arrowprops=arrow)
    (axes.set_xmargin if sideways else axes.set_ymargin)(0.15)


def _limit_to_names(axes: Axes, count: int, sideways: bool, labelled: bool) -> None:
    if not sideways:
        axes.set_xlim(-0.5, count - 0.5)
        return
    axes.set_ylim(count - 0.5, -0.5)
    if not labelled:
        axes.tick_params(labelleft=False)
        axes.set_ylabel("")


def _are_apart(positions: list[float], least_share: float) -> bool:
    return bool((np.diff(sorted(positions)) > 1.1 * least_share * np.ptp(positions)).all())
