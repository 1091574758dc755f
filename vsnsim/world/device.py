"""One camera's hardware. Its role and power state follow from what its head and radio do."""

import math
from collections.abc import Container
from functools import partial

from vsnsim.kernel.clock import Action
from vsnsim.kernel.ticks import NS_PER_S
from vsnsim.models.energy.supply import EnergyUse
from vsnsim.models.radio.links import is_two_way
from vsnsim.scenario.deployment import CameraSite, Deployment
from vsnsim.world.energy.radio_costs import RadioCosts
from vsnsim.world.energy.stores import store_class
from vsnsim.world.observer import CameraState, CameraTotals, Fault, PowerState, Role
from vsnsim.world.radio.medium import Medium
from vsnsim.world.radio.transceiver import Transceiver
from vsnsim.world.sensing.head import PanHead
from vsnsim.world.sensing.scene import Scene

_DEAD = CameraState(Role.DEAD, 0, None, None, False)
_ACTIVE = PowerState.ACTIVE


class Device:
    """Combine a camera's battery, head and radio. It persists across failures and restarts."""

    def __init__(
        self,
        site: CameraSite,
        medium: Medium,
        scene: Scene,
        pays_for_short_looks: bool,
        deployment: Deployment,
    ) -> None:
        clock, observer = medium.clock, medium.observer
        self.site = site
        self.name = site.id
        self.battery = store_class(site.hardware)(clock, site, deployment, observer)
        self.battery.on_empty = self._on_empty
        self.radio_costs = RadioCosts(site, self.battery, medium, deployment.positions)
        self.battery.pays_often = bool(
            self.radio_costs.energy.pays_to_acknowledge or site.hardware.receive_w
        )
        pay_to_turn = partial(self.battery.spend, use=EnergyUse.TURNING)
        self.head = PanHead(clock, site.hardware, scene, site.id, pay_to_turn, self.update)
        if not pays_for_short_looks or not site.hardware.has_camera:
            self.head.shortest_watch_s = 0.0
        self.radio: Transceiver | None = None
        """None while it is dead. Each start makes a new one, which owns the program's timers."""
        self.next_hop: str | None = None
        self.state = _DEAD
        self.failures = 0
        """The number of failures in force. The camera restarts when the last one ends."""
        self.on_head_change: Action = lambda: None
        self.on_update: Action | None = None
        self._medium = medium
        self._observer = observer
        self._asleep = False
        self._per_wake_j = site.hardware.per_wake_j
        self._deployed_s = clock.now_s
        self._first_death: tuple[float, str] | None = None
        observer.camera_deployed(site.id, self.battery.charge_j)
        observer.sight_changed(site.id, self.head.within_reach())

    @property
    def alive(self) -> bool:
        """Whether the camera is running, awake or asleep."""
        return self.radio is not None

    def start(self) -> Transceiver:
        """Power the camera up, and return its new radio."""
        self.radio = self._medium.new_radio(self.name, self.radio_costs.payments())
        self.update()
        return self.radio

    def die(self, cause: str) -> None:
        """Stop the camera and its program, and record ``cause`` if this is its first death."""
        assert self.radio is not None
        self.head.stop()
        self.radio.shut_down()
        self.radio, self.next_hop, self.on_head_change = None, None, lambda: None
        self._asleep = False
        self._first_death = self._first_death or (self._medium.clock.now_s, cause)
        self.update()

    def sleep(self, listening: bool) -> None:
        """Stop watching. Unless ``listening``, also switch the radio off and drop its messages."""
        assert self.radio is not None
        self.radio.listen(listening)
        if not listening and (self.radio.busy or self.radio.on_cut_off):
            self.radio.drop_messages()
        if self._asleep and self.next_hop is None and self.battery.state is not _ACTIVE:
            # Fast path for duty cycling: the role stays the same, and only the power changes.
            self._draw(PowerState.IDLE if listening else PowerState.SLEEP)
        else:
            self._asleep = True
            self.head.rest()
            self.update()

    def wake(self) -> None:
        """Wake the camera and switch its radio on, if it is asleep."""
        if self._asleep:
            assert self.radio is not None
            self._asleep = False
            self.radio.listen(True)
            self.update()

    def stick(self, change: int) -> None:
        """Begin (+1) or end (-1) a fault of the pan motor."""
        self.head.stick(change)
        self._observer.sight_changed(self.name, self.head.within_reach())
        self.on_head_change()

    def on_warm(self) -> None:
        """Notify the observer and the program that the sensor has warmed up."""
        self.update()
        self.on_head_change()

    def scene_changed(self) -> None:
        """Notify the observer, and a watching program, that the view may have changed."""
        self._observer.sight_changed(self.name, self.head.within_reach())
        self.update()
        if self.state.role is Role.WATCHER:
            self.on_head_change()

    def targets_crossed(self, poses: Container[int], reach_changed: bool) -> None:
        """Do as `scene_changed` for moving targets, but only if the changed ``poses`` matter."""
        head = self.head
        if reach_changed or (head.stuck and head.pan in poses):
            self._observer.sight_changed(self.name, head.within_reach())
        if head.on_duty and head.pan in poses:
            self.update()
            if self.state.role is Role.WATCHER:
                self.on_head_change()

    def requirement_changed(self, target: str) -> None:
        """Notify the program of a target's new requirement, if it is watching that target."""
        if self.head.watches(target):
            self.on_head_change()

    def update(self) -> None:
        """Recompute the camera's role and power state, and notify the observer."""
        head, radio, next_hop = self.head, self.radio, self.next_hop
        has_camera = self.site.hardware.has_camera
        if radio is None:
            role, power = Role.DEAD, PowerState.DEAD
        elif head.role and has_camera:
            role, power = head.role, PowerState.ACTIVE
        else:
            role = Role.SLEEP if self._asleep else Role.RELAY if next_hop else Role.LISTENING
            power = PowerState.IDLE if radio.listening else PowerState.SLEEP
        self._draw(power)
        if head.sightings:
            head.sightings.watch(head.pan if role is Role.WATCHER else None)
        if head.pan != self.state.pan:
            self._observer.happened("pan", self.name, {"from": self.state.pan, "to": head.pan})
        medium = self._medium
        forwards = self.name in medium.hearing and is_two_way(medium.links, self.name, next_hop)
        view = head.view() if head.on_duty and head.warm and has_camera else None
        self.state = CameraState(role, head.pan, view, next_hop, forwards)
        self._observer.camera_changed(self.name, self.state)
        if self.on_update:
            self.on_update()

    def totals(self) -> CameraTotals:
        """Return the camera's time and energy so far."""
        battery = self.battery
        return CameraTotals(
            self._deployed_s,
            battery.seconds(),
            battery.used_j(),
            battery.extras_j,
            self._first_death,
            battery.panel_totals(),
            airtime_s=self._medium.sent_ns[self.name] / NS_PER_S,
            refilled_j=battery.refilled_j,
            swap_points=battery.swap_points,
            extras_by_use_j=battery.extras_by_use_j,
            self_discharge_j=battery.self_discharge_j(),
        )

    def _draw(self, power: PowerState) -> None:
        battery = self.battery
        if power is battery.state:
            return
        wakes = self._per_wake_j and power is not PowerState.DEAD and battery.has_slept
        battery.power(power)
        if wakes:
            now_s = self._medium.clock.now_s
            # A trace spreads this over the state that follows, unless that state is death.
            from_s = now_s if battery.charge_j() > self._per_wake_j else math.nextafter(now_s, 0)
            battery.spend(self._per_wake_j, from_s, now_s, EnergyUse.WAKING)

    def _on_empty(self) -> None:
        if not self.alive:  # self-discharge has drained the battery of a failed camera
            self._observer.happened("depleted", self.name, {})
            return
        self._observer.fault_applying()
        self._observer.happened("depleted", self.name, {})
        self.die("battery")
        self._observer.fault_applied(Fault("depleted", [self.name]))
