"""Finds a table's header, and which column holds what."""

import re
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from typing import NamedTuple

from vsnsim.errors import InputError, suggest
from vsnsim.inputs.rows import Row
from vsnsim.inputs.units import is_amount

_UNIT = re.compile(
    r"(.+?)(?:\s*[(\[](.+)[)\]]|[ _/]+(?:in )?"
    r"(m|km|cm|mm|ft|j|kj|m?wh|kwh|m?ah|deg|dd|metres|meters))",
    re.IGNORECASE,
)
_NUMBER = re.compile(r"[-+−]?[\d.,]*\d[\d.,]*([eE][-+]?\d+)?")
_NOT_KNOWN = re.compile(r"#?n/?a|nan|null|none|[-?]*", re.IGNORECASE)
TWO_NUMBERS = re.compile(r"\d[^\d.]+\.?\d")


class NoSuchColumnError(InputError):
    """A header lacks a column that was named, perhaps because it is split in the wrong way."""


class Column(NamedTuple):
    """A column, with the unit that its title gives."""

    position: int
    title: str
    unit: str = ""


class Vocabulary(NamedTuple):
    """The columns that a kind of table can have. Each plays a role, such as ``x`` or ``time``."""

    usual_names: Mapping[str, str]
    """A pattern for each role's title, in lower case and without its unit, spaces or marks."""
    keys: Sequence[Sequence[str]]
    """Sets of roles, the best first. A table needs all of one set. Other roles are optional."""
    subject: str
    """What the keys hold, for messages: "the coordinates"."""
    example: str
    """How a user names the columns, for messages."""
    id_names: Sequence[str] = ()
    """Patterns for the role ``id``, the best first, where rows can have one."""
    text_roles: Collection[str] = ()
    """Roles whose cells are not one number, so that a comma in them is no decimal comma."""
    guess: Callable[[Sequence[Row], int], dict[str, int] | None] = lambda rows, width: None
    """The position of each role in a table with no header, if its rows and width tell."""
    is_value: Callable[[str], bool] = is_amount
    """Whether a cell is written as data is, which tells a row from a title or a comment."""

    @property
    def roles(self) -> list[str]:
        return [*self.usual_names, *(["id"] if self.id_names else [])]

    def holds_value(self, role: str, cell: str) -> bool:
        return self.is_value(cell) or bool(role in self.text_roles and TWO_NUMBERS.search(cell))

    def fits(self, row: Row, positions: Mapping[str, int]) -> bool:
        """Whether the row has a value for each of these roles."""
        return all(self.holds_value(r, "".join(row.cells[i:][:1])) for r, i in positions.items())


class Layout(NamedTuple):
    """Where a table's data starts, and which column plays each role."""

    key: Sequence[str]
    columns: dict[str, Column]
    ids: list[Column]
    """The columns that could hold ids, the likeliest first."""
    first_row: int
    width: int
    titles: Sequence[str] = ()


def with_header(
    rows: Sequence[Row], vocabulary: Vocabulary, named: Mapping[str, str | None]
) -> Layout | None:
    """Takes the first row that names a whole key as the header. What is above is a title."""
    keys = vocabulary.keys
    optional = [role for role in vocabulary.usual_names if not any(role in key for key in keys)]
    for index, row in enumerate(rows):
        columns, names = _titled(row.cells)
        found = {
            role: _matches(columns, names, role, vocabulary, named) for role in vocabulary.roles
        }
        asked = [key for key in keys if not named.keys().isdisjoint(key)]
        key = next((key for key in asked or keys if all(found[role] for role in key)), None)
        if key is None or any(is_number(row.cells[found[role][0].position]) for role in key):
            continue
        titles = {role: found[role][0].title for role in key if role != "id"}
        if is_numbered(key, named) and (
            all(vocabulary.holds_value(role, title) for role, title in titles.items())
            or (index == 0 and all(map(_NOT_KNOWN.fullmatch, titles.values())))
        ):
            continue
        if _is_merged_with_next(rows, index, [found[role][0].position for role in key]):
            continue
        for role, title in named.items():
            if title is not None and not found[role]:
                hint = suggest(title, row.cells)
                raise NoSuchColumnError(f"{row.place}: no column {title!r}; {hint}")
        used = [role for role in (*key, *optional) if found.get(role)]
        for role in used:
            if len(found[role]) > 1:
                both = " and ".join(repr(column.title) for column in found[role])
                raise InputError(f"{row.place}: {both} could each be {role}; choose with columns")
        for above in rows[:index]:
            cells = [above.cells[c.position :][:1] for role in key for c in found[role]]
            if all(cell and vocabulary.is_value(cell[0]) for cell in cells):
                if is_numbered(key, named):
                    return None  # this is no header, but a bad row
                raise InputError(f"{above.place}: this row of data is above the header")
        return Layout(
            key,
            {role: found[role][0] for role in used},
            found.get("id", []),
            index + 1,
            len(row.cells),
            row.cells,
        )
    return None


def without_header(
    rows: Sequence[Row], vocabulary: Vocabulary, named: Mapping[str, str | None]
) -> Layout | None:
    """Reads a table whose columns are given by number, or can be guessed."""
    if not is_numbered(named, named):
        return None
    positions = {role: int(title) - 1 for role, title in named.items() if title}
    key = next((key for key in vocabulary.keys if positions.keys() >= set(key)), None)
    valued = {role: positions[role] for role in key or () if role != "id"}
    starts = (
        index
        for index, row in enumerate(rows)
        if (valued and vocabulary.fits(row, valued)) or sum(map(is_number, row.cells)) >= 2
    )
    first = next(starts, None)
    if first is None:
        return None
    cells = rows[first].cells
    width = max(index for index, cell in enumerate(cells, 1) if cell)
    for index, above in enumerate(rows[:first]):
        filled = [cell for cell in above.cells if cell]
        if len(filled) == width and sum(map(vocabulary.is_value, filled)) >= 2:
            first = index
            break
        is_comment = filled[0].startswith("#")
        if not is_comment and (len(filled) == width or any(map(is_number, filled))):
            if not key:
                return None
            first = index  # a bad row, which is refused by its number
            break
        if key and not is_comment and len(above.cells) == len(cells) and len(filled) > 1:
            first = index
            break
    if not positions:
        guessed = vocabulary.guess(rows[first:], width) or {}
        positions = {role: index for role, index in guessed.items() if role not in named}
        key = next((key for key in vocabulary.keys if positions.keys() >= set(key)), None)
    if key is None:
        return None
    columns = {role: Column(index, f"column {index + 1}") for role, index in positions.items()}
    ids = [columns.pop("id")] if "id" in columns else []
    return Layout(key, columns, ids, first, len(cells))


def titles_like(titles: Sequence[str], patterns: Mapping[str, str]) -> dict[str, Column]:
    """For each role, the first column whose title fits its pattern."""
    columns, names = _titled(titles)
    return {
        role: column
        for role, pattern in patterns.items()
        for column, name in zip(columns[::-1], names[::-1], strict=True)
        if re.fullmatch(pattern, name)
    }


def is_number(cell: str) -> bool:
    return len(cell) < 100 and bool(_NUMBER.fullmatch(cell))


_POSITION = "[1-9][0-9]{0,3}"


def is_numbered(roles: Iterable[str], named: Mapping[str, str | None]) -> bool:
    """Whether the user gave each of these roles by its number, or left it out."""
    titles = (named.get(role, "") for role in roles)
    return all(title is None or re.fullmatch(_POSITION, title) for title in titles)


def _is_merged_with_next(rows: Sequence[Row], index: int, positions: list[int]) -> bool:
    """In a header of two rows, the lower one has all the titles."""
    this, *below = ([row.cells[at:][:1] for at in positions] for row in rows[index : index + 2])
    return below == [this]


def _titled(titles: Sequence[str]) -> tuple[list[Column], list[str]]:
    """The columns, and their names without unit, case or punctuation."""
    columns, names = [], []
    for position, title in enumerate(titles):
        split = _UNIT.fullmatch(title) if len(title) < 100 else None
        name, unit = (split[1], split[2] or split[3]) if split else (title, "")
        columns.append(Column(position, title, unit))
        names.append(re.sub(r"[\W_]", "", name).lower())
    return columns, names


def _matches(
    columns: list[Column],
    names: list[str],
    role: str,
    vocabulary: Vocabulary,
    named: Mapping[str, str | None],
) -> list[Column]:
    if role in named:
        wanted = (named[role] or "").casefold()
        found = [column for column in columns if wanted and column.title.casefold() == wanted]
        return found or (columns[int(wanted) - 1 :][:1] if re.fullmatch(_POSITION, wanted) else [])
    patterns = vocabulary.id_names if role == "id" else [vocabulary.usual_names[role]]
    return [
        column
        for pattern in map(re.compile, patterns)
        for column, name in zip(columns, names, strict=True)
        if pattern.fullmatch(name)
    ]
