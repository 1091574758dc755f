"""Solve the paper's static problem: orient every camera once, ignoring radio and time."""

import math
import warnings
from collections import Counter
from collections.abc import Collection, Mapping
from dataclasses import asdict, dataclass
from functools import partial
from typing import Any

import networkx as nx

from vsnsim.algorithms.contract import Algorithm, solve_built_in
from vsnsim.coverage.problem import Charge, Problem
from vsnsim.kernel.streams import stream
from vsnsim.models.camera.sight import Sight
from vsnsim.models.radio.links import SINK, WIRE_ETX, link_graph
from vsnsim.scenario.deployment import Deployment
from vsnsim.scenario.layout.groups import moving_targets
from vsnsim.scenario.loading import ScenarioLike, as_scenario, warn_if_not_passed_again
from vsnsim.scenario.plugin_choice import AlgorithmLike, choose
from vsnsim.scenario.schema import Scenario


@dataclass(frozen=True)
class Solution:
    """The result of `solve`: a plan, and the paper's metrics for it (§7.2)."""

    algorithm: str
    status: str
    """It is "optimal" if proven, "feasible" if a limit stopped the solver, or "heuristic"."""
    plan: dict[str, int]
    """The pan of each active camera, by id. ``active`` is their number."""
    achieved: dict[str, int]
    """The number of cameras that see each target, up to its requirement k."""
    active: int
    distance_index: float
    """1 − Σ(k − achieved)² / Σk², which is 1 when every requirement is met."""
    distance_index_by_k: dict[int, float]
    variance: float
    quality: float
    power_w: float
    """The power of the whole network, with unused cameras asleep."""
    di_bound: float | None
    """A proven upper bound on the distance index of any plan, if the algorithm gave one."""
    solve_s: float
    """The algorithm's wall-clock time. If a time limit cut it short, ``reproducible`` is false."""
    reproducible: bool
    poses: dict[str, dict[str, int]] | None = None
    """Each active camera's pan, tilt and zoom. It is None if no camera has zooms or tilts."""

    def to_dict(self) -> dict[str, Any]:
        """Return the fields as `solve --json` prints them."""
        return {key: v for key, v in asdict(self).items() if key != "poses" or v is not None}


def solve(scenario: ScenarioLike, algorithm: AlgorithmLike = None) -> Solution:
    """Orient the cameras that exist at the start, whether or not the sink could reach them.

    ``algorithm`` is a name, ``"path.py:function"`` or a callable, and replaces the scenario's. If
    it raises or returns a bad plan, AlgorithmError is raised.
    """
    warn_if_not_passed_again(scenario, algorithm=algorithm)
    scenario = as_scenario(scenario, algorithm)
    for warning in snapshot_warnings(scenario):
        warnings.warn(warning, stacklevel=2)
    return solve_deployment(Deployment(scenario), choose(scenario, algorithm))


def solve_deployment(deployment: Deployment, algorithm: Algorithm) -> Solution:
    """Do what `solve` does, for a scenario that is already laid out."""
    problem = static_problem(deployment, deployment.first_sights, deployment.first_required)
    plan = algorithm(problem)
    tally = problem.measure(plan.pans)
    drawn_w = Counter(
        p.active_w if c in plan.pans else p.sleep_w for c, p in problem.powers.items()
    )
    return Solution(
        algorithm=algorithm.choice.name,
        status=plan.status,
        plan=dict(plan.pans),
        achieved={target: tally.achieved(target) for target in problem.required},
        active=len(plan.pans),
        distance_index=tally.distance_index,
        distance_index_by_k=tally.distance_index_by_k,
        variance=tally.variance,
        quality=tally.quality,
        power_w=math.fsum(count * watts for watts, count in drawn_w.items()),
        di_bound=plan.di_bound,
        solve_s=algorithm.wall_s,
        reproducible=plan.reproducible,
        poses=_poses(problem, plan.pans),
    )


def _poses(problem: Problem, pans: Mapping[str, int]) -> dict[str, dict[str, int]] | None:
    if all(hardware.only_pans for hardware in problem.hardware.values()):
        return None
    poses = {camera: problem.pose(camera, number) for camera, number in pans.items()}
    return {c: {"pan": p.pan, "tilt": p.tilt, "zoom": p.zoom} for c, p in poses.items()}


def static_problem(
    deployment: Deployment,
    sights: Mapping[str, Sight],
    required: Mapping[str, int],
    current: Mapping[str, int] | None = None,
    parents: Mapping[str, str] | None = None,
) -> Problem:
    """Return the problem for the cameras in ``sights`` at time 0, with full batteries."""
    scenario, gateways = deployment.scenario, tuple(deployment.gateways)
    return Problem(
        sights,
        required,
        pans=scenario.cameras.pans,
        current={camera: pan for camera, pan in (current or {}).items() if camera in sights},
        charge={camera: Charge(deployment.cameras[camera].battery_j, 0.0) for camera in sights},
        min_di=scenario.service.least_di,
        _service=scenario.service.goal,
        power=scenario.power.states,
        wake_period_s=scenario.protocol.wake_period_s,
        rng=stream(scenario.seed, "algorithm"),
        _make_graph=partial(radio_graph, deployment, sights),
        positions={node: deployment.positions[node] for node in (SINK, *sights, *gateways)},
        gateways=gateways,
        hardware={camera: deployment.cameras[camera].hardware for camera in sights},
        parents={camera: parent for camera, parent in (parents or {}).items() if camera in sights},
        _solver=solve_built_in,
    )


def radio_graph(deployment: Deployment, cameras: Collection[str]) -> nx.Graph:
    """Return the graph of links among these cameras, the sink and every gateway."""
    graph = link_graph(deployment.links, [SINK, *cameras, *deployment.gateways])
    graph.add_edges_from(((SINK, gateway) for gateway in deployment.gateways), etx=WIRE_ETX)
    return graph


def snapshot_warnings(scenario: Scenario) -> list[str]:
    """Return a warning if targets move, since a static answer holds only for time 0."""
    if not moving_targets(scenario):
        return []
    return [
        "targets move, and this answer is only for time 0, with the targets where they are then"
    ]
