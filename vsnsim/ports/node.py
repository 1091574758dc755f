"""All that a camera or the sink can touch. The simulated world implements these."""

from collections.abc import Callable, Mapping
from enum import IntEnum, StrEnum
from typing import Any, Protocol

from vsnsim.coverage.sight import Sight, View
from vsnsim.strategies.central.messages import Message

Handlers = Mapping[type, Callable[[str, Any], None]]
Done = Callable[[bool], None]


class State(IntEnum):
    ACTIVE = 0
    IDLE = 1
    SLEEP = 2
    DEAD = 3


class Role(StrEnum):
    SCANNING = "scanning"
    TURNING = "turning"
    WATCHER = "watcher"
    RELAY = "relay"
    LISTENING = "listening"
    SLEEP = "sleep"
    DEAD = "dead"


class Priority(IntEnum):
    """Which waiting frame goes next. The choice is made anew after every attempt."""

    NORMAL = 0
    PERIODIC = 1
    """Takes turns with the normal frames, and replaces a periodic one that still waits."""
    URGENT = 2


class Radio(Protocol):
    @property
    def busy(self) -> bool: ...

    def attach(self, handlers: Handlers, on_wake: Callable[[], None]) -> None: ...

    def listen(self, on: bool) -> None: ...

    def send(
        self,
        to: str | None,
        message: Message,
        done: Done | None = None,
        priority: Priority = Priority.NORMAL,
    ) -> None:
        """None sends to all who hear it. ``done`` is told whether it was acknowledged."""

    def wake(self, neighbour: str, then: Callable[[], None]) -> None:
        """Signals a neighbour's wake-up receiver, and waits for it unless it is listening."""

    def etx(self, neighbour: str) -> float:
        """The measured quality of the link to a neighbour that has been heard."""


class Lens(Protocol):
    @property
    def pan(self) -> int: ...

    @property
    def stuck(self) -> bool: ...

    def look(self) -> View: ...

    def start_moving(self, angle_deg: float, duration_s: float) -> None:
        """Starts a survey or a turn."""

    def survey(self) -> Sight: ...

    def turn(self, pan: int) -> None:
        """Ends a turn. A stuck motor stays where it was."""


class Switch(Protocol):
    def charge_j(self) -> float: ...

    def power(self, state: State) -> None: ...

    def declare(self, role: Role, parent: str | None, watching: bool) -> None:
        """``watching`` stays true while a survey takes a watcher off its pan."""


class Log(Protocol):
    """Where the sink writes what it thinks. It can read nothing back."""

    def believe(self, distance_index: float) -> None: ...

    def suspect(self, camera: str, reporter: str | None, since_s: float) -> None: ...

    def rejoin(self, camera: str) -> None: ...

    def learn(self, camera: str) -> None: ...

    def plan(self, detail: Mapping[str, Any]) -> None: ...

    def settle(self, settled: bool) -> None:
        """True once it has planned with every camera that it can reach, and has no more to do."""
