"""Defines the keys of the cameras' power model."""

from typing import Any

from pydantic import Field

from vsnsim.models.energy.supply import Powers
from vsnsim.scenario.keys.energy import AmplifierKeys
from vsnsim.scenario.keys.fields import (
    Energy,
    Period,
    Power,
    Section,
)

_PANOPTES = Powers()


class PowerModel(Section):
    """The Panoptes state powers, and optional extras."""

    active_w: Power = Field(
        _PANOPTES.active_w, alias="active", description="Scanning, turning or watching."
    )
    idle_w: Power = Field(_PANOPTES.idle_w, alias="idle", description="Relaying or listening.")
    sleep_w: Power = Field(_PANOPTES.sleep_w, alias="sleep", description="Asleep.")
    tx_per_byte_j: Energy = Field(0.0, alias="tx_per_byte", description="Extra, per byte sent.")
    rx_per_byte_j: Energy = Field(0.0, alias="rx_per_byte", description="Extra, per byte received.")
    pan_per_degree_j: Energy = Field(
        0.0, alias="pan_per_degree", description="Extra, per degree turned. A survey is 360°."
    )
    per_wake_j: Energy = Field(
        0.0, alias="per_wake", description="Extra, each time that a camera leaves sleep."
    )
    send_w: Power | None = Field(
        None, alias="send", description="Extra, while a radio transmits. Default: 0 W."
    )
    receive_w: Power | None = Field(
        None, alias="receive", description="Extra, while it receives a frame. Default: 0 W."
    )
    amplifier: AmplifierKeys | None = Field(
        None, description="Extra, per bit sent, by distance. Default: none."
    )
    capture_j: Energy | None = Field(
        None, alias="capture", description="Extra, per picture taken. Default: 0 J."
    )
    capture_time_s: Period | None = Field(
        None,
        alias="capture_time",
        description="How long `capture` is drawn for in a power trace. Default: 1 s.",
    )

    def as_written(self) -> dict[str, Any]:
        """Return only the keys that were given, since a default must not override a preset."""
        return self.model_dump(by_alias=True, exclude_none=True, exclude_unset=True)

    @property
    def states(self) -> Powers:
        return Powers(self.active_w, self.idle_w, self.sleep_w)
