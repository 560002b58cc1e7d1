"""Maximum flow to the depot, over some of the arcs that an LP solution uses."""

from typing import final

from librt.vecs import vec
from mypy_extensions import i64

from bcetools.core.cuts.flows import EPSILON, Flows
from bcetools.core.network import Graph, Network
from bcetools.core.packed import Marks, Stack, filled, zeros


@final
class MaxFlow:
    """Augmenting paths. Sources and arcs may be added between calls of `augment`."""

    def __init__(self, network: Network) -> None:
        self.value = 0.0
        self.sources = Stack()
        self.reached = Stack()  # after `augment` falls short: the source side of a least cut
        self.steps: i64 = 0
        self._network = network
        self._open = Marks(network.arcs)
        self._sent = zeros(network.arcs)
        self._seen = Marks(network.size)
        # By node: twice the arc that reached it, plus 1 if that was followed backwards; -1 at a source.
        self._via = filled(network.size, 0)

    def reset(self) -> None:
        self.value = 0.0
        self.sources.clear()
        self._open.clear()

    def is_open(self, arc: i64) -> bool:
        return self._open.has(arc)

    def open(self, arc: i64) -> None:
        self._open.add(arc)
        self._sent[arc] = 0.0

    def augment(self, graph: Graph, flows: Flows, enough: float) -> None:
        while self.value < enough and self._find_path(graph, flows):
            room = self._send(graph, flows.value, 0.0)
            self._send(graph, flows.value, room)
            self.value += room

    def _find_path(self, graph: Graph, flows: Flows) -> bool:
        leaving, entering = flows.support(graph), flows.support(self._network.mirror(graph))
        self._seen.clear()
        self.reached.clear()
        for k in range(self.sources.size):
            self._reach(self.sources.items[k], -1)
        at: i64 = 0
        while at < self.reached.size and not self._seen.has(0):
            node = self.reached.items[at]
            at += 1
            for k in range(leaving.starts[node], leaving.starts[node + 1]):
                arc = leaving.arcs[k]
                if self._open.has(arc) and flows.value[arc] - self._sent[arc] > EPSILON:
                    self._reach(graph.head[arc], 2 * arc)
            for k in range(entering.starts[node], entering.starts[node + 1]):
                arc = entering.arcs[k]
                if self._open.has(arc) and self._sent[arc] > EPSILON:
                    self._reach(graph.tail[arc], 2 * arc + 1)
        self.steps += at
        return self._seen.has(0)

    def _reach(self, node: i64, via: i64) -> None:
        if not self._seen.has(node):
            self._seen.add(node)
            self._via[node] = via
            self.reached.push(node)

    def _send(self, graph: Graph, capacity: vec[float], amount: float) -> float:
        """Send `amount` along the path found, and return the room that the path had."""
        room = 1.0
        via = self._via[0]
        while via >= 0:
            arc = via >> 1
            if via & 1 == 0:
                room = min(room, capacity[arc] - self._sent[arc])
                self._sent[arc] += amount
                via = self._via[graph.tail[arc]]
            else:
                room = min(room, self._sent[arc])
                self._sent[arc] -= amount
                via = self._via[graph.head[arc]]
        return room
