"""What an algorithm is given, and what it returns."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from types import MappingProxyType
from typing import Literal, NamedTuple

import networkx as nx
import numpy as np

from vsnsim.coverage.hardware import Powers
from vsnsim.coverage.sight import Sight
from vsnsim.coverage.tally import Tally

Status = Literal["optimal", "feasible", "heuristic"]


class Charge(NamedTuple):
    """A battery reading, infinite for an unlimited battery, and when it was taken."""

    joules: float
    time_s: float


@dataclass(frozen=True)
class Problem:
    """What the sink knows when it plans. It is read-only; docs/plugins.md lists the fields."""

    _sights: Mapping[str, Sight]
    required: Mapping[str, int]
    pans: int = 8
    current: Mapping[str, int] = field(default_factory=dict)
    charge: Mapping[str, Charge] = field(default_factory=dict)
    stuck: Mapping[str, int] = field(default_factory=dict)
    time_s: float = 0.0
    min_di: float = 0.8
    power: Powers = field(default_factory=Powers)
    wake_period_s: float = 0.0
    rng: np.random.Generator = field(default_factory=lambda: np.random.default_rng(0))
    _make_graph: Callable[[], nx.Graph] = nx.Graph

    def __post_init__(self) -> None:
        for name in ("_sights", "required", "current", "charge", "stuck"):
            object.__setattr__(self, name, MappingProxyType(dict(getattr(self, name))))

    @cached_property
    def coverable(self) -> Mapping[str, Mapping[int, frozenset[str]]]:
        """T_ij: camera to pan to targets, in the scenario's order. Empty pans are left out."""
        return MappingProxyType({name: sight.coverable for name, sight in self._sights.items()})

    @cached_property
    def quality(self) -> Mapping[str, Mapping[str, float]]:
        """Camera to target to 1 − (d/R)²."""
        return MappingProxyType({name: sight.quality for name, sight in self._sights.items()})

    @cached_property
    def graph(self) -> nx.Graph:
        """The known links among these cameras and ``"sink"``, each with its ``etx``."""
        return nx.freeze(self._make_graph())

    def measure(self, pans: Mapping[str, int]) -> Tally:
        """The metrics of a plan."""
        tally = Tally(self.required)
        for camera, pan in pans.items():
            tally.show(camera, self._sights[camera].view(pan))
        return tally


@dataclass(frozen=True)
class Plan:
    """Camera id to pan, with what else an algorithm has to say. See docs/plugins.md."""

    pans: Mapping[str, int]
    status: Status = "heuristic"
    relay_cost: Mapping[str, float] = field(default_factory=dict)
    replan_at_s: float | None = None
    di_bound: float | None = None
    reproducible: bool = True
