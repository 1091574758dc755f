"""Reads a measured power trace. Rows are turned into numbers in batches, to save memory."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import chain, islice
from pathlib import Path
from typing import NamedTuple

import numpy as np

from vsnsim import limits
from vsnsim.errors import InputError, suggest
from vsnsim.inputs import units
from vsnsim.inputs.dates import ORDERS
from vsnsim.inputs.formats import readings
from vsnsim.inputs.meters import times
from vsnsim.inputs.meters.cells import Floats, Numbers, each
from vsnsim.inputs.meters.choice import choose
from vsnsim.inputs.meters.clocks import Clocks
from vsnsim.inputs.meters.layout import Layout, find_layout
from vsnsim.inputs.meters.options import MeterOptions, Remarks
from vsnsim.inputs.meters.titles import Channel, unit_named
from vsnsim.inputs.rows import Row

_BATCH = 20_000
_WORDS = {"dates": tuple(ORDERS), "decimal": ("point", "comma"), "gaps": ("skip", "hold")}
_LIKELY_VOLTS = (0.5, 300)
_OWN_TRACE = ["time_s", "power_w", "energy_j"]


class Measurement(NamedTuple):
    """Times rise from 0. A reading holds until the next, and is NaN in a gap."""

    times_s: Floats
    watts: Floats
    remarks: Remarks


def read_meter(path: Path, options: MeterOptions) -> Measurement:
    for name, words in _WORDS.items():
        if (word := getattr(options, name)) not in (None, *words):
            raise InputError(f"--{name}: {word!r} is not a choice; {suggest(word, words)}")
    ways = readings(path, options.sheet, limits.METER_FILE_BYTES, limits.METER_LINES)
    layout = find_layout(path, ways)
    try:
        return _Reader(layout, options).measurement()
    except InputError:
        raise
    except ValueError as error:
        raise InputError(f"{path}: {error}") from None


class _Reader:
    def __init__(self, layout: Layout, options: MeterOptions) -> None:
        titles = [channel.title for channel in layout.channels]
        if titles[:3] == ["time_s", "id", "state"]:
            raise ValueError("it mixes cameras; give the run's folder, and --camera")
        if titles[:3] == _OWN_TRACE:
            options = options._replace(gaps="hold", column=options.column or "power_w")
        self._layout, self._options, self._remarks = layout, options, Remarks()
        self._choice = choose(layout, options, self._remarks)
        self._clocks: Clocks | None = None
        if time := self._choice.time:
            cells = ["".join(cells[time.position :][:1]) for cells in layout.sample]
            if any(":" in cell or "/" in cell or cell.count("-") == 2 for cell in cells) or (
                time.kind == "date" and not options.time_unit and not all(map(_is_float, cells))
            ):
                self._clocks = Clocks(time.unit.name if time.unit else None, options.dates)

    def measurement(self) -> Measurement:
        columns, remarks = self._columns(), self._remarks
        stamps, watts = columns["time"], self._watts(columns)
        kept = np.flatnonzero(~np.isnan(watts + stamps.reshape(len(watts), -1)[:, 0]))
        if len(kept) < 2:
            raise ValueError("it needs at least two rows with a time and a reading")
        if lacking := len(watts) - len(kept):
            remarks.warnings.append(f"{lacking:,} rows lack a time or a reading, and are left out")
        times_s, watts = self._times_s(stamps[kept]), watts[kept]
        if (np.diff(times_s) < 0).sum() > (np.diff(times_s) > 0).sum():
            times_s, watts, kept = times_s[::-1], watts[::-1], kept[::-1]
            remarks.read_as.append("newest row first")
        if len(back := np.flatnonzero(np.diff(times_s) < 0)):
            row = next(islice(self._layout.rows(Remarks()), int(kept[back[0] + 1]), None))
            raise InputError(
                f"{row.place}: the time goes back by {-np.diff(times_s)[back[0]]:g} s; "
                "if the clock was reset, split the file there, and otherwise sort it"
            )
        if times_s[0] == times_s[-1]:
            raise ValueError("all rows have one time; give the time between them with --interval")
        limits.enforce(times_s[-1] - times_s[0], limits.MAGNITUDE, "seconds in a trace")
        times_s = times.spread_repeats(times_s - times_s[0], remarks)
        lasting = np.r_[np.diff(times_s) > 0, True]
        times_s, watts = times_s[lasting], watts[lasting]
        if np.diff(times_s) @ watts[:-1] < 0:
            watts = -watts
            remarks.warnings.append("the energy is negative, so the sign of each reading is turned")
        return Measurement(*times.with_gaps(times_s, watts, self._options.gaps, remarks), remarks)

    def _columns(self) -> dict[str, Floats]:
        time, _, value, voltage = self._choice
        rows = self._layout.rows(self._remarks)
        batches = iter(lambda: list(islice(rows, _BATCH)), [])
        first = next(batches, [])
        used = [channel.position for channel in self._choice if channel]
        sample = chain(*self._layout.sample, (row.cells[at] for row in first for at in used))
        numbers = Numbers(self._options.decimal, (cell for cell in sample if "," in cell))
        parts = defaultdict(list)
        for batch in chain([first], batches):
            parts["value"].append(numbers.read(batch, value))
            if voltage:
                parts["voltage"].append(numbers.read(batch, voltage))
            if not time or self._options.interval:
                parts["time"].append(np.ones(len(batch)).cumsum() + _BATCH * len(parts["time"]))
            elif self._clocks:
                parts["time"].append(self._clock_times(batch, time, self._clocks))
            else:
                parts["time"].append(numbers.read(batch, time))
        if not first:
            raise ValueError("it has no whole rows of data")
        return {role: np.concatenate(arrays) for role, arrays in parts.items()}

    def _clock_times(self, rows: Sequence[Row], time: Channel, clocks: Clocks) -> Floats:
        date = self._choice.date
        dates = (row.cells[date.position] if date else "" for row in rows)
        return np.array(each(rows, time, lambda cell: clocks.read(cell, next(dates))), float)

    def _times_s(self, stamps: Floats) -> Floats:
        time, read_as = self._choice.time, self._remarks.read_as
        if not time or self._options.interval:
            interval_s = _amount(self._options.interval, "--interval", "s")
            read_as.append(f"a row every {interval_s:g} s")
            return (stamps - 1) * interval_s
        if self._clocks:
            read_as.append(f"time from {time.title!r}")
            return self._clocks.times_s(stamps)
        read_as.append(f"time from {time.title!r}" + (f" in {time.unit.name}" if time.unit else ""))
        unit = time.unit
        factor = unit.factor if unit else times.seconds_per_count(stamps, time, self._remarks)
        times_s: Floats = (stamps - stamps[0]) * factor
        return times_s

    def _watts(self, columns: dict[str, Floats]) -> Floats:
        _, _, value, voltage = self._choice
        assert value.unit is not None
        readings, read_as = columns["value"] * value.unit.factor, self._remarks.read_as
        read_as.append(f"{value.kind} from {value.title!r} in {value.unit.name}")
        if value.kind == "power":
            return readings
        if not voltage:
            volts = _amount(self._options.voltage, "--voltage", "V")
            read_as.append(f"at {volts:g} V")
            return readings * volts
        read_as.append(f"voltage from {voltage.title!r}")
        return readings * self._volts(columns["voltage"], voltage)

    def _volts(self, readings: Floats, voltage: Channel) -> Floats:
        """A meter may sample the voltage less often than the current."""
        known = np.flatnonzero(~np.isnan(readings))
        if not len(known):
            raise ValueError(f"{voltage.title!r} is empty; give a voltage, as in --voltage 3.3")
        if not voltage.unit:
            if not _LIKELY_VOLTS[0] < np.median(np.abs(readings[known])) < _LIKELY_VOLTS[1]:
                raise ValueError(
                    f"the unit of {voltage.title!r} is open; add it to the title, as in (mV), or "
                    "give --voltage"
                )
            self._remarks.warnings.append(
                f"{voltage.title!r} is taken as volts; if it is not, give --voltage"
            )
        if lacking := len(readings) - len(known):
            self._remarks.read_as.append(f"interpolated in {lacking:,} rows")
        filled = np.interp(np.arange(len(readings)), known, readings[known])
        return filled * (voltage.unit.factor if voltage.unit else 1.0)


def _amount(text: str | None, option: str, base: str) -> float:
    number = (text or "").rstrip("abcdefghijklmnopqrstuvwxyzµμVSH ")
    unit, wanted = unit_named((text or "")[len(number) :].strip() or base), unit_named(base)
    try:
        amount = units.quantity(number, units.NUMBER)
    except ValueError:
        amount = 0
    if amount <= 0 or not unit or not wanted or unit.kind != wanted.kind:
        example = "3.3 or 3300mV" if base == "V" else "0.5 or 10ms"
        raise InputError(f"{option}: {text!r} is not an amount above 0, such as {example}")
    return amount * unit.factor


def _is_float(cell: str) -> bool:
    return cell.replace(",", ".").replace(".", "", 1).isdigit()
