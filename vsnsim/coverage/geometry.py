"""The target-in-which-pan test (Eq. 2)."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from vsnsim import limits
from vsnsim.coverage.hardware import Hardware
from vsnsim.coverage.sight import Sight

TOLERANCE = 1e-9
_PAIRS_AT_ONCE = 4_000_000

Point = tuple[float, float]
Floats = NDArray[np.float64]
Indices = NDArray[np.intp]


def as_array(points: Sequence[Point]) -> Floats:
    return np.array(points, dtype=float).reshape(-1, 2)


def neighbour_counts(tree: KDTree, points: Floats, reach_m: Floats) -> Iterator[Indices]:
    """How many of the tree's points each one reaches, in blocks, so that a refusal comes early."""
    for block in blocks(len(points), tree.n):
        yield tree.query_ball_point(points[block], reach_m[block], return_length=True)


def blocks(count: int, partners: int) -> Iterator[slice]:
    size = max(1, _PAIRS_AT_ONCE // max(1, partners))
    return (slice(first, first + size) for first in range(0, count, size))


def centre_deg(pans: int, pan: int, bearing_deg: float | None = None) -> float:
    """The middle of a pan, anticlockwise from east. Pans are numbered anticlockwise."""
    return (pan + 0.5) * 360 / pans + _twist_deg(pans, bearing_deg)


def _twist_deg(pans: int, bearing_deg: float | None) -> float:
    """How far a bearing, which is clockwise from north, moves every pan from its usual place."""
    return 0.0 if bearing_deg is None else 90 - bearing_deg - 180 / pans


def turn_deg(pans: int, start: int, end: int) -> float:
    """The shorter way round from one pan to another."""
    steps = abs(end - start)
    return min(steps, pans - steps) * 360 / pans


@dataclass(frozen=True)
class Sightlines:
    """Every pair of a camera and a target within its range, by camera and then by target."""

    camera: Indices
    target: Indices
    start: Floats
    end: Floats
    range_m: Floats

    @classmethod
    def between(cls, cameras: Floats, ranges_m: Floats, targets: Floats) -> "Sightlines":
        tree = KDTree(targets)
        reach_m = ranges_m + TOLERANCE
        counts: list[int] = []
        total = 0
        for block in neighbour_counts(tree, cameras, reach_m):
            counts += block.tolist()
            total += block.sum()
            limits.enforce(total, limits.SIGHTLINES, "or more sightlines", "shorten cameras.range")
        near = tree.query_ball_point(cameras, reach_m, return_sorted=True) if counts else []
        camera = np.repeat(np.arange(len(cameras)), np.array(counts, dtype=np.intp))
        target = np.fromiter(chain.from_iterable(near), dtype=np.intp)
        sees = ranges_m[camera] > 0  # a node with no camera misses even a target at its own place
        camera, target = camera[sees], target[sees]
        return cls(camera, target, cameras[camera], targets[target], ranges_m[camera])

    def sights(
        self,
        cameras: Sequence[Hardware],
        target_ids: Sequence[str],
        blocked: NDArray[np.bool_],
    ) -> list[Sight]:
        """Sorts the unblocked lines into pans. Both edges of a pan belong to it."""
        offset = self.end - self.start
        distance_m = np.hypot(*offset.T)
        bearing = np.arctan2(offset[:, 1], offset[:, 0])
        quality = np.maximum(0.0, 1 - (distance_m / self.range_m) ** 2)
        clear = ~blocked
        views: list[dict[int, dict[str, float]]] = [{} for _ in cameras]
        pans = np.array([camera.pans for camera in cameras], dtype=int)[self.camera]
        fov_deg = np.array([camera.fov_deg for camera in cameras])[self.camera]
        twist = np.radians([_twist_deg(c.pans, c.bearing_deg) for c in cameras])[self.camera]
        total = 0
        for pan in range(pans.max(initial=0)):
            centre = (pan + 0.5) * 2 * np.pi / pans + twist
            aside = np.abs((bearing - centre + np.pi) % (2 * np.pi) - np.pi)
            within = (aside <= np.radians(fov_deg) / 2 + TOLERANCE) | (distance_m <= TOLERANCE)
            lines = np.flatnonzero(within & clear & (pan < pans))
            total += len(lines)
            limits.enforce(
                total, limits.SIGHTLINES, "or more sightlines", "use fewer or narrower pans"
            )
            for camera, target, value in zip(
                self.camera[lines].tolist(),
                self.target[lines].tolist(),
                quality[lines].tolist(),
                strict=True,
            ):
                views[camera].setdefault(pan, {})[target_ids[target]] = value
        return [Sight(view) for view in views]
