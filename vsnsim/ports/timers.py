"""Timers and signals, as a program sees them."""

from typing import Protocol

from vsnsim.kernel.clock import Wait


class Timer(Protocol):
    """An action that is still to come, once or again and again."""

    def cancel(self) -> None:
        """Harmless if it has fired already."""


class Signal(Protocol):
    """Lets a process wait for a callback of the same node."""

    def wait(self) -> Wait:
        """For a process to yield."""

    def fire(self) -> None:
        """Resumes those that wait now. It is not remembered for those that wait later."""
