"""Implements the commands that work on many runs: sweep, compare, report and paper."""

import shutil
from argparse import Namespace
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from vsnsim.checks.scenario import warnings_for
from vsnsim.cli import terminal
from vsnsim.cli.arguments import choices, overrides, split_assignment
from vsnsim.cli.reliability import redraw
from vsnsim.cli.saving import save
from vsnsim.errors import InputError
from vsnsim.report.figures.printing import Printing
from vsnsim.results.display.metrics import FIGURES, METRICS, Metric, chosen_metrics
from vsnsim.results.saving.folder import Folder, default_folder
from vsnsim.scenario.deployment import Deployment
from vsnsim.scenario.loading import ScenarioFile
from vsnsim.study import text_tables
from vsnsim.study.baseline import find_baseline
from vsnsim.study.failures import failure_notes
from vsnsim.study.grid import (
    GridPoint,
    grid_points,
    grid_warnings,
    parse_values,
    seed_range,
)
from vsnsim.study.labels import ALGORITHM, VARIANT
from vsnsim.study.loading import load_results, side_by_side
from vsnsim.study.reliability.answer import Reliability
from vsnsim.study.statistics import estimate
from vsnsim.study.store import Store
from vsnsim.study.study import STUDY_FILES, Study
from vsnsim.study.sweep import run_points, with_variants
from vsnsim.study.user_metrics import is_reference, load_metrics
from vsnsim.study.variant import Variant
from vsnsim.study.workers import check_jobs

_FIGURES = ("power", "coverage", "tradeoff", "survival", "metric")
_USUAL_COLUMNS = 110


def sweep(options: Namespace) -> int:
    """Run a study over the --vary grid. Return 1 if any run failed, and otherwise 0."""
    return _study(options, {})


def compare(options: Namespace) -> int:
    """Run a study as `sweep` does, with --algorithms as a further axis of the grid."""
    if options.algorithms is None and options.variants is None and not options.vary:
        raise InputError("compare needs --algorithms a,b or --vary key=a,b, or --variants FILE")
    if options.algorithms is None:
        return _study(options, {})
    if options.algorithm:
        raise InputError("give --algorithm or --algorithms, not both")
    return _study(options, {ALGORITHM: [name.strip() for name in options.algorithms.split(",")]})


def report(options: Namespace) -> None:
    """Draw a saved run or study again, or compare the results in several folders."""
    if options.geojson is not None or options.at is not None:
        from vsnsim.cli.exporting import export_run

        export_run(options)
        if not any(
            vars(options).get(flag) for flag in ("out", "metric", "format", "width", "baseline")
        ):
            return
    from vsnsim.report.render import report_files

    metrics, printing = options.metric, Printing.of(options.format, options.width)
    several = len(options.folders) > 1
    results = side_by_side(options.folders) if several else load_results(options.folders[0])
    if isinstance(results, Reliability):
        redraw(results, options)
        return
    for name in filter(is_reference, metrics):
        if not (isinstance(results, Study) and name in results.user_metrics):
            raise InputError(
                f"--metric {name}: only sweep and compare run a metric's code; "
                "to show one that they saved, give just its name"
            )
    if options.baseline is not None:
        if not isinstance(results, Study):
            raise InputError("--baseline is for a study or several folders, and this is one run")
        results = results.with_baseline(options.baseline)
    home = default_folder("side-by-side") if several else Path(options.folders[0])
    folder = Folder(options.out or home)
    files = report_files(results, metrics, printing)
    if not several and folder.path.resolve() == home.resolve():
        tables = {} if options.baseline is None else results.files()
        folder.commit(tables | files, keep_others=True)
    elif any(folder.path.resolve() == Path(source).resolve() for source in options.folders):
        raise InputError(f"--out {folder.path} would replace results that are being compared")
    else:
        save(folder, results.files() | files, replace=False)
    if isinstance(results, Study):
        _print_study(results, metrics)
    terminal.say(f"Open {folder.path / 'report.html'}")


def paper(options: Namespace) -> None:
    """Repeat the paper's experiments, save their figures, and print which claims hold."""
    from vsnsim.report.figures.paper import PAPER_FILES, paper_files
    from vsnsim.study.claims import check_claims
    from vsnsim.study.paper import NETWORKS, run_experiments

    folder = Folder(options.out or default_folder("paper"))
    folder.refuse_foreign(PAPER_FILES)
    with terminal.progress_bar("Solving") as advance:
        store = Store(folder.path)
        solves = run_experiments(
            options.seeds, store, options.jobs, options.cluster, advance, _warn
        )
    claims = check_claims(solves)
    files = paper_files(solves, claims)
    save(folder, files, replace=bool(options.out))
    if unproven := int((solves.status == "feasible").sum()):
        terminal.warn([f"{unproven} exact solves stopped at a limit; solves.csv marks them"])
    rows: dict[str, list[str]] = {}
    for claim, _, _, verdict, _ in claims.rows:
        rows.setdefault(claim, [claim]).append(verdict)
    terminal.table(rows.values(), ["Claim", *NETWORKS])
    terminal.say(f"The figures, and claims.csv with the measurements, are in {folder.path}")


def _study(options: Namespace, vary: dict[str, Sequence[Any]]) -> int:
    printing = Printing.of(options.format, options.width)
    if options.no_report and printing != Printing():
        raise InputError("--format and --width are for the figures, which --no-report skips")
    for key, text in (split_assignment("--vary", item) for item in options.vary):
        if key in vary:
            raise InputError(f"{key} is varied twice; give all its values in one --vary")
        vary[key] = parse_values(key, text)
    named = choices(options)
    vary = with_variants(vary, options.variants, named)
    metrics, references = _read_metrics(options.metric)
    user_metrics = load_metrics(references, vary)
    chosen_metrics(metrics, list(user_metrics))  # refuses an unknown name before any run is done
    source = ScenarioFile(Path(options.scenario))
    points = grid_points(source.scenario, vary, overrides(options), named)
    find_baseline(options.baseline, (point.values for point in points))  # refuses before any run
    first = points[0].scenario
    seeds = seed_range(first.seed, options.seeds, len(points))
    check_jobs(options.jobs)
    folder = Folder(options.out or default_folder(str(first.name), f"-{options.command}"))
    drawn = [f"{name}.{kind}" for name in _FIGURES for kind in printing.formats_of(study=True)]
    folder.refuse_foreign(STUDY_FILES + ([] if options.no_report else ["report.html", *drawn]))
    terminal.warn(grid_warnings(points))
    terminal.warn(_run_warnings(points))
    bounds_s = _bounds_s(points, seeds) if options.bound else []
    try:
        with terminal.progress_bar("Running") as advance:
            store = Store(folder.path)
            study = run_points(
                points,
                options.seeds,
                user_metrics,
                store,
                options.jobs,
                options.cluster,
                advance,
                _warn,
            )
    except KeyboardInterrupt:
        terminal.note("Finished runs are saved, and the same command does the rest.")
        raise
    study = study.with_baseline(options.baseline)
    files = study.files(metrics)
    if not options.no_report:
        from vsnsim.report.render import report_files

        files |= report_files(study, metrics, printing)
    save(folder, files, replace=bool(options.out))
    _print_study(study, metrics)
    if options.bound:
        terminal.say()
        _print_bounds(study, bounds_s)
    terminal.say(
        f"Results are in {folder.path}" + ("" if options.no_report else "; open report.html")
    )
    if any(not run["reproducible"] for variant in study.variants for run in variant.finished):
        terminal.warn(["a time limit cut a solve short, so some runs may not repeat exactly"])
    return 1 if store.errors else 0


def _read_metrics(arguments: Sequence[str]) -> tuple[list[str], dict[str, str]]:
    """Return the name of each --metric, and the user's own by name, as ``path.py:function``."""
    names: list[str] = []
    references: dict[str, str] = {}
    for text in arguments:
        names.append(name := text.rpartition(":")[2])
        if is_reference(text) and references.setdefault(name, text) != text:
            raise InputError(f"--metric {references[name]} and {text} have one name; rename one")
    return names, references


def _run_warnings(points: Sequence[GridPoint]) -> list[str]:
    """Check the first run of each set of plug-ins and named variant, and give each warning once."""
    firsts: dict[tuple[str, ...], GridPoint] = {}
    for point in points:
        names = (point.values.get(VARIANT, ""), *(choice.name for choice in point.choices))
        firsts.setdefault(names, point)
    found: dict[str, str] = {}
    for point in firsts.values():
        run = "the first run" if point is points[0] else f"the first run of '{point.label}'"
        for warning in warnings_for(Deployment(point.scenario), point.choices):
            if warning not in point.scenario._warnings:
                found.setdefault(warning, f"in {run}, {warning}")
    return list(found.values())


def _warn(warning: str) -> None:
    terminal.warn([warning])


def _print_study(study: Study, metrics: Sequence[str]) -> None:
    metrics = list(dict.fromkeys(metrics))
    terminal.warn(
        f"{name} is empty, because no run has {FIGURES[name].about.feature} on"
        for name in metrics
        if name not in study.metrics
    )
    if study.ran:
        metrics = metrics or _default_metrics(study)
        means = text_tables.means_table(study, metrics)
        terminal.table(means.rows, means.columns)
    if study.ran and study.compared:
        terminal.say()
        terminal.say(f"Difference from {text_tables.baseline_text(study)}, seed by seed:")
        differences = text_tables.differences_table(study, metrics)
        terminal.table(differences.rows, differences.columns)
    if text_tables.seeds_text(study):
        terminal.say(text_tables.INTERVAL_NOTE)
    notes = (text_tables.p_note(study), text_tables.restricted_note(study, metrics))
    for note in filter(
        None, (*notes, text_tables.service_note(study), text_tables.algorithms_note(study))
    ):
        terminal.say(note)
    for note in failure_notes(study):
        terminal.note(f"vsnsim: {note}")


def _default_metrics(study: Study) -> list[str]:
    """Return the main metrics and the user's, with the outages if the terminal is wide enough."""
    metrics = chosen_metrics((), study.user_metrics)
    if "mean_di_fresh" in study.metrics:
        metrics.insert(1, "mean_di_fresh")
    wider = text_tables.with_outages(study, metrics)
    table = text_tables.means_table(study, wider)
    columns = zip(table.columns, *table.rows, strict=True)
    width = sum(max(map(len, cells)) + 2 for cells in columns) - 2
    return wider if width <= shutil.get_terminal_size((_USUAL_COLUMNS, 0)).columns else metrics


def _bounds_s(points: Sequence[GridPoint], seeds: range) -> list[dict[int, float | None]]:
    """Return each point's bound by seed. Points that differ only in algorithm share the work."""
    from vsnsim.analysis.bound import lifetime_bound

    networks = [
        s.model_copy(update={"sink": s.sink.model_copy(update={"algorithm": None})})
        for s in (point.scenario for point in points)
    ]
    bounds_s: list[dict[int, float | None]] = []
    for point, network in zip(points, networks, strict=True):
        if (first := networks.index(network)) < len(bounds_s):
            bounds_s.append(bounds_s[first])
        else:
            bounds_s.append({s: lifetime_bound(point.scenario.with_seed(s)) for s in seeds})
    return bounds_s


def _print_bounds(study: Study, bounds_s: Sequence[dict[int, float | None]]) -> None:
    longest_s = max(variant.seconds("duration") for variant in study.variants)
    time = METRICS["lifetime_s"].sized_for(longest_s)
    rows = (_bound_row(*pair, time) for pair in zip(study.variants, bounds_s, strict=True))
    times = [f"{name} ({time.unit})" for name in ("Time in service", "LP bound")]
    terminal.table(rows, ["", *times, "Share of the bound (%)", "Highest (%)"])


def _bound_row(variant: Variant, bounds_s: dict[int, float | None], time: Metric) -> list[str]:
    def mean(metric: Metric, values: list[float]) -> str:
        return text_tables.interval(metric, estimate(values).within(0, metric.highest))

    if not variant.finished:
        return [variant.label, "failed", "–", "–", "–"]
    served_s = {
        run["seed"]: run["availability"] * (run["duration_s"] - run.get("service_from_s", 0))
        for run in variant.finished
    }
    served = mean(time._replace(highest=variant.seconds("duration")), list(served_s.values()))
    limits_s = [bounds_s[seed] for seed in served_s]
    if None in limits_s:
        return [variant.label, served, "none", "–", "–"]
    shares = [served_s[seed] / bound_s for seed in served_s if (bound_s := bounds_s[seed])]
    percent = METRICS["availability"]
    return [
        variant.label,
        served,
        mean(time, [bound_s or 0.0 for bound_s in limits_s]),
        mean(percent, shares),
        percent.text(max(shares)) if shares else "–",
    ]
