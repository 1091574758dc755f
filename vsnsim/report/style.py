"""Colours, units and wording that figures, pages and the terminal share."""

from collections.abc import Mapping
from typing import Any

from vsnsim.study.metrics import METRICS
from vsnsim.study.statistics import Estimate

# From Okabe and Ito's palette, which stays distinct with every common colour blindness.
STATE_COLOURS = {"active": "#0072B2", "idle": "#E69F00", "sleep": "#9AA0A6", "dead": "#000000"}
COVERAGE_COLOURS = {"seen": "#56B4E9", "delivered": "#009E73", "believed": "#CC79A7"}
FAULT_COLOUR = "#D55E00"
SERIES_COLOURS = (
    "#0072B2",
    "#D55E00",
    "#009E73",
    "#CC79A7",
    "#E69F00",
    "#56B4E9",
    "#000000",
    "#8C8C8C",
)
STATE_NAMES = {"active": "active", "idle": "idle", "sleep": "asleep", "dead": "dead"}


MAIN_METRICS = ("mean_di", "availability", "lifetime_s", "energy_j")


def time_unit(span_s: float) -> tuple[str, float]:
    """A unit that suits a span of time, and its length in seconds."""
    units = (("d", 86400, 5), ("h", 3600, 2), ("min", 60, 10))
    return next(((name, s) for name, s, least in units if span_s >= least * s), ("s", 1))


def duration(time_s: float | None, absent: str = "not reached") -> str:
    if time_s is None:
        return absent
    unit, unit_s = time_unit(time_s)
    return f"{time_s / unit_s:.3g} {unit}" if time_s < 1000 * unit_s else f"{time_s / unit_s:.0f} d"


def interval(metric: str, estimate: Estimate, sign: str = "") -> str:
    """A mean and the half-width of its interval, in the metric's unit."""
    _, scale, digits = METRICS[metric]
    if estimate.mean is None:
        return "–"
    mean = f"{estimate.mean * scale:{sign}.{digits}f}"
    if estimate.high is None:
        return mean
    return f"{mean} ± {(estimate.high - estimate.mean) * scale:.{digits}f}"


def headlines(summary: Mapping[str, Any]) -> list[tuple[str, str, str]]:
    """A run's main figures, each as name, value and remark."""
    incidents, frames = summary["incidents"], summary["frames"]
    level = f"DI {summary['min_di']:g}"
    outcomes = ", ".join(f"{incidents[name]} {name}" for name in ("restored", "degraded", "open"))
    detect, settle = (incidents[f"{name}_delay_s"]["median"] for name in ("detect", "settle"))
    return [
        ("Mean coverage", f"{summary['mean_di']:.3f}", "distance index (DI), as delivered"),
        ("Availability", f"{summary['availability']:.1%}", f"of the time at or above {level}"),
        ("Lifetime", duration(summary["lifetime_s"]), f"until a lasting fall below {level}"),
        (
            "Energy",
            f"{summary['energy_j'] / 3600:,.1f} Wh",
            f"{summary['mean_power_w']:,.1f} W on average",
        ),
        ("First death", duration(summary["first_death_s"], "none"), ""),
        ("Incidents", str(incidents["count"]), outcomes if incidents["count"] else ""),
        (
            "Time to settle",
            duration(settle, "–"),
            "" if detect is None else f"median; detected after {duration(detect)}",
        ),
        ("False suspicions", f"{summary['false_suspicions']:,}", ""),
        ("Plans", str(summary["plans"]), f"routes of up to {summary['max_hops']} hops"),
        (
            "Frames",
            f"{frames['sent']:,}",
            f"{frames['lost']:,} lost or unheard",
        ),
    ]
