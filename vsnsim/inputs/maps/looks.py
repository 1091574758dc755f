"""What bare x and y seem to be. A room starts near 0, 0, and a place on a map lies far from it."""

from enum import Enum, auto

import numpy as np

from vsnsim.coverage.geometry import Floats

_REGION_DEG = 12
_TINY_M = 0.02  # no set of cameras or targets fits in this
_FAR_FROM_ZERO_M = 20_000


class Look(Enum):
    """How coordinates look."""

    PLAIN = auto()
    PERHAPS_DEGREES = auto()
    DEGREES = auto()
    PROJECTED = auto()


def look_of(xy: Floats) -> Look:
    xy = xy[(xy != 0).any(axis=1)]  # 0, 0 often stands for "not known"
    if not len(xy):
        return Look.PLAIN
    strays = len(xy) // 20
    ordered = np.sort(xy, axis=0)
    low, high = ordered[strays], ordered[-1 - strays]
    spread = float((high - low).max())
    gap = float(np.maximum(low, -high).max())
    if gap > _FAR_FROM_ZERO_M:
        return Look.PROJECTED
    sizes = np.maximum(-low, high)
    if sizes.max() > 180 or sizes.min() > 90 or gap <= 1:
        return Look.PLAIN
    if spread == 0:
        return Look.PERHAPS_DEGREES if _has_decimals(xy, 5) else Look.PLAIN
    if spread < _TINY_M:
        return Look.DEGREES
    is_a_speck = spread < 1 and sizes.min() > 1 and bool((high > low).all())
    is_a_region = spread < _REGION_DEG and gap > 3 * spread
    if is_a_speck and gap > 20 and _has_decimals(xy, 2):
        return Look.DEGREES
    if (is_a_speck or is_a_region) and _has_decimals(xy, 3 if spread < 1 else 4):
        return Look.DEGREES
    if (is_a_speck and gap > 20) or (is_a_region and gap > 6 * spread and _has_decimals(xy, 2)):
        return Look.PERHAPS_DEGREES
    if spread < 0.3 and gap > 20:
        return Look.PERHAPS_DEGREES
    if len(xy) >= 10 and gap > spread / 2 and gap > 20 and _has_decimals(xy, 4):
        return Look.PERHAPS_DEGREES
    return Look.PLAIN


def _has_decimals(xy: Floats, least: int) -> bool:
    """Whether half of the x or of the y need that many. No room is measured to a tenth of a mm."""
    return bool((np.abs(xy - xy.round(least - 1)) > 1e-9).mean(axis=0).max() >= 0.5)
