"""What a camera and the sink have in common."""

from vsnsim.kernel.clock import Action, Clock
from vsnsim.ports.node import Done, Priority, Radio
from vsnsim.strategies.central.messages import Message
from vsnsim.strategies.services.timing import Settings


class Node:
    """One life of a node. A repaired camera or restarted sink is a new one, so it has forgotten."""

    def __init__(self, name: str, clock: Clock, radio: Radio, settings: Settings) -> None:
        self.name = name
        self.clock = clock
        self.radio = radio
        self.settings = settings
        self.running = True

    def after(self, delay_s: float, action: Action) -> None:
        self.clock.after(delay_s, self, action)

    def flood(self, message: Message, copies: int) -> None:
        for _ in range(copies):
            self.radio.send(None, message, None, Priority.URGENT)

    def insist(self, to: str, message: Message, done: Done) -> None:
        """On lossy links, one round of attempts now and then fails with a live neighbour."""

        def again(acknowledged: bool) -> None:
            if acknowledged:
                done(True)
            else:
                self.radio.send(to, message, done, Priority.URGENT)

        self.radio.send(to, message, again if self.settings.lossy else done)
