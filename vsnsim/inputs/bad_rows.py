"""Rows that cannot be read. The first is refused, unless the user has asked to leave them out."""

from pathlib import Path

from vsnsim.errors import InputError, some

HOW_TO_SKIP = "skip_bad_rows: true leaves such rows out"
_MOST_NAMED = 20


class BadRows:
    """Those of one file."""

    def __init__(self, path: Path, skip: bool) -> None:
        self.skip = skip
        self._path = path
        self._faults: dict[str, str] = {}

    def __len__(self) -> int:
        return len(self._faults)

    def add(self, place: str, fault: object) -> None:
        """``fault`` is the whole message, which begins with the place."""
        if not self.skip:
            raise InputError(f"{fault} ({HOW_TO_SKIP})") from None
        self._faults.setdefault(place, str(fault))

    def require_some(self, good_rows: int) -> None:
        if not good_rows:
            first = next(iter(self._faults.values()), None)
            cause = f"no row that can be read, as in {first}" if first else "no rows of data"
            raise InputError(f"{self._path} has {cause}")

    def warnings(self) -> list[str]:
        if not self._faults:
            return []
        places = sorted(self._faults, key=lambda place: (len(place), place))
        named = some((place.rpartition(", ")[2] for place in places), _MOST_NAMED)
        count = "1 bad row is" if len(places) == 1 else f"{len(places):,} bad rows are"
        return [f"{self._path}: {count} left out: {named}. {self._faults[places[0]]}"]
