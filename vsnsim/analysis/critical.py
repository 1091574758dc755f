"""Rank cameras by the coverage that is lost if they fail, both as sensors and as relays."""

import warnings
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

import networkx as nx

from vsnsim.algorithms.contract import Algorithm
from vsnsim.algorithms.registry import sums_over_targets
from vsnsim.analysis.local_loss import LocalLosses
from vsnsim.analysis.solve import radio_graph, snapshot_warnings, static_problem
from vsnsim.coverage.problem import Problem
from vsnsim.models.camera.sight import Sight
from vsnsim.models.radio.links import SINK
from vsnsim.network.chains import ParentChains
from vsnsim.network.connectivity import Connectivity
from vsnsim.network.routing import reachable
from vsnsim.plugins.strategies import STRATEGIES
from vsnsim.routers.contract import Router
from vsnsim.scenario.deployment import Deployment
from vsnsim.scenario.loading import ScenarioLike, as_scenario, warn_if_not_passed_again
from vsnsim.scenario.plugin_choice import AlgorithmLike, RouterLike, choose, choose_router
from vsnsim.scenario.schema import Scenario

if TYPE_CHECKING:
    import pandas as pd

# Up to this many cameras, solving only the neighbourhood of a failure saves little.
_SOLVED_WHOLE = 300


class CameraLoss(NamedTuple):
    """One row of `critical`: how far the distance index falls if this camera fails."""

    id: str
    role: str
    lasting_loss: float
    """The fall that remains once the sink has planned again."""
    immediate_loss: float
    """The fall until then. ``as_eyes`` is due to its own view, and ``as_relay`` is the rest."""
    as_eyes: float
    as_relay: float
    carries: int
    """The number of cameras routed through it."""
    cuts_off: int
    """The number of cameras that have no other path to the sink."""


@dataclass(frozen=True)
class Snapshot:
    """A network at one moment: the cameras that can talk, and the delivered plan and its routes."""

    sights: Mapping[str, Sight]
    required: Mapping[str, int]
    pans: Mapping[str, int]
    parents: Mapping[str, str]
    backups: Mapping[str, Sequence[str]] = field(default_factory=dict)
    silent_gateways: Collection[str] = ()


def critical(
    scenario: ScenarioLike, algorithm: AlgorithmLike = None, *, router: RouterLike = None
) -> "pd.DataFrame":
    """Rank the cameras that the sink can reach at the start by the harm that each failure does.

    Return a DataFrame with a row for each camera, the most critical first. Its columns are
    ``id``, and ``role`` (watcher, relay or sleep); ``lasting_loss``, the fall in the distance index
    after a new plan; ``immediate_loss``, the fall until then, which is ``as_eyes`` (the camera's
    own view) plus ``as_relay``; ``carries``, the number of cameras routed through it; and
    ``cuts_off``, the number with no other path. ``algorithm`` and ``router`` replace the
    scenario's.
    """
    import pandas as pd

    warn_if_not_passed_again(scenario, algorithm=algorithm, router=router)
    scenario = as_scenario(scenario, algorithm, router)
    for warning in strategy_warnings(scenario) + snapshot_warnings(scenario):
        warnings.warn(warning, stacklevel=2)
    chosen = choose(scenario, algorithm), choose_router(scenario, router)
    losses = losses_at_start(Deployment(scenario), *chosen)
    return pd.DataFrame(losses, columns=CameraLoss._fields)


def strategy_warnings(scenario: Scenario) -> list[str]:
    """Return a warning unless the strategy is central, whose plan alone is known without a run."""
    strategy = scenario.protocol.strategy
    if strategy.lower() == STRATEGIES.default:
        return []
    return [f"critical ranks the pans and routes of central; those of {strategy} may differ"]


def losses_at_start(
    deployment: Deployment,
    algorithm: Algorithm,
    router: Router,
    progress: Callable[[float], None] | None = None,
) -> list[CameraLoss]:
    """Plan and route the initial network, and return `rank_losses` for it."""
    graph = radio_graph(deployment, deployment.first_cameras)
    usable = reachable(graph, graph)
    sights = {name: sight for name, sight in deployment.first_sights.items() if name in usable}
    problem = static_problem(deployment, sights, deployment.first_required)
    plan = algorithm(problem)
    routes = router(problem, plan)
    snapshot = Snapshot(
        sights, deployment.first_required, plan.pans, routes.parents, routes.backups
    )
    return rank_losses(deployment, snapshot, algorithm, progress)


def rank_losses(
    deployment: Deployment,
    snapshot: Snapshot,
    algorithm: Algorithm,
    progress: Callable[[float], None] | None = None,
) -> list[CameraLoss]:
    """Return each camera's loss, the worst first. ``progress`` is called with the share done."""
    graph = radio_graph(deployment, snapshot.sights)
    gateways = {SINK, *deployment.gateways}
    # If every gateway is silent there would be nothing to rank, so assume that they recover.
    for gateway in snapshot.silent_gateways if gateways - set(snapshot.silent_gateways) else ():
        graph.remove_edges_from((gateway, camera) for camera in deployment.links[gateway])
    usable = reachable(graph, graph)
    cut_off_by = _cut_offs(graph, usable)
    chains = ParentChains(lambda _: None)
    for gateway in gateways:
        chains.set_gateway(gateway, True)
    for camera, parent in snapshot.parents.items():
        chains.set_parent(camera, parent)
    now = static_problem(deployment, snapshot.sights, snapshot.required).measure(snapshot.pans)

    def loss_without(cameras: list[str]) -> float:
        before, views = now.distance_index, {name: now.views.get(name) for name in cameras}
        for name in cameras:
            now.show(name, None)
        after = now.distance_index
        for name, view in views.items():
            now.show(name, view)
        return round(before - after, 12)

    lasting_loss = _replanner(deployment, snapshot, usable, algorithm)
    losses = []
    for done, camera in enumerate(snapshot.sights):
        cut_off = cut_off_by.get(camera, set())
        # A heuristic can do better without a camera by luck. That is no gain from losing it.
        lasting = max(0.0, round(lasting_loss({camera, *cut_off}), 12))
        behind = chains.subtree(camera) if camera in snapshot.parents else [camera]
        role = (
            "watcher"
            if camera in snapshot.pans
            else "relay"
            if camera in snapshot.parents
            else "sleep"
        )
        own_view, both = loss_without([camera]), loss_without(_stranded(behind, snapshot))
        cut = len(cut_off)
        losses.append(
            CameraLoss(
                camera,
                role,
                lasting,
                both,
                own_view,
                round(both - own_view, 12),
                len(behind) - 1,
                cut,
            )
        )
        if progress:
            progress((done + 1) / len(snapshot.sights))
    return sorted(
        losses, key=lambda loss: (-loss.lasting_loss, -loss.immediate_loss, -loss.carries)
    )


def _cut_offs(graph: nx.Graph, usable: set[str]) -> dict[str, set[str]]:
    """Map each camera that is the only path to the sink for some nodes to those nodes."""
    changed: set[str] = set()
    paths = Connectivity({node: list(graph[node]) for node in graph}, [SINK], changed.add)
    for node in graph:
        paths.set_up(node, True)
    cut_offs = {}
    for camera in usable.intersection(nx.articulation_points(graph)):
        changed.clear()
        paths.set_up(camera, False)
        cut_offs[camera] = changed - {camera}
        paths.set_up(camera, True)
    return cut_offs


def _replanner(
    deployment: Deployment, snapshot: Snapshot, usable: set[str], algorithm: Algorithm
) -> Callable[[set[str]], float]:
    """Return a function from lost cameras to the fall in distance index after a new plan."""

    def problem_without(lost: set[str]) -> Problem:
        sights = {c: sight for c, sight in snapshot.sights.items() if c in usable and c not in lost}
        return static_problem(deployment, sights, snapshot.required, snapshot.pans)

    whole = problem_without(set())
    best = algorithm(whole).pans
    if len(usable) > _SOLVED_WHOLE and sums_over_targets(algorithm.choice):
        return LocalLosses(whole, best, algorithm).lasting
    best_di = whole.measure(best).distance_index

    def lasting(lost: set[str]) -> float:
        if lost.isdisjoint(best):
            return 0.0
        problem = problem_without(lost)
        return best_di - problem.measure(algorithm(problem).pans).distance_index

    return lasting


def _stranded(behind: list[str], snapshot: Snapshot) -> list[str]:
    """Return the failed camera, ``behind[0]``, and those of its subtree that no backup saves."""
    if not snapshot.backups:
        return behind
    routes = nx.DiGraph()
    routes.add_node(SINK)
    inside = set(behind)
    for camera in behind[1:]:
        for above in (snapshot.parents[camera], *snapshot.backups.get(camera, ())):
            routes.add_edge(above if above in inside else SINK, camera)
    saved = nx.descendants(routes, SINK)
    return [camera for camera in behind if camera not in saved]
