"""A swept key as the axis of a chart."""

import re
from typing import NamedTuple

from vsnsim.study.comparison import Comparison

_AMOUNT = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d{1,2})?)\s*([^\d.,\s]*)")


class SweptKey(NamedTuple):
    """``positions`` are the values as numbers in ``unit``, or None if they are names."""

    name: str
    values: list[str]
    positions: list[float] | None = None
    unit: str = ""

    @property
    def title(self) -> str:
        return f"{self.name} ({self.unit})" if self.unit else self.name


def swept_keys(study: Comparison) -> list[SweptKey]:
    """The key with the most values is first."""
    return sorted((_swept(study, key) for key in study.keys), key=lambda key: -len(key.values))


def _swept(study: Comparison, key: str) -> SweptKey:
    """Values such as 30s and 2min are placed by the scenario's own reading of them."""
    read = {variant.values[key]: variant.settings.get(key, "") for variant in study.variants}
    for texts in (read.keys(), read.values()):
        amounts = [match for text in texts if (match := _AMOUNT.fullmatch(text))]
        positions = [float(amount[1]) for amount in amounts]
        if len(set(positions)) == len(read) and len({amount[2] for amount in amounts}) == 1:
            return SweptKey(key, list(read), positions, amounts[0][2])
    return SweptKey(key, list(read))
