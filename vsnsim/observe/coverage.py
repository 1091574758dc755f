"""The true coverage and connections, kept up to date as cameras change."""

import math
from collections.abc import Callable, Mapping

from vsnsim.coverage.tally import Tally
from vsnsim.network.chains import Chains
from vsnsim.network.links import SINK
from vsnsim.ports.node import Role
from vsnsim.world.device import Device
from vsnsim.world.medium import Medium


class Truth:
    def __init__(
        self, medium: Medium, required: Mapping[str, int], on_change: Callable[[], None]
    ) -> None:
        self.devices: dict[str, Device] = {}
        self.changed_cameras: dict[str, None] = {}
        self.touched: set[str] = set()
        """The cameras that changed since the latest fault began."""
        self.changed_targets: dict[str, None] = {}
        self.seen = Tally(required)
        self.delivered = Tally(required, self.changed_targets.setdefault)
        self.steady = Tally(required)
        """Delivered coverage as it would be without surveys, which incidents are measured in."""
        self.chains = Chains(self._show)
        self._medium = medium
        self._on_change = on_change
        self._fit_since_s: dict[str, float] = {}
        self._component: tuple[tuple[float, float], set[str]] | None = None

    def update(self, device: Device) -> None:
        self.devices[device.name] = device
        jammed = device.name in self._medium.jammed
        self.chains.set_parent(device.name, None if jammed else device.parent)
        self._show(device.name)

    def require(self, target: str, k: int | None) -> None:
        for tally in (self.seen, self.delivered, self.steady):
            tally.require(target, k)
        self._on_change()

    def fit(self, node: str) -> bool:
        """Running, and not jammed."""
        return node in self._medium.radios and node not in self._medium.jammed

    def mark_fit(self, node: str) -> None:
        """Call when a node starts, stops, or is jammed or freed."""
        if self.fit(node):
            self._fit_since_s.setdefault(node, self._medium.clock.now_s)
        else:
            self._fit_since_s.pop(node, None)
        self._component = None
        if node == SINK:
            self.chains.set_sink(self.fit(SINK))
            self._on_change()

    def could_answer(self, camera: str, reporter: str | None, since_s: float) -> bool:
        """Whether no fault lies behind a camera's silence to its reporter, or to the sink."""

        def fit_throughout(node: str) -> bool:
            return self._fit_since_s.get(node, math.inf) <= since_s

        if not fit_throughout(camera) or not fit_throughout(reporter or SINK):
            return False
        if reporter is not None:
            return True
        spell = since_s, self._medium.clock.now_s
        if self._component is None or self._component[0] != spell:
            found, frontier = {SINK}, [SINK]
            while frontier:
                links = self._medium.links[frontier.pop()]
                fresh = [node for node in links if node not in found and fit_throughout(node)]
                found.update(fresh)
                frontier += fresh
            self._component = spell, found
        return camera in self._component[1]

    def _show(self, camera: str) -> None:
        device = self.devices[camera]
        on_pan, connected = device.role is Role.WATCHER, camera in self.chains.connected
        view = device.look() if on_pan or device.watching else None
        self.seen.show(camera, view if on_pan else None)
        self.delivered.show(camera, view if on_pan and connected else None)
        self.steady.show(camera, view if connected else None)
        self.changed_cameras[camera] = None
        self.touched.add(camera)
        self._on_change()
