"""Track which nodes have a radio path to a gateway, as nodes go up and down."""

from collections import deque
from collections.abc import Callable, Collection, Iterable, Mapping

WIRES = ""  # stands for the wires that join the gateways; no node has an empty id


class Connectivity:
    """The set of connected nodes, updated incrementally. All nodes start down.

    ``on_change`` is called with each node that joins or leaves the set.
    """

    def __init__(
        self,
        links: Mapping[str, Collection[str]],
        gateways: Collection[str],
        on_change: Callable[[str], None],
    ) -> None:
        self._links = {**links, **{g: [WIRES, *links[g]] for g in gateways}, WIRES: gateways}
        self._up: set[str] = set()
        self._connected = {WIRES}
        self._on_change = on_change

    def __contains__(self, node: str) -> bool:
        return node in self._connected

    def nodes_up(self) -> frozenset[str]:
        """Return the nodes that are up, connected or not."""
        return frozenset(self._up)

    def set_up(self, node: str, up: bool) -> None:
        """Mark a node as up or down. Only a node that is up carries traffic."""
        if up:
            self._up.add(node)
            if node not in self._connected and not self._connected.isdisjoint(self._links[node]):
                self._spread(node, True)
        else:
            self._up.discard(node)
            if node in self._connected:
                self._mark(node, False)
                for stranded in self._stranded(self._connected_neighbours(node)):
                    if stranded in self._connected:
                        self._spread(stranded, False)

    def _connected_neighbours(self, node: str) -> list[str]:
        return [other for other in self._links[node] if other in self._connected]

    def _mark(self, node: str, connected: bool) -> None:
        (self._connected.add if connected else self._connected.remove)(node)
        self._on_change(node)

    def _spread(self, start: str, connected: bool) -> None:
        self._mark(start, connected)
        pending = [start]
        while pending:
            for node in self._links[pending.pop()]:
                if node in self._up and (node in self._connected) != connected:
                    self._mark(node, connected)
                    pending.append(node)

    def _stranded(self, neighbours: Iterable[str]) -> list[str]:
        """Return at least one node of each component that a failure has cut off.

        A search starts at each neighbour. They take turns and merge where they meet, so the
        largest part is never searched to its end.
        """
        finder = {node: node for node in neighbours}
        frontiers = {node: deque([node]) for node in finder}

        def search_of(node: str) -> str:
            while finder[node] != node:
                finder[node] = node = finder[finder[node]]
            return node

        stranded: list[str] = []
        turns = deque(frontiers)
        while len(frontiers) > 1:
            search = turns.popleft()
            if search not in frontiers:
                continue
            if not (frontier := frontiers[search]):
                del frontiers[search]
                if WIRES in finder and search_of(WIRES) == search:
                    return [*stranded, *frontiers]
                stranded.append(search)
                continue
            for node in self._connected_neighbours(frontier.popleft()):
                if node not in finder:
                    finder[node] = search
                    frontier.append(node)
                elif (other := search_of(node)) != search:
                    finder[other] = search
                    frontier.extend(frontiers.pop(other))
            turns.append(search)
        return stranded
