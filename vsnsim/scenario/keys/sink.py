"""Defines the keys of the sink, its gateways and its algorithm."""

from collections.abc import Mapping
from typing import Annotated, Any, NamedTuple

from pydantic import Field

from vsnsim import limits
from vsnsim.scenario.keys.fields import (
    Kind,
    OnlyWith,
    Period,
    Section,
    Text,
    Time,
    one_of,
    read_text,
    whole,
)
from vsnsim.scenario.keys.positions import Place
from vsnsim.scenario.keys.terrain import Height
from vsnsim.scenario.yaml.document import typed


class AlgorithmSpec(NamedTuple):
    """An algorithm's name and options. The name is None if the scenario gives only options."""

    name: str | None
    options: dict[str, Any]


def _read_algorithm(value: Any) -> AlgorithmSpec:
    if not isinstance(value, Mapping):
        return AlgorithmSpec(read_text(value), {})
    options = {key: typed(option) for key, option in value.items() if key != "name"}
    return AlgorithmSpec(read_text(value["name"]) if "name" in value else None, options)


_ALGORITHM = Kind(
    _read_algorithm,
    {"type": ["string", "object"], "title": "a name, or `{name, options...}`"},
    lambda spec: {"name": spec.name or "gq", **spec.options} if spec.options else spec.name,
)


class GatewayKeys(Section):
    """A further radio on mains power, wired to the sink."""

    id: Text = Field(description="Its name in routes and events.")
    position: Place = Field(description="Where it stands.")
    height_m: Height | None = Field(None, alias="height", description="Default: the sink's.")


class Sink(Section):
    """The sink is mains-powered, has no camera, and is outside the energy figures."""

    position: Place | None = Field(
        None, description="Default: the centre of `area`, else of the box round the cameras."
    )
    height_m: Height | None = Field(
        None, alias="height", description="Of its antenna, above the ground. Default: 0 m."
    )
    algorithm: Annotated[AlgorithmSpec, _ALGORITHM] = Field(
        AlgorithmSpec("gq", {}), description="A built-in or installed algorithm."
    )
    router: Text = Field("tree", description="A built-in or installed router.")
    compute_time_s: Time = Field(1.0, alias="compute_time", description="Simulated time per plan.")
    reoptimize: Annotated[str, one_of("on_change", "never")] = Field(
        "on_change", description="`never`: the first pans are kept, and only routes are repaired."
    )
    scope: Annotated[str, one_of("whole", "local")] = Field(
        "whole", description="`local`: after a change, only its neighbourhood is planned again."
    )
    replan_every_s: Period | None = Field(
        None, alias="replan_every", description="Also plan at multiples of this time."
    )
    plan_gap_s: Annotated[Time, OnlyWith(("motion", "path", "track"))] = Field(
        2.0,
        alias="plan_gap",
        description="The least time from one plan to the next for [moving targets](motion.md).",
    )
    standby: Annotated[int, whole(0, limits.K)] = Field(
        0, description="For each watched target, this many spare cameras are kept listening."
    )
    gateways: tuple[GatewayKeys, ...] = Field(
        (), max_length=limits.GATEWAYS, description="Gateways beside the one at `position`."
    )
