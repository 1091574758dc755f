"""Moves the rows of a log of outages into the scenario's list."""

from pathlib import Path

from pydantic import ValidationError

from vsnsim import limits
from vsnsim.errors import InputError
from vsnsim.inputs.files import named_file
from vsnsim.scenario.document import BadKeyError, KeyPath
from vsnsim.scenario.failures import LoggedOutage
from vsnsim.scenario.schema import Scenario

_FILE_KEYS = ("file", "sheet", "columns", "start", "date_order")


def with_outages_listed(scenario: Scenario, folder: Path, rows: dict[KeyPath, str]) -> Scenario:
    """``rows`` receives the file and row behind each list item that came from the file."""
    failures = scenario.failures
    if failures is None or failures.file is None:
        return scenario
    from vsnsim.inputs.outages import read_outages

    file = named_file(folder, failures.file)
    entries = list(failures.entries or ())
    try:
        for place, name, down_s, up_s in read_outages(
            file, failures.columns or {}, failures.sheet, failures.start, failures.date_order
        ):
            rows["failures", "list", len(entries)] = place
            entries.append(_entry(place, {"id": name, "down": down_s, "up": up_s}))
        limits.enforce(len(entries), limits.OUTAGES, "outages")
    except InputError as error:
        raise BadKeyError(("failures", "file"), str(error)) from None
    listed = failures.model_copy(update={"entries": tuple(entries), **dict.fromkeys(_FILE_KEYS)})
    return scenario.model_copy(update={"failures": listed})


def _entry(place: str, values: object) -> LoggedOutage:
    try:
        return LoggedOutage.model_validate(values)
    except ValidationError as invalid:
        fault = invalid.errors()[0]
        raise InputError(f"{place}: {fault['input']!r:.60} {fault['ctx']['error']}") from None
