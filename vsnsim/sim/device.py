"""A camera's true body: battery, motor and lens. It outlives the processes that run on it."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from vsnsim.coverage.geometry import turn_deg
from vsnsim.coverage.sight import Sight, View
from vsnsim.protocol.camera import Camera
from vsnsim.protocol.ports import Role, State
from vsnsim.scenario.deployment import CameraSite
from vsnsim.sim.battery import Battery
from vsnsim.sim.medium import Transceiver

if TYPE_CHECKING:
    from vsnsim.sim.world import World


class Device:
    def __init__(self, world: "World", site: CameraSite, serial: int) -> None:
        self.name = site.id
        self.pan = 0
        self.role = Role.DEAD
        self.parent: str | None = None
        self.watching = False
        self.deployed_s = world.clock.now
        self.first_death: tuple[float, str] | None = None
        self.faults = 0
        """Failures in force. They may overlap, and the camera returns when the last one ends."""
        self.battery = Battery(world.clock, world.load, site.battery_j, self._on_empty)
        self.charge_j: Callable[[], float] = self.battery.charge_j
        self.power: Callable[[State], None] = self.battery.power
        self._world = world
        self._serial = serial
        self._jams = 0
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

    def survey(self) -> Sight:
        sight = self._world.scene.sight(self.name)
        if self.stuck:
            return sight.only_pan(self.pan)
        self._pay_for_turn(360)
        return sight

    def turn(self, pan: int) -> None:
        if not self.stuck:
            self._pay_for_turn(turn_deg(self._world.settings.pans, self.pan, pan))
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
        radio.shut_down()
        self.first_death = self.first_death or (self._world.clock.now, cause)
        self.power(State.DEAD)
        self.declare(Role.DEAD, None, False)
        self._world.truth.mark_fit(self.name)

    def _pay_for_turn(self, angle_deg: float) -> None:
        if per_degree_j := self._world.deployment.scenario.power.pan_per_degree_j:
            self.battery.spend(angle_deg * per_degree_j)
