"""Joins an algorithm to the options that a scenario gives it."""

import inspect
from typing import Any

from vsnsim.algorithms.contract import Algorithm, Choice, checked_option, option_parameters
from vsnsim.algorithms.registry import BUILT_IN, Function, canonical_name, registered
from vsnsim.errors import InputError
from vsnsim.inputs import units
from vsnsim.scenario.document import BadKeyError
from vsnsim.scenario.schema import Scenario

AlgorithmLike = str | Function | Choice | None

_PATH = ("sink", "algorithm")
_DIMENSIONS = {"time_limit": units.TIME, "shift": units.TIME, "margin": units.SHARE}


def choose(scenario: Scenario, algorithm: AlgorithmLike = None) -> Algorithm:
    """``algorithm`` replaces the scenario's own, and gets those of the options that it takes."""
    named, given = scenario.sink.algorithm
    if algorithm is None:
        try:
            choice = Choice(canonical_name(named or "gq"))
        except InputError as error:
            raise BadKeyError(_PATH, str(error)) from None
    else:
        choice = Choice.of(algorithm)
    function = choice.load()
    taken = option_parameters(function)
    replaced = named.lower() if named and named.lower() in BUILT_IN else None
    meant_for_replaced = option_parameters(registered(replaced)) or {} if replaced else {}
    options = {}
    for name, value in given.items():
        if taken is not None and name not in taken and name in meant_for_replaced:
            continue
        try:
            options[name] = checked_option(choice, function, name, _read(choice, name, value))
        except ValueError as error:
            raise BadKeyError((*_PATH, name), str(error)) from None
    try:
        inspect.signature(function).bind(None, **options)
    except TypeError as error:
        raise InputError(
            f"plug-in {choice.name} cannot be called with a problem: {error}"
        ) from None
    return Algorithm(choice, function, options)


def _read(choice: Choice, name: str, value: Any) -> Any:
    if not choice.built_in or name not in _DIMENSIONS or value is None:
        return value
    try:
        return units.quantity(value, _DIMENSIONS[name])
    except ValueError as error:
        raise ValueError(f"{value!r} {error}") from None
