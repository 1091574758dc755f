"""The scenario's keys for measured links."""

from typing import Annotated

from pydantic import Field

from vsnsim.inputs import units
from vsnsim.scenario.fields import Section, Share, Text, measured

FILE_KEYS = ("file", "sheet", "columns", "channel")
MEASURED_KEYS = {"entries", "nodes", "min_delivery", *FILE_KEYS}


class MeasuredLink(Section):
    """One direction between two nodes."""

    sender: Text = Field(alias="from", description="A camera, a gateway or `sink`.")
    receiver: Text = Field(alias="to", description="Another.")
    delivery: Share = Field(description="The chance that a frame arrives.")
    rssi_dbm: Annotated[float, measured(units.SIGNAL, -300, 300)] | None = Field(
        None, alias="rssi", description="`csma`: decides which of two frames survives a collision."
    )

    def check(self) -> None:
        if self.sender == self.receiver:
            raise ValueError("leads from a node to itself")
