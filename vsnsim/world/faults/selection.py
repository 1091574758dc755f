"""Chooses the cameras that an event strikes."""

import math
from collections.abc import Container, Iterable

from vsnsim.analysis.critical import Snapshot, rank_losses
from vsnsim.coverage.geometry import TOLERANCE, Point
from vsnsim.kernel.streams import stream
from vsnsim.ports.node import Role
from vsnsim.scenario.algorithm_choice import choose
from vsnsim.scenario.events import Selection
from vsnsim.world.world import World


def within(position: Point, center: Point, radius_m: float) -> bool:
    return math.dist(position, center) <= radius_m + TOLERANCE


def depends_on_state(selection: Selection) -> bool:
    return selection.among != "all" or selection.pick != "random"


def select(world: World, event: int, selection: Selection, down: Container[str]) -> list[str]:
    """``down`` are the cameras that have failed whatever the algorithm and protocol."""
    deployment = world.deployment
    pool = [camera for camera in world.devices if _is_among(world, camera, selection.among)]
    if selection.ids is not None:
        members = set(pool)
        return [camera for camera in dict.fromkeys(selection.ids) if camera in members]
    if selection.center is not None and selection.radius_m is not None:
        center, sites = deployment.projection.metres(selection.center), deployment.cameras
        return [c for c in pool if within(sites[c].position, center, selection.radius_m)]
    # A random pick ignores empty batteries, so that every algorithm meets the same faults.
    if depends_on_state(selection):
        pool = [camera for camera in pool if world.devices[camera].alive]
    else:
        pool = [camera for camera in pool if camera not in down]
    count = selection.count
    if count is None:
        count = math.floor((selection.fraction or 0) * len(pool) + 0.5 + TOLERANCE)
    return _ranked(world, event, selection.pick, pool)[:count]


def _is_among(world: World, camera: str, among: str) -> bool:
    device = world.devices[camera]
    assigned_a_pan = device.watching or (device.role is Role.TURNING and device.parent is not None)
    if among == "active":
        return assigned_a_pan
    return among == "all" or (device.parent is not None and not assigned_a_pan)


def _ranked(world: World, event: int, pick: str, pool: list[str]) -> list[str]:
    deployment, chains = world.deployment, world.truth.chains
    rank: dict[str, float]
    if pick == "random":
        keys = stream(deployment.scenario.seed, "event", event).random(len(deployment.cameras))
        rank = dict(zip(deployment.cameras, keys.tolist(), strict=True))
    elif pick == "busiest":
        rank = {c: -len(chains.subtree(c)) for c in pool if c in chains.connected}
    else:
        rank = {camera: place for place, camera in enumerate(_most_critical_first(world))}
    return sorted(pool, key=lambda camera: rank.get(camera, math.inf))


def _most_critical_first(world: World) -> Iterable[str]:
    truth, deployment = world.truth, world.deployment
    fit = [camera for camera in deployment.cameras if truth.fit(camera)]
    sights = {camera: world.scene.sight(camera) for camera in fit}
    for camera in fit:
        if world.devices[camera].stuck:
            sights[camera] = sights[camera].only_pan(world.devices[camera].pan)
    snapshot = Snapshot(
        sights,
        truth.seen.required,
        {camera: world.devices[camera].pan for camera in fit if camera in truth.steady.views},
        {c: truth.chains.parents[c] for c in fit if c in truth.chains.connected},
    )
    # A plug-in is never shown the true state, and may keep state of its own between calls.
    if world.algorithm.choice.built_in:
        judge = world.algorithm
    else:
        sink = deployment.scenario.sink
        plain = sink.model_copy(update={"algorithm": sink.algorithm._replace(options={})})
        judge = choose(deployment.scenario.model_copy(update={"sink": plain}), "gq")
    return [loss.id for loss in rank_losses(deployment, snapshot, judge)]
