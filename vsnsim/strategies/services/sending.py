"""Ways to get a message through when frames can be lost."""

import math

from vsnsim.ports.node import Node
from vsnsim.ports.radio import Done, Message, Priority
from vsnsim.ports.timing import Timing

# A live neighbour is taken for gone with at most this chance.
_MISTAKEN = 1e-6
_ASSUMED_ETX = 4.0
_MOST_ATTEMPTS = 200


def broadcast(node: Node, message: Message, copies: int) -> None:
    for _ in range(copies):
        node.radio.send(None, message, None, Priority.URGENT)


def insist(node: Node, timing: Timing, to: str, message: Message, done: Done) -> None:
    """On lossy links, one round of attempts now and then fails with a live neighbour."""

    def again(acknowledged: bool) -> None:
        if acknowledged:
            done(True)
        else:
            node.radio.send(to, message, done, Priority.URGENT)

    node.radio.send(to, message, again if timing.lossy else done)


def send_until_sure(
    node: Node,
    timing: Timing,
    to: str,
    message: Message,
    etx: float | None,
    done: Done | None = None,
) -> None:
    """Gives up only when chance cannot explain the silence. The message may arrive twice."""
    miss = 1 - 1 / (etx or _ASSUMED_ETX) if timing.lossy else 0.0
    attempts = min(math.log(_MISTAKEN) / math.log(miss), _MOST_ATTEMPTS) if 0 < miss < 1 else 1
    rounds = math.ceil(attempts / (timing.retries + 1))

    def sent(acknowledged: bool) -> None:
        nonlocal rounds
        rounds -= 1
        if rounds and not acknowledged:
            node.radio.send(to, message, sent)
        elif done:
            done(acknowledged)

    node.radio.send(to, message, sent)
