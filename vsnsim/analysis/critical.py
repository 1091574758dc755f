"""Ranks cameras by what their loss costs, as eyes and as relays."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import networkx as nx

from vsnsim.algorithms.contract import Algorithm
from vsnsim.analysis.solve import radio_graph, static_problem
from vsnsim.coverage.sight import Sight
from vsnsim.coverage.watts import relay_costs
from vsnsim.network.chains import Chains
from vsnsim.network.routing import reachable, routing_tree
from vsnsim.scenario.algorithm_choice import AlgorithmLike, choose
from vsnsim.scenario.deployment import Deployment
from vsnsim.scenario.schema import Scenario

if TYPE_CHECKING:
    import pandas as pd


class Loss(NamedTuple):
    """What the loss of one camera takes from the distance index."""

    id: str
    role: str
    lasting_loss: float
    """Once the sink has planned again."""
    immediate_loss: float
    """Until then: its own view and those of the cameras routed through it."""
    as_eyes: float
    as_relay: float
    carries: int
    """Cameras routed through it."""
    cuts_off: int
    """Cameras that have no other way to the sink."""


@dataclass(frozen=True)
class Snapshot:
    """A network at one moment: the cameras that can talk, and the delivered plan and its routes."""

    sights: Mapping[str, Sight]
    required: Mapping[str, int]
    pans: Mapping[str, int]
    parents: Mapping[str, str]


def critical(scenario: Scenario, algorithm: AlgorithmLike = None) -> "pd.DataFrame":
    """A row for each camera that the sink can reach at the start, the most critical first."""
    import pandas as pd

    losses = losses_at_start(Deployment(scenario), choose(scenario, algorithm))
    return pd.DataFrame(losses, columns=Loss._fields)


def losses_at_start(
    deployment: Deployment, algorithm: Algorithm, progress: Callable[[float], None] | None = None
) -> list[Loss]:
    graph = radio_graph(deployment, deployment.first_cameras)
    usable = reachable(graph, graph)
    sights = {name: sight for name, sight in deployment.first_sights.items() if name in usable}
    problem = static_problem(deployment, sights, deployment.first_required)
    plan = algorithm(problem)
    parents = routing_tree(
        graph, plan.pans, usable, relay_costs(problem.powers, plan.relay_cost), {}
    )
    snapshot = Snapshot(sights, deployment.first_required, plan.pans, parents)
    return rank_losses(deployment, snapshot, algorithm, progress)


def rank_losses(
    deployment: Deployment,
    snapshot: Snapshot,
    algorithm: Algorithm,
    progress: Callable[[float], None] | None = None,
) -> list[Loss]:
    graph = radio_graph(deployment, snapshot.sights)
    usable = reachable(graph, graph)
    bridges = set(nx.articulation_points(graph)) & usable
    chains = Chains(lambda _: None)
    for camera, parent in snapshot.parents.items():
        chains.set_parent(camera, parent)
    now = static_problem(deployment, snapshot.sights, snapshot.required).measure(snapshot.pans)

    def replanned(cameras: set[str]) -> tuple[Mapping[str, int], float]:
        sights = {name: sight for name, sight in snapshot.sights.items() if name in cameras}
        problem = static_problem(deployment, sights, snapshot.required, snapshot.pans)
        pans = algorithm(problem).pans
        return pans, problem.measure(pans).distance_index

    def loss_without(cameras: list[str]) -> float:
        before, views = now.distance_index, {name: now.views.get(name) for name in cameras}
        for name in cameras:
            now.show(name, None)
        after = now.distance_index
        for name, view in views.items():
            now.show(name, view)
        return round(before - after, 12)

    best_pans, best_di = replanned(usable)
    losses = []
    for done, camera in enumerate(snapshot.sights):
        rest = usable - {camera} if camera in bridges or camera in best_pans else None
        left = reachable(graph, rest or ()) if camera in bridges else rest
        needed = left is not None and not left.issuperset(best_pans)
        # A heuristic can do better without a camera by luck. That is no gain from losing it.
        lasting = max(0.0, round(best_di - replanned(left or set())[1], 12)) if needed else 0.0
        behind = chains.subtree(camera) if camera in snapshot.parents else [camera]
        role = (
            "watcher"
            if camera in snapshot.pans
            else "relay"
            if camera in snapshot.parents
            else "sleep"
        )
        eyes, both = loss_without([camera]), loss_without(behind)
        cut = len(rest or ()) - len(left or ())
        losses.append(
            Loss(camera, role, lasting, both, eyes, round(both - eyes, 12), len(behind) - 1, cut)
        )
        if progress:
            progress((done + 1) / len(snapshot.sights))
    return sorted(
        losses, key=lambda loss: (-loss.lasting_loss, -loss.immediate_loss, -loss.carries)
    )
