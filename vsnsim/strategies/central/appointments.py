"""Times that the sink looks out for at its roll calls, with no timer of their own."""

import math

from vsnsim.ports.node import Node


def keep_appointment(node: Node, time_s: float) -> None:
    """Quiet time is skipped only up to the next timer, so this sets one that does nothing."""
    if node.now_s < time_s < math.inf:
        node.at(time_s, lambda: None)
