"""What a camera is made of."""

import math
from typing import NamedTuple


class Powers(NamedTuple):
    """What a camera draws in each state. The defaults are those of Panoptes (§7.4.4)."""

    active_w: float = 5.268
    idle_w: float = 1.473
    sleep_w: float = 0.058


class Hardware(NamedTuple):
    """One camera's optics, motor, battery and power draw."""

    range_m: float
    pans: int
    fov_deg: float
    scan_time_s: float
    pan_speed_deg_s: float
    battery_j: float
    power: Powers
    tx_per_byte_j: float
    rx_per_byte_j: float
    pan_per_degree_j: float
    solar_w: float = 0.0
    """What its flat panel delivers at 1,000 W/m²."""
    restart_at: float = 0.1
    """The share of its battery at which an empty camera with a panel starts again."""
    warm_up_s: float = 0.0
    per_wake_j: float = 0.0
    bearing_deg: float | None = None
    """The centre of pan 0, clockwise from north. With None, pan 0 starts at east."""
    radio_range_m: float = math.inf
    has_camera: bool = True
    """Without one, its range is 0, and its head takes the usual times but is never active."""
    type: str | None = None
