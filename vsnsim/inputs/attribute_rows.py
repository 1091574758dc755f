"""The attributes of a map's features as rows, under a header."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from vsnsim import limits
from vsnsim.inputs.rows import Row, as_row, cell_text, too_wide


def attribute_rows(path: Path, records: Sequence[tuple[str, Mapping[str, Any]]]) -> list[Row]:
    """``records`` are each feature's place and attributes."""
    header = list(dict.fromkeys(key for _, record in records for key in record))
    if len(header) > limits.COLUMNS:
        raise too_wide(str(path))
    limits.enforce(len(header) * len(records), limits.CELLS, f"cells in {path}")
    rows = (Row(place, [cell_text(record.get(key)) for key in header]) for place, record in records)
    return [as_row(str(path), header), *rows]
