"""Works a camera's head: surveys when one is due, and else watches the pan that it is given."""

from collections.abc import Callable

from vsnsim.ports import Camera, Steps, Timing, View
from vsnsim.strategies.distributed.pans import Pans
from vsnsim.strategies.distributed.quarry import Quarry
from vsnsim.strategies.services.surveys import Surveys


class Lookout:
    """Remembers what is in each pan, and tells when that changes or the head comes to rest."""

    def __init__(
        self, node: Camera, timing: Timing, wake: Callable[[], None], on_change: Callable[[], None]
    ) -> None:
        """``wake`` is called before the head moves."""
        self.pan: int | None = None
        """The pan that it watches, or is about to."""
        self.busy = True
        self.crossed = False
        """Whether its latest look found that a moving target had entered or left the view."""
        self._quarry = Quarry(node) if timing.targets_move else None
        self._node = node
        self._head = node.head
        self._wake = wake
        self._on_change = on_change
        self._seen: dict[int, dict[str, int]] = {}
        self._work = node.signal()
        self._surveys = Surveys(node, timing, self._start)

    @property
    def pans(self) -> Pans:
        head = self._head
        return {head.pan: self._seen.get(head.pan, {})} if head.stuck else self._seen

    def point(self, pan: int | None) -> None:
        self.pan = pan
        if pan is None:
            self._head.rest()
        else:
            self._start()

    def work(self) -> Steps:
        head = self._head
        while True:
            if self._surveys.due:
                yield from self._surveys.take()
                self._seen = {pan: self._with_k(view) for pan, view in head.sight.views.items()}
            elif self.pan is not None and self.pan != head.pan and not head.stuck:
                yield head.turn(self.pan)
            else:
                if self.pan is not None:
                    self.pan = head.pan
                    if (view := head.watch()) or head.watching:  # else it is still warming up
                        self._seen[head.pan] = self._with_k(view)
                if self._quarry:
                    watched = head.pan if head.watching else None
                    self._seen, self.crossed = self._quarry.follow(self._seen, watched)
                self.busy, more_work = False, self._work.wait()
                self._on_change()
                yield more_work

    def _with_k(self, view: View) -> dict[str, int]:
        return {target: k for target in view if (k := self._head.required(target))}

    def _start(self) -> None:
        self.busy = True
        self._wake()
        self._work.fire()
