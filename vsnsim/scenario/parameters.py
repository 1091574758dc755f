"""Lists a scenario's values with their units and sources, for a paper's table of parameters.

A "mark" is an entry of `sources`, which says that a key is measured, cited or assumed.
"""

from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from typing import Any, NamedTuple

from vsnsim.algorithms.registry import BUILT_IN
from vsnsim.errors import suggest
from vsnsim.inputs import units
from vsnsim.models.radio.phy import Phy
from vsnsim.scenario.keys.fields import ChargeRange, OnlyWith, Section, kind_of
from vsnsim.scenario.keys.obstacles import FixedObstacle
from vsnsim.scenario.keys.pictures import Pictures
from vsnsim.scenario.keys.positions import Group, Located
from vsnsim.scenario.keys.presets import PANOPTES
from vsnsim.scenario.keys.sink import AlgorithmSpec
from vsnsim.scenario.keys.sources import ASSUMED, Source
from vsnsim.scenario.keys.terrain import TerrainKeys
from vsnsim.scenario.keys.weather import Weather
from vsnsim.scenario.layout.power import taken_from_preset
from vsnsim.scenario.parameter_text import ValueText, text_of, value_ranges, with_unit, written
from vsnsim.scenario.plugin_choice import OPTION_DIMENSIONS
from vsnsim.scenario.schema import Scenario
from vsnsim.scenario.yaml.document import BadKeyError

_PAPER = "Zishan et al. 2018"
_PANOPTES = Source("cited", PANOPTES)
_CASTALIA = Source("cited", "Castalia")
CITED = {
    ("power.active", "5.268", "W"): _PANOPTES,
    ("power.idle", "1.473", "W"): _PANOPTES,
    ("power.sleep", "0.058", "W"): _PANOPTES,
    ("cameras.pans", "8", ""): Source("cited", f"{_PAPER}, §7.1"),
    ("radio.exponent", "2.4", ""): _CASTALIA,
    ("radio.sigma", "4", "dB"): _CASTALIA,
    ("radio.asymmetry", "1", "dB"): _CASTALIA,
}
"""The source that docs/model.md gives for a key, which applies only at this value and unit."""

_NOT_PARAMETERS = ("format", "name", "seed", "record", "sources", "design")
_MOST_ITEMS = 12
_LONGEST_VALUE = 160


class Parameter(NamedTuple):
    """One row of a table of parameters."""

    key: str
    value: str
    unit: str
    source: Source


def parameters(scenario: Scenario) -> list[Parameter]:
    """Return a row for each value in use. An unmarked one is assumed, unless it is in ``CITED``."""
    marks, rows = scenario.sources or {}, []
    cited = CITED | _set_by_standard(scenario.radio.phy)
    finder = _RowFinder(marks, set(_features(scenario)), defaults=set())
    values = list(finder.values(scenario, ""))
    defaults = finder.defaults | {key for key, value in values if (key, *value) in cited}
    mark_of = _marks_by_key([key for key, _ in values], marks, defaults)
    for key, (text, unit) in values:
        if key == "radio.queue":
            text = str(scenario.queue_frames)
        if len(text) > _LONGEST_VALUE:
            text = f"{text[:_LONGEST_VALUE]}…"
        source = marks[mark_of[key]] if key in mark_of else cited.get((key, text, unit), ASSUMED)
        rows.append(Parameter(key, text, unit, source))
    rows = [row for row in rows if row.key != "targets.k" or _takes_common_k(scenario)]
    has_presets = any(block.preset for block in scenario.camera_blocks())
    return _with_presets(scenario, rows) if has_presets else rows


def _marks_by_key(
    keys: Collection[str], marks: Collection[str], defaults: Collection[str]
) -> dict[str, str]:
    """Return the nearest mark of each key that one covers.

    Someone who marks a block and changes only part of it does not vouch for its other defaults.
    """
    nearest = {
        key: max(around, key=len)
        for key in keys
        if (around := [mark for mark in marks if _within(key, mark)])
    }
    changed = {mark for key, mark in nearest.items() if key not in defaults}
    return {k: mark for k, mark in nearest.items() if k not in defaults or mark not in changed}


def _with_presets(scenario: Scenario, rows: list[Parameter]) -> list[Parameter]:
    """Add the values that cameras take from presets, in place of defaults that none uses."""
    added: dict[Parameter, None] = {}
    replaced = None
    for keys in scenario.camera_keys():
        taken = list(taken_from_preset(scenario, keys))
        for key, amount, unit, source in taken:
            added[Parameter(f"power.{key} ({keys['preset']})", text_of(amount), unit, source)] = (
                None
            )
        own = {f"power.{value.key}" for value in taken}
        replaced = own if replaced is None else replaced & own
    # The presets' rows stand where those of `power` begin.
    at = next(index for index, row in enumerate(rows) if row.key.startswith("power."))
    return [row for row in (*rows[:at], *added, *rows[at:]) if row.key not in (replaced or ())]


def _set_by_standard(phy: Phy) -> dict[tuple[str, str, str], Source]:
    """Return the values that the scenario's radio standard gives, in the form of ``CITED``."""
    values = [
        ("radio.bitrate", text_of(phy.base_rate_bit_s), "bit/s"),
        ("radio.retries", text_of(phy.default_retries), ""),
        ("pictures.packet", text_of(phy.largest_payload_b), "B"),
    ]
    return dict.fromkeys(values, Source("cited", phy.title))


def _takes_common_k(scenario: Scenario) -> bool:
    """Return whether any target uses `targets.k`, which a saved scenario always has."""
    groups = [scenario.targets, *filter(None, (event.add_targets for event in scenario.events))]
    return any(group.count or any(t.k is None for t in group.entries) for group in groups)


def with_sources_checked(scenario: Scenario, overridden: Collection[str]) -> Scenario:
    """Return the scenario without the marks of overridden values, which no longer apply.

    Raises BadKeyError if a mark names no parameter.
    """
    if not scenario.sources:
        return scenario
    marks, keys = dict(scenario.sources), [key.strip() for key in overridden]
    given = [key.removeprefix("sources.") for key in keys if key.startswith("sources.")]
    for key in () if "sources" in keys else keys:
        replaced = _replaced_by(scenario, key)
        if not any(_within(replaced, mark) for mark in given):
            marks = {m: marks[m] for m in marks if m in given or not _within(m, replaced)}
            if any(_within(replaced, mark) for mark in marks):
                marks[replaced] = ASSUMED
    for mark in marks:
        if fault := _fault_of(scenario, mark):
            raise BadKeyError(("sources", mark), fault)
    return scenario.model_copy(update={"sources": marks or None})


def _within(key: str, block: str) -> bool:
    return f"{key}.".startswith(f"{block}.")


def _children(value: Any) -> Mapping[str, Any]:
    if isinstance(value, Section):
        fields = type(value).model_fields
        return {fields[name].alias or name: child for name, child in value}
    if isinstance(value, ChargeRange):
        return {"min": value.min_j, "max": value.max_j}
    if isinstance(value, AlgorithmSpec):
        return {"name": value.name, **value.options}
    if isinstance(value, tuple):
        return {str(index): item for index, item in enumerate(value) if isinstance(item, Section)}
    return value if isinstance(value, Mapping) else {}


def _replaced_by(scenario: Scenario, key: str) -> str:
    """Return what an override changes: `cameras.list` for `cameras.file`, `area` for `area.0`."""
    if key.endswith(".file"):
        key = key.removesuffix("file") + "list"
    while "." in key and _fault_of(scenario, key):
        key = key.rpartition(".")[0]
    return key


def _fault_of(value: Any, key: str) -> str:
    """Return why the dotted key cannot be marked, or an empty string if it can."""
    children = _children(value)
    name = max((name for name in children if _within(key, name)), key=len, default=None)
    if name is None:
        hint = f"; {suggest(key.partition('.')[0][:100], children)}" if children else ""
        return f"the scenario has no such value{hint}"
    if name == "file":
        return "a file is not among the parameters; mark the list that it fills, or its block"
    return "" if name == key else _fault_of(children[name], key.removeprefix(f"{name}."))


def _features(section: Section) -> Iterator[str]:
    """Yield each key that is set and each choice that is made, as ``OnlyWith`` names them."""
    for name, field in type(section).model_fields.items():
        if (value := getattr(section, name)) is None or value == ():
            continue
        yield field.alias or name
        if "enum" in kind_of(type(section), name).schema:
            yield value
        for child in (value,) if isinstance(value, Section) else _children(value).values():
            if isinstance(child, Section):
                yield from _features(child)


class _RowFinder(NamedTuple):
    """Finds the table's rows from the schema's own fields, so that a new key needs nothing here."""

    marks: Collection[str]
    features: Collection[str]
    defaults: set[str]
    """It gains each key that is found at its default."""

    def values(self, section: Section, prefix: str) -> Iterator[tuple[str, ValueText]]:
        for name, field in type(section).model_fields.items():
            key, value = prefix + (field.alias or name), getattr(section, name)
            kind = kind_of(type(section), name)
            only_with = next((m for m in field.metadata if isinstance(m, OnlyWith)), None)
            enabled = only_with and any(word in self.features for word in only_with.features)
            if key in _NOT_PARAMETERS or value == ():
                continue
            if value == field.default:
                self.defaults.add(key)
            if isinstance(section, Group) and name in ("count", "distribution"):
                if section.count:
                    yield key, ValueText(str(value))
            elif type(value) in (int, float, bool) and value == field.default:
                # A default is left out if its feature is off, or if it is 0.
                if key in self.marks or (enabled if only_with else value or value is False):
                    yield key, with_unit(kind.write(value), kind.unit)
            elif isinstance(section, Pictures) and name == "deadline_s":
                yield key, ValueText(text_of(section.fresh_for_s), kind.unit)
            elif isinstance(section, Weather) and name in ("spells", "direct", "diffuse") and value:
                levels_w_m2, steps = zip(*value, strict=True)
                span = f"{min(levels_w_m2):g} to {max(levels_w_m2):g}"
                yield key, ValueText(f"{span} (in {sum(steps):,} steps)", "W/m²")
            elif isinstance(value, TerrainKeys):
                yield key, ValueText(f"{value.heights} ({value.crs!s:.40})")
            elif value is None:
                if enabled and only_with and only_with.default is not None:
                    yield key, with_unit(kind.write(only_with.default), kind.unit)
            elif isinstance(value, Section):
                yield from self.values(value, f"{key}.")
            elif isinstance(value, AlgorithmSpec):
                yield from _algorithm(key, value)
            elif isinstance(value, dict) and all(isinstance(v, Section) for v in value.values()):
                for type_name, keys in value.items():
                    yield from self._replace(features=()).values(keys, f"{key}.{type_name}.")
            elif isinstance(value, tuple) and isinstance(value[0], Section):
                yield from self._listed(key, value)
            else:
                for dumped in written(section, include={name}).values():
                    inner = dumped if isinstance(dumped, Mapping) else {}
                    rows = [(f"{key}.{k}", v) for k, v in inner.items()] or [(key, dumped)]
                    yield from ((k, with_unit(v, kind.unit)) for k, v in rows)

    def _listed(self, key: str, items: tuple[Section, ...]) -> Iterator[tuple[str, ValueText]]:
        """Summarise a long list or one of positions, but show its marked items in full."""
        marked = {m[len(key) + 1 :].partition(".")[0] for m in self.marks if _within(m, key)}
        counted = len(items) > _MOST_ITEMS or isinstance(items[0], Located | FixedObstacle)
        if counted:
            yield key, ValueText(f"{len(items):,} listed")
            others = [item for index, item in enumerate(items) if str(index) not in marked]
            yield from ((f"{key}.*.{name}", text) for name, text in value_ranges(others))
        for index, item in enumerate(items):
            if str(index) in marked:
                yield from self._replace(features=()).values(item, f"{key}.{index}.")
            elif not counted:
                flow = text_of(written(item, exclude_defaults=True))
                yield f"{key}.{index}", ValueText(flow[1:-1])


def _algorithm(key: str, spec: AlgorithmSpec) -> Iterator[tuple[str, ValueText]]:
    if spec.name:
        yield key, ValueText(spec.name)
    for name, value in spec.options.items():
        if value is None:
            continue
        unit = ""
        if spec.name in BUILT_IN and (dimension := OPTION_DIMENSIONS.get(name)):
            with suppress(ValueError):  # it may be meant for an algorithm that replaces this one
                value, unit = units.quantity(value, dimension), dimension.base
        yield f"{key}.{name}", ValueText(text_of(value), unit)
