"""The radio's books."""

from collections.abc import Sequence

from vsnsim.results.summary import Frames
from vsnsim.world.observer import Observer


class FrameCounter(Observer):
    """Counts one frame for each attempt over one hop."""

    def __init__(self) -> None:
        self._sent = self._delivered = self._lost = 0

    def frame_sent(self, sender: str, to: str | None, message: object) -> None:
        self._sent += 1

    def frame_ended(self, sender: str, hearers: Sequence[str]) -> None:
        if hearers:
            self._delivered += 1
        else:
            self._lost += 1

    def figures(self) -> Frames:
        in_flight = self._sent - self._delivered - self._lost
        return Frames(
            sent=self._sent, delivered=self._delivered, lost=self._lost, in_flight=in_flight
        )
