"""Prepares the tables, captions and line styles for a study's report.html."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from vsnsim.report.figures.series import Look, caption, drawn_remark, overlaid_looks
from vsnsim.results.display.metrics import FIGURES, MAIN_METRICS, RESTRICTED_LIFETIME, Metric
from vsnsim.results.tables import Table
from vsnsim.study import text_tables
from vsnsim.study.failures import failure_notes
from vsnsim.study.labels import ALGORITHM, VARIANT, label_of
from vsnsim.study.study import Study
from vsnsim.study.swept_keys import SweptKey, swept_keys

STUDY_SCRIPTS = ["study_figure.js", "study_times.js", "study_settings.js", "study.js"]
_TABLED = (*MAIN_METRICS, "mean_unwatched", "plans", "incidents_settle_delay_s_median")
_DRAWN_TABLES = ("metric", "differences", "power", "coverage", "survival")
_BAND_METRICS = {"power": Metric("Power", "W", 2), "coverage": Metric("DI", highest=1, size=1)}
_MOST_LINES = 32
_MOST_VARIANTS_ACROSS = 6


def study_data(study: Study, metrics: Sequence[str]) -> dict[str, Any]:
    """Return the data for the page's scripts. The page opens with the first of ``metrics``."""
    offered = dict.fromkeys([*(m for m in metrics if m in study.metrics), *study.metrics])
    overlaid = {variant.label for variant in study.overlaid}
    tables = {name: study.tables[name] for name in _DRAWN_TABLES}
    return {
        "captions": {"settings": _captions(study), "times": _captions(study, drawn_remark(study))},
        "keys": study.keys,
        "swept": [_axis(key) for key in swept_keys(study)],
        "labels": [variant.label for variant in study.variants],
        "values": [[variant.values[key] for key in study.keys] for variant in study.variants],
        "looks": [Look.of(index).on_page() for index in range(_MOST_LINES)],
        "drawnLooks": [look.on_page() for look in overlaid_looks(study)],
        "drawn": [i for i, v in enumerate(study.variants) if v.label in overlaid],
        "bandTexts": {name: _band_texts(tables[name], m) for name, m in _BAND_METRICS.items()},
        "bins": text_tables.bins_text(study),
        "metrics": [_metric(study, name) for name in offered],
        "tables": {name: {"columns": t.columns, "rows": t.rows} for name, t in tables.items()},
        "tex": {name: tex.decode() for name, tex in text_tables.tex_files(study, metrics).items()},
    }


def study_context(study: Study, metrics: Sequence[str]) -> dict[str, Any]:
    """Return the template's variables. Its tables add the user's and optional features' metrics."""
    optional = (m for m in study.metrics if m in study.user_metrics or FIGURES[m].about.feature)
    shown = text_tables.with_outages(study, list(dict.fromkeys([*metrics, *_TABLED, *optional])))
    return {
        "title": study.name,
        "study": study,
        "other_keys": partial(_other_keys, study.keys),
        "swept": swept_keys(study),
        "traced": any(variant.edges_s for variant in study.drawn),
        "seeds": text_tables.seeds_text(study),
        "bins": text_tables.bins_text(study),
        "failures": failure_notes(study),
        "baseline": text_tables.baseline_text(study),
        "drawn_remark": drawn_remark(study),
        "service_note": text_tables.service_note(study),
        "restricted_note": text_tables.restricted_note(study, shown),
        "p_note": text_tables.p_note(study),
        "span_note": text_tables.span_note(study),
        "means": text_tables.means_table(study, shown),
        "differences": text_tables.differences_table(study, shown),
        "settings": _transposed_if_wide(text_tables.settings_table(study)),
    }


def _axis(key: SweptKey) -> dict[str, Any]:
    """Return a varied key, with its title as an axis and a legend's label for each value."""
    prefix = "" if key.name in (ALGORITHM, VARIANT) else f"{key.name} "
    return key._asdict() | {"title": key.title, "labels": [prefix + value for value in key.values]}


def _captions(study: Study, remark: str = "") -> dict[str, str]:
    """Return the caption for a chart that shows intervals, and for one that shows none."""
    return {"intervals": caption(study, remark), "plain": caption(study, remark, intervals=False)}


def _metric(study: Study, name: str) -> dict[str, Any]:
    return {
        "name": name,
        "title": text_tables.metric_title(study, name),
        "scale": study.shown[name].scale,
        "texts": [text_tables.mean_text(study, variant, name) for variant in study.variants],
        "note": text_tables.restricted_note(study, [name]) if name == RESTRICTED_LIFETIME else "",
        "lowerBounds": [study.mean_at_least(variant, name) for variant in study.variants],
    }


def _other_keys(keys: list[str], row: Sequence[str]) -> str:
    """Return a label for the values of all keys but the first, in a row that starts with them."""
    return label_of(dict(zip(keys[1:], row[1:], strict=False)), keys)


def _band_texts(band: Table, metric: Metric) -> list[str]:
    """Return a text for each row of a table whose last columns are a mean and its interval."""
    return [metric.text(*row[-3:]) for row in band.rows]


def _transposed_if_wide(settings: Table) -> Table:
    """Transpose the table if it has many variants, which are easier to read down the page."""
    if not settings.rows or len(settings.columns) - 1 <= _MOST_VARIANTS_ACROSS:
        return settings
    (_, *names), *rows = zip(settings.columns, *settings.rows, strict=True)
    return Table(["Variant", *names], rows)
