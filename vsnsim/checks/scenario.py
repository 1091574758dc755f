"""Collects the warnings about a valid scenario, and checks its coverage and protocol timing."""

from collections import Counter
from collections.abc import Iterator

from vsnsim.checks.airtime import airtime_warnings, bitrate_warnings, hops_to_gateway
from vsnsim.checks.fidelity import refuse_unfaithful_run
from vsnsim.checks.hardware import optics_warnings, panel_warnings
from vsnsim.checks.low_power import low_power_warnings
from vsnsim.checks.maintenance import maintenance_warnings
from vsnsim.checks.motion import cameras_passed, motion_warnings
from vsnsim.checks.picture_load import load_warnings
from vsnsim.checks.run_length import refuse_endless_run
from vsnsim.checks.surroundings import measured_link_warnings, obstacle_warnings
from vsnsim.checks.terrain import terrain_warnings
from vsnsim.checks.unread_keys import unread_warnings
from vsnsim.errors import counted, some
from vsnsim.plugins.choice import PluginChoice
from vsnsim.scenario.deployment import Deployment
from vsnsim.scenario.keys.service import Service
from vsnsim.scenario.loading import ScenarioLike, as_scenario
from vsnsim.scenario.plugin_choice import (
    AlgorithmLike,
    RouterLike,
    StrategyLike,
    choose_all,
    choose_strategy,
)

_MOST_BLIND_SHARE = 0.05


def check(
    scenario: ScenarioLike,
    algorithm: AlgorithmLike = None,
    *,
    router: RouterLike = None,
    strategy: StrategyLike = None,
) -> list[str]:
    """Return warnings, in sentences, about what would make a run's results misleading.

    ``algorithm``, ``router`` and ``strategy`` replace the scenario's own, as in `simulate`.
    Raises InputError if they cannot run this scenario, or if it is past a limit.
    """
    scenario = as_scenario(scenario, algorithm, router, strategy)
    sink = scenario.sink
    unnamed = algorithm is None and sink.algorithm.name is None
    if unnamed and choose_strategy(scenario, strategy).has_planner:
        # The options may be meant for an algorithm that is named only when the run starts.
        sink = sink.model_copy(update={"algorithm": sink.algorithm._replace(options={})})
    chosen = choose_all(scenario.model_copy(update={"sink": sink}), algorithm, router, strategy)
    return unread_warnings(scenario, chosen) + warnings_for(Deployment(scenario), chosen.choices)


def warnings_for(
    deployment: Deployment, choices: tuple[PluginChoice, PluginChoice, PluginChoice]
) -> list[str]:
    """Return the warnings about a run with this algorithm, router and strategy.

    The ``choices`` are those that will run, which need not be the ones that the scenario names.
    """
    algorithm, _, strategy = choices
    central = strategy.is_default
    refuse_unfaithful_run(deployment, strategy)
    refuse_endless_run(deployment)
    hops = hops_to_gateway(deployment)
    return [
        *deployment.scenario._warnings,
        *obstacle_warnings(deployment),
        *measured_link_warnings(deployment),
        *_gateway_warnings(deployment),
        *_coverage_warnings(deployment, hops),
        *_service_warnings(deployment.scenario.service),
        *_timing_warnings(deployment, central),
        *motion_warnings(deployment, algorithm if central else None),
        *terrain_warnings(deployment),
        *optics_warnings(deployment),
        *panel_warnings(deployment),
        *low_power_warnings(deployment),
        *maintenance_warnings(deployment),
        *bitrate_warnings(deployment.scenario),
        *airtime_warnings(deployment.scenario, hops, central),
        *load_warnings(deployment),
    ]


def _gateway_warnings(deployment: Deployment) -> Iterator[str]:
    if isolated := [gateway for gateway in deployment.gateways if not deployment.links[gateway]]:
        yield f"{counted(isolated, 'gateway')} out of radio range of every camera: {some(isolated)}"


def _coverage_warnings(deployment: Deployment, hops: dict[str, int]) -> Iterator[str]:
    if not any(site.hardware.has_camera for site in deployment.cameras.values()):
        yield "there are no cameras"
    if not deployment.targets:
        yield "there are no targets, so the distance index is always 1"
    if cut_off := [camera for camera in deployment.cameras if camera not in hops]:
        yield f"{counted(cut_off, 'camera')} cut off from the sink: {some(cut_off)}"
    seen_by = Counter(
        target
        for camera, sight in deployment.sights.items()
        if camera in hops
        for target in sight.quality
        if target not in deployment.trajectories
    )
    seen_by.update(cameras_passed(deployment, hops))
    needed = {target.id: target.k for target in deployment.targets.values()}
    for event in deployment.scenario.events:
        for target in event.require.ids if event.require else ():
            needed[target] = max(needed[target], event.action.k)
    for target, path in deployment.trajectories.items():
        if path.from_s > deployment.scenario.duration_s or path.until_s <= path.from_s:
            del needed[target]  # it is never there, which has a warning of its own
    if short := [f"{t} ({seen_by[t]} of {k})" for t, k in needed.items() if seen_by[t] < k]:
        yield (
            f"{counted(short, 'target')} in sight of fewer reachable cameras than k: {some(short)}"
        )


def _service_warnings(service: Service) -> Iterator[str]:
    replaced = service.level is not None or service.goal.measure != "di"
    if replaced and service.min_di != Service.model_fields["min_di"].default:
        yield "service.min_di has no effect beside service.level or another service.measure"


def _timing_warnings(deployment: Deployment, central: bool) -> Iterator[str]:
    scenario = deployment.scenario
    protocol = scenario.protocol
    cameras = {c: s.hardware for c, s in deployment.cameras.items() if s.hardware.has_camera}
    if late := [
        f"events.{i}" for i, e in enumerate(scenario.events) if e.at_s > scenario.duration_s
    ]:
        yield f"{counted(late, 'event')} after the end of the run: {some(late)}"
    logged = (scenario.failures and scenario.failures.entries) or ()
    if late := [outage.id for outage in logged if outage.down_s > scenario.duration_s]:
        yield (
            f"{counted(late, 'logged outage')} after the end of the run, of {len(logged):,}; "
            "see duration and failures.start"
        )
    unnoticed = [
        f"events.{i}"
        for i, e in enumerate(scenario.events)
        if e.kind == "add_targets" or (e.kind in ("obstruct", "remove_targets") and e.for_s)
    ]
    if unnoticed and protocol.rescan_s is None:
        yield (
            f"protocol.rescan is not set, so targets that come into sight ({some(unnoticed)}) "
            "are found only in pans that are already watched"
        )
    if protocol.survey == "staggered" and protocol.rescan_s is None:
        yield "protocol.survey: staggered has no effect without protocol.rescan"
    if protocol.survey == "together" and protocol.rescan_s:
        scans_s = [hardware.scan_time_s for hardware in cameras.values()]
        if (blind := min(scans_s, default=0) / protocol.rescan_s) > _MOST_BLIND_SHARE:
            yield (
                f"all cameras survey at once, so nothing is watched for {blind:.1%} of the time; "
                "set protocol.survey: staggered, or lengthen protocol.rescan"
            )
    if scenario.duration_s < scenario.service.grace_s:
        yield "the run is shorter than service.grace, so no loss of coverage can end the lifetime"
    if central and scenario.sink.standby and scenario.sink.reoptimize == "never":
        yield "sink.standby only costs energy with reoptimize: never, since no spare is given a pan"
    replan_every_s = scenario.sink.replan_every_s if central else None
    if replan_every_s and scenario.sink.reoptimize == "never":
        yield "sink.replan_every has no effect with reoptimize: never"
    elif (
        replan_every_s and protocol.wake == "scheduled" and replan_every_s < protocol.wake_period_s
    ):
        yield "periodic plans wait for a roll call, so they come only every protocol.wake_period"
    scan_j = {camera: h.scan_time_s * h.power.active_w for camera, h in cameras.items()}
    if weak := [camera for camera, h in cameras.items() if 0 < h.battery_j < 3 * scan_j[camera]]:
        hint = "a bare number is joules"
        yield f"{counted(weak, 'camera')} empty within three scans ({hint}): {some(weak)}"
