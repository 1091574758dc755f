"""The Gymnasium environment."""

import math
from collections.abc import Callable
from copy import copy
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from vsnsim import limits
from vsnsim.checks.fidelity import refuse_unfaithful_run
from vsnsim.coverage.problem import Plan, Problem
from vsnsim.errors import HOW_TO_INSTALL, InputError
from vsnsim.inputs import units
from vsnsim.results.result import Result
from vsnsim.results.service import measured
from vsnsim.scenario.deployment import Deployment
from vsnsim.scenario.keys.sink import AlgorithmSpec
from vsnsim.scenario.loading import ScenarioLike, as_scenario
from vsnsim.scenario.plugin_choice import choose_all
from vsnsim.scenario.schema import Scenario
from vsnsim.sim.learning.encoding import Encoding, Observation, PolicyAlgorithm, Reward
from vsnsim.sim.run import Run

try:
    import gymnasium
    from gymnasium import spaces
except ModuleNotFoundError as error:
    raise ModuleNotFoundError(
        f"vsnsim.Env needs Gymnasium; {HOW_TO_INSTALL}", name="gymnasium"
    ) from error


class Env(gymnasium.Env[Observation, NDArray[np.int64]]):
    """A run in which an agent chooses the pans once in each ``step``. See docs/learning.md.

    ``scenario`` is a loaded scenario, a path or a mapping. ``reward`` turns a step's ``info`` into
    a number, and the default is its mean delivered distance index. An episode is truncated at the
    scenario's duration.
    """

    def __init__(
        self,
        scenario: ScenarioLike,
        step: float | str = "5 min",
        reward: Reward | None = None,
    ) -> None:
        if not (reward is None or callable(reward)):
            raise InputError('reward must be a function, such as lambda info: info["availability"]')
        scenario = as_scenario(scenario)
        self.step_s = _step_s(step, scenario)
        sink = scenario.sink.model_copy(update={"algorithm": AlgorithmSpec("gq", {})})
        self.scenario = scenario.model_copy(
            update={"layout_seed": scenario.seed_of_layout, "sink": sink}
        )
        """The scenario with its layout fixed, for comparing a policy on that same layout."""
        if scenario.sink.reoptimize == "never":
            raise InputError("an agent cannot act with sink.reoptimize: never")
        strategy = choose_all(self.scenario, self.agent).strategy
        if not strategy.has_planner:
            raise InputError(f"the strategy {strategy.choice.name} has no planner to replace")
        self._deployment = Deployment(self.scenario)
        refuse_unfaithful_run(self._deployment, strategy.choice)
        self._encoding = encoding = Encoding(self._deployment, self.step_s)
        self._reward = reward
        self._run: Run | None = None
        self.camera_ids, self.target_ids = list(encoding.cameras), list(encoding.targets)
        cameras, targets = len(self.camera_ids), len(self.target_ids)
        self.action_space = spaces.MultiDiscrete(encoding.choices)
        self.observation_space: spaces.Space[Any] = spaces.Dict(
            available=spaces.MultiBinary(cameras),
            charge=spaces.Box(0, 1, (cameras,)),
            coverable=spaces.MultiBinary(encoding.shape),
            pan=spaces.MultiDiscrete(encoding.choices),
            required=spaces.Box(0, limits.K, (targets,)),
            time=spaces.Box(0, 1, (1,)),
        )

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Observation, dict[str, Any]]:
        """Start a run on the same layout. ``seed`` is the run's, and so draws its failures."""
        super().reset(seed=seed)
        seed = int(self.np_random.integers(2**31)) if seed is None else seed
        scenario = self.scenario.with_seed(seed)
        if self._deployment.trajectories:  # their paths may follow the seed
            deployment = Deployment(scenario)
        else:
            deployment = copy(self._deployment)
            deployment.scenario = scenario
        self._chosen = choose_all(scenario, self.agent)
        self._action = [0] * len(self.camera_ids)
        self._run = Run._of(deployment, self._chosen, every_frame=True)
        self._steps = self._first_row = 0
        self._used_j = 0.0
        return self._observe(self._run), {}

    def step(self, action: ArrayLike) -> tuple[Observation, float, bool, bool, dict[str, Any]]:
        """Give the sink these pans for its next plan, and simulate one step."""
        run, duration_s = self._run, self.scenario.duration_s
        if run is None or run.now_s >= duration_s:
            raise gymnasium.error.ResetNeeded("call reset() to start an episode")
        self._action, self._steps = self._encoding.checked(action), self._steps + 1
        from_s = run.now_s
        run.advance(self._steps * self.step_s - from_s)
        info = self._measure(run, from_s)
        reward = self._reward(info) if self._reward else info["mean_di"]
        return self._observe(run), float(reward), False, run.now_s >= duration_s, info

    def result(self) -> Result:
        """End the episode, with the last action held to its end, and return the run's results."""
        if self._run is None:
            raise gymnasium.error.ResetNeeded("call reset() to start an episode")
        return self._run.finish()

    def as_algorithm(self, policy: Callable[[Observation], ArrayLike]) -> Callable[[Problem], Plan]:
        """Return an algorithm for `simulate` or `compare` that acts as ``policy`` does."""
        return PolicyAlgorithm(self._encoding, policy)

    def agent(self, problem: Problem) -> Plan:
        """Return the latest action as a plan. The sink calls this in place of an algorithm."""
        return self._encoding.plan(problem, self._action)

    def _observe(self, run: Run) -> Observation:
        known = self._chosen.algorithm.known_problem
        problem = known() if known and run._simulation.world.sink_runs else None
        return self._encoding.observe(problem, run.now_s)

    def _measure(self, run: Run, from_s: float) -> dict[str, Any]:
        """Return the true figures of the step that began at ``from_s``."""
        simulation, goal, span_s = run._simulation, self.scenario.service.goal, run.now_s - from_s
        rows = simulation.recorder.trace_rows[self._first_row :]
        self._first_row += len(rows) - 1
        edges_s = pairwise([*(max(from_s, row.time_s) for row in rows), run.now_s])
        shares = [(end_s - start_s) / span_s for start_s, end_s in edges_s]
        weighted = list(zip(shares, rows, strict=True))
        before_j = self._used_j
        self._used_j = math.fsum(d.battery.used_j() for d in simulation.world.devices.values())
        return {
            "time_s": run.now_s,
            "mean_di": min(1.0, sum(share * row.di_delivered for share, row in weighted)),
            "availability": min(1.0, sum(s for s, row in weighted if goal.is_met(measured(row)))),
            "energy_j": self._used_j - before_j,
        }


def _step_s(step: float | str, scenario: Scenario) -> float:
    try:
        step_s = units.quantity(step, units.TIME)
    except ValueError as error:
        raise InputError(f"step: {step!r} {error}") from None
    if step_s < 1e-3:
        raise InputError(f"step: {step!r} must be at least 1 ms")
    protocol = scenario.protocol
    if protocol.wake == "scheduled" and step_s < protocol.wake_period_s:
        raise InputError(
            f"a step of {step_s:g} s is shorter than protocol.wake_period, so most actions would "
            "be replaced before a roll call could send them; lengthen it, or set "
            "protocol.wake: on_demand"
        )
    return step_s
