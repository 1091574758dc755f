"""The map that `solve` and `check` draw."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PatchCollection
from matplotlib.figure import Figure
from matplotlib.patches import Polygon, Wedge

from vsnsim.analysis.solve import Solution, radio_graph
from vsnsim.coverage.geometry import Point, as_array
from vsnsim.network.routing import reachable
from vsnsim.report import style
from vsnsim.report.drawing import legend_below, new_axes, styled
from vsnsim.scenario.deployment import CameraSite, Deployment

_MOST_LABELLED = 60


@styled
def plan_map(deployment: Deployment, solution: Solution) -> Figure:
    scenario, sites = deployment.scenario, deployment.cameras
    title = f"{scenario.name}: {solution.algorithm}, DI {solution.distance_index:.3f}"
    figure, axes = _base(deployment, title)
    sectors = [_sector(sites[camera], pan) for camera, pan in solution.plan.items()]
    active, sleep = style.STATE_COLOURS["active"], style.STATE_COLOURS["sleep"]
    axes.add_collection(PatchCollection(sectors, facecolor=active, edgecolor="none", alpha=0.15))
    unused = [sites[c] for c in deployment.first_cameras if c not in solution.plan]
    off = [site.position for site in unused if site.hardware.has_camera]
    bare = [site.position for site in unused if not site.hardware.has_camera]
    _dots(axes, [sites[c].position for c in solution.plan], "active camera", "o", active)
    _dots(axes, off, "unused camera", ".", sleep)
    _dots(axes, bare, "node with no camera", "^", sleep)
    return _with_targets(
        figure, axes, deployment, solution.achieved, "covered k times", "short of k"
    )


@styled
def reach_map(deployment: Deployment) -> Figure:
    figure, axes = _base(deployment, f"{deployment.scenario.name}: radio links and sight")
    places = {camera: deployment.cameras[camera].position for camera in deployment.first_cameras}
    graph = radio_graph(deployment, places)
    ends = deployment.positions
    links = [(ends[a], ends[b]) for a, b in graph.edges if a in places or b in places]
    axes.add_collection(LineCollection(links, color="#CCCCCC", linewidth=0.5, zorder=1))
    usable = reachable(graph, graph).intersection(places)
    reached = [deployment.cameras[camera] for camera in places if camera in usable]
    near = [site.position for site in reached if site.hardware.has_camera]
    bare = [site.position for site in reached if not site.hardware.has_camera]
    far = [place for camera, place in places.items() if camera not in usable]
    _dots(axes, near, "camera", "o", style.STATE_COLOURS["active"])
    _dots(axes, bare, "node with no camera", "^", style.STATE_COLOURS["idle"])
    _dots(axes, far, "camera cut off from the sink", "x", "black")
    seen_by = dict.fromkeys(deployment.first_required, 0)
    for camera in usable:
        for target in deployment.first_sights[camera].quality:
            seen_by[target] += 1
    return _with_targets(figure, axes, deployment, seen_by, "in sight of k", "in sight of fewer")


def _sector(site: CameraSite, pan: int) -> Wedge:
    aim_deg, half_deg = site.aim_deg(pan), site.hardware.fov_deg / 2
    return Wedge(site.position, site.range_m, aim_deg - half_deg, aim_deg + half_deg)


def _base(deployment: Deployment, title: str) -> tuple[Figure, Axes]:
    places = list(deployment.positions.values())
    places += [target.position for target in deployment.targets.values()]
    width_m, height_m = np.ptp(places, axis=0) + 1
    figure, axes = new_axes(title, "y (m)", (8, 1.2 + 7 * np.clip(height_m / width_m, 0.4, 1.1)))
    axes.set(xlabel="x (m)")
    axes.set_aspect("equal", "datalim")
    axes.grid(False)
    for _, points, closed, _ in deployment.obstacles:
        shape = Polygon(
            np.array(points), closed=closed, fill=closed, fc="#DDDDDD", ec="#555555", lw=2
        )
        axes.add_patch(shape)
    _dots(axes, [deployment.sink], "sink", "*", "black", markersize=13)
    gateways = deployment.gateways
    _dots(axes, list(gateways.values()), "gateway", "*", "black", markersize=13, mfc="white")
    for name, place in gateways.items() if len(gateways) <= _MOST_LABELLED else ():
        axes.annotate(name, place, (0, -14), textcoords="offset points", size=7, ha="center")
    return figure, axes


def _dots(
    axes: Axes, points: list[Point], label: str, marker: str, colour: str, **look: Any
) -> None:
    if points:
        axes.plot(
            *as_array(points).T, marker, color=colour, label=label, **{"markersize": 4, **look}
        )


def _with_targets(
    figure: Figure,
    axes: Axes,
    deployment: Deployment,
    counts: Mapping[str, int],
    enough: str,
    too_few: str,
) -> Figure:
    sites = [deployment.targets[target] for target in counts]
    met = [site.position for site in sites if counts[site.id] >= site.k]
    short = [site.position for site in sites if counts[site.id] < site.k]
    _dots(axes, met, f"target {enough}", "D", style.COVERAGE_COLOURS["delivered"], markersize=6)
    _dots(axes, short, f"target {too_few}", "D", style.FAULT_COLOUR, markersize=6, mfc="white")
    for site in sites if len(sites) <= _MOST_LABELLED else ():
        text = f"{site.id} {counts[site.id]}/{site.k}"
        axes.annotate(text, site.position, (0, 6), textcoords="offset points", size=7, ha="center")
    legend_below(figure, *axes.get_legend_handles_labels(), columns=3)
    return figure
