"""Follows each loss of coverage from the fault to the plan that accounts for it."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from vsnsim.kernel.clock import Clock
from vsnsim.observe.coverage import Truth
from vsnsim.results.tables import IncidentRow


@dataclass
class _Incident:
    time_s: float
    di_before: float
    di_lowest: float
    causes: dict[str, None] = field(default_factory=dict)
    struck: dict[str, None] = field(default_factory=dict)
    concerned: set[str] = field(default_factory=set)
    """Cameras that the opening faults struck or cut off. News of others is not detection."""
    closes_from_s: float = 0.0
    detected_s: float | None = None
    replanned_s: float | None = None


class Incidents:
    def __init__(self, clock: Clock, truth: Truth) -> None:
        self.rows: list[IncidentRow] = []
        self._clock = clock
        self._truth = truth
        self._open: _Incident | None = None
        self._settled_s: float | None = None

    @contextmanager
    def fault(
        self, cause: str, found_by_s: float = 0.0, announced: bool = False
    ) -> Iterator[list[str]]:
        """Wraps a change to the world, which lists the cameras that it strikes.

        ``found_by_s`` is the end of a survey that the sink needs before it can account for it.
        A change is ``announced`` if the operator tells the sink of it at once.
        """
        steady, now_s = self._truth.steady, self._clock.now_s
        before = steady.distance_index
        struck: list[str] = []
        self._truth.touched.clear()
        yield struck
        after = steady.distance_index
        if after < before and self._open is None:
            self._open = _Incident(now_s, before, after)
        if self._open and (struck or after < before):
            incident = self._open
            incident.causes[cause] = None
            incident.struck |= dict.fromkeys(struck)
            incident.closes_from_s = max(incident.closes_from_s, now_s, found_by_s)
            if now_s == incident.time_s and after < before:
                incident.concerned.update(struck, self._truth.touched)
                if announced:
                    incident.detected_s = now_s

    def learn(self, camera: str) -> None:
        """The sink has had news of a camera."""
        incident = self._open
        if incident and camera in incident.concerned and incident.detected_s is None:
            incident.detected_s = self._clock.now_s

    def planned(self, started_s: float) -> None:
        incident = self._open
        if incident and incident.replanned_s is None:
            detected_s = incident.detected_s
            if detected_s is not None and started_s >= detected_s - 1e-9:
                incident.replanned_s = self._clock.now_s

    def settle(self, settled: bool) -> bool:
        """Returns whether an incident may now close."""
        self._settled_s = self._clock.now_s if settled else None
        return settled and self._open is not None

    def review(self, di_believed: float) -> None:
        """Call at the end of each instant in which something changed."""
        incident = self._open
        if incident is None:
            return
        di = self._truth.steady.distance_index
        incident.di_lowest = min(incident.di_lowest, di)
        if di >= incident.di_before:
            self._close(incident, "restored")
        elif (self._settled_s or -1.0) > incident.closes_from_s and di_believed == di:
            self._close(incident, "degraded")

    def end_run(self) -> None:
        if self._open:
            self._close(self._open, "open")

    def _close(self, incident: _Incident, outcome: str) -> None:
        def delay_s(time_s: float | None) -> float | None:
            return None if time_s is None else time_s - incident.time_s

        self._open = None
        closed = outcome != "open"
        # Faults of one instant can cancel out, and then nothing was ever lost.
        if closed and self._clock.now_s == incident.time_s:
            return
        self.rows.append(
            IncidentRow(
                incident.time_s,
                "+".join(incident.causes),
                len(incident.struck),
                incident.di_before,
                incident.di_lowest,
                self._truth.steady.distance_index if closed else None,
                delay_s(incident.detected_s),
                delay_s(incident.replanned_s),
                delay_s(self._clock.now_s if closed else None),
                outcome,
                json.dumps(list(incident.struck), ensure_ascii=False),
            )
        )
