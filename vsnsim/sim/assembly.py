"""Joins a deployment, a strategy and the observers into a run."""

from collections.abc import Iterable, Sequence
from functools import partial

from vsnsim.algorithms.contract import Algorithm
from vsnsim.analysis.critical import Snapshot, rank_losses
from vsnsim.kernel.clock import Clock
from vsnsim.observe.recorder import Recorder
from vsnsim.ports.node import Strategy
from vsnsim.scenario.algorithm_choice import Chosen, choose, choose_router, choose_strategy
from vsnsim.scenario.deployment import Deployment
from vsnsim.sim.quiet_time import periods_per_cycle
from vsnsim.sim.strategies import strategy_of, timing_of
from vsnsim.strategies.central.strategy import Central
from vsnsim.strategies.distributed.strategy import Distributed
from vsnsim.world.faults.effect import Stage
from vsnsim.world.faults.script import schedule_faults
from vsnsim.world.motion import Motion
from vsnsim.world.observer import Audience, Observer
from vsnsim.world.skipping import Skipper
from vsnsim.world.tape import Taper
from vsnsim.world.world import World


class Simulation:
    """A run at time 0. Its ``clock`` runs it, and ``finish`` closes the books.

    Without a ``strategy``, it runs the scenario's own. Errors call the strategy by ``name``.
    """

    def __init__(
        self,
        deployment: Deployment,
        algorithm: Algorithm,
        strategy: Strategy | None = None,
        observers: Sequence[Observer] = (),
        check_built_in: bool = False,
        name: str | None = None,
        every_frame: bool = False,
    ) -> None:
        """A user's strategy is always checked. A built-in one gives the same results sooner.

        Further ``observers`` are told of every frame and change, so no quiet time is skipped.
        """
        self.clock = Clock()
        surveyed_by_s = partial(
            timing_of(deployment.scenario).surveyed_by_s, len(deployment.cameras)
        )
        self.recorder = Recorder(self.clock, deployment, surveyed_by_s)
        scenario = deployment.scenario
        if strategy is None:
            chosen = Chosen(algorithm, choose_router(scenario), choose_strategy(scenario))
            strategy, name = strategy_of(scenario, chosen), chosen.strategy.choice.name
        # Central ends a watch only when it is ordered to, and never to save the cost of a look.
        is_central = isinstance(strategy, Central)
        trusted = not check_built_in and (is_central or type(strategy) is Distributed)
        checked_as = None if trusted else name or type(strategy).__name__
        periods = None if every_frame or observers else periods_per_cycle(deployment, strategy)
        taper = Taper(self.clock)
        audience = Audience([*self.recorder.observers, *([taper] if periods else observers)])
        world = World(self.clock, deployment, strategy, audience, checked_as, is_central)
        ranker = algorithm if is_central else None
        motion = Motion(world) if deployment.trajectories else None
        schedule_faults(Stage(world, partial(_most_critical_first, deployment, ranker), motion))
        world.start()
        self.skipper = Skipper(world, taper, periods) if periods else None
        self.finish = world.end


def _most_critical_first(
    deployment: Deployment, algorithm: Algorithm | None, snapshot: Snapshot
) -> Iterable[str]:
    # A plug-in is never shown the true state, and may keep state of its own between calls.
    if algorithm is None or not algorithm.choice.built_in:
        sink = deployment.scenario.sink
        plain = sink.model_copy(update={"algorithm": sink.algorithm._replace(options={})})
        algorithm = choose(deployment.scenario.model_copy(update={"sink": plain}), "gq")
    return [loss.id for loss in rank_losses(deployment, snapshot, algorithm)]
