"""Warns about a setting for all cameras that every camera replaces with its own or its type's."""

from collections.abc import Collection, Iterable, Iterator

from vsnsim.scenario.keys.cameras import CameraKeys, OwnFailures, OwnPower
from vsnsim.scenario.keys.fields import Section
from vsnsim.scenario.keys.precedence import Keys, keys_of_members
from vsnsim.scenario.layout.groups import camera_groups
from vsnsim.scenario.layout.offers import with_one_of_each_type
from vsnsim.scenario.schema import Scenario


def overridden_warnings(scenario: Scenario) -> list[str]:
    """Return a warning for each key of `cameras`, `power` or `failures` that no camera inherits.

    Defaults get none, since a saved scenario lists them all.
    """
    if scenario.design:  # the nodes that it adds may inherit them
        scenario = with_one_of_each_type(scenario)
    cameras = scenario.cameras
    blank = cameras.model_copy(update=dict.fromkeys(CameraKeys.model_fields))
    own = _set_for_all(
        keys
        for _, group in camera_groups(scenario)
        for keys in keys_of_members(
            blank if group is cameras else group, blank, scenario.hardware or {}
        )
    )
    groups = [group for _, group in camera_groups(scenario)]
    if any(group.count or not all(entry.type for entry in group.entries) for group in groups):
        own.discard("type")
    if scenario.radio.range_m is None:  # it follows cameras.range
        own.discard("range_m")
    keys = [*_changed("cameras", cameras, own)]
    for block in ("power", "failures", "panel"):
        keys += _changed(f"cameras.{block}", getattr(cameras, block), own)
    merged = _set_for_all(scenario.camera_keys())
    keys += _changed("power", scenario.power, merged & OwnPower.model_fields.keys())
    keys += _changed("failures", scenario.failures, merged & OwnFailures.model_fields.keys())
    hint = "; to change a type's, set it under hardware.TYPE" if scenario.hardware else ""
    return [
        f"{key} has no effect, since every camera has its own value or its type's{hint}"
        for key in keys
    ]


def _set_for_all(keys_by_camera: Iterable[Keys]) -> set[str]:
    """Return the field names that every camera has. With no cameras there are none."""
    cameras = iter(keys_by_camera)
    return set(next(cameras, ())).intersection(*cameras)


def _changed(prefix: str, section: Section | None, names: Collection[str]) -> Iterator[str]:
    """Yield the dotted key of each of these fields that differs from its default."""
    for name, field in type(section).model_fields.items() if section else ():
        if name in names and getattr(section, name) != field.default:
            yield f"{prefix}.{field.alias or name}"
