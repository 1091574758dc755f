"""A study's variants, overlaid."""

import re
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from vsnsim.report import style
from vsnsim.report.drawing import legend_below, new_axes, styled, time_axis
from vsnsim.results.metrics import MAIN_METRICS, METRICS
from vsnsim.study.statistics import Estimate
from vsnsim.study.study import Study
from vsnsim.study.text_tables import bins_text, metric_title, seeds_text
from vsnsim.study.variant import Variant

_MARKERS = "osD^vP*X"


@styled
def study_figures(study: Study, metrics: Sequence[str] = MAIN_METRICS) -> dict[str, Figure]:
    return {
        "power": _bands(study, "power_w", "Power", "Power (W)"),
        "coverage": _bands(study, "di", "Delivered coverage", "Distance index"),
        "tradeoff": _tradeoff(study),
        "survival": _survival(study),
        "metric": _against_key(study, metrics),
    }


def line_style(index: int) -> dict[str, Any]:
    colours = style.SERIES_COLOURS
    dashes = ("-", "--", ":")[index // len(colours) % 3]
    return {"color": colours[index % len(colours)], "linestyle": dashes}


def _title(study: Study, subject: str, intervals: bool = True, all_variants: bool = False) -> str:
    title = f"{subject}: {study.name}"
    if seeds := seeds_text(study):
        title += f", {seeds}" + (", mean and 95% interval" if intervals else "")
    if not all_variants and len(study.drawn) < len(study.variants):
        title += f" (the first {len(study.drawn)} of {len(study.variants)} variants)"
    return title


def _longest_s(study: Study) -> float:
    return max(variant.seconds("duration") for variant in study.drawn)


def _bands(study: Study, series: str, subject: str, y_label: str) -> Figure:
    figure, axes = new_axes(_title(study, subject), f"{y_label}, {bins_text(study)}")
    unit_s = time_axis(axes, _longest_s(study))
    handles, labels = [], []
    for index, variant in enumerate(study.drawn):
        if not variant.edges_s:
            continue
        mean, low, high = getattr(variant, series)
        edges, look = np.array(variant.edges_s) / unit_s, line_style(index)
        handles.append(axes.stairs(mean, edges, baseline=None, linewidth=1.5, **look))
        labels.append(variant.label)
        if low[0] is not None:
            axes.stairs(high, edges, baseline=low, fill=True, color=look["color"], alpha=0.16)
    axes.set_ylim(0, 1.03 if series == "di" else None)
    legend_below(figure, handles, labels)
    return figure


def _spread(estimates: Sequence[Estimate], metric: str) -> tuple[list[float], list[float]]:
    scale = METRICS[metric].scale
    means = [np.nan if e.mean is None else e.mean * scale for e in estimates]
    return means, [
        0 if e.high is None else e.high * scale - m for e, m in zip(estimates, means, strict=True)
    ]


def _tradeoff(study: Study) -> Figure:
    title = _title(study, "Coverage against energy")
    figure, axes = new_axes(title, metric_title(study, "mean_di"))
    axes.set_xlabel(metric_title(study, "energy_j"))
    handles = []
    for index, variant in enumerate(study.variants[: len(study.drawn)]):
        x, x_error = _spread([study.mean(variant, "energy_j")], "energy_j")
        y, y_error = _spread([study.mean(variant, "mean_di")], "mean_di")
        marker = _MARKERS[(index + index // len(_MARKERS)) % len(_MARKERS)]
        colour = line_style(index)["color"]
        handles.append(axes.errorbar(x, y, y_error, x_error, fmt=marker, color=colour, capsize=3))
    legend_below(figure, handles, [variant.label for variant in study.drawn])
    return figure


def _survival(study: Study) -> Figure:
    title = _title(study, "Lifetime (Kaplan–Meier)", intervals=False)
    figure, axes = new_axes(title, "Share of runs still in service")
    unit_s = time_axis(axes, _longest_s(study))
    handles = []
    for index, variant in enumerate(study.drawn):
        times_s, shares = np.array(variant.survival()).reshape(-1, 2).T
        handles += axes.step(times_s / unit_s, shares, where="post", **line_style(index))
    axes.set_ylim(-0.02, 1.03)
    legend_below(figure, handles, [variant.label for variant in study.drawn])
    return figure


def _positions(values: list[str]) -> list[float] | None:
    """The values as numbers, if they are all numbers in one unit."""
    matches = [re.fullmatch(r"(-?[\d.]+(?:e-?\d+)?)\s*(\D*)", value) for value in values]
    if all(matches) and len({match[2] for match in matches if match}) == 1:
        return [float(match[1]) for match in matches if match]
    return None


def _against_key(study: Study, metrics: Sequence[str]) -> Figure:
    """The x axis has the key with the most values, and each line one setting of the others."""

    def values_of(key: str | None) -> list[str]:
        return list(dict.fromkeys(v.values[key] if key else v.label for v in study.variants))

    key = max(study.keys, key=lambda key: len(values_of(key)), default=None)
    values = values_of(key)
    numbers = _positions(values)
    x_of = dict(zip(values, numbers or range(len(values)), strict=True))
    lines: defaultdict[str, list[tuple[float, Variant]]] = defaultdict(list)
    for variant in study.variants:
        others = ", ".join(
            f"{k.rpartition('.')[2]} {v}" for k, v in variant.values.items() if k != key
        )
        lines[others].append((x_of[variant.values[key] if key else variant.label], variant))

    rows = (len(metrics) + 1) // 2
    figure = Figure((9, 1 + 2.8 * rows), layout="constrained")
    figure.suptitle(_title(study, "By setting", all_variants=True), x=0.01, ha="left")
    handles = []
    for place, metric in enumerate(metrics, 1):
        axes = figure.add_subplot(rows, min(2, len(metrics)), place)
        axes.set(xlabel=key or "", ylabel=metric_title(study, metric))
        handles = [
            _errorbars(
                axes, study, metric, sorted(points, key=lambda p: p[0]), index, bool(numbers)
            )
            for index, points in enumerate(lines.values())
        ]
        if len(values) <= 12 or not numbers:
            slant: dict[str, Any] = (
                {"rotation": 30, "ha": "right"} if len("".join(values)) > 36 else {}
            )
            axes.set_xticks(list(x_of.values()), values, parse_math=False, **slant)
        if not numbers:
            axes.set_xlim(-0.5, len(values) - 0.5)
    if len(lines) > 1:
        legend_below(figure, handles, list(lines))
    return figure


def _errorbars(
    axes: Axes,
    study: Study,
    metric: str,
    points: list[tuple[float, Variant]],
    index: int,
    joined: bool,
) -> Any:
    y, error = _spread([study.mean(variant, metric) for _, variant in points], metric)
    look: dict[str, Any] = line_style(index) | ({} if joined else {"linestyle": "none"})
    if np.isnan(y).any() and not axes.get_title("right"):
        axes.set_title("no point where a run gave no value", loc="right", fontsize=8)
    marker = _MARKERS[index % len(_MARKERS)]
    return axes.errorbar([x for x, _ in points], y, error, marker=marker, capsize=3, **look)
