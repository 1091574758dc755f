"""What every node is configured with."""

import math
from dataclasses import dataclass
from functools import cached_property

from vsnsim.coverage.hardware import Powers
from vsnsim.network.airtime import hop_time_s, piece_size_b, piece_time_s

# Its multiples spread evenly over a period, however many cameras there are.
_GOLDEN_SHARE = (math.sqrt(5) - 1) / 2


@dataclass(frozen=True)
class Settings:
    heartbeat_s: float
    missed: int
    on_demand: bool
    wake_period_s: float
    wake_window_s: float
    wake_latency_s: float
    rescan_s: float | None
    staggered: bool
    scan_time_s: float
    pans: int
    pan_speed_deg_s: float
    compute_time_s: float
    reoptimize: bool
    replan_every_s: float | None
    min_di: float
    power: Powers
    bitrate_bit_s: float
    retries: int
    lossy: bool
    """Whether frames can be lost between nodes that are both up."""

    @cached_property
    def hop_s(self) -> float:
        return hop_time_s(self.bitrate_bit_s)

    @cached_property
    def piece_b(self) -> int:
        return piece_size_b(self.bitrate_bit_s)

    @cached_property
    def piece_s(self) -> float:
        return piece_time_s(self.bitrate_bit_s)

    @cached_property
    def slack_s(self) -> float:
        """How long a node waits for a frame that may be queued or being retried."""
        return max(100, 2 * (self.retries + 1)) * self.hop_s

    @cached_property
    def most_copies(self) -> int:
        """Nobody acknowledges a broadcast, so one that must arrive gets a unicast's attempts."""
        return self.retries + 1 if self.lossy else 1

    def call_s(self, number: int) -> float:
        """Roll calls keep one timetable, which starts when the first scan ends."""
        return self.scan_time_s + number * self.wake_period_s

    def first_survey_s(self, serial: int) -> float:
        """When the camera of this serial number first repeats its survey."""
        assert self.rescan_s is not None
        return (serial * _GOLDEN_SHARE % 1 if self.staggered and serial else 1) * self.rescan_s


def next_multiple(now_s: float, period_s: float | None) -> float:
    """The first multiple of the period after now, or infinity if there is no period."""
    if period_s is None:
        return math.inf
    count = math.floor(now_s / period_s) + 1
    return count * period_s if count * period_s > now_s else (count + 1) * period_s
