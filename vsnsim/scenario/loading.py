"""From a scenario file or a mapping to a checked Scenario that needs no other file."""

from collections.abc import Iterator, Mapping
from os import PathLike
from pathlib import Path
from typing import Any, get_args

from pydantic import ValidationError

from vsnsim import limits
from vsnsim.errors import InputError, suggest
from vsnsim.scenario import document
from vsnsim.scenario.choosing import AlgorithmLike, choose
from vsnsim.scenario.deployment import Deployment
from vsnsim.scenario.document import BadKeyError, KeyPath
from vsnsim.scenario.fields import Section
from vsnsim.scenario.files import decode, read_bytes
from vsnsim.scenario.inlining import inline_point_files
from vsnsim.scenario.python_data import as_tree
from vsnsim.scenario.schema import Scenario

_MOST_FAULTS_SHOWN = 5
_NAME_OF_A_MAPPING = "scenario"


def load(
    path: str | PathLike[str] | Mapping[str, Any],
    overrides: Mapping[str, Any] | None = None,
    algorithm: AlgorithmLike = None,
) -> Scenario:
    """Reads a scenario, with dotted keys such as ``events.0.at`` set from ``overrides``.

    ``path`` is a file, or a mapping of the same keys, whose point files are relative to the current
    folder. If the scenario is to be run with another ``algorithm``, pass it, so that the scenario's
    options are checked against that one. Any fault raises InputError, with the file, line and key.
    """
    if isinstance(path, Mapping):
        return _checked(as_tree(path), None, overrides or {}, algorithm)
    if not isinstance(path, str | PathLike):
        raise InputError(f"a scenario is a file's path or a mapping, not {type(path).__name__}")
    return ScenarioFile(Path(path)).scenario(overrides or {}, algorithm)


def override_value(key: str, text: str) -> Any:
    """Reads a value from the command line as it would be read in the file."""
    return document.without_lines(document.parse(text, f"the value of {key}"))


class ScenarioFile:
    """A file that is parsed once, and gives a scenario for each set of overrides."""

    def __init__(self, path: Path, text: str | None = None) -> None:
        self.path = path
        if text is None:
            text = decode(read_bytes(path, limits.SCENARIO_BYTES), path)
        self._tree = document.parse(text, str(path))
        if not isinstance(self._tree, dict):
            raise InputError(f"{path}: a scenario is a mapping with the keys cameras and targets")

    def scenario(self, overrides: Mapping[str, Any], algorithm: AlgorithmLike = None) -> Scenario:
        return _checked(self._tree, self.path, overrides, algorithm)


def _checked(
    tree: Any, file: Path | None, overrides: Mapping[str, Any], algorithm: AlgorithmLike
) -> Scenario:
    name, folder = (file.stem, file.parent) if file else (_NAME_OF_A_MAPPING, Path())
    rows: dict[KeyPath, str] = {}
    try:
        for key, value in overrides.items():
            tree = _override(tree, key, value)
        _check_place_count(tree)
        scenario = Scenario.model_validate(tree)
        scenario = scenario.model_copy(update={"name": scenario.name or name})
        scenario = inline_point_files(
            scenario, folder, rows, lambda path: _place(tree, file, path) or document.dotted(path)
        )
        _check_surveys(scenario)
        Deployment(scenario)
        if algorithm is not None or scenario.sink.algorithm.name is not None:
            choose(scenario, algorithm)
    except ValidationError as error:
        faults = list(_faults(error))
    except BadKeyError as error:
        if error.path in rows:
            raise InputError(f"{rows[error.path]}: {error.cause}") from None
        faults = [error]
    else:
        return scenario
    lines = [
        f"{place}: {fault}" if (place := _place(tree, file, fault.path)) else str(fault)
        for fault in faults[:_MOST_FAULTS_SHOWN]
    ]
    if len(faults) > _MOST_FAULTS_SHOWN:
        lines.append(f"and {len(faults) - _MOST_FAULTS_SHOWN:,} more")
    raise InputError("\n".join(lines))


def _place(tree: Any, file: Path | None, path: KeyPath) -> str:
    """The file, and the line or override, behind a key. Empty for a mapping's own keys."""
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
    return document.with_value(tree, keys, as_tree(value, keys), origin)


def _check_place_count(tree: Any) -> None:
    """Counts before validating, since a few aliases can stand for a great many positions."""

    def listed(node: Any, *keys: str) -> list[Any]:
        for key in keys:
            node = node.get(key) if isinstance(node, Mapping) else None
        return list(node) if isinstance(node, list | tuple) else []

    events = listed(tree, "events")
    for kind, limit in (("cameras", limits.CAMERAS), ("targets", limits.TARGETS)):
        total = len(listed(tree, kind, "list"))
        total += sum(len(listed(event, f"add_{kind}", "list")) for event in events)
        if total > limit:
            raise BadKeyError((kind,), f"{total:,} {kind} is over the limit of {limit:,}")
    corners = sum(len(listed(shape, "points")) for shape in listed(tree, "obstacles"))
    corners += sum(len(listed(event, "obstruct", "points")) for event in events)
    if corners > limits.CORNERS:
        raise BadKeyError(
            ("obstacles",), f"{corners:,} points is over the limit of {limits.CORNERS:,}"
        )


def _check_surveys(scenario: Scenario) -> None:
    rescan_s = scenario.protocol.rescan_s
    if rescan_s is not None and rescan_s <= scenario.cameras.scan_time_s:
        raise BadKeyError(("protocol", "rescan"), "must be longer than cameras.scan_time")


def _faults(error: ValidationError) -> Iterator[BadKeyError]:
    # A misspelt key also makes the right one missing, so it is named first.
    details = error.errors(include_url=False)
    for detail in sorted(details, key=lambda detail: detail["type"] != "extra_forbidden"):
        path, kind, value = detail["loc"], detail["type"], detail["input"]
        shown = "this" if isinstance(value, Mapping) else f"{value!r:.60}"
        if kind == "extra_forbidden":
            cause = f"unknown key; {suggest(str(path[-1]), _keys_at(path[:-1]))}"
            if str(path[-1])[:1].isdigit():
                cause = "unknown key; within braces, a comma in a number starts a new key"
        elif kind == "missing":
            cause = "this is required"
        elif kind == "value_error":
            cause = f"{shown} {detail['ctx']['error']}"
        elif kind == "too_long":
            cause = f"this is over the limit of {detail['ctx']['max_length']:,} items"
        elif kind == "tuple_type":
            cause = f"{shown} must be a list, in [ ] or with a - before each item"
        elif kind in ("model_type", "dict_type"):
            cause = f"{shown} must be a mapping of keys, as in {{key: value}}"
        else:
            cause = f"{shown} will not do: {detail['msg'].lower()}"
        yield BadKeyError(path, cause)


def _keys_at(path: KeyPath) -> list[str]:
    section: type[Section] = Scenario
    for key in path:
        for name, field in section.model_fields.items():
            if key == (field.alias or name):
                section = next(_sections_in(field.annotation), section)
                break
    return [field.alias or name for name, field in section.model_fields.items()]


def _sections_in(annotation: Any) -> Iterator[type[Section]]:
    if isinstance(annotation, type) and issubclass(annotation, Section):
        yield annotation
    for argument in get_args(annotation):
        yield from _sections_in(argument)
