"""The table of the moving targets' corners."""

from collections.abc import Mapping

from vsnsim.coverage.trajectory import Trajectory
from vsnsim.results.rows import TrackRow
from vsnsim.results.tables import Table


def track_tables(trajectories: Mapping[str, Trajectory], end_s: float) -> dict[str, Table]:
    """Empty if no target moves."""
    rows = [
        TrackRow(time_s, target, *point)
        for target, (times_s, points, until_s) in trajectories.items()
        if times_s[0] < until_s
        for time_s, point in zip(times_s, points, strict=True)
        if time_s <= end_s
    ]
    rows.sort(key=lambda row: row.time_s)
    return {"tracks": Table.of("tracks", rows)} if trajectories else {}
