"""The central strategy, as the world is handed it."""

from dataclasses import dataclass

from vsnsim.kernel.clock import Steps
from vsnsim.network.links import SINK
from vsnsim.ports.node import Camera, Gateway
from vsnsim.ports.timing import Timing
from vsnsim.strategies.central.camera import CameraProgram
from vsnsim.strategies.central.gateway import serve_as_gateway
from vsnsim.strategies.central.planning import Planning
from vsnsim.strategies.central.sink import SinkProgram


@dataclass(frozen=True)
class Central:
    """Cameras report what they can see, and the sink plans their pans and routes."""

    timing: Timing
    planning: Planning
    orphans_sleep: bool

    def camera(self, node: Camera) -> Steps:
        return CameraProgram(node, self.timing, self.orphans_sleep).live()

    def gateway(self, node: Gateway) -> Steps | None:
        if node.id == SINK:
            return SinkProgram(node, self.timing, self.planning).serve()
        serve_as_gateway(node, self.timing)
        return None
