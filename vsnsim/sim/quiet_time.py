"""Decides whether a scenario's quiet time can repeat exactly, and in what cycle."""

import math

from vsnsim.kernel.ticks import nanoseconds
from vsnsim.ports.node import Strategy
from vsnsim.scenario.deployment import Deployment
from vsnsim.strategies.central.strategy import Central

# A skip needs a cycle to watch, one to skip and one to run afterwards.
_FEWEST_CYCLES = 3
# Each wake period of a cycle is held in memory.
_MOST_PERIODS = 60


def periods_per_cycle(deployment: Deployment, strategy: Strategy) -> int | None:
    """The wake periods after which all that is routine repeats. None if nothing can be skipped."""
    if not isinstance(strategy, Central) or strategy.timing.lossy:
        return None
    if deployment.scenario.pictures or deployment.trajectories:
        return None
    timing, planning = strategy.timing, strategy.planning
    # The sink keeps a day of each panel's reports, and a skip would leave a gap in them.
    algorithm, router = planning.algorithm.choice, planning.router.choice
    reads_harvest = algorithm.name == "endure" or not (algorithm.built_in and router.built_in)
    if reads_harvest and any(site.hardware.solar_w for site in deployment.cameras.values()):
        return None
    # A parent looks at its children only when its patience ends.
    check_ns = nanoseconds(timing.heartbeat_s) * int(timing.patience_s / timing.heartbeat_s)
    period_ns = nanoseconds(timing.wake_period_s)
    if not period_ns or not check_ns:
        return None
    periods = math.lcm(period_ns, check_ns) // period_ns
    fits = _FEWEST_CYCLES * periods * timing.wake_period_s < deployment.scenario.duration_s
    return periods if fits and periods <= _MOST_PERIODS else None
