"""Finds algorithms by name: built in, installed, or in a user's file or module."""

import sys
from collections.abc import Callable
from hashlib import sha256
from importlib import import_module
from importlib.metadata import entry_points
from pathlib import Path
from types import ModuleType
from typing import Any

from vsnsim.algorithms.guard import guarded
from vsnsim.errors import InputError, suggest

ENTRY_POINT_GROUP = "vsnsim.algorithms"

Function = Callable[..., Any]

BUILT_IN = {
    "ilp": "exact",
    "iqp": "exact",
    "piqp": "exact",
    "rviqp": "exact",
    "gfg": "greedy",
    "gq": "greedy",
    "pgq": "greedy",
    "rvgq": "greedy",
    "gr": "greedy",
    "refine": "refine",
    "endure": "endure",
}
"""Name to the module that defines it."""


def known_names() -> list[str]:
    return [*BUILT_IN, *sorted(entry_points(group=ENTRY_POINT_GROUP).names - BUILT_IN.keys())]


def canonical_name(name: str) -> str:
    """The registered spelling of a built-in or installed algorithm."""
    if name.lower() in BUILT_IN:
        return name.lower()
    for known in known_names():
        if known.lower() == name.lower():
            return known
    if ":" in name:
        raise InputError(f"a scenario cannot import code; pass it as --algorithm {name}")
    raise InputError(f"there is no algorithm {name!r}; {suggest(name, known_names())}")


def registered(name: str) -> Function:
    name = canonical_name(name)
    if name in BUILT_IN:
        return _function_in(import_module(f"vsnsim.algorithms.{BUILT_IN[name]}"), name, name)
    try:
        with guarded():
            function: Function = entry_points(group=ENTRY_POINT_GROUP)[name].load()
    except (Exception, SystemExit) as error:
        raise InputError(f"plug-in {name} cannot be loaded: {describe(error)}") from error
    return function


def plugin_source(reference: str) -> bytes | None:
    """The text of ``path.py:function``. None for any other kind of reference."""
    path = reference.rpartition(":")[0]
    if not path.endswith(".py"):
        return None
    try:
        return Path(path).expanduser().read_bytes()
    except OSError as error:
        raise InputError(f"plug-in {reference}: cannot read {path}: {error.strerror}") from error


def imported(reference: str, source: bytes | None) -> Function:
    """Imports ``path.py:function`` from its source, or else ``module:function``.

    A file is run afresh each time, so that no state passes from one run of a study to the next.
    """
    place, _, name = reference.rpartition(":")
    folder = str(Path(place).resolve().parent if source is not None else Path.cwd())
    if folder not in sys.path:
        sys.path.append(folder)
    try:
        with guarded():
            module = import_module(place) if source is None else _run_file(place, source)
    except (Exception, SystemExit) as error:
        raise InputError(f"plug-in {reference} cannot be loaded: {describe(error)}") from error
    return _function_in(module, name, reference)


def _run_file(path: str, source: bytes) -> ModuleType:
    module = ModuleType(f"vsnsim_plugin_{sha256(source).hexdigest()[:12]}")
    module.__file__ = path
    sys.modules[module.__name__] = module  # dataclasses look their module up
    exec(compile(source, path, "exec"), module.__dict__)
    return module


def describe(error: BaseException) -> str:
    return f"{type(error).__name__}: {error}"


def _function_in(module: ModuleType, name: str, reference: str) -> Function:
    function: Function | None = getattr(module, name, None)
    if function is None or not callable(function):
        offered = [key for key, value in vars(module).items() if callable(value)]
        raise InputError(f"plug-in {reference}: no function {name!r}; {suggest(name, offered)}")
    return function
