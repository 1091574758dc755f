"""`vsnsim power`: runs and measured traces, laid over each other."""

import json
from argparse import Namespace
from collections.abc import Iterator, Mapping, Sequence
from itertools import cycle
from pathlib import Path
from typing import Any

from vsnsim.cli import terminal
from vsnsim.cli.power_options import AUTO
from vsnsim.errors import InputError
from vsnsim.inputs import units
from vsnsim.inputs.meters.choice import MeterOptions
from vsnsim.inputs.meters.reading import read_meter
from vsnsim.meters.alignment import aligned
from vsnsim.meters.overlay import Overlay
from vsnsim.meters.traces import PowerTrace, StateUse, of_meter, of_run
from vsnsim.results.result import Result
from vsnsim.results.saving.folder import default_folder, write_exports
from vsnsim.results.saving.text import json_bytes
from vsnsim.results.steps import bin_width_s
from vsnsim.scenario.keys.power import PowerModel
from vsnsim.study.loading import load_results

_NOTABLE_SPIKE_SHARE = 0.05


def power(options: Namespace) -> None:
    """Compare the sources' power traces, print the figures, and write them with a chart."""
    width_s = None if options.every is None else bin_width_s(options.every, "--every")
    overlay = Overlay(_placed(list(_traces(options)), options), width_s)
    figures = overlay.figures()
    if options.json:
        print(json.dumps(figures, indent=2, allow_nan=False))
    else:
        _print_tables(figures)
        for trace in overlay.traces:
            if trace.interval_s:
                _print_block(trace)
    if options.out or not options.json:
        from vsnsim.report.figures.drawing import image_bytes
        from vsnsim.report.figures.overlay import overlay_figure

        folder = Path(options.out or default_folder("power"))
        image = image_bytes(overlay_figure(overlay), "png")
        files = {"png": image, "csv": overlay.csv(), "json": json_bytes(figures)}
        write_exports(folder, {f"traces.{kind}": data for kind, data in files.items()})
        terminal.note(f"Wrote {folder / 'traces.png'}, with traces.csv and traces.json")


def _placed(sources: Sequence[Sequence[PowerTrace]], options: Namespace) -> list[PowerTrace]:
    """Return the traces of all sources, each moved as `--offset` and `--align` ask."""
    measured = [bool(traces[0].interval_s) for traces in sources]
    offsets_s = _offsets_s(options.offset, measured)
    placed = [
        [trace.shifted(offset_s) if offset_s else trace for trace in traces]
        for traces, offset_s in zip(sources, offsets_s, strict=True)
    ]
    if options.align:
        fixed = 0 if all(measured) else measured.index(False)
        free = [
            index
            for index, offset_s in enumerate(offsets_s)
            if index != fixed and offset_s is None and (measured[index] or not any(measured))
        ]
        if not free:
            raise InputError("--align has nothing to move; it needs a second source with no offset")
        for index in free:
            first, *others = placed[index]
            moved = aligned(first, placed[fixed][0])
            terminal.warn(f"{first.name}: {text}" for text in moved.warnings[len(first.warnings) :])
            placed[index] = [moved, *(trace.shifted(moved.offset_s) for trace in others)]
    return [trace for traces in placed for trace in traces]


def _offsets_s(given: Sequence[str], measured: Sequence[bool]) -> list[float | None]:
    """Return each source's offset, or None for one that has none."""
    if len(given) != len(measured):
        if given and not (any(measured) and len(given) in (1, sum(measured))):
            raise InputError(
                f"--offset is given {units.count_text(len(given), 'time')} for "
                f"{units.count_text(len(measured), 'source')}, {sum(measured)} of them measured; "
                "give it once for each source"
            )
        texts = cycle(given or [AUTO])
        given = [next(texts) if is_measured else AUTO for is_measured in measured]
    offsets_s = []
    for text in given:
        try:
            offsets_s.append(None if text == AUTO else units.quantity(text, units.TIME))
        except ValueError as error:
            raise InputError(f"--offset: {text!r} {error}") from None
    return offsets_s


def _traces(options: Namespace) -> Iterator[list[PowerTrace]]:
    """Yield the traces of each source. A run has one for each `--camera`."""
    paths = [Path(source) for source in options.sources]
    names = [path.resolve().name for path in paths]
    names = names if len(set(names)) == len(names) else options.sources
    for path in paths:
        if not path.exists():
            raise InputError(f"{path}: there is no such file or folder")
    files = sum(not path.is_dir() for path in paths)
    if options.camera and files == len(paths):
        raise InputError("--camera chooses a camera of a run, and no source is a run's folder")
    meters = iter(_meter_options(options, files))
    for given, path in zip(names, paths, strict=True):
        name = given.encode(errors="replace").decode()
        if path.is_dir():
            traces = _of_folder(name, path, options.camera)
            terminal.warn(f"{path}: {text}" for text in traces[0].warnings)
            yield traces
            continue
        trace = of_meter(name, read_meter(path, next(meters)))
        terminal.warn(
            text if text.startswith(str(path)) else f"{path}: {text}" for text in trace.warnings
        )
        yield [trace]


def _of_folder(name: str, path: Path, cameras: Sequence[str]) -> list[PowerTrace]:
    result = load_results(path)
    if not isinstance(result, Result):
        raise InputError(f"{path} is a study; give the folder of a run, or use `vsnsim report`")
    chosen: Sequence[str | None] = cameras or (None,)
    try:
        return [of_run(name, result, camera) for camera in chosen]
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _meter_options(options: Namespace, files: int) -> list[MeterOptions]:
    columns = []
    for name in MeterOptions._fields:
        given = [None if text == AUTO else text for text in getattr(options, name)] or [None]
        if len(given) not in (1, files):
            raise InputError(
                f"--{name.replace('_', '-')} is given {len(given)} times for {files} measured "
                "traces; give it once, or once for each"
            )
        columns.append(given * files if len(given) == 1 else given)
    return [MeterOptions(*values) for values in zip(*columns, strict=True)]


def _print_tables(figures: Mapping[str, Any]) -> None:
    traces = figures["traces"]
    for trace in traces:
        terminal.say(f"{trace['name']}: {trace['read_as']}")
        moved = f"moved by {trace['offset_s']:+,.10g} s"
        if (correlation := trace["correlation"]) is not None:
            terminal.say(f"{trace['name']}: {moved}, to a correlation of {correlation:.3f}")
        elif trace["offset_s"]:
            terminal.say(f"{trace['name']}: {moved}")
    _table(
        traces, name="Trace", duration_s="Duration", energy_j="Energy", mean_w="Mean", peak_w="Peak"
    )
    states = [{"name": trace["name"], **state} for trace in traces for state in trace["states"]]
    _table(states, name="Trace", state="State", power_w="Level", time_s="Time", energy_j="Energy")
    if uses := [row for trace in traces for row in _uses(trace)]:
        _table(uses, name="Trace", use="Spent on", energy_j="Energy", part="Share")
    if differences := figures["differences"]:
        start_s, end_s = map(_number, figures["common_span_s"])
        terminal.say()
        terminal.say(
            f"Differences from {traces[0]['name']}, over the common span from {start_s} s to "
            f"{end_s} s, in bins of {_number(figures['bin_s'])} s:"
        )
        titles = {"mean_w": "Mean", "rms_w": "RMS", "largest_w": "Largest", "largest_at_s": "At"}
        _table(differences, name="Trace", energy_j="Energy", energy_share="Share", **titles)


def _uses(trace: Mapping[str, Any]) -> Iterator[dict[str, Any]]:
    """Yield a row for each thing that a run spent energy on, if its extras are itemised."""
    spent_on_j = trace["spent_on_j"] or {}
    for use, joules in spent_on_j.items() if "sending" in spent_on_j else ():
        if joules:
            part = f"{joules / sum(spent_on_j.values()):.1%}"
            yield {
                "name": trace["name"],
                "use": use.replace("_", "-"),
                "energy_j": joules,
                "part": part,
            }


def _table(rows: Sequence[Mapping[str, Any]], **titles: str) -> None:
    def cell(key: str, value: str | float | None) -> str:
        if value is None or isinstance(value, str):
            return value or "–"
        return f"{value:+.2%}" if key.endswith("share") else _number(value)

    units = {"_s": " (s)", "_j": " (J)", "_w": " (W)"}
    terminal.say()
    terminal.table(
        ([cell(key, row[key]) for key in titles] for row in rows),
        [title + units.get(key[-2:], "") for key, title in titles.items()],
    )


def _print_block(trace: PowerTrace) -> None:
    uses = {use.state: use for use in trace.states}
    terminal.say()
    terminal.say(f"# From {trace.name}. The states are named by rank, so check them.")
    terminal.say("power:")
    for state in ("active", "idle", "sleep"):
        if use := uses.pop(state, None):
            terminal.say(f"  {state}: {_level_w(use):.4g} W{_remark_on_spikes(use)}")
        else:
            default_w = getattr(PowerModel(), f"{state}_w")
            terminal.say(f"  # {state}: no level found; set it, or it is Panoptes' {default_w} W")
    if others := [f"{_level_w(use):.4g} W" for use in uses.values()]:
        terminal.say(f"  # also found: {', '.join(others)}")


def _level_w(use: StateUse) -> float:
    return max(0.0, use.power_w or 0.0)


def _remark_on_spikes(use: StateUse) -> str:
    """Return a comment if the level, drawn steadily, would miss much of the state's energy."""
    mean_w = use.energy_j / use.time_s if use.time_s else 0.0
    if mean_w <= (1 + _NOTABLE_SPIKE_SHARE) * _level_w(use):
        return ""
    return f"  # {mean_w:.4g} W with its spikes; use that for energy and battery life"


def _number(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 99_999 else f"{value:,.5g}"
