"""Carries news up the routing tree, merging what arrives while a frame is on the air."""

from collections.abc import Iterable

from vsnsim.strategies.central.messages import News, Silence, Status
from vsnsim.strategies.services.sending import Node

# Far above any route's length. It only keeps news from circling for ever.
_MOST_HOPS = 10_000
_HEADER_B = 4

_Key = tuple[str, type, bool]


class Uplink:
    def __init__(self, node: Node) -> None:
        self._node = node
        self._parent: str | None = None
        self._waiting: dict[_Key, Status | Silence] = {}
        self._hops = 0
        self._sending = False

    def route_through(self, parent: str | None) -> None:
        self._parent = parent
        if parent is None:
            self._waiting.clear()

    def report(self, item: Status | Silence) -> None:
        self._add([item], 0)

    def on_news(self, _: str, news: News) -> None:
        if news.hops < _MOST_HOPS:
            self._add(news.items, news.hops)

    def _add(self, items: Iterable[Status | Silence], hops: int) -> None:
        if self._parent is None:
            return
        for item in items:
            key = item.camera, type(item), isinstance(item, Status) and item.details is not None
            self._waiting.pop(key, None)
            self._waiting[key] = item
        self._hops = max(self._hops, hops)
        self._flush()

    def _flush(self) -> None:
        parent = self._parent
        if parent is None or self._sending or not self._waiting:
            return
        sent: dict[_Key, Status | Silence] = {}
        size_b = _HEADER_B
        for key, item in self._waiting.items():
            if sent and size_b + item.size_b > self._node.settings.piece_b:
                break
            sent[key] = item
            size_b += item.size_b
        for key in sent:
            del self._waiting[key]

        def done(acknowledged: bool) -> None:
            self._sending = False
            if not acknowledged and self._parent is not None:
                self._waiting = sent | self._waiting
            if acknowledged or self._parent != parent:
                self._flush()
            else:
                self._node.after(self._node.settings.heartbeat_s, self._flush)

        news = News(list(sent.values()), self._hops + 1, size_b)
        self._hops, self._sending = self._hops if self._waiting else 0, True
        self._node.radio.send(parent, news, done)
