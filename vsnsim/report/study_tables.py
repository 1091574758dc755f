"""A study's tables as text, for the page and the terminal."""

from collections.abc import Sequence

from vsnsim.report import style
from vsnsim.results.tables import Table
from vsnsim.study.alignment import SPAN_METRICS
from vsnsim.study.grid import differing
from vsnsim.study.metrics import METRICS
from vsnsim.study.statistics import median_survival
from vsnsim.study.study import Study
from vsnsim.study.variant import Variant


def means_table(study: Study, metrics: Sequence[str]) -> Table:
    rows = [
        [*_names(study, variant), _runs(variant), *(_mean(study, variant, m) for m in metrics)]
        for variant in study.variants
    ]
    columns = [*_key_titles(study), "Runs", *(metric_title(study, m) for m in metrics)]
    if study.span_s and "duration" not in study.keys:
        columns.append("Duration")
        for row, variant in zip(rows, study.variants, strict=True):
            row.append(style.duration(variant.seconds("duration")))
    return Table(columns, rows)


def differences_table(study: Study, metrics: Sequence[str]) -> Table:
    rows = [
        [*_names(study, v), *(style.interval(m, study.difference(v, m), "+") for m in metrics)]
        for v in study.variants[1:]
    ]
    return Table([*_key_titles(study), *(metric_title(study, m) for m in metrics)], rows)


def settings_table(study: Study) -> Table:
    settings = [variant.settings for variant in study.drawn]
    rows = [[key, *(flat.get(key, "–") for flat in settings)] for key in differing(settings)]
    return Table(["Setting", *(variant.label for variant in study.drawn)], rows)


def seeds_text(study: Study) -> str:
    """Empty for single runs. Counts differ when runs failed, or studies are put side by side."""
    counts = [len(variant.finished) for variant in study.variants if variant.finished] or [0]
    fewest, most = min(counts), max(counts)
    if most < 2:
        return ""
    return f"{most} seeds" if fewest == most else f"{fewest} to {most} seeds"


def metric_title(study: Study, metric: str) -> str:
    """If durations differ, it says what the metric is over."""
    if not study.span_s:
        return METRICS[metric].title
    span = f"first {style.duration(study.span_s)}" if metric in SPAN_METRICS else "whole run"
    return f"{METRICS[metric].title}, {span}"


def bins_text(study: Study) -> str:
    return f"mean over {style.duration(study.bin_s)}" if study.bin_s else "mean"


def span_note(study: Study) -> str:
    """Empty if all variants last equally long."""
    if not study.span_s:
        return ""
    note = "Durations differ, so the variants are compared over the first "
    note += f"{style.duration(study.span_s)}."
    if any(map(study.lacks_span, study.variants)):
        note += (
            " For longer runs of a saved study, energy and DI are estimated from its binned "
            "traces, with no interval, and the other figures of that span are unknown."
        )
    return note


def _key_titles(study: Study) -> list[str]:
    return study.keys or ["Scenario"]


def _names(study: Study, variant: Variant) -> list[str]:
    return [variant.values[key] for key in study.keys] or [variant.label]


def _runs(variant: Variant) -> str:
    finished, total = len(variant.finished), len(variant.runs)
    return str(total) if finished == total else f"{finished} of {total}"


def _mean(study: Study, variant: Variant, metric: str) -> str:
    estimate = study.mean(variant, metric)
    if metric != "lifetime_s" or estimate.mean is not None or not variant.finished:
        return style.interval(metric, estimate)
    if not estimate.count_:
        return "not reached"
    median_s = median_survival(variant.survival())
    ended = f"{estimate.count_} of {len(variant.finished)} ended"
    return ended if median_s is None else f"median {median_s / 3600:.2f} ({ended})"
