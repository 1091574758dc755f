"""Turn a scenario file or a mapping into a checked Scenario that needs no other file."""

import re
import warnings
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from vsnsim import limits
from vsnsim.errors import InputError
from vsnsim.inputs.files import decode, read_bytes
from vsnsim.scenario import validation
from vsnsim.scenario.error_messages import faults_in
from vsnsim.scenario.files.reading import with_files_read, with_weather_complete
from vsnsim.scenario.files.terrain import with_terrain_read
from vsnsim.scenario.layout.hardware import check_overridden_types
from vsnsim.scenario.layout.obstacles import place_obstacles
from vsnsim.scenario.layout.projection import Projection
from vsnsim.scenario.parameters import with_sources_checked
from vsnsim.scenario.plugin_choice import (
    AlgorithmLike,
    Choices,
    RouterLike,
    StrategyLike,
    choose,
    choose_router,
    choose_strategy,
)
from vsnsim.scenario.schema import Scenario, Written
from vsnsim.scenario.yaml import document
from vsnsim.scenario.yaml.document import BadKeyError, KeyPath
from vsnsim.scenario.yaml.python_data import as_tree

_MOST_FAULTS_SHOWN = 5
_NAME_OF_A_MAPPING = "scenario"

ScenarioLike = Scenario | str | PathLike[str] | Mapping[str, Any]
"""A loaded scenario, or a path or mapping as `load` takes."""


def load(
    path: str | PathLike[str] | Mapping[str, Any],
    overrides: Mapping[str, Any] | None = None,
    algorithm: AlgorithmLike = None,
    *,
    router: RouterLike = None,
    strategy: StrategyLike = None,
) -> Scenario:
    """Read a scenario, with dotted keys such as ``events.0.at`` set from ``overrides``.

    ``path`` is a file, or a mapping of the same keys, whose point files are relative to the current
    folder. If the scenario is to be run with another ``algorithm``, ``router`` or ``strategy``,
    pass it, so that it is checked in place of the scenario's own, and with the scenario's options.
    Any fault raises InputError, with the file, line and key. What is doubtful in a file that
    it names, or left out, is a UserWarning.
    """
    choices = Choices.of(algorithm, router, strategy)
    scenario = load_for(path, overrides or {}, choices)
    own = scenario.sink.algorithm.name, scenario.sink.router, scenario.protocol.strategy
    scenario._loaded_for = tuple(
        (kind, choice.name)
        for kind, choice, name in zip(Choices._fields, choices, own, strict=True)
        if choice and choice.name != (name or choice.registry.default)
    )
    for warning in scenario._warnings:
        warnings.warn(warning, stacklevel=2)
    return scenario


def as_scenario(
    scenario: ScenarioLike,
    algorithm: AlgorithmLike = None,
    router: RouterLike = None,
    strategy: StrategyLike = None,
) -> Scenario:
    """Return a loaded scenario as it is, and load a path or mapping for these plug-ins."""
    if isinstance(scenario, Scenario):
        return scenario
    return load(scenario, None, algorithm, router=router, strategy=strategy)


def warn_if_not_passed_again(scenario: object, **plugins: object) -> None:
    """Warn of each plug-in that `load` was given and that is None here, since it will not run."""
    for kind, name in scenario._loaded_for if isinstance(scenario, Scenario) else ():
        if kind in plugins and plugins[kind] is None:
            warnings.warn(
                f"the scenario was loaded for the {kind} {name}, but its own runs here; "
                f"pass {kind}= to this call too",
                stacklevel=3,
            )


def load_for(
    path: str | PathLike[str] | Mapping[str, Any], overrides: Mapping[str, Any], choices: Choices
) -> Scenario:
    """Load as `load` does, but keep the warnings in the scenario instead of issuing them."""
    if isinstance(path, Mapping):
        return _checked(as_tree(path), None, overrides, choices)
    if not isinstance(path, str | PathLike):
        raise InputError(f"a scenario is a file's path or a mapping, not {type(path).__name__}")
    return ScenarioFile(Path(path)).scenario(overrides, choices)


def override_value(key: str, text: str) -> Any:
    """Parse a value from the command line as it would be parsed in a scenario file."""
    return document.without_lines(document.parse(text, f"the value of {key}"))


class ScenarioFile:
    """Parses a scenario file once, and builds a scenario for each set of overrides."""

    def __init__(self, path: Path, text: str | None = None) -> None:
        self.path = path
        if text is None:
            data = read_bytes(path, limits.SCENARIO_BYTES + limits.SAVED_TERRAIN_BYTES)
            terrain = re.search(rb"\bheights: \d+x\d+:[\w+/=]*", data)  # it has its own limit
            size = len(data) - len(terrain[0] if terrain else b"")
            limits.enforce(size, limits.SCENARIO_BYTES, f"bytes in {path}")
            text = decode(data, path)
        self._tree = document.parse(text, str(path))
        if not isinstance(self._tree, dict):
            raise InputError(f"{path}: a scenario is a mapping with the keys cameras and targets")

    def scenario(self, overrides: Mapping[str, Any], choices: Choices) -> Scenario:
        """Return the validated scenario with these overrides, or raise InputError."""
        return _checked(self._tree, self.path, overrides, choices)


def _checked(
    tree: Any, file: Path | None, overrides: Mapping[str, Any], choices: Choices
) -> Scenario:
    name, folder = (file.stem, file.parent) if file else (_NAME_OF_A_MAPPING, Path())
    rows: dict[KeyPath, str] = {}
    as_written = tree
    try:
        for key, value in overrides.items():
            tree = _override(tree, key, value)
        validation.check_place_count(tree)
        scenario = Scenario.model_validate(tree)
        scenario = scenario.model_copy(update={"name": scenario.name or name})
        scenario = with_files_read(scenario, folder, rows)
        scenario = with_weather_complete(scenario)
        validation.check_unique_ids(
            scenario,
            lambda key: rows.get(key) or _location(tree, file, key) or document.dotted(key),
        )
        projection = Projection(scenario)
        place_obstacles(scenario, projection)  # only to refuse bad shapes now
        scenario._warnings += projection.warnings
        validation.check_groups(scenario)
        scenario = with_terrain_read(scenario, projection, folder)
        check_overridden_types(scenario, as_written, overrides)
        scenario = with_sources_checked(scenario, overrides)
        if choices.algorithm is not None or scenario.sink.algorithm.name is not None:
            choose(scenario, choices.algorithm)
        choose_router(scenario, choices.router)
        choose_strategy(scenario, choices.strategy)
    except ValidationError as error:
        faults = list(faults_in(error))
    except BadKeyError as error:
        if error.path in rows:
            raise InputError(f"{rows[error.path]}: {error.cause}") from None
        faults = [error]
    else:
        if scenario.design:
            written = document.without_lines(tree)
            scenario._written = Written(written, folder.resolve(), dict(scenario))
        return scenario
    lines = [
        f"{place}: {fault}" if (place := _location(tree, file, fault.path)) else str(fault)
        for fault in faults[:_MOST_FAULTS_SHOWN]
    ]
    if len(faults) > _MOST_FAULTS_SHOWN:
        lines.append(f"and {len(faults) - _MOST_FAULTS_SHOWN:,} more")
    raise InputError("\n".join(lines))


def _location(tree: Any, file: Path | None, path: KeyPath) -> str:
    """Return the file and the line or override that set a key. A mapping's own keys have none."""
    origin = document.origin_of(tree, path)
    parts = file, f"line {origin}" if isinstance(origin, int) else origin
    return ", ".join(str(part) for part in parts if part)


def _override(tree: Any, key: str, value: Any) -> Any:
    keys, origin = key.strip().split("."), f"override {key}"
    limits.enforce(len(keys), limits.NESTING, "levels in a dotted key")
    if keys[:2] == ["sink", "algorithm"] and len(keys) > 2:
        sink = tree.get("sink")
        if isinstance(sink, Mapping) and isinstance(sink.get("algorithm"), str):
            tree = document.with_value(tree, keys[:2], {"name": sink["algorithm"]}, origin)
    group = tree.get(keys[0])
    if keys[1:2] == ["list"] and keys[2:] and isinstance(group, Mapping) and "list" not in group:
        raise InputError(
            f"{origin}: the scenario has no {keys[0]}.list, and what a file or a count gives has "
            f"no number; to add to those, set {keys[0]}.list=[{{...}}]"
        )
    return document.with_value(tree, keys, as_tree(value, keys), origin)
