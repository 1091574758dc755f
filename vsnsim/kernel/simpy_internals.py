"""The one use of SimPy's private fields. tests/kernel/test_clock.py fails if SimPy changes them."""

from collections.abc import Callable
from typing import Any


class BareEvent:
    """The least that SimPy's queue needs of an event. It is much cheaper than a timeout."""

    __slots__ = ("callbacks",)
    _ok = True

    def __init__(self, callback: Callable[[Any], object]) -> None:
        self.callbacks = (callback,)
