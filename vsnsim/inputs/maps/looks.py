"""What bare x and y seem to be. A room starts near 0, 0, and a place on a map lies far from it."""

from enum import Enum, auto

import numpy as np

from vsnsim.coverage.geometry import Floats

_REGION_DEG = 12
_TOWN_DEG = 0.2
_TINY_M = 0.02  # no set of cameras or targets fits in this
_FAR_FROM_ZERO_M = 20_000
_NOT_KNOWN = (0, 99, 999, 9999, 99999, 999999)  # as both x and y, with either sign


class Look(Enum):
    """How coordinates look."""

    PLAIN = auto()
    PERHAPS_DEGREES = auto()
    DEGREES = auto()
    PROJECTED = auto()


def look_of(xy: Floats) -> Look:
    xy = xy[(xy[:, 0] != xy[:, 1]) | ~np.isin(np.abs(xy[:, 0]), _NOT_KNOWN)]
    if not len(xy):
        return Look.PLAIN
    if (np.abs(np.abs(xy[:, 0]) - 177.5) <= 2.5).all():  # perhaps across the antimeridian
        xy = np.column_stack([np.abs(xy[:, 0]), xy[:, 1]])
    look = _look_of_all(xy)
    if look is Look.PLAIN and (_is_mostly_a_town(xy) or _is_round_a_pole(xy)):
        return Look.PERHAPS_DEGREES
    return look


def _is_mostly_a_town(xy: Floats) -> bool:
    """A swapped row or a second town spreads degrees as widely as a room."""
    xy = np.unique(xy, axis=0)
    middle = xy[(len(xy) - 1) // 2]
    town = xy[np.abs(xy - middle).max(axis=1) < _TOWN_DEG]
    return bool(
        len(town) >= max(2, len(xy) / 2)
        and 5 < np.abs(middle).max() <= 180
        and _has_decimals(town, 4)
    )


def _is_round_a_pole(xy: Floats) -> bool:
    x, y = np.abs(xy).T
    is_polar = x.max() <= 180 and y.min() > 88 and y.max() <= 90
    return bool(is_polar and 0 < np.ptp(y) < _TOWN_DEG and _has_decimals(xy[:, 1:], 4))


def _look_of_all(xy: Floats) -> Look:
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
        # Two or three random points of a room often fall so, and few networks span 100 km.
        could_be_chance = len(xy) <= 3 and spread >= 1 and low.min() >= 0
        return Look.PERHAPS_DEGREES if could_be_chance else Look.DEGREES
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
