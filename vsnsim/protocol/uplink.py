"""Carries news up the routing tree, merging what arrives while a frame is on the air."""

from collections.abc import Iterable

from vsnsim.protocol.messages import News, Silence, Status
from vsnsim.protocol.node import Node

# Far above any route's length. It only keeps news from circling for ever.
_MOST_HOPS = 10_000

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
        parent, sent = self._parent, self._waiting
        if parent is None or self._sending or not sent:
            return

        def done(acknowledged: bool) -> None:
            self._sending = False
            if not acknowledged and self._parent is not None:
                self._waiting = sent | self._waiting
            if acknowledged or self._parent != parent:
                self._flush()
            else:
                self._node.after(self._node.settings.heartbeat_s, self._flush)

        items = list(sent.values())
        news = News(items, self._hops + 1, 4 + sum(item.size_b for item in items))
        self._waiting, self._hops, self._sending = {}, 0, True
        self._node.radio.send(parent, news, done)
