"""Heartbeats. They only make detection faster: the roll call finds the same faults, later."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from vsnsim.ports.node import Priority
from vsnsim.strategies.central.messages import NEVER, Heartbeat, Silence, Stamp, Standing, Status
from vsnsim.strategies.services.sending import Node


class Pulse:
    """Sends a heartbeat to the parent each period, until it is cancelled.

    Periods count from when the order was issued, so the cameras of one order share a timer.
    """

    def __init__(self, node: Node, parent: str, standing: Standing, issued_s: float) -> None:
        self.heartbeat = Heartbeat(standing)
        self._node = node
        self._parent = parent
        period_s = node.settings.heartbeat_s
        self.cancel = node.clock.every(period_s, issued_s + period_s, node, self._beat).cancel

    def _beat(self) -> None:
        self._node.radio.send(self._parent, self.heartbeat, None, Priority.PERIODIC)


@dataclass(slots=True)
class _Child:
    stamp: Stamp
    heard_s: float
    silent: bool = False


class Watch:
    """Reports a child that falls silent, and again when it is heard. It wakes only at deadlines."""

    def __init__(self, node: Node, report: Callable[[Status | Silence], None]) -> None:
        self._node = node
        self._clock = node.clock
        self._report = report
        self._children: dict[str, _Child] = {}
        settings = node.settings
        # A heartbeat can wait behind a frame on the air, and behind a call.
        late_s = max(min(settings.slack_s, settings.heartbeat_s / 2), 3 * settings.piece_s)
        self._patience_s = settings.missed * settings.heartbeat_s + late_s

    def expect(self, camera: str, stamp: Stamp = NEVER) -> None:
        child = self._children[camera] = _Child(stamp, self._clock.now_s)
        self._check_later(camera, child)

    def forget(self, camera: str) -> None:
        self._children.pop(camera, None)

    def forget_all(self) -> None:
        self._children.clear()

    def on_heartbeat(self, sender: str, heartbeat: Heartbeat) -> None:
        child = self._children.get(sender)
        if child is None or child.silent:
            self.expect(sender, heartbeat.standing.stamp)
            if child is not None:
                self._report(Status(sender, self._clock.now_s, heartbeat.standing))
        else:
            child.heard_s = self._clock.now_s
            child.stamp = heartbeat.standing.stamp

    def _check_later(self, camera: str, child: _Child) -> None:
        check = partial(self._check, camera, child, child.heard_s)
        self._clock.at(child.heard_s + self._patience_s, self._node, check)

    def _check(self, camera: str, child: _Child, heard_s: float) -> None:
        if self._children.get(camera) is not child:
            return
        if child.heard_s > heard_s:
            self._check_later(camera, child)
        else:
            child.silent = True
            self._report(Silence(camera, self._clock.now_s, child.stamp, self._node.name, heard_s))
