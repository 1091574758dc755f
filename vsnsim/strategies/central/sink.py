"""The sink's process: one plan at a time, and news that arrives meanwhile shares the next."""

import math
from collections.abc import Mapping

from vsnsim.kernel.clock import Clock, Steps
from vsnsim.network.links import SINK
from vsnsim.ports.node import Log, Radio
from vsnsim.strategies.central import messages
from vsnsim.strategies.central.planner import Planner, Storage
from vsnsim.strategies.central.rollout import Rollout
from vsnsim.strategies.central.roster import Roster
from vsnsim.strategies.services.heartbeat import Watch
from vsnsim.strategies.services.roll_call_leader import Caller
from vsnsim.strategies.services.sending import Node
from vsnsim.strategies.services.timing import Settings


class Sink(Node):
    def __init__(
        self,
        clock: Clock,
        radio: Radio,
        settings: Settings,
        storage: Storage,
        required: Mapping[str, int],
        log: Log,
    ) -> None:
        super().__init__(SINK, clock, radio, settings)
        storage.boots += 1
        self._log = log
        self._signal = clock.signal()
        self._stirred = False
        self._calls_closed = 0
        self.roster = Roster(self, required, log, self._stir)
        watch = Watch(self, self.roster.receive)
        self._caller = Caller(self, storage.boots, self.roster, self._on_call_closed)
        self._planner = Planner(self, self.roster, storage)
        self._rollout = Rollout(self, storage.boots, self.roster, watch)
        handlers = {
            messages.Call: self._caller.on_call,
            messages.Reply: self._caller.on_reply,
            messages.Heartbeat: watch.on_heartbeat,
            messages.News: self._on_news,
        }
        radio.attach(handlers, lambda: None)  # type: ignore[arg-type]
        radio.listen(True)
        clock.spawn(self, self._serve())

    def _on_news(self, _: str, news: messages.News) -> None:
        for item in news.items:
            self.roster.receive(item)

    def _on_call_closed(self) -> None:
        self._calls_closed += 1
        self._stir()

    def _stir(self) -> None:
        self._stirred = True
        self._log.settle(False)
        self._signal.fire()

    def _serve(self) -> Steps:
        while True:
            # News during a roll call waits for its end, when the sink knows most.
            while not self._stirred or self._caller.calling or not self._calls_closed:
                yield self._signal.wait()
            self._stirred = False
            sleepers_too = self._caller.holding or self.settings.on_demand
            if self.roster.changed or self.clock.now_s >= self._planner.due_s:
                yield from self._plan(sleepers_too)
            else:
                self._caller.holding = False
            waiting = self._stirred or any(r.on_probation for r in self.roster.records.values())
            self._log.settle(sleepers_too and not waiting)

    def _plan(self, sleepers_too: bool) -> Steps:
        caller, planner, called = self._caller, self._planner, self._caller.round
        self.roster.changed = not sleepers_too
        usable = self.roster.usable(sleepers_too)
        if detail := planner.revise(usable, sleepers_too):
            if self.settings.on_demand and planner.due_s < math.inf:
                self._stir_when_due(planner.due_s)
            caller.needed_until_s = self.clock.now_s + self.settings.compute_time_s
            yield self.clock.pause(self.settings.compute_time_s, self)
            self._log.plan(detail)

        def let_sleep() -> None:
            # A later call, or news that is waiting for a plan, still needs the sleepers.
            if caller.round is called and not self._stirred:
                caller.holding = False

        yield from self._rollout.run(planner.goal, usable, let_sleep)

    def _stir_when_due(self, due_s: float) -> None:
        def stir() -> None:
            if self._planner.due_s == due_s:
                self._stir()

        self.clock.at(max(due_s, self.clock.now_s), self, stir)
