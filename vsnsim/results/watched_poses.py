"""The table that says what the pose numbers in states.csv stand for."""

from collections import defaultdict
from collections.abc import Iterable, Mapping

from vsnsim.coverage.poses import Pose
from vsnsim.results.rows import PoseRow, StateRow
from vsnsim.results.tables import Table
from vsnsim.scenario.deployment import CameraSite


def pose_tables(sites: Mapping[str, CameraSite], states: Iterable[StateRow]) -> dict[str, Table]:
    """There is none where every pose is a pan."""
    if all(site.hardware.only_pans for site in sites.values()):
        return {}
    rows = [
        PoseRow(camera, number, pan, tilt, zoom, pose.azimuth_deg, *sector)
        for (camera, number), pose in _of_hardware(sites, states).items()
        for pan, tilt, zoom, _, *sector in [pose]
    ]
    return {"poses": Table.of("poses", rows)}


def watched_poses(
    sites: Mapping[str, CameraSite], tables: Mapping[str, Table]
) -> dict[tuple[str, int], Pose]:
    """By camera and number. A run with only pans has no table, since its scenario says it all."""
    if "poses" not in tables:
        return _of_hardware(sites, tables["states"].rows)
    return {
        (camera, number): Pose(pan, tilt, zoom, 90 - azimuth_deg, *sector)
        for camera, number, pan, tilt, zoom, azimuth_deg, *sector in tables["poses"].rows
    }


def _of_hardware(
    sites: Mapping[str, CameraSite], states: Iterable[StateRow]
) -> dict[tuple[str, int], Pose]:
    numbers = defaultdict(set)
    for row in states:
        if row.pan is not None:
            numbers[row.id].add(row.pan)
    return {
        (camera, number): site.hardware.poses[number]
        for camera, site in sites.items()
        for number in sorted(numbers[camera])
    }
