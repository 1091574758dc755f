"""A problem in whole numbers, which is how the built-in algorithms work on it."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from vsnsim.coverage.problem import Problem


class Pair(NamedTuple):
    """A camera on one pan, and the targets that it sees there, by index."""

    camera: str
    pan: int
    targets: tuple[int, ...]


@dataclass(frozen=True)
class Instance:
    """Pairs come by camera and then by pan, which is also the order that breaks ties."""

    pairs: list[Pair]
    k: list[int]

    @classmethod
    def of(cls, problem: Problem) -> "Instance":
        index = {target: i for i, target in enumerate(problem.required)}.__getitem__
        pairs = [
            Pair(camera, pan, tuple(map(index, targets)))
            for camera, pans in problem.coverable.items()
            for pan, targets in pans.items()
        ]
        return cls(pairs, list(problem.required.values()))

    @cached_property
    def group_size(self) -> Counter[int]:
        return Counter(self.k)

    @cached_property
    def worst_shortfall(self) -> int:
        """Σk², the denominator of the distance index."""
        return sum(k * k for k in self.k)

    def pairs_of(self, pans: Mapping[str, int]) -> list[Pair]:
        """The pairs of a plan. A pan with no target in it has none."""
        return [pair for pair in self.pairs if pans.get(pair.camera) == pair.pan]

    def achieved(self, chosen: Iterable[Pair]) -> list[int]:
        seen_by = Counter(target for pair in chosen for target in pair.targets)
        return [min(seen_by[target], k) for target, k in enumerate(self.k)]

    def shortfall(self, chosen: Iterable[Pair]) -> int:
        """Σ(k − ψ)²."""
        return sum((k - a) ** 2 for k, a in zip(self.k, self.achieved(chosen), strict=True))


def by_camera(pairs: Iterable[Pair]) -> dict[str, list[Pair]]:
    grouped: dict[str, list[Pair]] = {}
    for pair in pairs:
        grouped.setdefault(pair.camera, []).append(pair)
    return grouped


def as_pans(chosen: Iterable[Pair]) -> dict[str, int]:
    return {pair.camera: pair.pan for pair in chosen}


def independent_parts(pairs: list[Pair]) -> list[list[Pair]]:
    """Splits pairs into groups that share no camera and no target."""
    if not pairs:
        return []
    cameras = {camera: i for i, camera in enumerate(by_camera(pairs))}
    rows = np.array([cameras[pair.camera] for pair in pairs for _ in pair.targets])
    columns = len(cameras) + np.array([target for pair in pairs for target in pair.targets])
    size = columns.max() + 1
    _, labels = connected_components(
        coo_array((np.ones(len(rows)), (rows, columns)), shape=(size, size)), directed=False
    )
    parts: dict[int, list[Pair]] = {}
    for pair in pairs:
        parts.setdefault(labels[cameras[pair.camera]], []).append(pair)
    return list(parts.values())
