"""Reads saved results back."""

import json
from collections.abc import Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

from vsnsim.errors import InputError
from vsnsim.results.folder import Folder
from vsnsim.results.result import FORMAT, Result
from vsnsim.results.tables import ROW_TYPES, TABLE_NAMES, Table, column_type
from vsnsim.results.text import csv_cells
from vsnsim.scenario import document
from vsnsim.study.grid import flatten
from vsnsim.study.study import Study
from vsnsim.study.variant import Variant, digest


def load_results(folder: str | PathLike[str]) -> Result | Study:
    """Opens the folder of a run or of a study."""
    saved = Folder(folder)
    if not saved.path.is_dir():
        raise InputError(f"{folder}: there is no such folder")
    is_study = (saved.path / "study.json").is_file()
    if not is_study and not (saved.path / "summary.json").is_file():
        raise InputError(f"{folder} holds no results: it has neither summary.json nor study.json")
    reader = _Reader(saved)
    try:
        return reader.study() if is_study else reader.run()
    except InputError:
        raise
    except (ValueError, KeyError, TypeError, IndexError) as error:
        raise InputError(f"{saved.path / reader.reading} is damaged: {error}") from None


def side_by_side(folders: Sequence[str | PathLike[str]]) -> Study:
    """One study that holds the runs and studies of several folders."""
    names = [Path(folder).resolve().name for folder in folders]
    names = names if len(set(names)) == len(names) else [str(folder) for folder in folders]
    variants = []
    for name, folder in zip(names, folders, strict=True):
        loaded = load_results(folder)
        if isinstance(loaded, Study):
            found = [replace(v, label=f"{name}: {v.label}") for v in loaded.variants]
        else:
            settings = flatten(document.parse(loaded.scenario_text, f"{folder}/scenario.yaml"))
            record = digest(loaded, loaded.scenario.protocol.wake_period_s)
            found = [Variant(name, {}, settings).gather([record])]
        variants += [replace(variant, values={"variant": variant.label}) for variant in found]
    return Study(" and ".join(names), ["variant"], variants)


class _Reader:
    def __init__(self, folder: Folder) -> None:
        self.reading = ""
        self._folder = folder

    def run(self) -> Result:
        summary = self._versioned("summary.json")
        for name in ("name", "seed", "algorithm", "duration_s", "mean_di", "frames", "incidents"):
            if name not in summary:
                raise ValueError(f"it lacks {name}")
        tables = {name: self._table(name) for name in TABLE_NAMES}
        timing = json.loads(self._folder.read("timing.json") or b"{}")
        result = Result(summary, tables, self._bytes("scenario.yaml").decode("utf-8-sig"), timing)
        if result.scenario.duration_s != tables["trace"].rows[-1].time_s:
            raise ValueError("its duration is not where trace.csv ends")
        return result

    def study(self) -> Study:
        whole = self._versioned("study.json")
        return Study(whole["name"], whole["keys"], [Variant(**v) for v in whole["variants"]])

    def _bytes(self, name: str) -> bytes:
        self.reading = name
        data = self._folder.read(name)
        if data is None:
            raise InputError(f"{self._folder.path / name} is missing")
        return data

    def _versioned(self, name: str) -> dict[str, Any]:
        whole = dict(json.loads(self._bytes(name)))
        if whole["format"] != FORMAT:
            raise InputError(
                f"{self._folder.path / name} has format {whole['format']}, and this version of "
                f"vsnsim reads format {FORMAT}; upgrade vsnsim"
            )
        return whole

    def _table(self, name: str) -> Table:
        if name == "delivery" and self._folder.read("delivery.csv") is None:
            return Table.of(name, [])
        columns, *lines = csv_cells(self._bytes(f"{name}.csv"))
        row_type, kinds = ROW_TYPES.get(name), [column_type(column) for column in columns]
        if row_type and columns != list(row_type._fields)[: len(columns)]:
            raise ValueError(f"its columns should be {', '.join(row_type._fields)}")
        rows = []
        for number, cells in enumerate(lines, 2):
            try:
                row = tuple(k(cell) if cell else None for k, cell in zip(kinds, cells, strict=True))
            except ValueError:
                raise ValueError(f"row {number} does not fit its columns") from None
            blank = [None] * (len(row_type._fields) - len(row)) if row_type else []
            rows.append(row_type(*row, *blank) if row_type else row)
        return Table(row_type._fields if row_type else tuple(columns), rows)
