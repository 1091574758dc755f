"""Panels and weather that would not do what a scenario seems to ask."""

import math
from collections.abc import Iterator

from vsnsim.errors import some
from vsnsim.scenario.deployment import Deployment


def panel_warnings(deployment: Deployment) -> Iterator[str]:
    sites = [site for site in deployment.cameras.values() if site.hardware.solar_w]
    if deployment.scenario.weather and not sites:
        yield "weather has no effect, since no camera has solar"
    if unlimited := [site.id for site in sites if site.battery_j == math.inf]:
        yield f"solar has no effect on an unlimited battery; set battery for {some(unlimited)}"
    if low := [
        site.id
        for site in sites
        if site.hardware.restart_at * site.battery_j
        < site.hardware.scan_time_s * site.hardware.power.active_w
    ]:
        yield f"restart_at does not pay for one survey, so in weak sun these brown out: {some(low)}"
