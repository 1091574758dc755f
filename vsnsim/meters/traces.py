"""Turns a run or a meter's samples into a power trace with time and energy by state."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from vsnsim.errors import InputError
from vsnsim.inputs.meters.reading import MeterTrace
from vsnsim.models.energy.supply import EnergyUse
from vsnsim.results.result import Result
from vsnsim.results.steps import Steps, power_table, steps_of

_FAST_WARNING = (
    "it ran with fidelity: fast, which draws roll calls, frames and pictures at their mean power; "
    "its energy is comparable, but its peak and shape are not"
)
_SPREAD_WARNING = (
    "a network's trace spreads the energy of pictures over time, so its true peak can be higher; "
    "--camera shows them as pulses"
)
_POWERED = ("sleep", "idle", "active")


class StateUse(NamedTuple):
    """The time and energy in one power state. For a network, the cameras' times are summed."""

    state: str
    power_w: float | None
    time_s: float | None
    energy_j: float


class PowerTrace(NamedTuple):
    """Power over time, with a name. ``interval_s`` is a meter's sample interval, or 0 for a run."""

    name: str
    steps: Steps
    peak_w: float
    states: list[StateUse]
    levels_w: list[float]
    interval_s: float
    read_as: str
    warnings: Sequence[str] = ()
    offset_s: float = 0.0
    """How much later than in its source the trace lies."""
    correlation: float | None = None
    """With the trace that it was aligned to, if it was."""
    spent_on_j: Mapping[str, float] | None = None
    """A run's energy by power state, by the use of each extra, and lost to self-discharge."""

    def shifted(self, offset_s: float) -> "PowerTrace":
        """Return the trace moved later by this time, or earlier if it is negative."""
        edges_s = self.steps.edges_s + offset_s
        lasting = np.diff(edges_s) > 0  # far from 0, a short step can round away
        if not lasting.any():
            raise InputError(f"{self.name} is too short to be moved by {offset_s:g} s")
        steps = Steps(np.unique(edges_s), self.steps.watts[lasting])
        return self._replace(steps=steps, offset_s=self.offset_s + offset_s)

    def figures(self) -> dict[str, Any]:
        """Return the trace's duration, energy, power levels and states, ready for JSON."""
        edges_s, energy_j = self.steps.edges_s, float(self.steps.joules.sum())
        return {
            "name": self.name,
            "duration_s": float(edges_s[-1] - edges_s[0]),
            "energy_j": energy_j,
            "mean_w": energy_j / float(self.steps.known_s.sum()),
            "peak_w": self.peak_w,
            "levels_w": self.levels_w,
            "gaps_s": float(np.diff(edges_s)[np.isnan(self.steps.watts)].sum()),
            "states": [state._asdict() for state in self.states],
            "read_as": self.read_as,
            "warnings": list(self.warnings),
            "offset_s": self.offset_s,
            "correlation": self.correlation,
            "spent_on_j": self.spent_on_j,
        }


def of_run(name: str, result: Result, camera: str | None) -> PowerTrace:
    """Return the power trace of one camera of a run, or of its network if ``camera`` is None."""
    steps = steps_of(power_table(result.tables, camera))
    if not len(steps.watts):
        raise InputError(f"{camera!r} was deployed only as the run ended")
    cameras = [row for row in result.tables["cameras"].rows if camera in (None, row.id)]
    states, levels_w = [], set()
    for state in _POWERED:
        # Release 0.1.0 has no energy by state, but all its cameras draw the scenario's watts.
        usual_w = getattr(result.scenario.power, f"{state}_w")
        uses = [(getattr(row, f"{state}_s"), getattr(row, f"{state}_j")) for row in cameras]
        uses = [(s, s * usual_w if j is None else j) for s, j in uses if s]
        levels_w |= {float(f"{j / s:.9g}") for s, j in uses}
        time_s, energy_j = (math.fsum(use[part] for use in uses) for part in (0, 1))
        states.append(StateUse(state, energy_j / time_s if time_s else None, time_s, energy_j))
    if dead_s := math.fsum(row.dead_s for row in cameras):
        states.append(StateUse("dead", 0.0, dead_s, 0.0))
    if extras_j := math.fsum(row.extras_j for row in cameras):
        states.append(StateUse("extras", None, None, extras_j))
    read_as = f"all {len(cameras):,} cameras, with their times in each state summed"
    if camera is not None:
        name, read_as = f"{name}: {camera}", "one camera of a run"
    spent_on_j = {use.state: use.energy_j for use in states if use.state != "dead"}
    for use in (*(use.name.lower() for use in EnergyUse), "self_discharge"):
        if f"{use}_j" in result.tables["cameras"].columns:
            spent_on_j.pop("extras", None)
            spent_on_j[use] = math.fsum(getattr(row, f"{use}_j") or 0.0 for row in cameras)
    peak_w = float(steps.watts.max())
    warnings = []
    if result.scenario.is_fast:
        warnings.append(_FAST_WARNING)
    elif camera is None and spent_on_j.get("pictures"):
        warnings.append(_SPREAD_WARNING)
    return PowerTrace(
        name, steps, peak_w, states, sorted(levels_w), 0, read_as, warnings, spent_on_j=spent_on_j
    )


def of_meter(name: str, measurement: MeterTrace) -> PowerTrace:
    """Return the power trace of a measurement, with its states inferred from the power levels."""
    from vsnsim.meters.levels import find_levels, state_names

    times_s, watts, read_as, warnings = measurement
    steps = Steps(times_s, watts[:-1])
    known = ~np.isnan(steps.watts)
    levels_w, labels = find_levels(steps.watts[known])
    seconds, joules = (
        np.bincount(labels, part[known], len(levels_w)).tolist()
        for part in (steps.known_s, steps.joules)
    )
    return PowerTrace(
        name,
        steps,
        float(np.nanmax(watts)),
        list(map(StateUse, state_names(seconds), levels_w, seconds, joules)),
        levels_w,
        float(np.median(np.diff(times_s))),
        read_as,
        warnings,
    )
