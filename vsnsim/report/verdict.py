"""Says in one sentence why service ended."""

from collections.abc import Mapping
from typing import Any

from vsnsim.report.style import duration

_REASONS = {
    "sink_down": "the sink was down, or none of its gateways could be heard",
    "cut_off": "cameras were cut off: with {cut_off:,} alive but out of reach and {dead:,} dead, "
    "the rest could give DI {di_reachable:.3f} at most",
    "dead": "cameras were dead: with {dead:,} gone, even all the live ones could not give "
    "DI {min_di:g}",
    "out_of_sight": "targets were out of sight: even all cameras, alive and connected, "
    "could not give DI {min_di:g}",
    "plan": "the plan fell short: it delivered DI {di_delivered:.3f}, with {dead:,} dead and "
    "{cut_off:,} cut off. Cameras that faced all their pans at once would give "
    "{di_reachable:.3f}, so a better plan may or may not exist",
}


def why_service_ended(summary: Mapping[str, Any]) -> str:
    """Empty if it did not end, or if the results are too old to say."""
    end = summary["service_end"]
    if end is None:
        return ""
    if not summary["availability"]:
        what = "Service never began"
    elif not summary["lifetime_s"]:
        what = "Service did not begin within the grace"
    else:
        came_back = summary["availability"] * summary["duration_s"] > summary["lifetime_s"]
        what = f"Service {'first ' * came_back}ended at {duration(summary['lifetime_s'])}"
    return f"{what} because {_REASONS[end['cause']].format(min_di=summary['min_di'], **end)}."
