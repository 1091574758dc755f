"""Defines the keys that say when a network is in service."""

from typing import Annotated

from pydantic import Field

from vsnsim.coverage.service import MEASURES, ServiceLevel
from vsnsim.scenario.keys.fields import (
    Section,
    Share,
    Time,
    one_of,
)


class Service(Section):
    """What availability and lifetime are measured against."""

    min_di: Share = Field(0.8, description="The least DI in service, unless `level` is set.")
    grace_s: Time = Field(
        1800.0, alias="grace", description="A shorter outage does not end the lifetime."
    )
    measure: Annotated[str, one_of(*MEASURES)] | None = Field(
        None,
        description="The distance index, the share of targets at their k, or the share with any "
        "camera. Default: `di`.",
    )
    level: Share | None = Field(
        None, description="The least that is in service. Default: `min_di` for `di`, else 100%."
    )
    counts_from: Annotated[str, one_of("start", "first_service")] | None = Field(
        None, alias="from", description="Where availability begins to count. Default: `start`."
    )

    @property
    def goal(self) -> ServiceLevel:
        """The measure and level, with their defaults filled in."""
        measure = self.measure or "di"
        default = self.min_di if measure == "di" else 1.0
        return ServiceLevel(measure, default if self.level is None else self.level)

    @property
    def least_di(self) -> float:
        """The level if the measure is the distance index, and otherwise ``min_di``."""
        return self.goal.level if self.goal.measure == "di" else self.min_di
