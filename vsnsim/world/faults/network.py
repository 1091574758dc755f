"""Events that befall the radio, the sink and its gateways."""

from vsnsim.network.links import SINK
from vsnsim.scenario.events import Outage, Zone
from vsnsim.world.faults.effect import Effect, Stage
from vsnsim.world.faults.selection import within


def jam(stage: Stage, _: int, zone: Zone) -> Effect:
    world, deployment = stage.world, stage.world.deployment
    center = deployment.projection.metres(zone.center)
    nodes = [node for node, at in deployment.positions.items() if within(at, center, zone.radius_m)]

    def apply(change: int) -> list[str]:
        struck = [node for node in nodes if node in world.devices and world.medium.fit(node)]
        for node in nodes:
            world.jam(node, change)
        return struck

    return Effect(nodes, apply)


def sink_outage(stage: Stage, _: int, outage: Outage) -> Effect:
    def apply(change: int) -> list[str]:
        if outage.gateway == SINK:  # only its radio, so it plans on through the other gateways
            stage.world.jam(SINK, change)
        else:
            stage.world.change_outages(outage.gateway or SINK, change)
        return []

    return Effect([outage.gateway or SINK], apply)
