"""Runs one layout under each of several seeds, and keeps a few numbers from each run."""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from vsnsim.checks.fidelity import refuse_unfaithful_run
from vsnsim.checks.run_length import refuse_endless_run
from vsnsim.errors import InputError
from vsnsim.plugins.choice import PluginChoice
from vsnsim.scenario.deployment import Deployment
from vsnsim.scenario.plugin_choice import choose_all
from vsnsim.scenario.schema import Scenario
from vsnsim.sim.run import summarize_deployment

NEVER_BEGAN = "never_began"
"""The cause of a run that was never in service, which has no trigger."""

PlugIns = tuple[PluginChoice | None, PluginChoice | None, PluginChoice | None]


class Outcome(NamedTuple):
    """What one run says about reliability. From `cause` to `lasting_cause`, None if it lasted."""

    seed: int
    lifetime_s: float | None
    """When service ended, or None if it lasted the scenario's duration."""
    availability: float
    outages: int
    cause: str | None
    """The cause of the fault that ended service, or `NEVER_BEGAN`."""
    trigger: str | None
    """The id of the camera, gateway or event behind that fault."""
    lasting_cause: str | None
    """Why the fatal outage lasted, as in `service_end.cause`."""
    judged: bool
    """False if service counts as ended only because the last outage could not be followed."""
    simulated_s: float
    """The duration that shows the outcome. It is longer if the run ended during an outage."""
    plans: int
    cost: float | None
    """The cost of maintenance, if the scenario has any."""
    reproducible: bool

    def lasted_until(self, time_s: float) -> bool:
        """Return whether service had not ended before this time."""
        return self.lifetime_s is None or self.lifetime_s >= time_s


def simulate_seeds(
    scenario: Scenario, seeds: Iterable[int], plug_ins: PlugIns = (None, None, None)
) -> Iterator[Outcome]:
    """Yield each seed's outcome, in this process and in the scenario's own fidelity.

    The layout is that of the scenario's `layout_seed`, or else of its `seed`. Raises
    NeedsFramesError if the scenario asks for `fast`, and that cannot simulate it.
    """
    scenario = scenario.model_copy(update={"layout_seed": scenario.seed_of_layout})
    deployment = Deployment(scenario)
    refuse_unfaithful_run(deployment, choose_all(scenario, *plug_ins).strategy.choice)
    refuse_endless_run(deployment)
    for seed in seeds:
        deployment.scenario = seeded = scenario.with_seed(seed)
        if deployment.trajectories:  # random motion belongs to the run, and not to the layout
            deployment = Deployment(seeded)
        summary = summarize_deployment(deployment, choose_all(seeded, *plug_ins))
        yield _outcome(summary, _with_last_outage_judged(summary, seeded, plug_ins))


def _with_last_outage_judged(
    summary: dict[str, Any], scenario: Scenario, plug_ins: PlugIns
) -> dict[str, Any]:
    """If a run ended in an outage shorter than the grace, return the summary of a longer run."""
    duration_s = scenario.duration_s
    enough_s = scenario.service.grace_s + scenario.protocol.wake_period_s
    # Most outages end soon, so a grace far longer than the run is approached in steps.
    extra_s, tried_s = min(enough_s, duration_s), 0.0
    while _is_unjudged(summary, duration_s) and tried_s < enough_s:
        longer = scenario.model_copy(update={"duration_s": duration_s + extra_s})
        try:
            if longer.weather:
                longer.weather.check_covers(longer.duration_s)
            deployment = Deployment(longer)
            refuse_endless_run(deployment)
        except InputError:
            break
        summary = summarize_deployment(deployment, choose_all(longer, *plug_ins))
        extra_s, tried_s = min(enough_s, 8 * extra_s), extra_s
    return summary


def _is_unjudged(summary: dict[str, Any], duration_s: float) -> bool:
    return summary["lifetime_s"] is None and summary["lifetime_at_least_s"] < duration_s


def _outcome(summary: dict[str, Any], verdict: dict[str, Any]) -> Outcome:
    duration_s, lifetime_s = summary["duration_s"], verdict["lifetime_at_least_s"]
    ended, unjudged = lifetime_s < duration_s, _is_unjudged(verdict, duration_s)
    end = verdict["service_end"] if ended else None
    trigger = end and end["trigger"]
    cause = trigger["cause"] if trigger else NEVER_BEGAN if end else "unjudged" if ended else None
    return Outcome(
        seed=summary["seed"],
        lifetime_s=lifetime_s if ended else None,
        availability=summary["availability"],
        outages=summary["outages"],
        cause=cause,
        trigger=trigger["id"] if trigger else None,
        lasting_cause=end["cause"] if end else None,
        judged=not unjudged,
        simulated_s=verdict["duration_s"] if ended else duration_s,
        plans=summary["plans"],
        cost=summary.get("maintenance", {}).get("cost"),
        reproducible=summary["reproducible"],
    )
