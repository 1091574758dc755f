"""Carries news up the routing tree, merging what arrives while a frame is on the air."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

from vsnsim.ports.node import Node
from vsnsim.ports.timing import Timing

# Far above any route's length. It only keeps news from circling for ever.
_MOST_HOPS = 10_000
_HEADER_B = 4


class Item(Protocol):
    """One piece of news. It replaces an older one of the same ``topic`` that still waits."""

    @property
    def topic(self) -> Hashable: ...

    @property
    def size_b(self) -> int: ...


@dataclass(slots=True)
class News:
    """Items on their way to the sink."""

    items: Sequence[Any]
    hops: int
    size_b: int


class Uplink:
    """Sends this node's news and its children's to its parent, until they are acknowledged."""

    def __init__(self, node: Node, timing: Timing) -> None:
        self._node = node
        self._timing = timing
        self._parent: str | None = None
        self._waiting: dict[Hashable, Item] = {}
        self._hops = 0
        self._sending = False
        self._failures = 0
        node.radio.on(News, lambda _, news: self.pass_up(news))

    def route_through(self, parent: str | None) -> None:
        self._parent = parent
        if parent is None:
            self._waiting.clear()

    def report(self, item: Item) -> None:
        self._add([item], 0)

    def pass_up(self, news: News) -> None:
        if news.hops < _MOST_HOPS:
            self._add(news.items, news.hops)

    def _add(self, items: Iterable[Item], hops: int) -> None:
        if self._parent is None:
            return
        for item in items:
            self._waiting.pop(item.topic, None)
            self._waiting[item.topic] = item
        self._hops = max(self._hops, hops)
        self._flush()

    def _flush(self) -> None:
        parent = self._parent
        if parent is None or self._sending or not self._waiting:
            return
        sent: dict[Hashable, Item] = {}
        size_b = _HEADER_B
        for topic, item in self._waiting.items():
            if sent and size_b + item.size_b > self._timing.piece_b:
                break
            sent[topic] = item
            size_b += item.size_b
        for topic in sent:
            del self._waiting[topic]

        def done(acknowledged: bool) -> None:
            self._sending = False
            self._failures = 0 if acknowledged else self._failures + 1
            if not acknowledged and self._parent is not None:
                self._waiting = sent | self._waiting
            if acknowledged or self._parent != parent:
                self._flush()
            else:
                self._node.after(self._pause_s(), self._flush)

        news = News(list(sent.values()), self._hops + 1, size_b)
        self._hops, self._sending = self._hops if self._waiting else 0, True
        self._node.radio.send(parent, news, done)

    def _pause_s(self) -> float:
        """On a shared channel the parent is most likely there, so the first pauses are short."""
        timing = self._timing
        if not timing.contended:
            return timing.heartbeat_s
        longest_s = min(timing.jitter_s * 2 ** min(self._failures, 30), timing.heartbeat_s)
        return float(longest_s * self._node.rng.uniform(0.5, 1))
