"""A camera's true body: battery, motor and lens. It outlives the processes that run on it."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from vsnsim.coverage.sight import Sight, View
from vsnsim.ports.node import Role, State
from vsnsim.scenario.deployment import CameraSite
from vsnsim.strategies.central.camera import Camera
from vsnsim.world.battery import Battery
from vsnsim.world.medium import Transceiver

if TYPE_CHECKING:
    from vsnsim.world.world import World


class Device:
    def __init__(self, world: "World", site: CameraSite, serial: int) -> None:
        self.name = site.id
        self.pan = 0
        self.role = Role.DEAD
        self.parent: str | None = None
        self.watching = False
        self.deployed_s = world.clock.now_s
        self.first_death: tuple[float, str] | None = None
        self.faults = 0
        """Failures in force. They may overlap, and the camera returns when the last one ends."""
        self.battery = Battery(world.clock, world.load, site.battery_j, self._on_empty)
        self.charge_j: Callable[[], float] = self.battery.charge_j
        self.power: Callable[[State], None] = self.battery.power
        self._world = world
        self._serial = serial
        self._jams = 0
        self._move: tuple[float, float, float] | None = None
        self._paid_deg = 0.0
        self._life: tuple[Camera, Transceiver] | None = None
        self._start()

    @property
    def alive(self) -> bool:
        return self._life is not None

    @property
    def stuck(self) -> bool:
        return self._jams > 0

    def look(self) -> View:
        return self._world.scene.sight(self.name).view(self.pan)

    def start_moving(self, angle_deg: float, duration_s: float) -> None:
        self._move, self._paid_deg = (self._world.clock.now_s, duration_s, angle_deg), 0.0

    def pay_for_move(self, finished: bool = False) -> None:
        """Charges the degrees turned so far, so that an interrupted move costs its part."""
        if self._move and not self.stuck:
            start_s, duration_s, angle_deg = self._move
            if not finished:
                angle_deg *= (self._world.clock.now_s - start_s) / duration_s if duration_s else 0
            if per_degree_j := self._world.deployment.scenario.power.pan_per_degree_j:
                self.battery.spend((angle_deg - self._paid_deg) * per_degree_j)
            self._paid_deg = angle_deg
        if finished:
            self._move = None

    def survey(self) -> Sight:
        self.pay_for_move(finished=True)
        sight = self._world.scene.sight(self.name)
        if self.stuck:
            return sight.only_pan(self.pan)
        return sight

    def turn(self, pan: int) -> None:
        self.pay_for_move(finished=True)
        if not self.stuck:
            self._world.recorder.event("pan", self.name, {"from": self.pan, "to": pan})
            self.pan = pan

    def declare(self, role: Role, parent: str | None, watching: bool) -> None:
        self.role, self.parent, self.watching = role, parent, watching
        self._world.truth.update(self)

    def fail(self, cause: str) -> None:
        self.faults += 1
        if self.alive:
            self._world.recorder.event("fail", self.name, {"cause": cause})
            self._die(cause)

    def repair(self) -> None:
        self.faults -= 1
        if not self.faults and not self.battery.empty:
            self._world.recorder.event("repair", self.name, {})
            self._start()

    def stick(self, change: int) -> None:
        self.pay_for_move()
        self._jams += change
        if self._life:
            self._life[0].notice()

    def scene_changed(self) -> None:
        self._world.truth.update(self)
        if self._life and self.role is Role.WATCHER:
            self._life[0].notice()

    def _start(self) -> None:
        world = self._world
        radio = Transceiver(world.medium, self.name, self.battery.spend)
        camera = Camera(self.name, self._serial, world.clock, radio, self, self, world.settings)
        self._life = camera, radio
        world.truth.mark_fit(self.name)

    def _on_empty(self) -> None:
        with self._world.incidents.fault("depleted") as struck:
            struck.append(self.name)
            self._world.recorder.event("depleted", self.name, {})
            self._die("battery")

    def _die(self, cause: str) -> None:
        assert self._life is not None
        (camera, radio), self._life = self._life, None
        camera.running = False
        self.pay_for_move()
        self._move = None
        radio.shut_down()
        self.first_death = self.first_death or (self._world.clock.now_s, cause)
        self.power(State.DEAD)
        self.declare(Role.DEAD, None, False)
        self._world.truth.mark_fit(self.name)
