"""Moves the rows of point files into the scenario's lists."""

from collections import Counter
from pathlib import Path
from typing import TypeVar

from pydantic import ValidationError

from vsnsim import limits
from vsnsim.errors import InputError
from vsnsim.scenario.document import BadKeyError, KeyPath
from vsnsim.scenario.layout import CameraEntry, CameraGroup, TargetEntry, Targets
from vsnsim.scenario.schema import Scenario

Entry = CameraEntry | TargetEntry
AnyGroup = TypeVar("AnyGroup", bound=CameraGroup | Targets)


class _Reader:
    """Keeps the limits over all of a scenario's point files, since each event can name one."""

    def __init__(self) -> None:
        self._read: dict[object, list[tuple[str, Entry]]] = {}
        self._bytes = 0
        self._points: Counter[str] = Counter()

    def points(self, file: Path, group: CameraGroup | Targets) -> list[tuple[str, Entry]]:
        from vsnsim.inputs.points import read_points

        targets = isinstance(group, Targets)
        kind, limit = ("targets", limits.TARGETS) if targets else ("cameras", limits.CAMERAS)
        columns = group.columns or {}
        key = file, kind, tuple(columns.items()), group.sheet
        if key not in self._read:
            entry = TargetEntry if targets else CameraEntry
            extras = ("k",) if targets else ("range", "battery")
            self._read[key] = [
                (row, _entry(entry, row, values))
                for row, values in read_points(file, extras, columns, group.sheet)
            ]
            self._bytes += file.stat().st_size
            limits.enforce(self._bytes, limits.ALL_POINT_FILES_BYTES, "bytes in all point files")
        self._points[kind] += len(self._read[key])
        limits.enforce(self._points[kind], limit, f"or more {kind} from files")
        return self._read[key]


def _entry(entry: type[Entry], row: str, values: object) -> Entry:
    try:
        return entry.model_validate(values)
    except ValidationError as invalid:
        fault = invalid.errors()[0]
        key = fault["loc"][0] if fault["loc"] else "point"
        raise InputError(f"{row}, {key}: {fault['input']!r:.60} {fault['ctx']['error']}") from None


def with_points_listed(scenario: Scenario, folder: Path, rows: dict[KeyPath, str]) -> Scenario:
    """``rows`` receives the file and row behind each list item that came from a file."""
    reader = _Reader()

    def listed(group: AnyGroup, path: KeyPath) -> AnyGroup:
        if group.file is None:
            return group
        file = folder / Path(group.file.replace("\\", "/")).expanduser()
        try:
            read = reader.points(file, group)
        except InputError as error:
            raise BadKeyError((*path, "file"), str(error)) from None
        for index, (row, _) in enumerate(read, len(group.entries)):
            rows[(*path, "list", index)] = row
        entries = (*group.entries, *(entry for _, entry in read))
        update = {"entries": entries, "file": None, "columns": None, "sheet": None}
        return group.model_copy(update=update)  # type: ignore[return-value]

    events = [
        event.model_copy(update={event.kind: listed(event.action, ("events", index, event.kind))})
        if event.add_cameras or event.add_targets
        else event
        for index, event in enumerate(scenario.events)
    ]
    return scenario.model_copy(
        update={
            "cameras": listed(scenario.cameras, ("cameras",)),
            "targets": listed(scenario.targets, ("targets",)),
            "events": tuple(events),
        }
    )
