"""Wires a run together. Only this package holds both the true state and the protocol's nodes."""

from collections.abc import Callable

from vsnsim.algorithms.contract import Algorithm
from vsnsim.kernel.clock import Clock
from vsnsim.kernel.streams import stream
from vsnsim.network.links import SINK
from vsnsim.observe.coverage import Truth
from vsnsim.observe.incidents import Incidents
from vsnsim.observe.recorder import Recorder
from vsnsim.scenario.deployment import Deployment
from vsnsim.scenario.schema import Scenario
from vsnsim.strategies.central.planner import Storage
from vsnsim.strategies.central.sink import Sink
from vsnsim.strategies.services.timing import Settings
from vsnsim.world.battery import Load
from vsnsim.world.device import Device
from vsnsim.world.medium import Medium, Transceiver
from vsnsim.world.scene import Scene


class World:
    def __init__(self, deployment: Deployment, algorithm: Algorithm) -> None:
        scenario = deployment.scenario
        self.deployment = deployment
        self.algorithm = algorithm
        lossy = scenario.radio.model != "disk" or scenario.radio.loss > 0
        self.settings = _settings(scenario, lossy)
        self.clock = Clock()
        self.recorder = Recorder(self)
        self.medium = Medium(self.clock, deployment.links, scenario)
        self.load = Load(scenario.power.states, self.recorder.touch)
        self.scene = Scene(deployment)
        self.truth = Truth(self.medium, deployment.first_required, self.recorder.touch)
        self.incidents = Incidents(self.clock, self.truth)
        self.devices = self.truth.devices
        self.sink: Sink | None = None
        self.on_deploy: Callable[[Device], None] = lambda _: None
        self._storage = Storage(algorithm, stream(scenario.seed, "algorithm"))
        self._serials = {camera: serial for serial, camera in enumerate(deployment.cameras)}
        self._outages = 0

    def start(self) -> None:
        self.stop_sink(0)
        for camera in self.deployment.first_cameras:
            self.deploy(camera)

    def deploy(self, camera: str) -> None:
        self.on_deploy(Device(self, self.deployment.cameras[camera], self._serials[camera]))

    def stop_sink(self, change: int) -> None:
        """Adds or lifts an outage. The sink runs while there is none."""
        self._outages += change
        if self._outages and self.sink:
            self.sink.running, self.sink = False, None
            self.medium.radios[SINK].shut_down()
            self.recorder.settle(False)
        elif not self._outages:
            radio = Transceiver(self.medium, SINK, lambda _: None)
            required = self.truth.seen.required
            self.sink = Sink(
                self.clock, radio, self.settings, self._storage, required, self.recorder
            )
        self.truth.mark_fit(SINK)
        self._believe_nothing_if_down()

    def jam(self, node: str, change: int) -> None:
        self.medium.jam(node, change)
        self.truth.mark_fit(node)
        if node in self.devices:
            self.truth.update(self.devices[node])

    def retarget(self, target: str) -> None:
        """Follows a change in the scene. The operator tells the sink, but not where to look."""
        k = self.scene.required(target)
        self.truth.require(target, k)
        if self.sink:
            self.sink.roster.require(target, k)
        self._believe_nothing_if_down()

    def show_scene(self, cameras: list[str]) -> None:
        for camera in cameras:
            if camera in self.devices:
                self.devices[camera].scene_changed()

    def _believe_nothing_if_down(self) -> None:
        if self.sink is None:
            self.recorder.believe(0.0 if self.truth.seen.required else 1.0)


def _settings(scenario: Scenario, lossy: bool) -> Settings:
    protocol = scenario.protocol
    return Settings(
        heartbeat_s=protocol.heartbeat_s,
        missed=protocol.missed,
        on_demand=protocol.wake == "on_demand",
        wake_period_s=protocol.wake_period_s,
        wake_window_s=protocol.wake_window_s,
        wake_latency_s=protocol.wake_latency_s,
        rescan_s=protocol.rescan_s,
        staggered=protocol.survey == "staggered",
        scan_time_s=scenario.cameras.scan_time_s,
        pans=scenario.cameras.pans,
        pan_speed_deg_s=scenario.cameras.pan_speed_deg_s,
        compute_time_s=scenario.sink.compute_time_s,
        reoptimize=scenario.sink.reoptimize == "on_change",
        replan_every_s=scenario.sink.replan_every_s,
        min_di=scenario.service.min_di,
        power=scenario.power.states,
        bitrate_bit_s=scenario.radio.bitrate_bit_s,
        retries=scenario.radio.retries,
        lossy=lossy,
    )
