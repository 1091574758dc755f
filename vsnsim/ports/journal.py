"""Where a program writes what it thinks, for the results. It can read nothing back."""

from collections.abc import Mapping, Sequence
from typing import Any, Protocol


class Journal(Protocol):
    """Writing here is free, and changes nothing in the run."""

    def believe(self, distance_index: float) -> None:
        """The delivered coverage that a node which plans for all takes to be true."""

    def suspect(self, camera: str, reporter: str | None, since_s: float) -> None:
        """A camera has been silent to ``reporter``, or with None to the sink's roll calls."""

    def trust(self, camera: str) -> None:
        """A suspicion is withdrawn."""

    def learn(self, camera: str) -> None:
        """There is other news that a camera has changed."""

    def act(self) -> None:
        """This camera has changed its pan, sleep or route in answer to what it learned."""

    def hold_backups(self, camera: str, backups: Sequence[str]) -> None:
        """These are the next hops that a camera would try if it lost its own."""

    def fail_over(self, camera: str, old: str, new: str) -> None:
        """A camera has lost its next hop, and has found another by itself."""

    def plan(self, detail: Mapping[str, Any], started_s: float) -> None:
        """A plan is issued, which rests on what was known at ``started_s``."""

    def settle(self, settled: bool) -> None:
        """Not public. The central sink has planned with all in reach, and has no more to do."""
