"""The result of `vsnsim.design`, and the files that it saves."""

from collections import Counter
from dataclasses import dataclass, field
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import Any

from vsnsim.designer.control import first_plan
from vsnsim.designer.saving import design_text
from vsnsim.results.saving.folder import Folder
from vsnsim.results.saving.text import csv_bytes, json_bytes
from vsnsim.scenario.deployment import Deployment
from vsnsim.scenario.schema import Scenario

DESIGN_FILES = ["design.yaml", "design.json", "bill.csv", "frontier.csv"]
_JSON_KEYS = (
    "cost",
    "bound",
    "proven",
    "nodes",
    "survival",
    "service",
    "survive",
    "budget",
    "work",
)
_BILL_COLUMNS = ("id", "type", "price", "x_m", "y_m", "lat", "lon", "bearing_deg", "height_m")
_DIGITS = {"x_m": 3, "y_m": 3, "lat": 8, "lon": 8}
"""The bill gives positions to the millimetre."""


def money(amount: float) -> str:
    """Return a price as text, with decimals only if it has any."""
    return f"{amount:,.2f}".removesuffix(".00")


def plain_price(amount: float) -> float:
    """Return a whole price as an integer, which tables and JSON show without decimals."""
    return int(amount) if float(amount).is_integer() else amount


@dataclass(frozen=True, eq=False)
class Design:
    """The nodes to add to a scenario, their price, and what is proven about it."""

    cost: float
    bound: float
    """A proven lower bound on the price of any design that meets the aim, or, with a budget,
    of any that gives this service."""
    proven: bool
    """Whether no design is cheaper, and with a budget, whether none within it is better."""
    nodes: list[dict[str, Any]] = field(repr=False)
    """The new nodes: ``id``, ``type``, ``x_m``, ``y_m`` and ``price``, with ``bearing_deg`` for a
    fixed camera, and ``lat`` and ``lon`` if the scenario is placed on Earth."""
    service: dict[str, Any]
    """The ``measure``, the ``level`` asked for, the ``value`` that the best plan keeps after any
    ``survive`` failures, and whether the level is ``met``."""
    survive: int
    budget: float | None
    survival: dict[str, Any] | None
    """With `probability`: ``mean``, ``low`` and ``high`` of the chance that service lasts, from
    ``runs`` seeds that the search never saw, which begin at ``first_seed``."""
    work: int = field(repr=False)
    """The number of steps that the search took."""
    frontier: list[dict[str, Any]] = field(repr=False)
    """The rows of frontier.csv: the best designs found at other prices, the cheapest first."""
    scenario: Scenario = field(repr=False)
    """The scenario with the nodes in place, ready to simulate."""
    original: Scenario = field(repr=False)
    warnings: list[str] = field(repr=False)
    interrupted: bool = False
    """Whether Ctrl-C ended the search early."""

    @cached_property
    def deployment(self) -> Deployment:
        """The layout of `scenario`."""
        return Deployment(self.scenario)

    @cached_property
    def plan(self) -> dict[str, int]:
        """The pose of each camera that watches, in the best plan for when nothing has failed."""
        return first_plan(self.deployment)

    @property
    def counts(self) -> Counter[str]:
        """The number of new nodes of each type."""
        return Counter(node["type"] for node in self.nodes)

    def to_dict(self) -> dict[str, Any]:
        """Return what `vsnsim design --json` prints."""
        found = {key: value for key in _JSON_KEYS if (value := getattr(self, key)) is not None}
        return found | ({"interrupted": True} if self.interrupted else {})

    def files(self, folder: str | PathLike[str] = ".") -> dict[str, bytes]:
        """Return the scenario, the JSON and the tables by file name, as they are for a folder."""
        comment = f"Written by `vsnsim design`. The nodes that it added cost {money(self.cost)}."
        heights_m = {name: site.hardware.height_m for name, site in self.deployment.cameras.items()}
        bill: list[dict[str, Any]] = [
            node | {"height_m": heights_m[node["id"]] or None} for node in self.nodes
        ]
        for row in bill:
            row |= {key: round(row[key], digits) for key, digits in _DIGITS.items() if key in row}
        used = [c for c in _BILL_COLUMNS if any(row.get(c) is not None for row in bill)]
        return {
            "design.yaml": design_text(
                self.original, self.scenario, comment, Path(folder)
            ).encode(),
            "design.json": json_bytes(self.to_dict()),
            "bill.csv": _table(used or list(_BILL_COLUMNS[:5]), bill),
            "frontier.csv": _table(list(self.frontier[0]), self.frontier),
        }

    def save(self, folder: str | PathLike[str]) -> Path:
        """Write design.yaml, design.json and the two CSV tables to a folder, and return it."""
        Folder(folder).commit(self.files(folder))
        return Path(folder)


def _table(columns: list[str], rows: list[dict[str, Any]]) -> bytes:
    return csv_bytes(columns, ([row.get(column) for column in columns] for row in rows))
