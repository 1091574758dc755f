"""Makes a meter's times into rising seconds, and finds its gaps."""

import numpy as np

from vsnsim.inputs.meters.cells import Floats
from vsnsim.inputs.meters.options import Remarks
from vsnsim.inputs.meters.titles import Channel

_UNIX_S = (9e8, 4.2e9)  # 1998 to 2103
_SPREADSHEET_DAYS = (36_000, 73_000)  # the same years
_GAP_IN_INTERVALS = 10
_MOST_GAPS_IN_A_STEADY_LOG = 0.05


def seconds_per_count(counts: Floats, channel: Channel, remarks: Remarks) -> float:
    """For a column of numbers with no unit. Raises ValueError if there is no likely one."""
    first, steps = counts.min(), np.abs(np.diff(counts))
    for name, factor in {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9}.items():
        if _UNIX_S[0] < first * factor < _UNIX_S[1]:
            remarks.warnings.append(
                f"{channel.title!r} is taken as Unix time in {name}; if it is not, give --time-unit"
            )
            return factor
    step = np.median(steps[steps > 0]) if steps.any() else 1.0
    # Whole steps of 10 or 1000 are as likely a logger's milliseconds.
    if step > 2 or (_SPREADSHEET_DAYS[0] < first < _SPREADSHEET_DAYS[1] and step < 0.05):
        raise ValueError(
            f"the unit of {channel.title!r} is open; give it, as in --time-unit s, ms or d"
        )
    remarks.warnings.append(
        f"{channel.title!r} is taken as seconds; if it is not, give --time-unit"
    )
    return 1.0


def spread_repeats(times_s: Floats, remarks: Remarks) -> Floats:
    """A clock that is coarser than the sampling gives several rows one time."""
    stamps_s, firsts, counts = np.unique(times_s, return_index=True, return_counts=True)
    if len(stamps_s) == len(times_s):
        return times_s
    ticks_s = np.diff(stamps_s)
    repeats = len(times_s) - len(stamps_s)
    if np.median(counts) < 1.5 and ticks_s.max() > _GAP_IN_INTERVALS * ticks_s.min():
        remarks.warnings.append(f"{repeats:,} rows repeat a time, and the last of each holds")
        return times_s
    remarks.warnings.append(f"{repeats:,} rows repeat a time, and are spread evenly after it")
    tick_s = np.median(ticks_s)
    room_s = np.r_[np.where(ticks_s > _GAP_IN_INTERVALS * tick_s, tick_s, ticks_s), tick_s]
    places = np.arange(len(times_s)) - np.repeat(firsts, counts)
    spread_s: Floats = times_s + places * np.repeat(room_s / counts, counts)
    return spread_s


def with_gaps(
    times_s: Floats, watts: Floats, policy: str | None, remarks: Remarks
) -> tuple[Floats, Floats]:
    """Adds a sample of NaN one usual interval into each gap, unless gaps are to be held."""
    spans_s = np.diff(times_s)
    usual_s = np.median(spans_s)
    gaps = np.flatnonzero(spans_s > _GAP_IN_INTERVALS * usual_s)
    if policy == "hold" or not len(gaps):
        return times_s, watts
    lost_s = spans_s[gaps] - usual_s
    amount = f"{len(gaps):,} gap{'s' * (len(gaps) > 1)} of {lost_s.sum():,.6g} s in all"
    held = f"the reading before each, which makes {lost_s @ watts[gaps]:,.4g} J"
    if policy is None and len(gaps) > max(1, _MOST_GAPS_IN_A_STEADY_LOG * len(spans_s)):
        remarks.warnings.append(
            f"the rows come unevenly, with {amount}. They hold {held}; --gaps skip leaves them out"
        )
        return times_s, watts
    remarks.warnings.append(
        f"{amount}, the first at {times_s[gaps[0]]:,.6g} s, left out of energy and mean; "
        f"--gaps hold fills in {held}"
    )
    return np.insert(times_s, gaps + 1, times_s[gaps] + usual_s), np.insert(watts, gaps + 1, np.nan)
