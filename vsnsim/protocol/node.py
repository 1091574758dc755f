"""What a camera and the sink have in common."""

import simpy

from vsnsim.protocol.clock import Action, Clock
from vsnsim.protocol.ports import Radio
from vsnsim.protocol.settings import Settings


class Node:
    """One life of a node. A repaired camera or restarted sink is a new one, so it has forgotten."""

    def __init__(self, name: str, clock: Clock, radio: Radio, settings: Settings) -> None:
        self.name = name
        self.clock = clock
        self.radio = radio
        self.settings = settings
        self.running = True

    def after(self, delay_s: float, action: Action) -> None:
        self.clock.call_at(self.clock.now + delay_s, self, action)

    def until(self, time_s: float) -> simpy.Event:
        event = self.clock.event()
        self.clock.call_at(time_s, self, event.succeed)
        return event
