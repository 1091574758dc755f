"""Packs assignments into one message along their routes, and passes it on hop by hop."""

from collections.abc import Callable, Mapping
from functools import partial

from vsnsim.network.links import SINK
from vsnsim.protocol.heartbeat import Watch
from vsnsim.protocol.messages import Assignment, Orders, Silence, Stamp
from vsnsim.protocol.node import Node

_HEADER_B = 10
_HOP_B = 3
_ASSIGNMENT_B = 4


def pack(
    stamp: Stamp, issued_s: float, orders: Mapping[str, Assignment], routes: Mapping[str, str]
) -> Orders:
    """``routes`` maps camera to the hop before it, and lists nearer cameras first."""

    def parcel(node: str) -> Orders:
        if node not in parcels:
            own = orders.get(node)
            confirm = own is not None and own.parent is not None
            size_b = _HEADER_B + _ASSIGNMENT_B * bool(own)
            parcels[node] = Orders(stamp, issued_s, own, [], confirm, size_b)
        return parcels[node]

    parcels: dict[str, Orders] = {}
    for node in reversed(list(routes)):
        if node in orders or node in parcels:
            inner, outer = parcel(node), parcel(routes[node])
            outer.below.append((node, inner))
            outer.confirm |= inner.confirm
            outer.size_b += inner.size_b - _HEADER_B + _HOP_B
    return parcel(SINK)


def pass_on(node: Node, orders: Orders, watch: Watch, report: Callable[[Silence], None]) -> None:
    def done(child: str, inner: Orders, acknowledged: bool) -> None:
        if inner.own is not None and inner.own.parent == node.name:
            watch.expect(child, inner.stamp)
        elif inner.own is not None:
            watch.forget(child)
        if inner.confirm and not acknowledged:
            report(Silence(child, node.clock.now, inner.stamp, node.name, None))

    for child, inner in orders.below:
        send = partial(node.radio.send, child, inner, partial(done, child, inner))
        if node.settings.on_demand:
            node.radio.wake(child, send)
        else:
            send()
