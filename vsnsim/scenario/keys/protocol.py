"""Defines the keys of the control protocol."""

from typing import Annotated

from pydantic import Field

from vsnsim.scenario.keys.fields import (
    OnlyWith,
    Period,
    Section,
    Text,
    Time,
    one_of,
    whole,
)


class Protocol(Section):
    """What the nodes run, and how often the network checks on itself."""

    strategy: Text = Field("central", description="A built-in or installed strategy.")
    heartbeat_s: Period = Field(30.0, alias="heartbeat", description="The heartbeat period.")
    missed: Annotated[int, whole(1, 10**6)] = Field(
        3, description="Silent periods before a camera is suspected."
    )
    wake: Annotated[str, one_of("scheduled", "on_demand")] = Field(
        "scheduled", description="`on_demand`: the sink can also wake sleepers between roll calls."
    )
    wake_period_s: Period = Field(300.0, alias="wake_period", description="The roll-call period.")
    wake_window_s: Period = Field(
        3.0, alias="wake_window", description="The least time that a woken sleeper listens."
    )
    wake_latency_s: Annotated[Time, OnlyWith(("on_demand",))] = Field(
        1.0, alias="wake_latency", description="`on_demand`: the delay per sleeping hop."
    )
    rescan_s: Period | None = Field(
        None, alias="rescan", description="Between surveys of all pans. Default: only at the start."
    )
    orphan: Annotated[str, one_of("keep", "sleep")] = Field(
        "keep",
        description="`sleep`: a camera that misses the roll call stops watching and relaying.",
    )
    survey: Annotated[str, one_of("together", "staggered")] = Field(
        "together", description="`staggered`: each camera surveys at its own phase of `rescan`."
    )

    def check(self) -> None:
        if self.wake_window_s > self.wake_period_s:
            raise ValueError("has a wake_window longer than its wake_period")
