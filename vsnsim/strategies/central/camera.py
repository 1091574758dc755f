"""A camera's process: it scans, follows orders, and sleeps when it has no duty."""

import math

from vsnsim.coverage.geometry import turn_deg
from vsnsim.coverage.sight import BLIND
from vsnsim.kernel.clock import Clock, Steps
from vsnsim.ports.node import Lens, Radio, Role, State, Switch
from vsnsim.strategies.central import messages
from vsnsim.strategies.central.messages import NEVER, SLEEP, Details, Hold, Orders, Standing, Status
from vsnsim.strategies.central.orders import Courier
from vsnsim.strategies.services.heartbeat import Pulse, Watch
from vsnsim.strategies.services.roll_call import Answerer
from vsnsim.strategies.services.sending import Node
from vsnsim.strategies.services.timing import Settings
from vsnsim.strategies.services.uplink import Uplink

_STATES = {
    Role.SCANNING: State.ACTIVE,
    Role.TURNING: State.ACTIVE,
    Role.WATCHER: State.ACTIVE,
    Role.RELAY: State.IDLE,
    Role.LISTENING: State.IDLE,
    Role.SLEEP: State.SLEEP,
}


class Camera(Node):
    def __init__(
        self,
        name: str,
        serial: int,
        clock: Clock,
        radio: Radio,
        lens: Lens,
        switch: Switch,
        settings: Settings,
    ) -> None:
        super().__init__(name, clock, radio, settings)
        self._lens = lens
        self._switch = switch
        self._stirred = clock.signal()
        self._uplink = Uplink(self)
        self._watch = Watch(self, self._uplink.report)
        self._courier = Courier(self, self._watch, self._uplink.report)
        self._answerer = Answerer(self, self._answer)
        self._pulse: Pulse | None = None

        self._standing = Standing(NEVER, SLEEP, None, (clock.now_s, 0))
        self._details = Details(serial, BLIND, None, {})
        self._sent_details: tuple[int, Details] | None = None
        self._role = Role.SCANNING
        self._state = State.DEAD
        self._moving = True
        self._survey_due = False
        self._surveyed_one_pan = False
        self._await_plan_until_s = math.inf
        self._listen_until_s = 0.0
        self._held_until_s = 0.0
        self._doze_timer_set = False

        handlers = {
            messages.Call: self._answerer.on_call,
            messages.Nudge: self._answerer.on_nudge,
            messages.Reply: self._answerer.on_reply,
            messages.Heartbeat: self._watch.on_heartbeat,
            messages.News: self._uplink.on_news,
            Hold: self._on_hold,
            Orders: self._on_orders,
        }
        radio.attach(handlers, self._on_wake)  # type: ignore[arg-type]
        self._take_role(Role.SCANNING)
        clock.every(settings.wake_period_s, settings.call_s(0), self, self._open_window)
        if settings.rescan_s is not None:
            clock.every(
                settings.rescan_s, settings.first_survey_s(serial), self, self._on_survey_time
            )
        clock.spawn(self, self._live())

    def notice(self) -> None:
        """The motor has stuck or come free, or the picture in the current pan has changed."""
        self._survey_due |= self._surveyed_one_pan and not self._lens.stuck
        self._carry_on()

    def _live(self) -> Steps:
        yield from self._survey()
        self._await_plan_until_s = self.clock.now_s + self.settings.wake_period_s
        self.clock.at(self._await_plan_until_s, self, self._carry_on)
        while True:
            if self._survey_due:
                yield from self._survey()
            elif (pan := self._pan_to_turn_to()) is not None:
                yield from self._turn(pan)
            else:
                self._moving = False
                self._carry_on()
                yield self._stirred.wait()

    def _survey(self) -> Steps:
        self._take_role(Role.SCANNING)
        self._lens.start_moving(360, self.settings.scan_time_s)
        yield self.clock.pause(self.settings.scan_time_s, self)
        self._survey_due, self._surveyed_one_pan = False, self._lens.stuck
        self._publish(self._standing, self._details._replace(sight=self._lens.survey()))

    def _turn(self, pan: int) -> Steps:
        self._publish(self._standing._replace(watching=None), self._details)
        self._take_role(Role.TURNING)
        angle_deg = turn_deg(self.settings.pans, self._lens.pan, pan)
        duration_s = angle_deg / self.settings.pan_speed_deg_s
        self._lens.start_moving(angle_deg, duration_s)
        yield self.clock.pause(duration_s, self)
        self._lens.turn(pan)

    def _pan_to_turn_to(self) -> int | None:
        pan = self._standing.assignment.pan
        return None if self._lens.stuck or pan == self._lens.pan else pan

    def _carry_on(self, standing: Standing | None = None) -> None:
        """Takes up the assignment, or has the process move the lens first."""
        standing = standing or self._standing
        lens, details, (pan, parent) = self._lens, self._details, standing.assignment
        must_turn = pan is not None and pan != lens.pan and not lens.stuck
        if self._moving or self._survey_due or must_turn:
            if must_turn or pan is None:
                standing = standing._replace(watching=None)
            self._publish(standing, details)
            self._take_role(self._role)
            self._moving = True
            self._stirred.fire()
            return
        details = details._replace(stuck_on=lens.pan if lens.stuck else None)
        if pan is not None:
            role = Role.WATCHER
            details = details._replace(sight=details.sight.with_view(lens.pan, lens.look()))
        elif parent is not None:
            role = Role.RELAY
        elif standing.stamp == NEVER and self.clock.now_s < self._await_plan_until_s:
            role = Role.LISTENING
        else:
            role = Role.SLEEP
        self._publish(standing._replace(watching=None if pan is None else lens.pan), details)
        self._take_role(role)

    def _publish(self, standing: Standing, details: Details, tell: bool = True) -> None:
        """Adopts what has changed, and tells the sink if there is a route."""
        revised = details != self._details
        if revised:
            self._details = details
            started_s, count = standing.edition
            standing = standing._replace(edition=(started_s, count + 1))
        if standing == self._standing:
            return
        self._standing = standing
        if self._pulse:
            self._pulse.heartbeat = messages.Heartbeat(standing)
        if tell:
            self._uplink.report(self._status(revised))

    def _status(self, with_details: bool) -> Status:
        details = self._details if with_details else None
        return Status(self.name, self.clock.now_s, self._standing, self._switch.charge_j(), details)

    def _answer(self) -> Status:
        answerer = self._answerer
        if len(answerer.etx) != len(self._details.etx):
            self._publish(self._standing, self._details._replace(etx=dict(answerer.etx)), False)
        sending = answerer.round.stamp[0], self._details
        lacking = sending != self._sent_details or self.name in answerer.round.wanted
        self._sent_details = sending
        return self._status(lacking)

    def _on_orders(self, _: str, orders: Orders) -> None:
        own = orders.hops[0].own if orders.hops[0].node == self.name else None
        if own is None or orders.stamp <= self._standing.stamp:
            self._courier.pass_on(orders)
            return
        standing = self._standing._replace(stamp=orders.stamp, assignment=own)
        parent = own.parent
        if self._pulse:
            self._pulse.cancel()
        self._pulse = None if parent is None else Pulse(self, parent, standing, orders.issued_s)
        self._uplink.route_through(parent)
        if parent is None:
            self._watch.forget_all()
        self._courier.pass_on(orders)
        self._carry_on(standing)

    def _on_survey_time(self) -> None:
        if not (self._lens.stuck and self._role is Role.WATCHER):
            self._survey_due = True
            self._carry_on()

    def _open_window(self) -> None:
        self._listen_until(self.clock.now_s + self.settings.wake_window_s)

    def _on_wake(self) -> None:
        self._listen_until(
            self.clock.now_s + max(self.settings.wake_window_s, self.settings.slack_s)
        )

    def _on_hold(self, _: str, hold: Hold) -> None:
        if hold.until_s > self._held_until_s:
            self._held_until_s = hold.until_s
            self.flood(hold, self.settings.most_copies)
            self._listen_until(max(hold.until_s, self.clock.now_s))

    def _listen_until(self, time_s: float) -> None:
        if time_s > self._listen_until_s:
            self._listen_until_s = time_s
            if self._role is Role.SLEEP:
                self._doze()

    def _take_role(self, role: Role) -> None:
        self._role = role
        standing = self._standing
        self._switch.declare(role, standing.assignment.parent, standing.watching is not None)
        if role is Role.SLEEP:
            self._doze()
        else:
            self._power(_STATES[role])

    def _doze(self) -> None:
        """Sleeps, unless there is a window to listen in or a frame still to send."""
        if self._role is not Role.SLEEP:
            return
        if self.clock.now_s < self._listen_until_s:
            self._power(State.IDLE)
            if not self._doze_timer_set:
                self._doze_timer_set = True
                self.clock.at(self._listen_until_s, self, self._on_doze_timer)
        elif self.radio.busy or self._answerer.open:
            self._power(State.IDLE)
            self._listen_until(self.clock.now_s + self.settings.slack_s)
        else:
            self._power(State.SLEEP)

    def _on_doze_timer(self) -> None:
        self._doze_timer_set = False
        self._doze()

    def _power(self, state: State) -> None:
        if state is not self._state:
            self._state = state
            self._switch.power(state)
            self.radio.listen(state is not State.SLEEP)
