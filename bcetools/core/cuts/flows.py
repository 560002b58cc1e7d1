"""An LP solution as a flow on each arc."""

from typing import Final, final

from librt.vecs import append, vec
from mypy_extensions import i64

from bcetools.core.network import Graph, Network
from bcetools.core.packed import Stack, filled, zeros

EPSILON: Final = 1e-6


@final
class Support:
    """The arcs with flow in one graph, grouped by tail: `arcs[starts[node] : starts[node + 1]]`."""

    def __init__(self, graph: Graph, arcs: vec[i64]) -> None:
        starts = filled(graph.size + 2, 0)
        for arc in arcs:
            starts[graph.tail[arc] + 2] += 1
        for node in range(graph.size):
            starts[node + 2] += starts[node + 1]
        grouped = filled(len(arcs), 0)
        for arc in arcs:
            grouped[starts[graph.tail[arc] + 1]] = arc
            starts[graph.tail[arc] + 1] += 1
        self.starts = starts
        self.arcs = grouped


@final
class Flows:
    def __init__(self, network: Network) -> None:
        self.value = zeros(network.arcs)
        self.arcs = Stack()  # those with flow
        self._network = network
        self._forward: Support | None = None
        self._backward: Support | None = None

    def clear(self) -> None:
        while self.arcs.size > 0:
            self.value[self.arcs.pop()] = 0.0
        self._forward = self._backward = None

    def add(self, arc: i64, flow: float) -> None:
        if flow > 1e-9:
            if self.value[arc] == 0.0:
                self.arcs.push(arc)
            self.value[arc] += flow

    def support(self, graph: Graph) -> Support:
        forward, backward = self._forward, self._backward
        if forward is None or backward is None:
            forward = self._forward = Support(self._network.forward, self.arcs.copy())
            backward = self._backward = Support(self._network.backward, self.arcs.copy())
        return backward if graph.backward else forward

    def routes(self) -> float:
        """The flow out of the depot."""
        total = 0.0
        for arc in self._network.forward.leaving[0]:
            total += self.value[arc]
        return total

    def fractional(self) -> vec[i64]:
        arcs = vec[i64]()
        for arc in self.arcs.copy():
            if EPSILON < self.value[arc] < 1 - EPSILON:
                arcs = append(arcs, arc)
        return arcs

    def paths(self, least: float) -> list[vec[i64]]:
        """Split the arcs with at least this flow, which is over a half, into paths and then cycles."""
        network = self._network
        onward, entered = filled(network.size, -1), filled(network.size, 0)
        heavy = vec[i64]()
        for arc in self.support(network.forward).arcs:
            if self.value[arc] >= least:
                heavy = append(heavy, arc)
                onward[network.tail[arc]] = arc
                entered[network.head[arc]] = 1
        paths: list[vec[i64]] = []
        for cycles in (False, True):
            for first in heavy:
                tail = network.tail[first]
                begins = tail == 0 or entered[tail] == 0
                if onward[tail] >= 0 and tail > 0 if cycles else begins:
                    paths.append(self._walk(first, onward))
        return paths

    def _walk(self, arc: i64, onward: vec[i64]) -> vec[i64]:
        path = vec[i64]()
        while arc >= 0:
            path = append(path, arc)
            onward[self._network.tail[arc]] = -1
            head = self._network.head[arc]
            arc = onward[head] if head > 0 else -1
        return path
