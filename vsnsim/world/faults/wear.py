"""Random failures of single cameras."""

import math

import numpy as np

from vsnsim.kernel.clock import Phase, nanoseconds
from vsnsim.kernel.streams import stream
from vsnsim.scenario.failures import Failures
from vsnsim.world.device import Device
from vsnsim.world.faults.cameras import kill
from vsnsim.world.faults.effect import END, START, Stage
from vsnsim.world.observer import Fault


def wear_out(stage: Stage, failures: Failures, device: Device) -> None:
    rng = stream(stage.world.deployment.scenario.seed, "failures", device.name)
    _fail_later(stage, failures, device.name, rng)


def _fail_later(stage: Stage, failures: Failures, camera: str, rng: np.random.Generator) -> None:
    """A camera's failures and repairs follow their own timetable, whatever else befalls it."""
    clock, observer = stage.world.clock, stage.world.observer
    assert failures.mtbf_s is not None
    scale_s = failures.mtbf_s / math.gamma(1 + 1 / failures.shape)

    def fail() -> None:
        observer.fault_began()
        observer.fault_ended(Fault("fail", kill(stage, [camera], "random", START)))
        if failures.repair_s is not None:
            repair_ns = clock.now_ns + nanoseconds(rng.exponential(failures.repair_s))
            clock.in_phase(repair_ns, Phase.RANDOM_FAILURE, repair)

    def repair() -> None:
        kill(stage, [camera], "random", END)
        _fail_later(stage, failures, camera, rng)

    failure_ns = clock.now_ns + nanoseconds(scale_s * rng.weibull(failures.shape))
    clock.in_phase(failure_ns, Phase.RANDOM_FAILURE, fail)
