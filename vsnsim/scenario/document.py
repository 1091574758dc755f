"""YAML as a tree that remembers its lines, and in which every scalar is still text.

YAML's own guesses (`no` is false, `010` is 8, `1:30` is 90) are never made: the schema knows what
each key should hold and reads the text accordingly.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import yaml

from vsnsim import limits
from vsnsim.errors import InputError

KeyPath = Sequence[str | int]


class Plain(str):
    """A scalar that was written without quotes."""

    __slots__ = ()


class Block(dict[str, Any]):
    """A mapping, with the line of each key, or the name of the override that set it."""

    __slots__ = ("origins",)

    def __init__(self) -> None:
        self.origins: dict[Any, int | str] = {}


class Items(list[Any]):
    """A list, with the line of each item, or the name of the override that set it."""

    __slots__ = ("origins",)

    def __init__(self) -> None:
        self.origins: dict[Any, int | str] = {}


class BadKeyError(InputError):
    """A fault at a key. The loader adds the file and the line."""

    def __init__(self, path: KeyPath, cause: str) -> None:
        super().__init__(path, cause)
        self.path = path
        self.cause = cause

    def __str__(self) -> str:
        return f"{dotted(self.path)}: {self.cause}" if self.path else self.cause


def dotted(path: KeyPath) -> str:
    return ".".join(f"{key!s:.100}" for key in path)


def parse(text: str, source: str) -> Any:
    try:
        parser = getattr(yaml, "CSafeLoader", yaml.SafeLoader)(text)
        return _Builder(iter(parser.get_event, None), source).document()
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        cause = error.problem
        if "nesting depth" in str(cause):  # libyaml looks ahead, and may reach its own limit first
            raise InputError(
                f"{source}, line {line}: the nesting is over the limit of {limits.NESTING}"
            ) from None
        if error.context_mark and error.context_mark.line + 1 != line:
            cause = f"{cause} ({error.context} from line {error.context_mark.line + 1})"
        if "\t" in "".join(text.split("\n")[line - 1 : line]):
            cause = f"{cause}; indent with spaces, not tabs"
        raise InputError(f"{source}, line {line}: this is not valid YAML: {cause}") from None
    except (yaml.YAMLError, UnicodeError) as error:
        raise InputError(
            f"{source}: this is not valid YAML: {str(error).splitlines()[0]}"
        ) from None


def origin_of(tree: Any, path: KeyPath) -> int | str | None:
    """The line or override of the deepest part of ``path`` that exists."""
    origin = None
    for key in path:
        if key not in getattr(tree, "origins", ()):
            break
        origin, tree = tree.origins[key], tree[key]
    return origin


def with_value(tree: Any, keys: Sequence[str], value: Any, origin: str) -> Any:
    """A copy of the tree with one key set. Copying leaves YAML aliases of the old value alone."""
    if not keys:
        return value
    copy: Any
    key: str | int = keys[0]
    if isinstance(tree, list | tuple):
        if not re.fullmatch("[0-9]{1,9}", keys[0]) or int(keys[0]) > len(tree):
            raise InputError(
                f"{origin}: {keys[0]!r} is no item of a list of {len(tree)}; the first is 0"
            )
        key, copy = int(keys[0]), Items()
        copy.extend([*tree, None] if key == len(tree) else tree)
    elif isinstance(tree, Mapping) or tree is None:
        copy = Block()
        copy.update({key: None, **(tree or {})} if key not in (tree or {}) else tree)
    else:
        raise InputError(f"{origin}: {keys[0]!r} cannot be set within the single value {tree!r}")
    copy.origins.update(getattr(tree, "origins", {}))
    copy[key] = with_value(copy[key], keys[1:], value, origin)
    if len(keys) == 1 or key not in copy.origins:
        copy.origins[key] = origin
    return copy


def typed(value: Any) -> Any:
    """Reads scalars as YAML 1.2 does, for keys that the schema knows nothing about."""
    if isinstance(value, Mapping):
        return {key: typed(item) for key, item in value.items()}
    if isinstance(value, list):
        return [typed(item) for item in value]
    if not isinstance(value, Plain):
        return value
    if value.lower() in ("true", "false"):
        return value.lower() == "true"
    if re.fullmatch("[-+]?[0-9]{1,30}", value):
        return int(value)
    return float(value) if re.fullmatch(_FLOAT, value) else str(value)


def without_lines(value: Any) -> Any:
    """A value that came from an override, whose own line numbers would mislead."""
    if isinstance(value, Mapping):
        return {key: without_lines(item) for key, item in value.items()}
    return [without_lines(item) for item in value] if isinstance(value, list) else value


def dump(data: Any) -> str:
    return yaml.dump(
        data,
        Dumper=_Dumper,
        sort_keys=False,
        allow_unicode=True,
        default_flow_style=None,
        width=100,
    )


_NULLS = {"", "~", "null", "Null", "NULL"}
_FLOAT = r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?"


class _Dumper(getattr(yaml, "CSafeDumper", yaml.SafeDumper)):  # type: ignore[misc]
    def ignore_aliases(self, data: Any) -> bool:
        return True


# Text that `typed` would take for a number gets quotes.
_Dumper.add_implicit_resolver(
    "tag:yaml.org,2002:float", re.compile(f"^{_FLOAT}$"), list("-+.0123456789")
)


class _Builder:
    def __init__(self, events: Iterator[Any], source: str) -> None:
        self._events = events
        self._source = source
        self._anchors: dict[str, tuple[Any, int, int, int]] = {}
        self._values = 0
        self._characters = 0
        self._deepest = 0

    def document(self) -> Any:
        found = None
        for event in self._events:
            if isinstance(event, yaml.NodeEvent):
                value = self._node(event, 0)
                if value is not None and found is not None:
                    raise self._error(event, "a second document starts here; a file holds one")
                found = found if value is None else value
        return found

    def _node(self, event: Any, depth: int) -> Any:
        if type(event) is yaml.ScalarEvent and not event.anchor and not event.tag:
            self._grow(event, 1, depth)
            return self._scalar(event.value, event.style)
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self._anchors:
                raise self._error(event, f"*{event.anchor} has no finished &{event.anchor} above")
            value, size, characters, height = self._anchors[event.anchor]
            self._characters += characters
            if self._characters > limits.SCENARIO_BYTES:
                raise self._expanded(event, f"{limits.SCENARIO_BYTES:,} characters")
            self._grow(event, size, depth + height)
            return value
        if event.tag and event.tag.rpartition(":")[2] not in ("str", "int", "float", "seq", "map"):
            raise self._error(
                event, f"the tag {event.tag} is not allowed; a scenario is plain data"
            )
        before, characters_before, deepest_before = self._values, self._characters, self._deepest
        self._deepest = depth
        self._grow(event, 1, depth)
        if isinstance(event, yaml.MappingStartEvent):
            value = self._mapping(depth + 1)
        elif isinstance(event, yaml.SequenceStartEvent):
            value = self._sequence(depth + 1)
        else:
            value = self._scalar(event.value, event.style or (event.tag or "").endswith("str"))
        if event.anchor:
            size, characters = self._values - before, self._characters - characters_before
            self._anchors[event.anchor] = value, size, characters, self._deepest - depth
        if deepest_before > self._deepest:
            self._deepest = deepest_before
        return value

    def _scalar(self, text: str, quoted: object) -> str | None:
        self._characters += len(text)
        if quoted:
            return text
        return None if text in _NULLS else Plain(text)

    def _sequence(self, depth: int) -> Items:
        items, lines = Items(), []
        for event in self._events:
            if type(event) is yaml.SequenceEndEvent:
                break
            lines.append(event.start_mark.line + 1)
            items.append(self._node(event, depth))
        items.origins = dict(enumerate(lines))
        return items

    def _mapping(self, depth: int) -> Block:
        block = Block()
        merged: list[Any] = []
        while not isinstance(event := next(self._events), yaml.MappingEndEvent):
            key = self._node(event, depth)
            if not isinstance(key, str):
                raise self._error(event, "a key must be a word")
            if key in block:
                raise self._error(
                    event, f"{key!r} is repeated; it is also on line {block.origins[key]}"
                )
            value = self._node(next(self._events), depth)
            if key == "<<":
                sources = value if isinstance(value, list) else [value]
                merged += sources
                if not all(isinstance(source, Block) for source in sources):
                    raise self._error(event, "<< takes a mapping, or a list of mappings")
            else:
                block[str(key)], block.origins[key] = value, event.start_mark.line + 1
        for source in merged:
            for key in source:
                if key not in block:
                    block[key], block.origins[key] = source[key], source.origins[key]
        return block

    def _grow(self, event: Any, values: int, depth: int) -> None:
        self._values += values
        if depth > self._deepest:
            self._deepest = depth
        if depth > limits.NESTING:
            raise self._error(event, f"nesting is over the limit of {limits.NESTING} levels")
        if self._values > limits.YAML_VALUES:
            raise self._expanded(event, f"{limits.YAML_VALUES:,} values")

    def _expanded(self, event: Any, limit: str) -> InputError:
        return self._error(event, f"with aliases expanded, this is over the limit of {limit}")

    def _error(self, event: Any, cause: str) -> InputError:
        return InputError(f"{self._source}, line {event.start_mark.line + 1}: {cause}")
