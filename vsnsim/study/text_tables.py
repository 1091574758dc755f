"""A study's tables as text, for the page, the terminal, LaTeX and notebooks."""

from collections.abc import Sequence

from vsnsim.results.latex import tabular
from vsnsim.results.metrics import FIGURES, METRICS
from vsnsim.results.tables import Table
from vsnsim.results.times import duration
from vsnsim.study.alignment import SPAN_METRICS
from vsnsim.study.comparison import Comparison
from vsnsim.study.grid import differing
from vsnsim.study.statistics import Estimate, median_survival
from vsnsim.study.variant import Variant

_HASH_DIGITS = 12


def interval(metric: str, estimate: Estimate, sign: str = "") -> str:
    """A mean and the half-width of its interval, in the metric's unit."""
    if estimate.mean is None:
        return "–"
    mean = METRICS[metric].text(estimate.mean, sign)
    if estimate.high is None:
        return mean
    return f"{mean} ± {METRICS[metric].text(estimate.high - estimate.mean)}"


def means_table(study: Comparison, metrics: Sequence[str]) -> Table:
    rows = [
        [*_names(study, variant), _runs(variant), *(mean_text(study, variant, m) for m in metrics)]
        for variant in study.variants
    ]
    columns = [*_key_titles(study), "Runs", *(metric_title(study, m) for m in metrics)]
    if study.span_s and "duration" not in study.keys:
        columns.append("Duration")
        for row, variant in zip(rows, study.variants, strict=True):
            row.append(duration(variant.seconds("duration")))
    return Table(columns, rows)


def differences_table(study: Comparison, metrics: Sequence[str]) -> Table:
    first_seeds = {run["seed"] for run in study.variants[0].finished}
    rows = []
    for variant in study.variants[1:]:
        pairs = sum(run["seed"] in first_seeds for run in variant.finished)
        estimates = {metric: study.difference(variant, metric) for metric in metrics}
        cells = (
            interval(m, estimates[m], "+") + _fewer(estimates[m], pairs, "pair") for m in metrics
        )
        rows.append([*_names(study, variant), str(pairs), *cells])
    return Table([*_key_titles(study), "Pairs", *(metric_title(study, m) for m in metrics)], rows)


def tex_files(study: Comparison, metrics: Sequence[str]) -> dict[str, bytes]:
    names = "l" * len(_key_titles(study))
    paired = f"Difference from {study.variants[0].label}, seed by seed"
    paired += "; ± is the 95% interval." if seeds_text(study) else "."
    tables = {
        "summary.tex": (means_table(study, metrics), means_notes(study)),
        "differences.tex": (differences_table(study, metrics), [paired, span_note(study)]),
    }
    return {
        name: tabular(table, names.ljust(len(table.columns), "r"), [f"{study.name}.", *notes])
        for name, (table, notes) in tables.items()
    }


def settings_table(study: Comparison) -> Table:
    """A row for each setting that differs, and for the code behind the runs if that does."""
    settings = [variant.settings | _code_of(variant) for variant in study.variants]
    ran = [flat for flat, v in zip(settings, study.variants, strict=True) if v.finished]
    keys = differing([variant.settings for variant in study.variants])
    keys += [key for key in differing(ran) if key not in keys]
    rows = [[key, *(flat.get(key, "–") for flat in settings)] for key in keys]
    return Table(["Setting", *(variant.label for variant in study.variants)], rows)


def _code_of(variant: Variant) -> dict[str, str]:
    """A plug-in can change and keep its name, which only the hash of its source shows."""
    code = {}
    for run in variant.finished[:1]:
        code["Version of vsnsim"] = run["version"]
        for name, column in FIGURES.items():
            if name.endswith("_sha256") and run.get(name):
                code[f"{column.about.label} (hash)"] = run[name][:_HASH_DIGITS]
    return code


def means_notes(study: Comparison) -> list[str]:
    seeds = seeds_text(study)
    basis = f"Means over {seeds}; ± is the 95% interval." if seeds else "One run each."
    failed = f"{study.failed:,} run{'s' * (study.failed > 1)} failed." if study.failed else ""
    return list(filter(None, (basis, failed, span_note(study))))


def seeds_text(study: Comparison) -> str:
    """Empty for single runs. Counts differ when runs failed, or studies are put side by side."""
    counts = [len(variant.finished) for variant in study.variants if variant.finished] or [0]
    fewest, most = min(counts), max(counts)
    if most < 2:
        return ""
    return f"{most} seeds" if fewest == most else f"{fewest} to {most} seeds"


def metric_title(study: Comparison, metric: str) -> str:
    """If durations differ, it says what the metric is over."""
    if not study.span_s:
        return METRICS[metric].title
    span = f"first {duration(study.span_s)}" if metric in SPAN_METRICS else "whole run"
    return f"{METRICS[metric].title}, {span}"


def bins_text(study: Comparison) -> str:
    return f"mean over {duration(study.bin_s)}" if study.bin_s else "mean"


def span_note(study: Comparison) -> str:
    """Empty if all variants last equally long."""
    if not study.span_s:
        return ""
    note = "Durations differ, so the variants are compared over the first "
    note += f"{duration(study.span_s)}."
    if any(map(study.lacks_span, study.variants)):
        note += (
            " For longer runs of a saved study, energy and DI are estimated from its binned "
            "traces, with no interval, and the other figures of that span are unknown."
        )
    return note


def _key_titles(study: Comparison) -> list[str]:
    return study.keys or ["Scenario"]


def _names(study: Comparison, variant: Variant) -> list[str]:
    return [variant.values[key] for key in study.keys] or [variant.label]


def _runs(variant: Variant) -> str:
    finished, total = len(variant.finished), len(variant.runs)
    return str(total) if finished == total else f"{finished} of {total}"


def _fewer(estimate: Estimate, usual: int, noun: str) -> str:
    """Says so if a mean rests on fewer values than the rest of its row."""
    count = estimate.count_
    return (
        f" ({count} {noun}{'s' * (count > 1)})"
        if estimate.mean is not None and count < usual
        else ""
    )


def mean_text(study: Comparison, variant: Variant, metric: str) -> str:
    estimate = study.mean(variant, metric)
    if metric != "lifetime_s" or estimate.mean is not None or not variant.finished:
        return interval(metric, estimate) + _fewer(estimate, len(variant.finished), "run")
    if not estimate.count_:
        return "not reached"
    median_s = median_survival(variant.survival())
    ended = f"{estimate.count_} of {len(variant.finished)} ended"
    return ended if median_s is None else f"median {median_s / 3600:.2f} ({ended})"
