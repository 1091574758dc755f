"""What a router returns."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Routes:
    """Camera id to parent, and to the parents that it tries if that one is lost."""

    parents: Mapping[str, str]
    backups: Mapping[str, Sequence[str]] = field(default_factory=dict)
