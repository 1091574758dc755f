"""The scenario's keys for where things are."""

from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from vsnsim import limits
from vsnsim.scenario.camera_keys import CameraKeys, Pans, TurnRate, TypeNames
from vsnsim.scenario.fields import (
    UNLIMITED,
    Capacity,
    Coordinate,
    Flag,
    Latitude,
    Length,
    Listed,
    Longitude,
    Power,
    Requirement,
    Requirements,
    Section,
    Share,
    Text,
    Time,
    check_key_count,
    one_of,
    whole,
)


class Origin(Section):
    """The point on Earth that is x = 0, y = 0."""

    lat: Latitude = Field(description="Degrees north.")
    lon: Longitude = Field(description="Degrees east.")


class Located(Section):
    """Something with a position, in metres or in degrees."""

    x_m: Coordinate | None = Field(None, alias="x", description="East of the origin.")
    y_m: Coordinate | None = Field(None, alias="y", description="North of the origin.")
    lat: Latitude | None = Field(None, description="With `lon`, in place of `x` and `y`.")
    lon: Longitude | None = Field(None, description="With `lat`, in place of `x` and `y`.")

    def check(self) -> None:
        given = [value is not None for value in (self.x_m, self.y_m, self.lat, self.lon)]
        if given not in ([True, True, False, False], [False, False, True, True]):
            raise ValueError("needs either x and y, or lat and lon")


class Place(Located):
    """A position. `[x, y]` is short for `{x, y}`."""

    @classmethod
    def expand(cls, data: Any) -> Any:
        if isinstance(data, list | tuple) and len(data) == 2:
            return {"x": data[0], "y": data[1]}
        if not isinstance(data, Mapping):
            raise ValueError("must be [x, y] or {lat: ..., lon: ...}")
        return data


class _NamedCamera(Located):
    id: Text | None = Field(None, description="Default: the next free one of c0, c1, ...")
    type: Text | None = Field(None, description="A name under `hardware`. Default: the group's.")


class CameraEntry(CameraKeys, _NamedCamera):
    """One camera. Its keys come before those of its group and its type."""


class TargetEntry(Located):
    """One target."""

    id: Text | None = Field(None, description="Default: the next free one of t0, t1, ...")
    k: Requirement | None = Field(None, description="Default: the group's.")


class Group(Section):
    """The keys that groups of cameras and of targets share."""

    file: Text | None = Field(None, description="A point file, relative to the scenario.")
    sheet: Text | None = Field(None, description="The sheet to read, if a workbook has several.")
    columns: Annotated[dict[str, Text | None], BeforeValidator(check_key_count)] | None = Field(
        None, description="The file's column for each value, if not under its usual name."
    )
    count: Annotated[int, whole(0, limits.CAMERAS)] = Field(
        0, description="How many to scatter over `area`."
    )
    distribution: Annotated[str, one_of("uniform", "zipf", "grid")] = Field(
        "uniform", description="How `count` is scattered. `zipf`: 80% in the central 20%."
    )

    def check(self) -> None:
        if self.file is None and (self.columns or self.sheet):
            raise ValueError("has columns or sheet, but no file")


class _CameraSources(Group):
    entries: Listed[CameraEntry] = Field((), alias="list", description="Single cameras.")
    type: TypeNames | None = Field(
        None, description="For cameras without their own. A list is dealt in turn."
    )


class CameraGroup(CameraKeys, _CameraSources):
    """Cameras from `list`, `file` and `count`. These keys come before a type's and `cameras`."""


class Cameras(CameraGroup):
    """Cameras from `list`, `file` and `count`, in that order, and what they have in common."""

    range_m: Length | None = Field(
        None, alias="range", description="How far a camera sees. Needed unless each has its own."
    )
    battery: Capacity = Field(UNLIMITED, description="A range is drawn from evenly, per camera.")
    pans: Pans = Field(8, description="Directions that a camera can face. 1 is a fixed camera.")
    scan_time_s: Time = Field(
        8.0, alias="scan_time", description="One survey of all pans, at active power."
    )
    pan_speed_deg_s: TurnRate = Field(
        45.0, alias="pan_speed", description="A turning camera is active and sees nothing."
    )
    warm_up_s: Time = Field(
        0.0,
        alias="warm_up",
        description="At active power and blind, before a camera that was not active sees.",
    )
    solar_w: Power = Field(
        0.0, alias="solar", description="What a flat panel delivers at 1,000 W/m². Needs `weather`."
    )
    restart_at: Share = Field(
        0.1, description="The charge at which an empty camera with a panel starts again."
    )


class Targets(Group):
    """Targets from `list`, `file` and `count`, in that order."""

    entries: Listed[TargetEntry] = Field((), alias="list", description="Single targets.")
    k: Requirements | None = Field(
        None,
        description="Cameras needed, for targets without their own `k`. A list is dealt in turn. "
        "Default: 1, or `targets.k` in an event.",
    )


class Shape(Section):
    """Something that blocks sight, but not radio."""

    id: Text | None = Field(None, description="A label.")
    points: Listed[Place] = Field(description="Two make a wall, and more a solid polygon.")
    closed: Flag = Field(True, description="`false` makes a wall along all the points.")

    def check(self) -> None:
        if len(set(self.points)) < 2:
            raise ValueError("needs at least two different points")
