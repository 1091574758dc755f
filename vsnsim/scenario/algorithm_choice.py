"""Loads the algorithm, router and strategy that a scenario names, or those that replace them."""

import inspect
from typing import Any

from vsnsim.algorithms.contract import Algorithm, checked_option, option_parameters
from vsnsim.algorithms.registry import ALGORITHMS, BUILT_IN, registered
from vsnsim.errors import InputError
from vsnsim.inputs import units
from vsnsim.plugins.choice import Choice
from vsnsim.plugins.registry import Function, Registry
from vsnsim.routers.contract import Router
from vsnsim.routers.registry import ROUTERS
from vsnsim.scenario.document import BadKeyError, KeyPath
from vsnsim.scenario.schema import Scenario

AlgorithmLike = str | Function | Choice | None
RouterLike = AlgorithmLike

_PATH = ("sink", "algorithm")
_DIMENSIONS = {"time_limit": units.TIME, "shift": units.TIME, "margin": units.SHARE}


def choose(scenario: Scenario, algorithm: AlgorithmLike = None) -> Algorithm:
    """``algorithm`` replaces the scenario's own, and gets those of the options that it takes."""
    named, given = scenario.sink.algorithm
    choice = _choice(ALGORITHMS, algorithm, named or ALGORITHMS.default, _PATH)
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
    _check_call(choice, function, "a problem", None, **options)
    return Algorithm(choice, function, options)


def choose_router(scenario: Scenario, router: RouterLike = None) -> Router:
    """``router`` replaces the scenario's own."""
    choice = _choice(ROUTERS, router, ROUTERS.default, ("sink", "router"))
    function = choice.load()
    _check_call(choice, function, "a problem and pans", None, None)
    return Router(choice, function)


def _choice(registry: Registry, wanted: object, named: str, path: KeyPath) -> Choice:
    if wanted is not None:
        return Choice.of(registry, wanted)
    try:
        return Choice(registry, registry.canonical_name(named))
    except InputError as error:
        raise BadKeyError(path, str(error)) from None


def _check_call(
    choice: Choice, function: Function, given: str, /, *arguments: None, **options: Any
) -> None:
    try:
        inspect.signature(function).bind(*arguments, **options)
    except TypeError as error:
        raise InputError(f"plug-in {choice.name} cannot be called with {given}: {error}") from None


def _read(choice: Choice, name: str, value: Any) -> Any:
    if not choice.built_in or name not in _DIMENSIONS or value is None:
        return value
    try:
        return units.quantity(value, _DIMENSIONS[name])
    except ValueError as error:
        raise ValueError(f"{value!r} {error}") from None
