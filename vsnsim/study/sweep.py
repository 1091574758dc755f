"""Runs a scenario over a grid of settings and seeds."""

import tempfile
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack
from functools import partial
from hashlib import sha256
from os import PathLike
from pathlib import Path
from typing import Any, TypedDict, Unpack

from vsnsim.errors import InputError
from vsnsim.plugins.choice import PluginChoice
from vsnsim.results.saving.folder import Folder
from vsnsim.scenario.deployment import Deployment
from vsnsim.scenario.loading import ScenarioFile, load_for, warn_if_not_passed_again
from vsnsim.scenario.plugin_choice import (
    AlgorithmLike,
    Choices,
    RouterLike,
    StrategyLike,
    choose_all,
)
from vsnsim.scenario.saving import as_text
from vsnsim.scenario.schema import Scenario
from vsnsim.sim.run import simulate_deployment
from vsnsim.study.alignment import Alignment
from vsnsim.study.baseline import find_baseline
from vsnsim.study.comparison import MOST_DRAWN
from vsnsim.study.failures import failure_notes
from vsnsim.study.grid import (
    GridPoint,
    Loader,
    flatten,
    grid_points,
    grid_warnings,
    seed_range,
)
from vsnsim.study.labels import ALGORITHM, PLUGIN_KEYS, VARIANT, distinct
from vsnsim.study.named_variants import Variants, named_plugins, read_variants
from vsnsim.study.store import Record, Store
from vsnsim.study.study import STUDY_FILES, Study
from vsnsim.study.user_metrics import MetricLike, evaluate, fingerprint, load_metrics
from vsnsim.study.variant import Variant, digest
from vsnsim.study.workers import Place, Progress, Warn, complete

Source = Scenario | str | PathLike[str] | Mapping[str, Any]


class SweepOptions(TypedDict, total=False):
    """The keywords of `sweep`, which `compare` passes on."""

    variants: Variants | None
    baseline: object
    overrides: Mapping[str, Any] | None
    algorithm: AlgorithmLike
    router: RouterLike
    strategy: StrategyLike
    metrics: Mapping[str, MetricLike] | None
    jobs: int | None
    cluster: str | None
    out: str | PathLike[str] | None


def sweep(
    scenario: Source,
    vary: Mapping[str, Iterable[Any]] | None = None,
    seeds: int = 10,
    *,
    variants: Variants | None = None,
    baseline: object = None,
    overrides: Mapping[str, Any] | None = None,
    algorithm: AlgorithmLike = None,
    router: RouterLike = None,
    strategy: StrategyLike = None,
    metrics: Mapping[str, MetricLike] | None = None,
    jobs: int | None = None,
    cluster: str | None = None,
    out: str | PathLike[str] | None = None,
) -> Study:
    """Run a scenario for every combination of the values in ``vary``, and return the study.

    ``vary`` maps dotted keys to the values to try, and ``overrides`` to values for all runs. Each
    combination runs with the scenario's seed and the ``seeds`` − 1 after it. ``metrics`` maps new
    column names to functions that take a run's `Result` and return a number.

    ``variants`` is a further axis: a mapping of names to overrides, or a YAML file that holds one.
    ``baseline`` is the varied value that differences are taken from, at the same values of the
    other keys. The default is the first of ``variants``, or else the first combination for all.

    Runs are shared among ``jobs`` processes (default: one per core), or sent to the Dask scheduler
    at ``cluster``. With ``out``, the tables are saved in that folder, and runs that it already
    holds are reused. Bad input raises InputError. A failed run is recorded, with a warning.
    """
    axes = {key: _listed(key, values) for key, values in (vary or {}).items()}
    if variants is None and not axes.keys() & PLUGIN_KEYS:
        warn_if_not_passed_again(scenario, algorithm=algorithm, router=router, strategy=strategy)
    named = Choices.of(algorithm, router, strategy)
    axes = with_variants(axes, variants, named)
    points = grid_points(loader_of(scenario), axes, overrides or {}, named)
    find_baseline(baseline, (point.values for point in points))  # refuses before any run is done
    user_metrics = load_metrics({} if metrics is None else metrics, axes)
    for warning in grid_warnings(points):
        warnings.warn(warning, stacklevel=2)
    with ExitStack() as stack:
        folder = Path(out or stack.enter_context(tempfile.TemporaryDirectory()))
        Folder(folder).refuse_foreign(STUDY_FILES)
        study = run_points(points, seeds, user_metrics, Store(folder), jobs, cluster)
    study = study.with_baseline(baseline)
    if out:
        study.save(out)
    if study.failed:
        warnings.warn(" ".join(failure_notes(study)), stacklevel=2)
    return study


def compare(
    scenario: Source,
    algorithms: Iterable[AlgorithmLike] | Mapping[str, AlgorithmLike] | None = None,
    seeds: int = 10,
    *,
    vary: Mapping[str, Iterable[Any]] | None = None,
    **options: Unpack[SweepOptions],
) -> Study:
    """Run a scenario with each of the algorithms or ``variants``, and return the study.

    ``algorithms`` is a list, or a mapping from the names to show. See `sweep` for the options.
    """
    if algorithms is None and not vary and options.get("variants") is None:
        raise InputError("compare needs algorithms, variants or vary")
    axes = {} if algorithms is None else {ALGORITHM: algorithms}
    return sweep(scenario, {**axes, **(vary or {})}, seeds, **options)


def with_variants(
    vary: dict[str, Sequence[Any]], variants: Variants | None, named: Choices
) -> dict[str, Sequence[Any]]:
    """Return the axes of a grid, with the named variants as the first if there are any."""
    if variants is None:
        return vary
    if VARIANT in vary:
        raise InputError(f"{VARIANT} is not a key to vary; the variants fill that column")
    return {VARIANT: read_variants(variants, named), **vary}


def run_points(
    points: Sequence[GridPoint],
    seeds: int,
    user_metrics: Mapping[str, PluginChoice],
    store: Store,
    jobs: int | None,
    cluster: str | None,
    progress: Progress | None = None,
    warn: Warn = warnings.warn,
) -> Study:
    """Run each grid point with each seed, unless the store has that run, and return the study."""
    first = points[0]
    numbers = seed_range(first.scenario.seed, seeds, len(points))
    alignment = Alignment.of(map(_duration_and_period_s, points))
    # A saved run holds binned traces and the user's metrics, so it is reused only if those match.
    recorded = sha256((repr(alignment) + fingerprint(user_metrics)).encode()).hexdigest()
    suffix = recorded[: 24 if user_metrics else 8]

    def key_of(point: GridPoint, seed: int) -> str:
        return f"{point.identity}-{seed}-{suffix}"

    tasks = {
        key_of(point, seed): partial(
            _run, point.scenario, point.choices, seed, alignment, user_metrics
        )
        for seed in numbers
        for point in points
    }
    places = {p.identity: place_for([*p.choices, *user_metrics.values()]) for p in points}
    complete(tasks, store, jobs, cluster, progress, warn, lambda key: places[key.partition("-")[0]])

    def records(point: GridPoint) -> Iterator[Record]:
        for seed in numbers:
            key = key_of(point, seed)
            yield store.get(key) or {"figures": {"seed": seed, "error": store.errors[key]}}

    labels = distinct(point.label for point in points)
    variants, traced = [], 0
    for point, label in zip(points, labels, strict=True):
        variant = Variant(label, point.values, flatten(point.settings))
        variants.append(variant.gather(records(point), with_traces=traced < MOST_DRAWN))
        traced += bool(variants[-1].finished)
    return Study(str(first.scenario.name), list(first.values), variants, list(user_metrics))


def _duration_and_period_s(point: GridPoint) -> tuple[float, float]:
    return point.scenario.duration_s, point.scenario.protocol.wake_period_s


def place_for(choices: Sequence[PluginChoice]) -> Place:
    """Send users' code to a worker if it can be copied there, since it may end its process."""
    if all(choice.built_in for choice in choices):
        return "anywhere"
    return "worker" if all(choice.loads_afresh for choice in choices) else "this process"


def _run(
    scenario: Scenario,
    choices: tuple[PluginChoice, PluginChoice, PluginChoice],
    seed: int,
    alignment: Alignment,
    user_metrics: Mapping[str, PluginChoice],
) -> Record:
    scenario = scenario.with_seed(seed)
    result = simulate_deployment(Deployment(scenario), choose_all(scenario, *choices))
    record = digest(result, alignment)
    record["figures"] |= evaluate(user_metrics, result)
    return record


def _listed(key: str, values: Iterable[Any]) -> Sequence[Any]:
    if key in PLUGIN_KEYS and isinstance(values, Mapping):
        return named_plugins(PLUGIN_KEYS[key], values)
    if isinstance(values, str):
        return values  # refused by name when the grid is checked
    # NumPy's numbers become Python's, and the rows of a two-dimensional array become lists.
    return [value.tolist() if hasattr(value, "tolist") else value for value in values]


def loader_of(scenario: Source) -> Loader:
    """Return a function that loads a file, mapping or scenario with overrides."""
    if isinstance(scenario, str | PathLike):
        return ScenarioFile(Path(scenario)).scenario
    if not isinstance(scenario, Scenario):
        return partial(load_for, scenario)
    tree = scenario.model_dump(by_alias=True, exclude_none=True)
    tree["power"] = scenario.power.as_written()
    # These defaults follow radio.standard, which an override may change.
    for key, name in ("bitrate", "bitrate_bit_s"), ("retries", "retries"):
        if name not in scenario.radio.model_fields_set:
            del tree["radio"][key]
    if scenario.pictures and "packet_b" not in scenario.pictures.model_fields_set:
        del tree["pictures"]["packet"]
    if scenario.sink.algorithm.name is None:
        tree["sink"]["algorithm"] = scenario.sink.algorithm.options
    return ScenarioFile(Path(str(scenario.name)), as_text(tree)).scenario
