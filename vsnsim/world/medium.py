"""The radio medium: frames take airtime, queue at the sender, and may be lost."""

import math
from collections import Counter, deque
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, lru_cache

from vsnsim.kernel.clock import Clock, nanoseconds
from vsnsim.kernel.streams import scalar_stream
from vsnsim.network import airtime
from vsnsim.network.links import Links, expected_transmissions
from vsnsim.ports.node import Done, Handlers, Priority
from vsnsim.scenario.schema import Scenario
from vsnsim.strategies.central.messages import Message

_LARGEST_B = airtime.LARGEST_PAYLOAD_B
_NEVER = math.inf
_NORMAL, _PERIODIC = Priority.NORMAL, Priority.PERIODIC

Spend = Callable[[float], None]


@dataclass(slots=True)
class Frames:
    """One count per attempt over one hop."""

    sent: int = 0
    delivered: int = 0
    lost: int = 0


@dataclass(slots=True)
class _Outgoing:
    """A message on its way out. A long one takes several frames."""

    to: str | None
    message: Message
    done: Done | None
    priority: Priority
    left_b: int
    attempts: int = 0
    arrived: bool = False


@lru_cache(8)
def _airtimes_ns(bitrate_bit_s: float) -> list[int]:
    return [nanoseconds(airtime.airtime_s(b, bitrate_bit_s)) for b in range(_LARGEST_B + 1)]


class Medium:
    def __init__(self, clock: Clock, links: Links, scenario: Scenario) -> None:
        self.clock = clock
        self.links = links
        self.frames = Frames()
        self.radios: dict[str, Transceiver] = {}
        self.hearing: dict[str, float] = {}
        """The nodes that are alive, listening and not jammed, and since when."""
        self.jammed: Counter[str] = Counter()
        self.chance_of = cache(lambda sender: scalar_stream(scenario.seed, "radio", sender).random)
        bitrate_bit_s = scenario.radio.bitrate_bit_s
        self.airtime_ns = _airtimes_ns(bitrate_bit_s)
        self.ack_ns = nanoseconds(airtime.ack_time_s(bitrate_bit_s))
        self.retries = scenario.radio.retries
        self.wake_latency_s = scenario.protocol.wake_latency_s
        self.tx_per_byte_j = scenario.power.tx_per_byte_j
        self.rx_per_byte_j = scenario.power.rx_per_byte_j

    @property
    def in_flight(self) -> int:
        return sum(radio.on_air for radio in self.radios.values())

    def jam(self, node: str, change: int) -> None:
        self.jammed[node] += change
        if not self.jammed[node]:
            del self.jammed[node]
        if radio := self.radios.get(node):
            radio.listen(radio.listening)
            radio.garbled = True


class Transceiver:
    """One node's radio, for one life of that node."""

    def __init__(self, medium: Medium, name: str, spend: Spend) -> None:
        self.running = True
        self.listening = False
        self.on_air = False
        self.garbled = False
        """The sender was jammed during some part of the frame on the air."""
        self.handlers: Handlers = {}
        self.spend = spend
        self.on_wake: Callable[[], None] = lambda: None
        self._medium = medium
        self._name = name
        self._links = medium.links[name]
        self._lossless = all(delivery == 1 for delivery in self._links.values())
        self._started_ns = 0
        self._urgent: deque[_Outgoing] = deque()
        self._periodic: _Outgoing | None = None
        self._normal: deque[_Outgoing] = deque()
        self._waking = 0
        self._outgoing: _Outgoing
        medium.radios[name] = self

    @property
    def busy(self) -> bool:
        return self.on_air or self._waking > 0

    def attach(self, handlers: Handlers, on_wake: Callable[[], None]) -> None:
        self.handlers, self.on_wake = handlers, on_wake

    def listen(self, on: bool) -> None:
        self.listening = on
        if on and self._name not in self._medium.jammed:
            self._medium.hearing.setdefault(self._name, self._medium.clock.now_ns)
        else:
            self._medium.hearing.pop(self._name, None)

    def etx(self, neighbour: str) -> float:
        return expected_transmissions(self._medium.links, self._name, neighbour)

    def shut_down(self) -> None:
        self.running = False
        self.listen(False)
        self._medium.frames.lost += self.on_air
        del self._medium.radios[self._name]

    def wake(self, neighbour: str, then: Callable[[], None]) -> None:
        medium = self._medium

        def signal() -> None:
            self._waking -= 1
            radio = medium.radios.get(neighbour)
            if radio and neighbour not in medium.jammed and self._name not in medium.jammed:
                radio.on_wake()
            then()

        self._waking += 1
        if neighbour in medium.hearing:
            signal()
        else:
            medium.clock.after(medium.wake_latency_s, self, signal)

    def send(
        self,
        to: str | None,
        message: Message,
        done: Done | None = None,
        priority: Priority = _NORMAL,
    ) -> None:
        outgoing = _Outgoing(to, message, done, priority, message.size_b)
        if not self.on_air:
            self._attempt(outgoing)
        elif priority is _NORMAL:
            self._normal.append(outgoing)
        elif priority is _PERIODIC:
            self._keep_newer(self._periodic, outgoing)
        else:
            self._urgent.append(outgoing)

    def _keep_newer(self, older: _Outgoing | None, newer: _Outgoing | None) -> None:
        # Attempts carry over, so that a neighbour who never answers is still given up.
        if older and newer and older.to == newer.to:
            newer.attempts = older.attempts
        self._periodic = newer or older

    def _attempt(self, outgoing: _Outgoing) -> None:
        medium = self._medium
        size_b = outgoing.left_b if outgoing.left_b < _LARGEST_B else _LARGEST_B
        self.on_air, self._outgoing = True, outgoing
        self._started_ns, self.garbled = medium.clock.now_ns, self._name in medium.jammed
        medium.frames.sent += 1
        if medium.tx_per_byte_j:
            self.spend((size_b + airtime.MAC_OVERHEAD_B) * medium.tx_per_byte_j)
        airtime_ns = medium.airtime_ns[size_b]
        if outgoing.to is None:
            medium.clock.after_ns(airtime_ns, self, self._end_broadcast)
        else:
            medium.clock.after_ns(airtime_ns + medium.ack_ns, self, self._end_unicast)

    def _end_broadcast(self) -> None:
        medium, name, message = self._medium, self._name, self._outgoing.message
        since_ns, started_ns = medium.hearing.get, self._started_ns
        links = {} if self.garbled else self._links
        hearers = [other for other in links if since_ns(other, _NEVER) <= started_ns]
        if not self._lossless:
            chance = medium.chance_of(name)
            hearers = [other for other in hearers if chance() < links[other]]
        if hearers:
            medium.frames.delivered += 1
        else:
            medium.frames.lost += 1
        kind = type(message)
        for other in hearers:
            if medium.rx_per_byte_j:
                self._charge_receiver(other)
            if handler := medium.radios[other].handlers.get(kind):
                handler(name, message)
        self._next()

    def _end_unicast(self) -> None:
        medium, name, outgoing = self._medium, self._name, self._outgoing
        to = outgoing.to
        assert to is not None
        delivery = self._links[to]
        acknowledged = False
        if (
            medium.hearing.get(to, _NEVER) <= self._started_ns
            and not self.garbled
            and (delivery == 1 or medium.chance_of(name)() < delivery)
        ):
            medium.frames.delivered += 1
            if medium.rx_per_byte_j:
                self._charge_receiver(to)
            back = medium.links[to][name]
            acknowledged = back == 1 or medium.chance_of(name)() < back
            # A frame repeated for a lost acknowledgement is recognised, and acted on once.
            if outgoing.left_b <= _LARGEST_B and not outgoing.arrived:
                outgoing.arrived = True
                if handler := medium.radios[to].handlers.get(type(outgoing.message)):
                    handler(name, outgoing.message)
        else:
            medium.frames.lost += 1

        if acknowledged and outgoing.left_b > _LARGEST_B:
            outgoing.left_b -= _LARGEST_B
            outgoing.attempts = 0
            self._put_back(outgoing)
        elif not acknowledged and outgoing.attempts < medium.retries:
            outgoing.attempts += 1
            self._put_back(outgoing)
        elif outgoing.done:
            outgoing.done(acknowledged)
        self._next()

    def _put_back(self, outgoing: _Outgoing) -> None:
        if outgoing.priority is _PERIODIC:
            self._keep_newer(outgoing, self._periodic)
        else:
            (self._normal if outgoing.priority is _NORMAL else self._urgent).appendleft(outgoing)

    def _charge_receiver(self, receiver: str) -> None:
        size_b = min(self._outgoing.left_b, _LARGEST_B) + airtime.MAC_OVERHEAD_B
        self._medium.radios[receiver].spend(size_b * self._medium.rx_per_byte_j)

    def _next(self) -> None:
        if self._urgent:
            self._attempt(self._urgent.popleft())
        elif self._periodic and not (self._normal and self._outgoing.priority is _PERIODIC):
            outgoing, self._periodic = self._periodic, None
            self._attempt(outgoing)
        elif self._normal:
            self._attempt(self._normal.popleft())
        else:
            self.on_air = False
