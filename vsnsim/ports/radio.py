"""A node's radio, as its program sees it."""

from collections.abc import Callable
from enum import IntEnum
from typing import Protocol, TypeVar


class Message(Protocol):
    """Any object with a size. It is not copied on its way, so nobody may change it."""

    @property
    def size_b(self) -> int: ...


AnyMessage = TypeVar("AnyMessage", bound=Message)
Done = Callable[[bool], object]


class Priority(IntEnum):
    """Which waiting frame goes next. The choice is made anew after every attempt."""

    NORMAL = 0
    PERIODIC = 1
    """Takes turns with the normal frames, and replaces a periodic one that still waits."""
    URGENT = 2


class Radio(Protocol):
    """Sends to and hears from the neighbours. The world decides what arrives, and when."""

    @property
    def busy(self) -> bool:
        """Whether anything is still to be sent."""

    @property
    def switched_on(self) -> bool:
        """False while the node sleeps without listening. It must not send then."""

    def on(self, kind: type[AnyMessage], handler: Callable[[str, AnyMessage], object]) -> None:
        """``handler`` gets the sender's id and each message of exactly this class."""

    def send(
        self,
        to: str | None,
        message: Message,
        done: Done | None = None,
        priority: Priority = Priority.NORMAL,
    ) -> None:
        """None sends once to all who hear it. At the end, ``done`` learns if it was acknowledged.

        The radio must be on.
        """

    def etx(self, neighbour: str) -> float:
        """The mean attempts that a frame needs to a neighbour that has been heard.

        It is infinite on a link that was measured to work only one way.
        """

    def rouse(self, neighbour: str, then: Callable[[], object]) -> None:
        """Signals a neighbour's wake-up receiver, and waits for it unless it is listening."""

    def on_roused(self, action: Callable[[], object]) -> None:
        """``action`` is called when a neighbour signals this node's wake-up receiver."""
