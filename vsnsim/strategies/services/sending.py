"""Ways to get a message through when frames can be lost."""

from vsnsim.ports.node import Node
from vsnsim.ports.radio import Done, Message, Priority
from vsnsim.ports.timing import Timing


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
