"""Finds the delimiter or sheet of a meter's file, its header and its rows of data."""

from collections import Counter
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from vsnsim.errors import InputError, some
from vsnsim.inputs.meters.cells import has_digit, is_value, rejoined, unit_in
from vsnsim.inputs.meters.options import Remarks
from vsnsim.inputs.meters.titles import Channel, channels, unit_named, with_unit
from vsnsim.inputs.rows import Reading, Row, first_rows

_ROWS_SEARCHED = 200
_ROWS_SAMPLED = 20
_MISSING = {"nan", "na", "n/a", "null", "none", "ovf", "ol", "err", "error", "-"}


class Layout(NamedTuple):
    """One way to read a file. ``sample`` is its first rows of data."""

    reading: Reading
    channels: list[Channel]
    first_row: int
    sample: list[list[str]]
    has_header: bool
    split_numbers: bool = False
    """Whether commas are both the delimiter and the decimal mark."""

    def rows(self, remarks: Remarks) -> Iterator[Row]:
        """Each has a cell for every channel. Comments and lines of text are left out."""
        width, titles = len(self.channels), self.channels[0].title
        short, texts, first_text = None, 0, ""
        for row in islice(self.reading.rows(), self.first_row, None):
            cells = row.cells
            if not cells[0][:1].isdigit() and (cells[0] == titles or not _is_data(cells)):
                if not cells[0].startswith("#"):
                    texts, first_text = texts + 1, first_text or row.place
                continue
            if short:
                yield self._padded(short)
                short = None
            if self.split_numbers:
                row = Row(row.place, cells := rejoined(_filled(cells)))
            if len(cells) < width and len(cells) < len(self.sample[0]):
                short = row
            elif len(cells) > width and any(cells[width:]) and self.reading.kind != "xlsx":
                raise self._misfit(row)
            else:
                yield row if len(cells) >= width else Row(row.place, cells + [""] * width)
        if short:
            remarks.warnings.append(f"{short.place}: the last row is cut short, and is left out")
        if texts:
            remarks.warnings.append(f"{first_text}: a line of text is left out ({texts:,} in all)")

    def _padded(self, row: Row) -> Row:
        if self.split_numbers or self.reading.kind == " ":
            raise self._misfit(row)
        return Row(row.place, row.cells + [""] * len(self.channels))

    def _misfit(self, row: Row) -> InputError:
        return InputError(
            f"{row.place}: {len(row.cells)} cells where {len(self.channels)} are expected. If "
            "only some numbers have a decimal comma, save the file with semicolons"
        )


def find_layout(path: Path, ways: list[Reading]) -> Layout:
    heads, errors = first_rows(ways, _ROWS_SEARCHED)
    layouts = []
    for way, head in zip(ways, heads, strict=True):
        if found := max(_layouts(way, [row.cells for row in head]), key=_merit, default=None):
            layouts.append(found)
    if not layouts:
        raise errors[0] if errors else InputError(f"{path} has no rows of numbers")
    best = max(layouts, key=_merit)
    rivals = [repr(one.reading.sheet) for one in layouts if _merit(one)[:2] == _merit(best)[:2]]
    if best.reading.sheet and len(rivals) > 1:
        raise InputError(f"{path} has data on the sheets {some(rivals)}; choose one with --sheet")
    return best


def _merit(layout: Layout) -> tuple[int, bool, bool, int, int]:
    """Split at the wrong delimiter, a file shows fewer kinds of column, and fewer values."""
    kinds = {channel.kind for channel in layout.channels} - {""}
    width = len(layout.channels)
    values = min(width, max(sum(map(is_value, cells)) for cells in layout.sample))
    fitting = sum(len(_filled(cells)) <= width for cells in layout.sample) * 2 > len(layout.sample)
    alone = width == 1 and not (layout.channels[0].unit and kinds & {"power", "current"})
    header = layout.has_header and not alone and (width > 1 or fitting)
    return len(kinds) * header, header and values > 1, fitting, values, layout.first_row * header


def _layouts(way: Reading, rows: list[list[str]]) -> Iterator[Layout]:
    data = [index for index, cells in enumerate(rows) if _is_data(cells)]
    if not data:
        return
    width = Counter(len(_filled(rows[index])) for index in data).most_common(1)[0][0]
    first = next(index for index in data if len(_filled(rows[index])) == width)
    untitled = [Channel(position, f"column {position + 1}") for position in range(width)]
    yield _layout(way, untitled, first, [rows[at] for at in data if at >= first], False)
    for index, cells in enumerate(rows):
        below = [at for at in data if at > index]
        if not below or any(map(is_value, cells)):
            continue
        found = channels(_unsplit_titles(cells) if way.kind == " " else _filled(cells))
        start = index + 1
        if start < below[0] and _is_units(rows[start]):
            units = [*map(unit_named, rows[start]), *[None] * len(found)]
            found, start = list(map(with_unit, found, units)), start + 1
        elif index and _is_units(cells) and len(_filled(rows[index - 1])) >= len(found):
            continue
        # A header may stand above notes, but a line amid the data is none.
        amid_data = any(len(_filled(rows[at])) == width for at in data if at < index)
        is_note = cells[0].startswith("#") or below[0] > start or len(found) * 2 < width
        if any(channel.kind for channel in found) or not (amid_data or is_note):
            yield _layout(way, found, start, [rows[at] for at in below], True)
            if len(found) == width and len({channel.kind for channel in found} - {""}) > 1:
                return  # a logger that restarts writes its header again


def _layout(
    way: Reading, found: list[Channel], first: int, rows: list[list[str]], has_header: bool
) -> Layout:
    sample, width = rows[:_ROWS_SAMPLED], len(found)
    filled = list(map(_filled, sample))
    joined = list(map(rejoined, filled))
    # Only if every number is in halves is it certain which halves belong together.
    split = way.kind == "," and all(
        len(cells) > width == len(whole) and not any(c.lstrip("-+").isdigit() for c in whole)
        for cells, whole in zip(filled, joined, strict=True)
    )
    sample = joined if split else sample
    units = [*map(unit_in, sample[0]), *[None] * width]
    return Layout(way, list(map(with_unit, found, units)), first, sample, has_header, split)


def _is_data(cells: list[str]) -> bool:
    values = sum(is_value(cell) for cell in cells if has_digit(cell))
    filled = [cell for cell in cells if cell]
    is_first = is_value(filled[0]) or filled[0].lower() in _MISSING
    return not cells[0].startswith("#") and (values > 1 or is_first)


def _is_units(cells: list[str]) -> bool:
    return 2 * sum(unit_named(cell) is not None for cell in cells) >= sum(map(bool, cells))


def _filled(cells: list[str]) -> list[str]:
    return cells[: max(index for index, cell in enumerate(cells, 1) if cell)]


def _unsplit_titles(cells: list[str]) -> list[str]:
    """Between spaces, a unit in brackets belongs to the title before it."""
    titles: list[str] = []
    for cell in cells:
        if titles and cell.startswith(("(", "[")):
            titles[-1] += f" {cell}"
        elif cell not in ("", "#"):
            titles.append(cell)
    return titles
