"""Colours, units and wording that figures, pages and the terminal share."""

from collections.abc import Mapping
from typing import Any

from vsnsim.report import words
from vsnsim.results.columns import columns_of
from vsnsim.results.rows import POWER_PARTS, TraceRow
from vsnsim.results.summary import summary_keys
from vsnsim.results.times import duration as duration
from vsnsim.results.times import time_unit as time_unit

# From Okabe and Ito's palette, which stays distinct with every common colour blindness.
STATE_COLOURS = {"active": "#0072B2", "idle": "#E69F00", "sleep": "#9AA0A6", "dead": "#000000"}
COVERAGE_COLOURS = {"seen": "#56B4E9", "delivered": "#009E73", "believed": "#CC79A7"}
REACHABLE_COLOUR = "#E6E6E6"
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
PART_COLOURS = {**STATE_COLOURS, "extras": "#555555"}
PART_HATCHES = {"idle": "/////", "extras": "xxxxx"}
"""In grey, idle looks like asleep, and the extras like active."""
PART_NAMES = {part: columns_of(TraceRow)[f"{part}_w"].about.label.lower() for part in POWER_PARTS}


def _label(*path: str) -> str:
    return dict(summary_keys())[path].about.label


def control(summary: Mapping[str, Any]) -> str:
    """What ran the network, for a title."""
    if strategy := summary.get("strategy"):
        return str(strategy)
    return " and ".join(filter(None, (summary["algorithm"], summary.get("router"))))


def _picture_headlines(summary: Mapping[str, Any]) -> list[tuple[str, str, str]]:
    if not (pictures := summary.get("pictures")):
        return []
    share, median_s = pictures["delivered_share"], pictures["latency_s"]["median"]
    remarks = [f"{pictures['delivered']:,} of {pictures['taken']:,} taken"]
    if median_s is not None:
        remarks.append(f"median delay {median_s:,.{3 if median_s < 10 else 0}f} s")
    if pictures["lost"]:
        worst = max(pictures["lost_by"], key=pictures["lost_by"].get)
        remarks.append(f"main loss: {words.loss(worst)}")
    return [
        ("Fresh coverage", f"{summary['mean_di_fresh']:.3f}", "DI by pictures that arrive in time"),
        ("Pictures delivered", "–" if share is None else f"{share:.1%}", ", ".join(remarks)),
    ]


def headlines(summary: Mapping[str, Any]) -> list[tuple[str, str, str]]:
    """A run's main figures, each as name, value and remark."""
    incidents, frames = summary["incidents"], summary["frames"]
    level = f"DI {summary['min_di']:g}"
    outcomes = ", ".join(f"{incidents[name]} {name}" for name in ("restored", "degraded", "open"))
    detect, settle = (incidents[f"{name}_delay_s"]["median"] for name in ("detect", "settle"))
    unwatched = summary["mean_unwatched"]
    plans, hops, mistakes = summary["plans"], summary["max_hops"], summary["false_suspicions"]
    partition_s, cut = summary["first_partition_s"], "a live camera lost every way to the sink"
    return [
        ("Mean coverage", f"{summary['mean_di']:.3f}", "distance index (DI), as delivered"),
        *_picture_headlines(summary),
        (
            _label("mean_unwatched"),
            "–" if unwatched is None else f"{unwatched:.2f}",
            "not recorded" if unwatched is None else "with no delivered camera, on average",
        ),
        (
            _label("availability"),
            f"{summary['availability']:.1%}",
            f"of the time at or above {level}",
        ),
        (
            _label("lifetime_s"),
            duration(summary["lifetime_s"]),
            f"until a lasting fall below {level}",
        ),
        (
            _label("energy_j"),
            f"{summary['energy_j'] / 3600:,.1f} Wh",
            f"{summary['mean_power_w']:,.1f} W on average",
        ),
        (_label("first_death_s"), duration(summary["first_death_s"], "none"), ""),
        *(
            [(_label("first_partition_s"), duration(partition_s), cut)]
            if partition_s is not None
            else []
        ),
        (_label("incidents"), str(incidents["count"]), outcomes if incidents["count"] else ""),
        (
            _label("incidents", "settle_delay_s"),
            duration(settle, "–"),
            "" if detect is None else f"median; detected after {duration(detect)}",
        ),
        *([] if mistakes is None else [(_label("false_suspicions"), f"{mistakes:,}", "")]),
        (
            (_label("max_hops"), str(hops), "hops")
            if plans is None
            else (_label("plans"), str(plans), f"routes of up to {hops} hop{'s' * (hops != 1)}")
        ),
        (
            _label("frames"),
            f"{frames['sent']:,}",
            f"{frames['lost']:,} lost or unheard",
        ),
    ]
