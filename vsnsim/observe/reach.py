"""Tracks which cameras could reach a gateway, and the upper bound on coverage that follows."""

from collections.abc import Callable, Collection, Iterable, Mapping
from typing import Any

from vsnsim.coverage.tally import Tally
from vsnsim.models.camera.sight import View
from vsnsim.models.radio.links import SINK
from vsnsim.network.connectivity import Connectivity
from vsnsim.scenario.deployment import Deployment
from vsnsim.world.observer import Observer, PowerState

SILENCES = ("jam", "jam_end", "sink_outage", "sink_outage_end")
"""The kinds of event that take nodes off the air, or put them back."""


class _Bound:
    """Give the distance index if cameras could face all ways at once, updated only when read."""

    def __init__(self, required: Mapping[str, int], view_of: Callable[[str], View | None]) -> None:
        self.tally = Tally(required)
        self.stale: set[str] = set()
        self._view_of = view_of

    def distance_index(self) -> float:
        while self.stale:
            camera = self.stale.pop()
            self.tally.show(camera, self._view_of(camera))
        return self.tally.distance_index


class ReachMeter(Observer):
    """Track which cameras are ``live``, and which are ``connected`` to a gateway by radio.

    Sleeping cameras count, and the routes in use do not matter. `review` updates ``connected``.
    """

    def __init__(self, deployment: Deployment, on_change: Callable[[], None]) -> None:
        self.connected: set[str] = set()
        self.live: set[str] = set()
        self.silenced: dict[str, Collection[str]] = {}
        """The nodes that each jam or outage keeps off the air, by its event or logged gateway."""
        self.version = 0
        """A counter that rises with each change that could alter the best plan."""
        self._deployment = deployment
        self._gateways = [SINK, *deployment.gateways]
        self._order = {camera: place for place, camera in enumerate(deployment.cameras)}
        self._sights: dict[str, View] = {}
        self._changed: set[str] = set()
        self._touched: set[str] = set()
        self._links = deployment.links
        self._paths = Connectivity(self._links, self._gateways, self._changed.add)
        self._on_change = on_change
        required, sights = deployment.first_required, self._sights
        self.by_connected = _Bound(required, lambda c: sights[c] if c in self.connected else None)

    @property
    def has_gateway(self) -> bool:
        """Whether the sink or any other gateway is running and not jammed."""
        return any(gateway in self._paths for gateway in self._gateways)

    def nodes_up(self) -> frozenset[str]:
        """Return the cameras and gateways that are running and not jammed."""
        return self._paths.nodes_up()

    def connected_if(self, up: Iterable[str]) -> set[str]:
        """Return the nodes that would have a radio path to a gateway if only these were up."""
        connected: set[str] = set()
        paths = Connectivity(self._links, self._gateways, connected.add)
        for node in up:
            paths.set_up(node, True)
        return connected

    def happened(self, kind: str, subject: str, detail: Mapping[str, Any]) -> None:
        if kind not in SILENCES:
            return
        if subject == "failures.list":
            faults = {id_: self._gateways if id_ == SINK else [id_] for id_ in detail["ids"]}
        else:
            event = self._deployment.scenario.events[int(subject.removeprefix("events."))]
            whole_sink = event.sink_outage and not event.sink_outage.gateway
            faults = {subject: self._gateways if whole_sink else detail["ids"]}
        for fault, nodes in faults.items():
            if kind.endswith("_end"):
                del self.silenced[fault]
            else:
                self.silenced[fault] = nodes
        self.version += 1  # where outages overlap, no node need go up or down
        self._on_change()

    def node_up_changed(self, node: str, up: bool) -> None:
        self._paths.set_up(node, up)
        self.version += 1
        self._on_change()

    def power_changed(self, camera: str, old: PowerState, new: PowerState) -> None:
        if old is PowerState.DEAD or new is PowerState.DEAD:
            (self.live.discard if new is PowerState.DEAD else self.live.add)(camera)
            self.version += 1
            self._touched.add(camera)

    def sight_changed(self, camera: str, in_sight: View) -> None:
        self._sights[camera] = in_sight
        self.by_connected.stale.add(camera)
        self.version += 1
        self._on_change()

    def target_changed(self, target: str, k: int | None) -> None:
        self.by_connected.tally.require(target, k)
        self.version += 1

    def take_touched(self) -> list[str]:
        """Return the cameras whose ``live`` or ``connected`` may differ since the last call."""
        if not self._touched:
            return []
        touched, self._touched = self._touched, set()
        return sorted(touched, key=self._order.__getitem__)

    def review(self) -> list[str]:
        """Update ``connected`` at the end of an instant. Return the live cameras newly cut off."""
        if not self._changed:
            return []
        cut_off = []
        for camera in self._changed.difference(self._gateways):
            if camera in self._paths:
                self.connected.add(camera)
            elif camera in self.connected:
                self.connected.remove(camera)
                if camera in self.live:
                    cut_off.append(camera)
            self.by_connected.stale.add(camera)
            self._touched.add(camera)
        self._changed.clear()
        return sorted(cut_off, key=self._order.__getitem__)
