"""A camera's keys for zoom and tilt, as its hardware has them."""

from vsnsim import limits
from vsnsim.coverage.hardware import VERTICAL_FOV_DEG, ZOOM_TIME_S, survey_time_s
from vsnsim.coverage.poses import Zoom
from vsnsim.scenario.document import BadKeyError
from vsnsim.scenario.precedence import Keys


def zooms_of(keys: Keys) -> tuple[Zoom, ...]:
    """Those after zoom 0, with their defaults filled in."""
    return tuple(
        Zoom(
            zoom.range_m,
            pans := zoom.pans or keys["pans"],
            zoom.fov_deg or 360 / pans,
            zoom.vertical_fov_deg or keys.get("vertical_fov_deg", VERTICAL_FOV_DEG),
        )
        for zoom in keys.get("zooms", ())
    )


def survey_s(keys: Keys) -> float:
    """One survey of all its poses."""
    return survey_time_s(
        keys["scan_time_s"],
        _pans_by_zoom(keys),
        len(keys.get("tilts_deg", ())),
        keys.get("zoom_time_s", ZOOM_TIME_S),
    )


def check_optics(name: str, keys: Keys) -> None:
    tilts = len(keys.get("tilts_deg", ()))
    if tilts and "height_m" not in keys:
        cause = f"this is required, since camera {name!r} has tilts and no height of its own"
        raise BadKeyError(("cameras", "height"), cause)
    if (poses := sum(_pans_by_zoom(keys)) * (tilts or 1)) > limits.POSES:
        cause = f"camera {name!r} has {poses:,} poses, over the limit of {limits.POSES:,}"
        raise BadKeyError(("cameras",), f"{cause}; use fewer pans, tilts or zooms")


def _pans_by_zoom(keys: Keys) -> list[int]:
    return [keys["pans"], *(zoom.pans or keys["pans"] for zoom in keys.get("zooms", ()))]
