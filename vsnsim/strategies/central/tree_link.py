"""A camera's place in the routing tree: news and heartbeats go up, and orders come down."""

from collections.abc import Callable

from vsnsim.ports.node import Node
from vsnsim.ports.timing import Timing
from vsnsim.strategies.central.messages import NEVER, Assignment, Orders, Stamp
from vsnsim.strategies.central.orders import Courier
from vsnsim.strategies.services.heartbeat import HeartbeatSender
from vsnsim.strategies.services.uplink import Uplink


class TreeLink:
    """Takes the parent that an order names, and hands the order to the camera's program."""

    def __init__(
        self, node: Node, timing: Timing, on_order: Callable[[Stamp, Assignment], None]
    ) -> None:
        self._node = node
        self._on_order = on_order
        self._stamp = NEVER
        self._uplink = Uplink(node, timing)
        self._heartbeats = HeartbeatSender(node, timing)
        self._courier = Courier(node, timing, self._uplink.report)
        self.report, self.say = self._uplink.report, self._heartbeats.say
        node.radio.on(Orders, self._on_orders)

    def _on_orders(self, _: str, orders: Orders) -> None:
        own = orders.hops[0].own if orders.hops[0].node == self._node.id else None
        if own is None or orders.stamp <= self._stamp:
            self._courier.pass_on(orders)
            return
        self._stamp = orders.stamp
        self._heartbeats.beat_to(own.parent, orders.issued_s)
        self._uplink.route_through(own.parent)
        if own.parent is None:
            self._courier.forget_children()
        self._courier.pass_on(orders)
        self._on_order(orders.stamp, own)
