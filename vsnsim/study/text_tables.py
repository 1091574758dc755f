"""Formats a study's tables and their notes for the page, the terminal, LaTeX and notebooks."""

from collections.abc import Sequence

from vsnsim.coverage.service import ServiceLevel
from vsnsim.results.display.formatting import duration
from vsnsim.results.display.latex import tabular
from vsnsim.results.display.metrics import FIGURES, RESTRICTED_LIFETIME, Metric
from vsnsim.results.tables import Table
from vsnsim.study.alignment import SPAN_METRICS
from vsnsim.study.comparison import Comparison
from vsnsim.study.failures import failure_notes
from vsnsim.study.grid import differing
from vsnsim.study.labels import ALGORITHM, VARIANT, label_of
from vsnsim.study.statistics import Estimate
from vsnsim.study.variant import Variant

_HASH_DIGITS = 12
_MOST_LEVELS = 3
_SMALLEST_P_SHOWN = 0.001
INTERVAL_NOTE = "± or a range in brackets is the 95% interval."


def interval(metric: Metric, estimate: Estimate, is_difference: bool = False) -> str:
    """Return a mean and its interval in the metric's unit, or a dash if there is no mean."""
    if estimate.mean is None:
        return "–"
    return metric.text(estimate.mean, estimate.low, estimate.high, is_difference=is_difference)


def with_outages(study: Comparison, metrics: Sequence[str]) -> list[str]:
    """Return the metrics with the number of outages after availability, if any run recorded it."""
    names = list(metrics)
    recorded = any(run.get("outages") is not None for v in study.ran for run in v.finished)
    if recorded and "outages" not in names:
        names.insert(names.index("availability") + 1, "outages")
    return names


def means_table(study: Comparison, metrics: Sequence[str]) -> Table:
    """Return a row for each variant, with its number of runs and its mean of each metric."""
    metrics = study.with_restricted_lifetime(metrics)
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
    """Return a row for each variant but the baselines, with its paired differences.

    If a baseline was chosen, each has its p-value. A lifetime that only some runs reached has no
    differences to show, so the restricted lifetime takes its place.
    """
    if (with_restricted := study.with_restricted_lifetime(metrics)) != list(metrics):
        metrics = [metric for metric in with_restricted if metric != "lifetime_s"]
    tests = {metric: study.p_values(metric) for metric in metrics if study.chosen_baseline}
    rows = []
    for place, variant in enumerate(study.compared):
        pairs = len({*variant.figures("seed")} & {*study.baseline_of(variant).figures("seed")})
        estimates = {metric: study.difference(variant, metric) for metric in metrics}
        cells = (
            interval(study.shown[m], estimates[m], is_difference=True)
            + _count_remark(estimates[m], pairs, "pair")
            + (_p_remark(tests[m][place][1]) if tests else "")
            for m in metrics
        )
        rows.append([*_names(study, variant), str(pairs), *cells])
    return Table([*_key_titles(study), "Pairs", *(metric_title(study, m) for m in metrics)], rows)


def tex_files(study: Comparison, metrics: Sequence[str]) -> dict[str, bytes]:
    """Return summary.tex and differences.tex, by file name."""
    names = "l" * len(_key_titles(study))
    paired = f"Difference from {baseline_text(study)}, seed by seed"
    paired += f"; {INTERVAL_NOTE}" if seeds_text(study) else "."
    paired_notes = [
        paired,
        p_note(study),
        restricted_note(study, metrics),
        service_note(study),
        *failure_notes(study, with_errors=False),
        span_note(study),
    ]
    tables = {
        "summary.tex": (
            means_table(study, metrics),
            [*means_notes(study), restricted_note(study, metrics)],
        ),
        "differences.tex": (differences_table(study, metrics), paired_notes),
    }
    return {
        name: tabular(table, names.ljust(len(table.columns), "r"), [f"{study.name}.", *notes])
        for name, (table, notes) in tables.items()
    }


def settings_table(study: Comparison) -> Table:
    """Return a row for each setting, version or plug-in that differs between the variants."""
    settings = [variant.settings | _code_of(variant) for variant in study.variants]
    ran = [flat for flat, v in zip(settings, study.variants, strict=True) if v.finished]
    keys = differing([variant.settings for variant in study.variants])
    keys += [key for key in differing(ran) if key not in keys]
    rows = [[key, *(flat.get(key, "–") for flat in settings)] for key in keys]
    return Table(["Setting", *(variant.label for variant in study.variants)], rows)


def _code_of(variant: Variant) -> dict[str, str]:
    """Return vsnsim's version and the plug-ins' hashes, since code can change under one name."""
    code = {}
    for run in variant.finished[:1]:
        code["Version of vsnsim"] = run["version"]
        for name, column in FIGURES.items():
            if name.endswith("_sha256") and run.get(name):
                code[f"{column.about.label} (hash)"] = run[name][:_HASH_DIGITS]
    return code


def baseline_text(study: Comparison) -> str:
    """Return words that name the baseline, such as "ga at the same radio.loss"."""
    if chosen := study.chosen_baseline:
        others = " and ".join(key for key in study.keys if key not in chosen)
        return label_of(chosen, study.keys) + (f" at the same {others}" if others else "")
    reason = "" if study.baseline is study.variants[0] else " (the first variant that ran)"
    return study.baseline.label + reason


def p_note(study: Comparison) -> str:
    """Return a note on the p-values in `differences_table`. It is empty if it has none."""
    if not (study.chosen_baseline and study.compared and seeds_text(study)):
        return ""
    corrected = " Holm's correction over the rows applies to p, but not to the intervals."
    return "p is from a two-sided paired t-test." + corrected * (len(study.compared) > 1)


def algorithms_note(study: Comparison) -> str:
    """Return a sentence on what each named variant ran, if their algorithms differ."""
    ran = {v.values.get(VARIANT): v.finished[0]["algorithm"] for v in study.ran}
    if None in ran or len(set(ran.values())) < 2 or ALGORITHM in study.keys:
        return ""
    return f"Algorithms: {', '.join(f'{name} ran {used}' for name, used in ran.items() if used)}."


def restricted_note(study: Comparison, metrics: Sequence[str]) -> str:
    """Return a sentence on the restricted lifetime, if a table of these metrics shows it."""
    if RESTRICTED_LIFETIME not in study.with_restricted_lifetime(metrics):
        return ""
    return f"The restricted lifetime counts a run that lasted longer as {horizon_text(study)}."


def horizon_text(study: Comparison) -> str:
    """Return the time that restricts lifetimes, in the unit of their tables."""
    metric = study.shown[RESTRICTED_LIFETIME]
    return f"{metric.text(study.horizon_s)} {metric.unit}"


def means_notes(study: Comparison, with_errors: bool = False) -> list[str]:
    """Return the sentences that go under a table of means."""
    seeds = seeds_text(study)
    basis = f"Means over {seeds}; {INTERVAL_NOTE}" if seeds else "One run each." * bool(study.ran)
    failures = failure_notes(study, with_errors)
    return list(filter(None, (basis, service_note(study), *failures, span_note(study))))


def service_note(study: Comparison) -> str:
    """Return a sentence on what counts as in service. It is empty if that is always a DI."""
    runs = [variant.finished[0] for variant in study.ran]
    levels = dict.fromkeys(
        ServiceLevel(run.get("service_measure") or "di", run.get("service_level", run["min_di"]))
        for run in runs
    )
    if all(level.measure == "di" for level in levels):
        return ""
    if len(levels) > _MOST_LEVELS:
        return "The service level differs between the variants."
    which = ", depending on the variant" if len(levels) > 1 else ""
    return f"In service means at least {' or '.join(level.text() for level in levels)}{which}."


def seeds_text(study: Comparison) -> str:
    """Return "10 seeds", or "8 to 10 seeds" if the variants differ. It is empty for single runs."""
    counts = [len(variant.finished) for variant in study.variants if variant.finished] or [0]
    fewest, most = min(counts), max(counts)
    if most < 2:
        return ""
    return f"{most} seeds" if fewest == most else f"{fewest} to {most} seeds"


def metric_title(study: Comparison, metric: str) -> str:
    """Return a metric's label and unit and, if durations differ, the time that it covers."""
    if not study.span_s:
        return study.shown[metric].title
    if metric == RESTRICTED_LIFETIME:
        return f"{study.shown[metric].title}, first {duration(study.horizon_s)}"
    span = f"first {duration(study.span_s)}" if metric in SPAN_METRICS else "whole run"
    return f"{study.shown[metric].title}, {span}"


def bins_text(study: Comparison) -> str:
    """Return words such as "mean over 5 min" for the axis of a binned trace."""
    return f"mean over {duration(study.bin_s)}" if study.bin_s else "mean"


def span_note(study: Comparison) -> str:
    """Return a note on how unequal durations are compared. It is empty if they are equal."""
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


def _p_remark(p: float | None) -> str:
    if p is None:
        return ""
    return f" (p < {_SMALLEST_P_SHOWN})" if p < _SMALLEST_P_SHOWN else f" (p = {p:.3f})"


def _count_remark(estimate: Estimate, usual: int, noun: str) -> str:
    """Return a remark such as " (2 pairs)" if a mean has fewer values than the rest of its row."""
    count = estimate.count_
    return (
        f" ({count} {noun}{'s' * (count > 1)})"
        if estimate.mean is not None and count < usual
        else ""
    )


def mean_text(study: Comparison, variant: Variant, metric: str) -> str:
    """Return a variant's mean and interval, or a lower bound if runs ended before an event."""
    if not variant.finished:
        return "failed"
    estimate, runs = study.mean(variant, metric), len(variant.finished)
    if metric == "first_outage_s" and (
        down := sum(not r["availability"] for r in variant.finished)
    ):
        return f"no service ({down} of {runs} runs)"
    if (bound_s := study.mean_at_least(variant, metric)) is None:
        return interval(study.shown[metric], estimate) + _count_remark(estimate, runs, "run")
    verb = "ended" if metric == "lifetime_s" else "had one"
    return f"{study.shown[metric].at_least_text(bound_s)} ({estimate.count_} of {runs} {verb})"
