"""The pricing graph: what the CP model has left of the network, in one direction."""

from typing import final

from librt.vecs import vec
from mypy_extensions import i64

from bcetools.core.cp.model import Model
from bcetools.core.network import Graph
from bcetools.core.packed import HUGE, Marks, Stack, filled, gathered


def goes_by_load(model: Model) -> bool:
    """Whether labels are ordered by load, because no window can bind. They then carry it as their time."""
    return not model.network.windows_bind and model.network.total_demand > model.network.capacity


def steps_of(model: Model) -> vec[i64]:
    """By arc: how far it moves a label's time."""
    network = model.network
    return network.load_steps() if goes_by_load(model) else network.forward.travel


@final
class PricingGraph:
    """The arcs that leave a node have the places from `starts[node]` up to `starts[node + 1]`."""

    def __init__(self, model: Model, graph: Graph, steps: vec[i64]) -> None:
        self.size = graph.size
        self.starts = filled(graph.size + 1, 0)
        self.arcs = vec[i64]()
        self.heads = vec[i64]()
        self.steps = vec[i64]()
        self.reduced = vec[i64]()
        self.ready = filled(graph.size, 0)
        self.due = filled(graph.size, 0)
        self._model = model
        self._graph = graph
        self._steps = steps

    def build(self, reduced: vec[i64], only: Marks | None) -> None:
        """From the arcs that the trail allows, or for a heuristic from `only` some of them."""
        graph, trail = self._graph, self._model.trail
        self._read_windows()
        arcs = Stack()
        for node in range(self.size):
            for arc in graph.leaving[node]:
                if (only is None or only.has(arc)) and not trail.is_unused(arc):
                    arcs.push(arc)
            self.starts[node + 1] = arcs.size
        self.arcs = arcs.copy()
        self.heads = gathered(graph.head, self.arcs)
        self.steps = gathered(self._steps, self.arcs)
        self.reduced = gathered(reduced, self.arcs)

    def _read_windows(self) -> None:
        """The depot's window is cut to the span in which routes are on the road, for buckets to divide."""
        model, network, trail = self._model, self._model.network, self._model.trail
        by_load = goes_by_load(model)
        amounts = model.loads if by_load else model.times
        first: i64 = HUGE
        last: i64 = -HUGE
        for arc in network.forward.leaving[0]:
            first = min(first, trail.lower(amounts.of(network.head[arc])) - self._steps[arc])
        for arc in network.forward.entering[0]:
            last = max(last, trail.upper(amounts.of(network.tail[arc])) + self._steps[arc])
        first = max(first, trail.lower(amounts.first))
        last = max(first, min(min(last, trail.upper(amounts.last)), HUGE if by_load else network.horizon))
        for node in range(self.size):
            least = max(first, trail.lower(amounts.of(node))) if node > 0 else first
            most = min(last, trail.upper(amounts.of(node))) if node > 0 else last
            self.ready[node], self.due[node] = (-most, -least) if self._graph.backward else (least, most)
