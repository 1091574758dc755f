"""Declares and checks the keys of summary.json. After a change here, run `make reference`."""

from collections.abc import Iterator, Mapping
from typing import Annotated, Any, TypedDict

from vsnsim.results.columns import About, Column, columns_of


class Spread(TypedDict):
    """The median and 95th percentile of some delays."""

    median: Annotated[float | None, About("Median", "Null if there is none", unit="s")]
    p95: Annotated[float | None, About("95th percentile", "Null if there is none", unit="s")]


_LOST = "Frames to the dead too, so cameras that are cut off lose many even on perfect links"
_OVERLAP = "Those of `lost` that would have arrived if no other had overlapped them"
_COLLIDED = About("Frames collided", _OVERLAP, "0.3.0", feature="radio.access: csma", digits=0)


class Frames(TypedDict):
    """The counts of radio frames, by outcome."""

    sent: Annotated[int, About("Frames sent", "The sum of the next three", digits=0)]
    delivered: Annotated[int, About("Frames delivered", "A broadcast is, if anyone hears it")]
    lost: Annotated[int, About("Frames lost", _LOST, digits=0)]
    in_flight: Annotated[int, About("Frames in flight", "When the run ended")]
    collided: Annotated[int, _COLLIDED]


class IncidentCounts(TypedDict):
    """Incidents by outcome, and their delays."""

    count: Annotated[int, About("Incidents", "All of them", digits=1)]
    restored: Annotated[int, About("Incidents restored", "Coverage came back")]
    degraded: Annotated[int, About("Incidents degraded", "They closed with less coverage")]
    open: Annotated[int, About("Incidents left open", "The run ended first", digits=1)]
    detect_delay_s: Annotated[Spread, About("Time to detect", "Over those that closed", digits=1)]
    replan_delay_s: Annotated[Spread, About("Time to re-plan", "Over those that closed", digits=1)]
    settle_delay_s: Annotated[Spread, About("Time to settle", "Over those that closed", digits=1)]


_TRIGGER_ID = "A camera, a gateway, a moving target, or an event such as `events.0`"
_TRIGGER_CAUSE = "A cause of death, an event's kind, `motion`, `survey` or `reorientation`"
_TRIGGER = "The fault that ended service. Null if service never began"


class Trigger(TypedDict):
    """The fault that is blamed for an outage."""

    time_s: Annotated[float, About("Trigger's time", "When it struck")]
    id: Annotated[str, About("Trigger", _TRIGGER_ID)]
    cause: Annotated[str, About("Trigger's cause", _TRIGGER_CAUSE)]


class ServiceSettings(TypedDict):
    """What service was measured by."""

    measure: Annotated[str, About("Service measure", "`di`, `at_k` or `watched`")]
    level: Annotated[float, About("Level of that measure", "The least that is in service")]
    from_s: Annotated[float, About("Availability from", "When availability began to count")]


class ServiceEnd(TypedDict):
    """Why service ended, and the network's state when that cause first held."""

    cause: Annotated[str, About("Cause", "`sink_down`, `dead`, `cut_off`, `out_of_sight`, `plan`")]
    di_delivered: Annotated[float, About("DI delivered then", "When that cause first held")]
    di_reachable: Annotated[float, About("DI reachable then", "When that cause first held")]
    cut_off: Annotated[int, About("Cut off then", "Live cameras that were not connected")]
    dead: Annotated[int, About("Dead then", "Cameras that had failed or were empty")]
    trigger: Annotated[Trigger | None, About("Trigger", _TRIGGER, "0.4.0")]
    time_s: Annotated[float, About("Cause held from", "The time of these figures", "0.4.0")]


_ARRIVED = "Of those that are delivered or lost. Null if there are none"
_LATENCY = "From taking to the last frame's arrival, over those delivered, to within 0.5%"
_LOST_BY = "Each [cause](pictures.md#what-becomes-of-a-picture) to its count"


class PictureCounts(TypedDict):
    """What became of the pictures."""

    taken: Annotated[int, About("Pictures taken", "The sum of the next three", digits=0)]
    delivered: Annotated[int, About("Pictures delivered", "Whole, and by the deadline", digits=0)]
    lost: Annotated[int, About("Pictures lost", "The late ones too", digits=0)]
    in_flight: Annotated[int, About("Pictures in flight", "When the run ended")]
    lost_by: Annotated[dict[str, int], About("Pictures lost by", _LOST_BY)]
    latency_s: Annotated[Spread, About("Picture latency", _LATENCY, digits=3)]
    delivered_share: Annotated[
        float | None, About("Pictures that arrive", _ARRIVED, digits=1, shown_in="%")
    ]


class MaintenanceCounts(TypedDict):
    """The work that maintenance did, and its cost."""

    visits: Annotated[int, About("Visits", "Rounds of all cameras, and call-outs", digits=1)]
    swaps: Annotated[int, About("Battery swaps", "A full battery is not swapped", digits=1)]
    repairs: Annotated[int, About("Repairs", "The cameras that visits repaired", digits=1)]
    cost: Annotated[float, About("Maintenance cost", "At the prices in the scenario", digits=0)]


_MAINTENANCE = About("Maintenance", "Its work and cost", "0.4.0", feature="maintenance")
_PICTURES = About("Pictures", "What became of them", "0.3.0", feature="pictures")
_FRESH = _PICTURES._replace(label="Mean fresh DI", meaning="Weighted by time", digits=3)
_PARTITION = "When a live camera first stops being connected. Null if none does"
_LOSS = "The sum of `loss_di_s` over all incidents"
_END = "[Why service ended](service.md#why-service-ended) or never began. Otherwise null"
_ALGORITHM = "What the sink planned with. Null unless the strategy is `central`"
_ROUTER = About("Router", "Unless it is `tree`", "0.2.0", feature="sink.router")
_STRATEGY = About("Strategy", "Unless it is `central`", "0.2.0", feature="protocol.strategy")
_HASH = "The hash of its source, if it is a plug-in"
_AVAILABLE = "The share of time at or above the service level"
_LIFETIME = "The start of the first outage that lasts `grace`. Null if there is none"
_SHORTFALL = "The integral of how far `di_delivered` is below what start-up reached"
_OUTAGES = "Periods below the service level, of any length, after service first began"
_AT_LEAST = "The lifetime, or else the start of an outage that the run cut short, or the duration"
_AT_K = "The share of targets at their k, weighted by time, start-up included"
_FIDELITY = About("Fidelity", "`fast`. `frames` is then null", "0.4.0", feature="fidelity: fast")
_SETTINGS = About("Service", "Its settings", "0.4.0", feature="service.measure or service.from")
_ENERGY = "Of all cameras, extras included. The sink is not counted"
_FALSE = (
    "Suspicions of a camera that was up, unjammed and within reach throughout its silence. "
    "Null if the strategy cannot suspect"
)
_HOPS = "In any plan of `central`. For other strategies, of those that truly reached a gateway"
_FRAMES = "One per attempt over one hop, and one per broadcast. Acknowledgements are not counted"
_UNWATCHED = "Targets with no delivered camera, weighted by time, start-up included"
_LIBRARIES = "Name to version, for Python and the libraries that can change a result"


class Summary(TypedDict):
    """A run's figures. Studies list their metrics in this order."""

    format: Annotated[int, About("Format", "The format of the results, which is 1")]
    version: Annotated[str, About("Version", "Of vsnsim")]
    name: Annotated[str, About("Name", "Of the scenario")]
    seed: Annotated[int, About("Seed", "Of all that is random")]
    algorithm: Annotated[str | None, About("Algorithm", _ALGORITHM)]
    plugin_sha256: Annotated[str | None, About("Plug-in", "The hash of a plug-in's source")]
    duration_s: Annotated[float, About("Duration", "Simulated time")]
    min_di: Annotated[float, About("Service level", "The DI in service, if that is the measure")]
    mean_di: Annotated[float, About("Mean DI", "Weighted by time, start-up included", digits=3)]
    availability: Annotated[float, About("Availability", _AVAILABLE, digits=1, shown_in="%")]
    lifetime_s: Annotated[float | None, About("Lifetime", _LIFETIME, digits=2, shown_in="h")]
    energy_j: Annotated[float, About("Energy", _ENERGY, digits=1, shown_in="Wh")]
    mean_power_w: Annotated[float, About("Mean power", "That energy over the duration", digits=1)]
    first_death_s: Annotated[
        float | None, About("First death", "By any cause", digits=2, shown_in="h")
    ]
    plans: Annotated[
        int | None, About("Plans", "How many were issued. Null with no planner", digits=1)
    ]
    false_suspicions: Annotated[int | None, About("False suspicions", _FALSE, digits=1)]
    max_hops: Annotated[int, About("Longest route", _HOPS, unit="hops", digits=1)]
    reproducible: Annotated[bool, About("Reproducible", "False if a time limit cut a solve short")]
    frames: Annotated[Frames | None, About("Frames", _FRAMES)]
    incidents: Annotated[IncidentCounts, About("Incidents", "From incidents.csv")]
    mean_unwatched: Annotated[float, About("Unwatched targets", _UNWATCHED, "0.2.0", digits=2)]
    libraries: Annotated[dict[str, str], About("Libraries", _LIBRARIES, "0.2.0")]
    first_partition_s: Annotated[
        float | None, About("First partition", _PARTITION, "0.2.0", digits=2, shown_in="h")
    ]
    loss_di_s: Annotated[float, About("Loss in incidents", _LOSS, "0.2.0", "DI·s", digits=1)]
    service_end: Annotated[ServiceEnd | None, About("End of service", _END, "0.2.0")]
    router: Annotated[str, _ROUTER]
    router_sha256: Annotated[str | None, _ROUTER._replace(label="Router plug-in", meaning=_HASH)]
    strategy: Annotated[str, _STRATEGY]
    strategy_sha256: Annotated[
        str | None, _STRATEGY._replace(label="Strategy plug-in", meaning=_HASH)
    ]
    mean_di_fresh: Annotated[float, _FRESH]
    pictures: Annotated[PictureCounts, _PICTURES]
    shortfall_di_s: Annotated[float, About("Lasting loss", _SHORTFALL, "0.4.0", "DI·s", digits=1)]
    outages: Annotated[int, About("Outages", _OUTAGES, "0.4.0", digits=1)]
    first_outage_s: Annotated[
        float | None,
        About("First outage", "Null if none", "0.4.0", digits=2, shown_in="h"),
    ]
    in_service_at_end: Annotated[
        bool, About("In service at the end", "At `duration`", "0.4.0", digits=1, shown_in="%")
    ]
    lifetime_at_least_s: Annotated[float, About("Lifetime at least", _AT_LEAST, "0.4.0")]
    mean_at_k: Annotated[float, About("Targets at k", _AT_K, "0.4.0", digits=1, shown_in="%")]
    service: Annotated[ServiceSettings, _SETTINGS]
    fidelity: Annotated[str, _FIDELITY]
    maintenance: Annotated[MaintenanceCounts, _MAINTENANCE]


def summary_keys(block: Any = Summary) -> Iterator[tuple[tuple[str, ...], Column]]:
    """Yield each key's path and declaration. Nested keys follow the key that holds them."""
    for name, column in columns_of(block).items():
        yield (name,), column
        if column.is_block:
            for path, inner in summary_keys(column.kind):
                yield (name, *path), _within(inner, column.about.since, column.about.feature)


def _within(column: Column, since: str, feature: str) -> Column:
    """Return a nested key with the first version and feature that it inherits from its block."""
    about = column.about
    since = about.since if not column.recorded_by(since) else since
    return column._replace(about=about._replace(since=since, feature=about.feature or feature))


def check_key(holder: dict[str, Any], key: str, column: Column, version: str, name: str) -> None:
    """Raise ValueError unless a value is as declared. Set a key newer than ``version`` to None."""
    if key not in holder and column.about.feature:
        return
    if holder.get(key) is None and not column.recorded_by(version):
        holder[key] = None
    elif key not in holder:
        raise ValueError(f"it lacks {name}")
    elif not column.fits(holder[key]):
        found = "null" if holder[key] is None else f"{holder[key]!r:.40}"
        raise ValueError(f"{name} is {found}, where it should be: {column.kind_in_words}")


def check_summary(summary: dict[str, Any]) -> None:
    """Raise ValueError unless a loaded summary is as declared. Set keys newer than it to None."""
    for (*blocks, key), column in summary_keys():
        holder: Any = summary
        for block in blocks:
            holder = None if holder is None else holder.get(block)
        if holder is not None:
            check_key(holder, key, column, version_of(summary), ".".join([*blocks, key]))
    if summary["duration_s"] <= 0:
        raise ValueError("duration_s is not above 0")


def version_of(figures: Mapping[str, Any]) -> str:
    """Return the vsnsim version that a summary names, or raise ValueError."""
    if not isinstance(version := figures.get("version"), str):
        raise ValueError("it lacks version")
    return version
