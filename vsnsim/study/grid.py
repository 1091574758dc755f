"""A study's grid: the values to try, and the scenario at each point."""

import math
import re
import uuid
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from hashlib import sha256
from itertools import product
from typing import Any

import vsnsim
from vsnsim import limits
from vsnsim.algorithms.contract import Choice
from vsnsim.analysis.check import refuse_endless_run
from vsnsim.errors import InputError
from vsnsim.scenario.choosing import AlgorithmLike, choose
from vsnsim.scenario.deployment import Deployment
from vsnsim.scenario.loading import ScenarioFile, override_value
from vsnsim.scenario.saving import as_text, resolved
from vsnsim.scenario.schema import Scenario

ALGORITHM = "algorithm"
"""The key under which `compare` varies the algorithm."""

_AMOUNT = r"\s*(-?\d+(?:\.\d+)?)\s*([^\d\s.:,][^.:,]*?)?\s*"
_RANGE = re.compile(rf"{_AMOUNT}\.\.{_AMOUNT}(?::{_AMOUNT})?")
_LONGEST_LIST_SHOWN = 50


def parse_values(key: str, text: str) -> list[Any]:
    """Reads ``a,b,c``, or ``first..last:step`` with both ends included."""
    if not (match := _RANGE.fullmatch(text)):
        if re.fullmatch(rf"{_AMOUNT}(:{_AMOUNT})+", text):
            raise InputError(f"--vary {key}={text}: write a range as first..last:step")
        return list(override_value(key, f"[{text}]"))
    first, last, step = (Decimal(number or 1) for number in match.group(1, 3, 5))
    if match[5] is None and (first % 1 or last % 1):
        raise InputError(f"--vary {key}={text}: give the step too, as in first..last:step")
    units = {unit for unit in match.group(2, 4, 6) if unit}
    if len(units) > 1 or step <= 0 or last < first:
        raise InputError(f"--vary {key}={text}: a range must rise, in steps above 0, in one unit")
    count = math.floor((last - first) / step) + 1
    limits.enforce(count, limits.SWEEP_POINTS, "grid points")
    unit = f" {units.pop()}" if units else ""
    return [override_value(key, f"{(first + i * step).normalize():f}{unit}") for i in range(count)]


def as_label(value: Any) -> str:
    if callable(value):
        return Choice.of(value).name
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{key}: {as_label(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(as_label, value))}]"
    return "null" if value is None else str(value)


def flatten(tree: Any, prefix: str = "") -> dict[str, str]:
    """Settings by dotted key, with a long list reduced to its length and a hash."""
    if isinstance(tree, list | tuple) and len(tree) > _LONGEST_LIST_SHOWN:
        return {prefix: f"{len(tree)} items ({sha256(repr(tree).encode()).hexdigest()[:8]})"}
    nested = isinstance(tree, list | tuple) and any(isinstance(item, Mapping) for item in tree)
    if not (nested or (isinstance(tree, Mapping) and tree)):
        return {prefix: as_label(tree)}
    flat: dict[str, str] = {}
    for key, value in enumerate(tree) if nested else tree.items():
        flat |= flatten(value, f"{prefix}.{key}" if prefix else str(key))
    return flat


def differing(settings: Sequence[Mapping[str, str]]) -> list[str]:
    keys = dict.fromkeys(key for flat in settings for key in flat)
    return [key for key in keys if len({flat.get(key) for flat in settings}) > 1]


@dataclass(frozen=True)
class Point:
    values: dict[str, str]
    scenario: Scenario
    choice: Choice
    settings: dict[str, Any]
    identity: str
    """A hash of all that decides a run's result, the seed aside."""

    @property
    def label(self) -> str:
        def part(key: str, value: str) -> str:
            return value if value[:1].isalpha() else f"{key.rpartition('.')[2]} {value}"

        return ", ".join(part(*item) for item in self.values.items()) or str(self.scenario.name)


def grid_points(
    source: ScenarioFile,
    vary: Mapping[str, Sequence[Any]],
    overrides: Mapping[str, Any],
    algorithm: AlgorithmLike,
) -> list[Point]:
    for axis in vary.items():
        _check_axis(*axis)
    replaced = algorithm is not None or ALGORITHM in vary
    if replaced and vary.keys() & {"sink.algorithm", "sink.algorithm.name"}:
        raise InputError("the algorithm is both named and varied; give only one of the two")
    limits.enforce(math.prod(map(len, vary.values())), limits.SWEEP_POINTS, "grid points")
    points = []
    for combination in product(*vary.values()):
        values = dict(zip(vary, combination, strict=True))
        labels = {key: as_label(value) for key, value in values.items()}
        named = values.pop(ALGORITHM, algorithm)
        choice = None if named is None else Choice.of(named)
        scenario = source.scenario({**overrides, **values}, choice)
        deployment = Deployment(scenario)
        refuse_endless_run(deployment)
        chosen = choose(scenario, choice)
        settings = resolved(deployment, chosen)
        identity = _identity(settings, chosen.choice)
        points.append(Point(labels, scenario, chosen.choice.snapshot(), settings, identity))
    return points


def grid_warnings(points: Sequence[Point]) -> Iterator[str]:
    yield from _moved_defaults(points)
    firsts: dict[str, Point] = {}
    for point in points:
        first = firsts.setdefault(point.choice.name + as_text(point.settings), point)
        if first is not point:
            yield (
                f"'{point.label}' repeats '{first.label}': the values mean the same, "
                f"or {point.choice.name} does not take the option that is varied"
            )
    choices = {point.choice.name: point.choice for point in points}
    for name, choice in choices.items():
        if not choice.built_in and choice.source is None and choice.pickled is None:
            yield f"plug-in {name} cannot be copied, so what it remembers may pass between runs"


def _identity(settings: dict[str, Any], choice: Choice) -> str:
    code = choice.sha256()
    # A callable's file does not show what its variables hold, so its runs are never reused.
    if choice.function is not None or not (choice.built_in or code):
        code = uuid.uuid4().hex
    facts = [vsnsim.__version__, as_text(settings | {"seed": 0}), code]
    return sha256(repr(facts).encode()).hexdigest()[:24]


def _moved_defaults(points: Sequence[Point]) -> Iterator[str]:
    """Keys that differ between points only because their default does."""
    given = [
        flatten(point.scenario.model_dump(by_alias=True, exclude_none=True)) for point in points
    ]
    for key in differing([flatten(point.settings) for point in points]):
        if not key.startswith("sink.algorithm") and not any(key in flat for flat in given):
            yield (
                f"{key} is not set, and its default moves with what is varied; "
                f"to hold it still, add --set {key}=VALUE"
            )


def _check_axis(key: str, values: Sequence[Any]) -> None:
    if key == "seed":
        raise InputError("seed cannot be varied; use --seeds N, which pairs the runs")
    if isinstance(values, str) or not len(values):
        raise InputError(f"{key} needs a list of values to try")
    labels = [as_label(value) for value in values]
    if len(set(labels)) < len(labels):
        repeated = next(label for label in labels if labels.count(label) > 1)
        raise InputError(f"{key} has the value {repeated} twice")
