"""Defines a scenario's top-level keys. Its sections are in `keys`."""

from collections.abc import Iterator, Mapping
from functools import cache
from pathlib import Path
from typing import Annotated, Any, NamedTuple

from pydantic import BeforeValidator, Field

from vsnsim import limits
from vsnsim.inputs import units
from vsnsim.scenario.keys.cameras import CameraKeys
from vsnsim.scenario.keys.design import DesignKeys
from vsnsim.scenario.keys.events import Event
from vsnsim.scenario.keys.failures import Failures
from vsnsim.scenario.keys.fields import (
    Kind,
    Length,
    Listed,
    Period,
    Section,
    Text,
    check_key_count,
    one_of,
    whole,
)
from vsnsim.scenario.keys.maintenance import Maintenance
from vsnsim.scenario.keys.obstacles import FixedObstacle
from vsnsim.scenario.keys.optics import survey_s, with_ranges
from vsnsim.scenario.keys.pictures import Pictures
from vsnsim.scenario.keys.positions import CameraGroup, Cameras, Origin, Targets
from vsnsim.scenario.keys.power import PowerModel
from vsnsim.scenario.keys.precedence import Keys, keys_of_members
from vsnsim.scenario.keys.protocol import Protocol
from vsnsim.scenario.keys.radio import QUEUE_FRAMES, RadioKeys
from vsnsim.scenario.keys.recording import Record
from vsnsim.scenario.keys.service import Service
from vsnsim.scenario.keys.sink import Sink
from vsnsim.scenario.keys.sources import Sources
from vsnsim.scenario.keys.terrain import TerrainKeys
from vsnsim.scenario.keys.weather import Weather

FORMAT = 1
_MOST_DEFAULT_QUEUE_FRAMES = 10_000


class Written(NamedTuple):
    """A scenario as its user wrote it, the folder of its files, and the values that it gave."""

    tree: dict[str, Any]
    folder: Path
    values: dict[str, Any]


def _read_format(value: Any) -> int:
    if units.whole_number(value) != FORMAT:
        raise ValueError(f"is not a format that this version reads; it reads format {FORMAT}")
    return FORMAT


class Scenario(Section):
    """A whole scenario."""

    format: Annotated[int, Kind(_read_format, {"const": FORMAT, "title": f"`{FORMAT}`"})] = Field(
        FORMAT, description="The version of this format."
    )
    name: Text | None = Field(None, description="Names the results. Default: the file's stem.")
    seed: Annotated[int, whole(0, limits.MAGNITUDE)] = Field(
        1, description="Fixes every random choice."
    )
    layout_seed: Annotated[int, whole(0, limits.MAGNITUDE)] | None = Field(
        None,
        description="Fixes scattered positions, drawn batteries and bearings, and shadowing, so "
        "that `seed` moves only what happens in the run. Default: `seed`.",
    )
    duration_s: Period = Field(86400.0, alias="duration", description="Simulated time.")
    fidelity: Annotated[str, one_of("frames", "fast")] | None = Field(
        None,
        description="[`fast`](fast.md) works out when messages would arrive, and sends no frames. "
        "Default: `frames`.",
    )
    area_m: tuple[Length, Length] | None = Field(
        None, alias="area", description="Width and height from the origin. `count` needs it."
    )
    origin: Origin | None = Field(
        None, description="Needed to mix x and y with lat and lon. Default: amid the positions."
    )
    hardware: Annotated[dict[Text, CameraKeys], BeforeValidator(check_key_count)] | None = Field(
        None, description="Hardware types, by name."
    )
    cameras: Cameras = Field(description="The cameras at the start. Only `design` can do without.")
    targets: Targets = Field(description="The targets at the start.")
    obstacles: Listed[FixedObstacle] = Field((), description="Fixed obstacles.")
    terrain: TerrainKeys | None = Field(None, description="The ground. Default: a plane.")
    sink: Sink = Field(default_factory=Sink, description="The sink and its algorithm.")
    radio: RadioKeys = Field(default_factory=RadioKeys, description="The radio.")
    pictures: Pictures | None = Field(
        None, description="What watching cameras send. Default: none."
    )
    protocol: Protocol = Field(default_factory=Protocol, description="The protocol's timing.")
    power: PowerModel = Field(default_factory=PowerModel, description="The power model.")
    weather: Weather | None = Field(None, description="The sun, which `solar` needs.")
    failures: Failures | None = Field(
        None, description="Random and logged failures. Default: none."
    )
    maintenance: Maintenance | None = Field(
        None, description="[Visits](maintenance.md) that swap and repair. Default: none."
    )
    events: Listed[Event] = Field((), max_length=limits.EVENTS, description="Scripted events.")
    record: Record | None = Field(None, description="Further results to write. Default: none.")
    service: Service = Field(default_factory=Service, description="The service level.")
    sources: Sources | None = Field(
        None, description="[Marks values](publishing.md#parameters) as measured, cited or assumed."
    )
    design: DesignKeys | None = Field(
        None, description="The sites and the aim for [`vsnsim design`](design.md). Default: none."
    )

    _warnings: tuple[str, ...] = ()
    """Warnings about the files that the scenario names."""
    _files_read: tuple[str, ...] = ()
    """One line for each of those files, which says what was read from it."""
    _loaded_for: tuple[tuple[str, str], ...] = ()
    """The kind and name of each other plug-in that `load` checked it for."""
    _written: Written | None = None
    """Kept only with `design`, whose result is saved in the user's own words."""

    @classmethod
    def expand(cls, data: Any) -> Any:
        if isinstance(data, Mapping) and data.get("design") is not None and not data.get("cameras"):
            return {**data, "cameras": {}}
        return data

    def check(self) -> None:
        if pictures := self.pictures:
            largest_b = self.radio.phy.largest_payload_b
            pictures.default_to("packet_b", min(pictures.packet_b, largest_b))

    def __eq__(self, other: object) -> bool:
        """Compare the keys alone, and not the notes on the files that they came from."""
        return isinstance(other, Scenario) and self.__dict__ == other.__dict__

    def __hash__(self) -> int:
        return hash(tuple(self.__dict__.values()))

    @property
    def is_fast(self) -> bool:
        """Whether it is simulated without frames."""
        return self.fidelity == "fast"

    @property
    def averaged_listening(self) -> float:
        """The share of its time asleep that a camera listens, where windows are not simulated."""
        return self.protocol.wake_window_s / self.protocol.wake_period_s if self.is_fast else 0.0

    @property
    def charge_below(self) -> float:
        """The share of a battery below which it causes a call-out, or 0 if none does."""
        on_call = self.maintenance and self.maintenance.on_call
        return (on_call and on_call.charge_below) or 0.0

    @property
    def seed_of_layout(self) -> int:
        """The seed of all that is drawn before the run starts."""
        return self.seed if self.layout_seed is None else self.layout_seed

    @property
    def fov_deg(self) -> float:
        """The field of view under `cameras`. A camera may have its own."""
        return self.cameras.fov_deg or 360 / self.cameras.pans

    @property
    def radio_range_m(self) -> float:
        """The radio range of the gateways, and of each camera without its own."""
        ranges_m = (keys["range_m"] for keys in self.camera_keys() if keys.get("has_camera", True))
        return self.radio.range_m or 2 * (self.cameras.range_m or max(ranges_m, default=0.0))

    @property
    def queue_frames(self) -> int:
        """The capacity of a node's send queue. The default grows to hold one picture."""
        picture = self.pictures.frames if self.pictures else 0
        return self.radio.queue or min(max(picture, QUEUE_FRAMES), _MOST_DEFAULT_QUEUE_FRAMES)

    @property
    def longest_scan_s(self) -> float:
        """The longest time that any camera needs to warm up and survey all its poses."""
        scans_s = (
            keys.get("warm_up_s", 0.0) + survey_s(keys)
            for keys in self.camera_keys()
            if keys.get("has_camera", True)
        )
        return max(scans_s, default=self.cameras.scan_time_s)

    def camera_keys(self) -> Iterator[Keys]:
        """Yield the effective settings of each camera, including those added later, in order."""
        for group in (self.cameras, *(e.add_cameras for e in self.events if e.add_cameras)):
            yield from self.keys_of(group)

    def keys_of(self, group: CameraGroup) -> Iterator[Keys]:
        """Yield the effective settings of each camera of a group, with ranges from `detail`."""
        least_px_m = cache(lambda: min(self.details_px_m(), default=self.targets.detail_px_m or 0))
        for keys in keys_of_members(group, self.cameras, self.hardware or {}):
            yield with_ranges(keys, least_px_m()) if "pixels" in keys else keys

    def details_px_m(self) -> Iterator[float]:
        """Yield the pixel densities that targets need, with 0 for those that need none."""
        for group in (self.targets, *(e.add_targets for e in self.events if e.add_targets)):
            usual = group.detail_px_m or self.targets.detail_px_m or 0.0
            yield from (entry.detail_px_m or usual for entry in group.entries)
            yield from [usual] if group.count else ()

    def camera_blocks(self) -> Iterator[CameraKeys]:
        """Yield each type, group and listed camera, whether or not any camera uses its keys."""
        yield from (self.hardware or {}).values()
        for group in (self.cameras, *(e.add_cameras for e in self.events if e.add_cameras)):
            yield from (group, *group.entries)

    def with_seed(self, seed: int) -> "Scenario":
        """Return a copy with another seed."""
        return self.model_copy(update={"seed": seed})
