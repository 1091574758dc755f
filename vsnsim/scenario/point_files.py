"""Moves the rows of point files into the scenario's lists."""

from collections import Counter
from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeVar

from pydantic import ValidationError

from vsnsim import limits
from vsnsim.errors import InputError
from vsnsim.scenario.document import BadKeyError, KeyPath, dotted
from vsnsim.scenario.layout import CameraEntry, CameraGroup, TargetEntry, Targets
from vsnsim.scenario.schema import Scenario

Entry = CameraEntry | TargetEntry
AnyGroup = TypeVar("AnyGroup", bound=CameraGroup | Targets)


class _Reader:
    """Keeps the limits over all of a scenario's point files, since each event can name one."""

    def __init__(self, has_types: bool) -> None:
        self.warnings: dict[str, None] = {}
        self._camera_extras = ("range", "battery", *(["type"] if has_types else []))
        self._read: dict[object, list[tuple[str, Entry]]] = {}
        self._bytes = 0
        self._points: Counter[str] = Counter()

    def points(self, file: Path, group: CameraGroup | Targets) -> list[tuple[str, Entry]]:
        from vsnsim.inputs.camera_columns import ROLES
        from vsnsim.inputs.points import read_points

        targets = isinstance(group, Targets)
        kind, limit = ("targets", limits.TARGETS) if targets else ("cameras", limits.CAMERAS)
        columns = group.columns or {}
        key = file, kind, tuple(columns.items()), group.sheet
        if key not in self._read:
            entry = TargetEntry if targets else CameraEntry
            extras, if_named = (("k",), ()) if targets else (self._camera_extras, ROLES)
            rows, unread = read_points(file, extras, columns, group.sheet, if_named)
            self._read[key] = [(row, _entry(entry, row, values)) for row, values in rows]
            for role, title in unread.items():
                self.warnings[
                    f"{file}: the column {title!r:.60} is not used; read it with "
                    f"columns: {{{role}: {title!r:.60}}}, or pass it over with {{{role}: null}}"
                ] = None
            self._bytes += file.stat().st_size
            limits.enforce(self._bytes, limits.ALL_POINT_FILES_BYTES, "bytes in all point files")
        self._points[kind] += len(self._read[key])
        limits.enforce(self._points[kind], limit, f"or more {kind} from files")
        return self._read[key]


def _entry(entry: type[Entry], row: str, values: Mapping[str, object]) -> Entry:
    keys: dict[str, Any] = {}
    for role, value in values.items():
        block, _, key = role.rpartition(".")
        (keys.setdefault(block, {}) if block else keys)[key] = value
    try:
        return entry.model_validate(keys)
    except ValidationError as invalid:
        fault = invalid.errors()[0]
        key = dotted(fault["loc"]) or "point"
        raise InputError(f"{row}, {key}: {fault['input']!r:.60} {fault['ctx']['error']}") from None


def with_points_listed(scenario: Scenario, folder: Path, rows: dict[KeyPath, str]) -> Scenario:
    """``rows`` receives the file and row behind each list item that came from a file."""
    reader = _Reader(bool(scenario.hardware))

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
    scenario = scenario.model_copy(
        update={
            "cameras": listed(scenario.cameras, ("cameras",)),
            "targets": listed(scenario.targets, ("targets",)),
            "events": tuple(events),
        }
    )
    scenario._warnings += tuple(reader.warnings)
    return scenario
