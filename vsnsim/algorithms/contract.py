"""Calls an algorithm with its options, and checks what it returns."""

import inspect
import math
import pickle
import sys
import time
import traceback
from collections.abc import Mapping
from contextlib import nullcontext
from dataclasses import dataclass, field
from hashlib import sha256
from numbers import Integral, Real
from pathlib import Path
from types import ModuleType
from typing import Any, get_args

import numpy as np
from pydantic import TypeAdapter, ValidationError

from vsnsim.algorithms import registry
from vsnsim.algorithms.guard import guarded
from vsnsim.algorithms.registry import Function
from vsnsim.coverage.problem import Plan, Problem, Status
from vsnsim.errors import AlgorithmError, InputError, suggest


@dataclass(frozen=True)
class Choice:
    """Which algorithm to use. It carries a plug-in file's text, so it can go to another machine."""

    name: str
    source: bytes | None = None
    function: Function | None = None
    pickled: bytes | None = None
    pickled_sha256: str | None = None

    @classmethod
    def of(cls, algorithm: "str | Function | Choice") -> "Choice":
        if isinstance(algorithm, Choice):
            return algorithm
        if callable(algorithm):
            named = getattr(algorithm, "func", algorithm)  # sees through functools.partial
            return cls(getattr(named, "__name__", type(named).__name__), function=algorithm)
        if ":" in algorithm:
            return cls(algorithm, registry.plugin_source(algorithm))
        if algorithm.endswith(".py"):
            raise InputError(f"name the function too, as in {algorithm}:function")
        return cls(registry.canonical_name(algorithm))

    @property
    def built_in(self) -> bool:
        return self.function is None and self.pickled is None and self.name in registry.BUILT_IN

    def snapshot(self) -> "Choice":
        """A plug-in as it is now, with its module's variables. Each `load` gives a fresh copy."""
        if self.built_in or self.source is not None:
            return self
        import cloudpickle

        function = self.load()
        module = _module_of(function)
        own = module is not None and not module.__name__.startswith("vsnsim.")
        if own:
            cloudpickle.register_pickle_by_value(module)
        try:
            return Choice(self.name, None, None, cloudpickle.dumps(function), self.sha256())
        except Exception:
            return self
        finally:
            if own:
                cloudpickle.unregister_pickle_by_value(module)

    def load(self) -> Function:
        if self.pickled is not None:
            with guarded():
                copy: Function = pickle.loads(self.pickled)
            return copy
        if self.function is not None:
            return self.function
        if ":" in self.name:
            return registry.imported(self.name, self.source)
        return registry.registered(self.name)

    def sha256(self) -> str | None:
        """The hash of the file that defines a plug-in, if it has one."""
        if self.built_in:
            return None
        if self.source is not None:
            return sha256(self.source).hexdigest()
        if self.pickled is not None:
            return self.pickled_sha256
        try:
            path = getattr(_module_of(self.load()), "__file__", "")
            return sha256(Path(path).read_bytes()).hexdigest()
        except (OSError, TypeError):
            return None


def _module_of(function: Function) -> ModuleType | None:
    return sys.modules.get(getattr(getattr(function, "func", function), "__module__", ""))


def option_parameters(function: Function) -> dict[str, inspect.Parameter] | None:
    """The options that an algorithm takes, or None if it takes any."""
    parameters = list(inspect.signature(function).parameters.values())
    if any(parameter.kind is parameter.VAR_KEYWORD for parameter in parameters):
        return None
    return {p.name: p for p in parameters[1:] if p.kind is not p.VAR_POSITIONAL}


def checked_option(choice: Choice, function: Function, name: str, value: Any) -> Any:
    """Refuses an unknown option, and a bad value for a built-in algorithm's option."""
    parameters = option_parameters(function)
    if parameters is not None and name not in parameters:
        raise InputError(f"{choice.name} has no option {name!r}; {suggest(name, parameters)}")
    if parameters is None or not choice.built_in:
        return value
    try:
        return TypeAdapter(parameters[name].annotation).validate_python(value)
    except ValidationError as error:
        raise InputError(f"{value!r} will not do: {error.errors()[0]['msg'].lower()}") from None


@dataclass
class Algorithm:
    """An algorithm ready to be called. It adds up its own wall-clock time."""

    choice: Choice
    function: Function
    options: Mapping[str, Any] = field(default_factory=dict)
    wall_s: float = 0.0
    reproducible: bool = True

    def __call__(self, problem: Problem) -> Plan:
        where = f"algorithm {self.choice.name}, at {problem.time_s:.10g} s of simulated time,"
        started_s = time.perf_counter()
        try:
            with nullcontext() if self.choice.built_in else guarded():
                returned = self.function(problem, **self.options)
        except (Exception, SystemExit) as error:
            if self.choice.built_in and isinstance(error, InputError | MemoryError | SystemError):
                raise
            if self.choice.built_in and isinstance(error, AlgorithmError):
                raise AlgorithmError(f"{where} failed: {error}") from error
            frames = traceback.extract_tb(error.__traceback__)[1:]
            own = [frame for frame in frames if frame.filename == frames[0].filename]
            line = f" ({own[-1].filename}, line {own[-1].lineno})" if own else ""
            raise AlgorithmError(f"{where} raised {registry.describe(error)}{line}") from error
        self.wall_s += time.perf_counter() - started_s
        plan = returned if isinstance(returned, Plan) else Plan(returned)
        if fault := _fault_in_pans(plan.pans, problem) or _fault_in_extras(plan, problem):
            raise AlgorithmError(f"{where} returned a bad plan: {fault}")
        self.reproducible &= bool(plan.reproducible)
        return _plain(plan, problem)


def _plain(plan: Plan, problem: Problem) -> Plan:
    """A checked plan in Python's own types, which NumPy's are not, so that it can be saved."""
    return Plan(
        {camera: int(plan.pans[camera]) for camera in problem.coverable if camera in plan.pans},
        next(status for status in get_args(Status) if status == plan.status),
        {c: float(plan.relay_cost[c]) for c in problem.coverable if c in plan.relay_cost},
        None if plan.replan_at_s is None else float(plan.replan_at_s),
        None if plan.di_bound is None else float(plan.di_bound),
        bool(plan.reproducible),
    )


def _fault_in_pans(pans: object, problem: Problem) -> str | None:
    if not isinstance(pans, Mapping):
        return f"it must map camera ids to pans, but is {type(pans).__name__}"
    for camera, pan in pans.items():
        if camera not in problem.coverable:
            return f"camera {camera!r} is not in problem.coverable"
        if (
            isinstance(pan, bool)
            or not isinstance(pan, Integral)
            or not 0 <= int(pan) < problem.pans
        ):
            return f"camera {camera!r} has pan {pan!r}; pans go from 0 to {problem.pans - 1}"
        if problem.stuck.get(camera, pan) != pan:
            return f"camera {camera!r} is stuck on pan {problem.stuck[camera]}, not {pan}"
    return None


def _fault_in_extras(plan: Plan, problem: Problem) -> str | None:
    if not isinstance(plan.status, str) or plan.status not in get_args(Status):
        return f"status {plan.status!r} is not one of {', '.join(get_args(Status))}"
    if not isinstance(plan.relay_cost, Mapping):
        return "relay_cost must map camera ids to numbers"
    for camera, cost in plan.relay_cost.items():
        if camera not in problem.coverable:
            return f"relay_cost names {camera!r}, which is not in problem.coverable"
        if not _within(cost, 0, 1e300):
            return f"the relay cost of {camera!r} is {cost!r}; it must be finite and at least 0"
    soonest_s = math.nextafter(problem.time_s, math.inf)
    if plan.replan_at_s is not None and not _within(plan.replan_at_s, soonest_s, math.inf):
        return f"replan_at_s is {plan.replan_at_s!r}; it must be later than problem.time_s"
    if plan.di_bound is not None and not _within(plan.di_bound, 0, 1):
        return f"di_bound is {plan.di_bound!r}; it must be from 0 to 1"
    if not isinstance(plan.reproducible, Integral | np.bool_):
        return f"reproducible is {plan.reproducible!r}; it must be True or False"
    return None


def _within(value: object, low: float, high: float) -> bool:
    return isinstance(value, Real) and low <= float(value) <= high
