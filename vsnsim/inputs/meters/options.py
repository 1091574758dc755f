"""What a user can say about a meter's file, and what the reader says back."""

from dataclasses import dataclass, field
from typing import NamedTuple


class MeterOptions(NamedTuple):
    """Each is the text of the command line's option of that name."""

    column: str | None = None
    unit: str | None = None
    voltage: str | None = None
    voltage_column: str | None = None
    time_column: str | None = None
    time_unit: str | None = None
    interval: str | None = None
    dates: str | None = None
    decimal: str | None = None
    gaps: str | None = None
    sheet: str | None = None


@dataclass
class Remarks:
    """How a file was read, and what was assumed or left out."""

    read_as: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
