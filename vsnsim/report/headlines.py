"""Summarises a run for the terminal and the page: its main figures, and why service ended."""

from collections.abc import Mapping
from typing import Any

from vsnsim.report import words
from vsnsim.results.display.formatting import duration, energy_text, power_text, share_text
from vsnsim.results.service import counted_from_s, service_level, time_in_service_s

_TRIGGERS = {
    "battery": "the battery of {id} ran out",
    "event": "a scripted event took {id} down",
    "random": "{id} failed at random",
    "regional": "a regional failure took {id} down",
    "log": "a logged outage took {id} down",
    "motion": "the moving target {id} was left short of cameras",
    "survey": "{id} looked away for a survey",
    "reorientation": "{id} gave up its pan or its route",
}
_REASONS = {
    "sink_down": "the sink was down, or none of its gateways could be heard",
    "cut_off": "cameras were cut off: with {cut_off:,} alive but out of reach and {dead:,} dead, "
    "no plan for the rest gave {level}",
    "dead": "cameras were dead: with {dead:,} gone, no plan for the live ones gave {level}",
    "out_of_sight": "the cameras were too few: even with all alive and connected, no plan gave "
    "{level}",
    "plan": "the plan fell short: it delivered DI {di_delivered:.3f} with {dead:,} dead and "
    "{cut_off:,} cut off, and another plan for the connected cameras gives {level}",
}
# Releases before 0.4.0 did not solve for a better plan.
_UNPROVEN_PLAN = (
    "DI {di_delivered:.3f} was delivered, with {dead:,} dead and {cut_off:,} cut off; "
    "a better plan may or may not exist"
)


def headlines(summary: Mapping[str, Any]) -> list[tuple[str, str, str]]:
    """Return a run's main figures, each as its name, its value and a remark."""
    level, incidents = service_level(summary).text(), summary["incidents"]
    since = f", from {duration(from_s)} on" if (from_s := counted_from_s(summary)) else ""
    unwatched, first_outage_s = summary["mean_unwatched"], summary["first_outage_s"]
    availability = share_text(summary["availability"])
    settle_s = incidents["settle_delay_s"]["median"]
    remarks = [f"{incidents[name]} {name}" for name in ("restored", "degraded", "open")]
    remarks += [] if settle_s is None else [f"median time to settle {duration(settle_s)}"]
    remarks += [f"false suspicions {n:,}"] if (n := summary["false_suspicions"]) else []
    return [
        ("Availability", availability, f"of the time at or above {level}{since}"),
        ("Lifetime", *_lifetime(summary)),
        (
            "Outages",
            f"{summary['outages']:,}",
            "" if first_outage_s is None else f"the first at {duration(first_outage_s)}",
        ),
        ("Mean coverage", f"{summary['mean_di']:.3f}", "distance index (DI), as delivered"),
        (
            "Targets at k",
            share_text(summary["mean_at_k"]),
            "on average" + ("" if unwatched is None else f"; {unwatched:.2f} with no camera"),
        ),
        *_lasting_loss(summary["shortfall_di_s"]),
        *_picture_headlines(summary),
        (
            "Energy",
            energy_text(summary["energy_j"]),
            f"{power_text(summary['mean_power_w'])} on average",
        ),
        *_maintenance_headlines(summary.get("maintenance")),
        ("First death", duration(summary["first_death_s"], "none"), ""),
        (
            "Incidents",
            f"{incidents['count']:,}",
            ", ".join(remarks if incidents["count"] else remarks[3:]),
        ),
    ]


def why_service_ended(summary: Mapping[str, Any]) -> str:
    """Return what ended service and why it stayed down, or "" if it did not end or is unknown."""
    end, lifetime_s = summary["service_end"], summary["lifetime_s"]
    if end is None:
        return ""
    template = _REASONS[end["cause"]]
    if end["cause"] == "plan" and end["time_s"] is None:
        template = _UNPROVEN_PLAN
    reason = template.format(level=service_level(summary).text(), **end)
    if not summary["availability"]:
        return f"Service never began because {reason}."
    if not lifetime_s:
        return f"Service did not begin within the grace because {reason}."
    came_back = summary["in_service_at_end"] or time_in_service_s(summary) > lifetime_s
    ended = f"Service {'first ' * came_back}ended at {duration(lifetime_s)}"
    if not (trigger := end["trigger"]):
        return f"{ended} because {reason}."
    event = f"{{id}} struck ({words.cause(trigger['cause'])})"
    began = _TRIGGERS.get(trigger["cause"], event).format(id=trigger["id"])
    since = duration(end["time_s"])
    later = "It" if since == duration(lifetime_s) else f"From {since}, it"
    struck = duration(trigger["time_s"])
    when = "when" if struck == duration(lifetime_s) else f"and at {struck}"
    return f"{ended}, {when} {began}. {later} stayed down because {reason}."


def _lifetime(summary: Mapping[str, Any]) -> tuple[str, str]:
    at_end = f"{'in' if summary['in_service_at_end'] else 'out of'} service at the end"
    if summary["lifetime_s"] is not None:
        return duration(summary["lifetime_s"]), f"until an outage outlasted the grace; {at_end}"
    if not summary["availability"]:
        return "unknown", "service never began, and the run ended within the grace"
    outages = f"{summary['outages']:,} outage{'s' * (summary['outages'] != 1)}"
    return f"at least {duration(summary['lifetime_at_least_s'])}", f"{outages}; {at_end}"


def _lasting_loss(shortfall_di_s: float | None) -> list[tuple[str, str, str]]:
    if shortfall_di_s is None:
        return []
    remark = "below what start-up reached"
    if shortfall_di_s:
        remark += f"; as much as {duration(shortfall_di_s)} with no coverage"
    amount = f"{shortfall_di_s:,.0f}" if shortfall_di_s >= 100 else f"{shortfall_di_s:.3g}"
    return [("Lasting loss", f"{amount} DI·s", remark)]


def _maintenance_headlines(counts: Mapping[str, Any] | None) -> list[tuple[str, str, str]]:
    if not counts:
        return []
    visits, swaps, repairs = (
        f"{counts[key]:,} {key.removesuffix('s' * (counts[key] == 1))}"
        for key in ("visits", "swaps", "repairs")
    )
    cost = f"; cost {counts['cost']:,.10g}" if counts["cost"] else ""
    return [("Maintenance", visits, f"{swaps}, {repairs}{cost}")]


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
        ("Pictures delivered", "–" if share is None else share_text(share), ", ".join(remarks)),
    ]
