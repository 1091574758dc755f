"""Joins the parts of the fast fidelity, and tells them of changes in the world."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from vsnsim.kernel.clock import Phase
from vsnsim.sim.fast.low_charge import LowChargeReports
from vsnsim.sim.fast.network import Network
from vsnsim.sim.fast.pictures import PictureFlows
from vsnsim.sim.fast.roll_call import Answerer, DirectWindowKeeper, Leader, MeanDutyCycle, RollCalls
from vsnsim.sim.fast.traffic import SteadyTraffic
from vsnsim.sim.fast.tree import OrderSender, Tree, TreeMember
from vsnsim.strategies.central.messaging import Messaging
from vsnsim.strategies.central.strategy import Central
from vsnsim.world.observer import Fault, Observer, PowerState
from vsnsim.world.world import World


class FastExchange(Observer):
    """Replace the central strategy's frames. Add it to the observers, and then call `attach`."""

    running = True

    def __init__(self, strategy: Central, surveyed_by_s: Callable[[float], float]) -> None:
        self._strategy = strategy
        self._surveyed_by_s = surveyed_by_s
        self._changed: dict[str, None] = {}
        self._loads_due = False

    def attach(self, world: World) -> None:
        """Give a world that has not started the central strategy with its frames replaced."""
        self._network = network = Network(world, self._strategy.timing)
        self._clock = world.clock
        self._tree = tree = Tree(network, self._on_tree_change)
        self.roll_calls = calls = RollCalls(tree, self._strategy.planning.reads_charge)
        share = world.deployment.scenario.charge_below
        self._low_charge = LowChargeReports(network, share) if share else None
        if self._low_charge:
            calls.on_answers = self._low_charge.report
        settings = world.deployment.scenario.pictures
        self._pictures = PictureFlows(network, settings) if settings else None
        self._traffic = SteadyTraffic(tree, self._pictures)
        messaging = Messaging(
            tree_link=partial(TreeMember, tree),
            order_forwarder=partial(OrderSender, tree),
            roll_call_leader=partial(Leader, calls),
            roll_call_answerer=partial(Answerer, calls),
            orphan_detector=calls.watch_for_orphaning,
            duty_cycle=partial(MeanDutyCycle, calls),
            window_keeper=partial(DirectWindowKeeper, calls),
        )
        world.strategy = replace(self._strategy, messaging=messaging)

    def end(self) -> None:
        """Charge the steady loads up to now, and report the pictures. Call before `World.end`."""
        for device in self._network.world.devices.values():
            device.battery.set_load(0.0)
        if self._pictures:
            self._pictures.end()

    def node_up_changed(self, node: str, up: bool) -> None:
        self._network.changed()
        if not self._changed:
            self._clock.after_ns(0, self, self._review)
        self._changed[node] = None

    def power_changed(self, camera: str, old: PowerState, new: PowerState) -> None:
        self._update_loads()
        if self._low_charge:
            self._low_charge.watch(camera)

    def extra_spent(
        self, camera: str, joules: float, from_s: float, until_s: float, use: object
    ) -> None:
        if self._low_charge:
            self._low_charge.watch(camera)

    def happened(self, kind: str, subject: str, detail: Mapping[str, Any]) -> None:
        if kind == "visit":  # the sink learns of the new batteries at the next call
            self.roll_calls.request()

    def camera_changed(self, camera: str, state: object) -> None:
        self._update_loads()

    def fault_applied(self, fault: Fault) -> None:
        # An incident closes only when the sink has settled after a call.
        self.roll_calls.request()
        if fault.needs_survey:
            self.roll_calls.request(self._surveyed_by_s(self._clock.now_s))

    def settle(self, settled: bool) -> None:
        self.roll_calls.request(force=False)

    def _review(self) -> None:
        changed, self._changed = self._changed, {}
        self._tree.review(changed)
        self._on_tree_change()

    def _on_tree_change(self) -> None:
        self.roll_calls.request()
        self._update_loads()

    def _update_loads(self) -> None:
        def update() -> None:
            self._loads_due = False
            self._traffic.update()
            if self._low_charge:
                for camera in self._network.world.devices:
                    self._low_charge.watch(camera)

        if not (self._traffic.is_free or self._loads_due):
            self._loads_due = True
            self._clock.in_phase(self._clock.now_ns, Phase.STEADY_LOADS, update)
