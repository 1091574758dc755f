"""Turns each varied key of a study into the axis of a chart."""

import re
from collections.abc import Collection
from typing import NamedTuple

from vsnsim.study.comparison import Comparison
from vsnsim.study.labels import ALGORITHM, PLUGIN_KEYS, VARIANT, distinct, label_of
from vsnsim.study.variant import Variant

_AMOUNT = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d{1,2})?)\s*([^\d.,\s]*)")
# Their values are names, even if a user calls them 1 and 2.
_METHODS = (VARIANT, *PLUGIN_KEYS, f"sink.{ALGORITHM}", f"sink.{ALGORITHM}.name")

Line = dict[int, Variant]
"""The variants on one line, by the index of their value of the key on the axis."""


class SweptKey(NamedTuple):
    """A varied key. ``positions`` are its values as numbers in ``unit``, or None for names."""

    name: str
    values: list[str]
    positions: list[float] | None = None
    unit: str = ""

    @property
    def title(self) -> str:
        """The axis label, with the unit if there is one."""
        return f"{self.name} ({self.unit})" if self.unit else self.name


def swept_keys(study: Comparison) -> list[SweptKey]:
    """Return the study's varied keys, starting with the one for the x-axis.

    That is the one with the most values. But if methods such as algorithms are compared over a
    number, the number comes first and the methods next, so that each method is a line.
    """
    keys = sorted((_swept(study, key) for key in study.keys), key=lambda key: -len(key.values))
    numbers = [key for key in keys if key.positions and len(key.values) > 1]
    methods = [key for key in keys if key.name in _METHODS]
    first = [numbers[0], *methods] if numbers and methods else []
    return first + [key for key in keys if key not in first]


def lines_along(study: Comparison, key: SweptKey) -> dict[str, Line]:
    """Return a line for each combination of the other keys, by its label."""
    places = {value: place for place, value in enumerate(key.values)}
    lines: dict[tuple[tuple[str, str], ...], Line] = {}
    for variant in study.variants:
        others = tuple((k, value) for k, value in variant.values.items() if k != key.name)
        if (value := variant.values.get(key.name, variant.label)) in places:
            lines.setdefault(others, {})[places[value]] = variant
    # A line of failed variants must not take the place of one that can be drawn.
    lines = {
        others: line for others, line in lines.items() if any(v.finished for v in line.values())
    }
    labels = distinct(label_of(dict(others), study.keys) for others in lines)
    return dict(zip(labels, lines.values(), strict=True))


def _swept(study: Comparison, key: str) -> SweptKey:
    """Place values as they were typed or, if that gives no common unit, as they were resolved."""
    read = {variant.values[key]: variant.settings.get(key, "") for variant in study.variants}
    if key in _METHODS:
        return SweptKey(key, list(read))
    readings = [SweptKey(key, list(read), *_numbers(texts)) for texts in (read, read.values())]
    return max(readings, key=lambda swept: (bool(swept.positions), bool(swept.unit)))


def _numbers(texts: Collection[str]) -> tuple[list[float] | None, str]:
    """Return the numbers and their unit, or None unless they all differ and share one unit."""
    amounts = [match for text in texts if (match := _AMOUNT.fullmatch(text))]
    numbers = [float(amount[1]) for amount in amounts]
    if len(set(numbers)) == len(texts) and len({amount[2] for amount in amounts}) == 1:
        return numbers, amounts[0][2]
    return None, ""
