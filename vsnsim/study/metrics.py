"""The figures that a study averages, and how each is shown."""

from typing import NamedTuple


class Metric(NamedTuple):
    title: str
    scale: float = 1
    digits: int = 3


METRICS = {
    "mean_di": Metric("Mean DI"),
    "availability": Metric("Availability (%)", 100, 1),
    "lifetime_s": Metric("Lifetime (h)", 1 / 3600, 2),
    "energy_j": Metric("Energy (Wh)", 1 / 3600, 1),
    "mean_power_w": Metric("Mean power (W)", 1, 1),
    "first_death_s": Metric("First death (h)", 1 / 3600, 2),
    "plans": Metric("Plans", 1, 1),
    "false_suspicions": Metric("False suspicions", 1, 1),
    "max_hops": Metric("Longest route (hops)", 1, 1),
    "frames_sent": Metric("Frames sent", 1, 0),
    "frames_lost": Metric("Frames lost", 1, 0),
    "incidents_count": Metric("Incidents", 1, 1),
    "incidents_open": Metric("Incidents left open", 1, 1),
    "incidents_detect_delay_s_median": Metric("Time to detect (s)", 1, 1),
    "incidents_replan_delay_s_median": Metric("Time to re-plan (s)", 1, 1),
    "incidents_settle_delay_s_median": Metric("Time to settle (s)", 1, 1),
}
