"""Events that befall the radio and the sink."""

from vsnsim.network.links import SINK
from vsnsim.scenario.events import Zone
from vsnsim.world.faults.effect import START, Effect, Stage
from vsnsim.world.faults.selection import within


def jam(stage: Stage, _: int, zone: Zone) -> Effect:
    world, deployment = stage.world, stage.world.deployment
    center = deployment.projection.metres(zone.center)
    positions = {SINK: deployment.sink} | {c: s.position for c, s in deployment.cameras.items()}
    nodes = [node for node, at in positions.items() if within(at, center, zone.radius_m)]

    def apply(change: int) -> list[str]:
        struck = [node for node in nodes if node in world.devices and world.medium.fit(node)]
        for node in nodes:
            world.jam(node, change)
        return struck

    return Effect(nodes, apply)


def sink_outage(stage: Stage, _: int, __: object) -> Effect:
    def apply(change: int) -> list[str]:
        if change == START:
            stage.world.begin_outage()
        else:
            stage.world.end_outage()
        return []

    return Effect([SINK], apply)
