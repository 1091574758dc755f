"""The scenario's keys for measured links."""

from pydantic import Field

from vsnsim.scenario.fields import Section, Share, Text

FILE_KEYS = ("file", "sheet", "columns", "channel")
MEASURED_KEYS = {"entries", "nodes", "min_delivery", *FILE_KEYS}


class MeasuredLink(Section):
    """One direction between two nodes."""

    sender: Text = Field(alias="from", description="A camera, a gateway or `sink`.")
    receiver: Text = Field(alias="to", description="Another.")
    delivery: Share = Field(description="The chance that a frame arrives.")

    def check(self) -> None:
        if self.sender == self.receiver:
            raise ValueError("leads from a node to itself")
