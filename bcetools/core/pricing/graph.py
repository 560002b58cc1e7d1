"""The pricing graph: what the CP model has left of the network, in one direction."""

from typing import final

from librt.vecs import vec
from mypy_extensions import i64

from bcetools.core.network import Graph
from bcetools.core.packed import filled, gathered
from bcetools.core.pricing.cut_states import CutStates
from bcetools.core.pricing.extras import Extras
from bcetools.core.pricing.neighbourhoods import Neighbourhoods
from bcetools.core.pricing.resources import Resource


@final
class PricingGraph:
    """The arcs that leave a node have the places from `starts[node]` up to `starts[node + 1]`.

    Those from `fars[node]` on are *far*: along them every label forgets its cut states, and all of its
    ng-memory but the node that it leaves. Labels are ordered by the *main* resource, and carry a *side* one.
    The backward graph negates both, so two labels fit together if their amounts add up to at most 0.
    """

    def __init__(self, graph: Graph, ng: Neighbourhoods, cut_states: CutStates, extras: Extras) -> None:
        self.size = graph.size
        self.backward = graph.backward
        self.starts = filled(graph.size + 1, 0)
        self.fars = filled(graph.size, 0)
        self.with_side = False
        self.extras = extras
        # By place.
        self.arcs = vec[i64]()
        self.heads = vec[i64]()
        self.reduced = vec[i64]()
        self.steps = vec[i64]()
        self.side_steps = vec[i64]()
        # By node.
        self.ready = filled(graph.size, 0)
        self.due = filled(graph.size, 0)
        self.side_ready = filled(graph.size, 0)
        self.side_due = filled(graph.size, 0)
        self.least_steps = filled(graph.size, 0)
        self._graph = graph
        self._ng = ng
        self._cut_states = cut_states

    def build(
        self, arcs: vec[i64], reduced: vec[i64], main: Resource, side: Resource, with_side: bool
    ) -> None:
        """Without the side resource, every label has its first value."""
        self.with_side = with_side
        self._place(arcs)
        self.heads = gathered(self._graph.head, self.arcs)
        self.reduced = gathered(reduced, self.arcs)
        self.steps = gathered(main.steps, self.arcs)
        self.side_steps = gathered(side.steps, self.arcs) if with_side else filled(len(arcs), 0)
        backward, steps = self._graph.backward, self.steps
        for node in range(self.size):
            least, most = main.least[node], main.most[node]
            self.ready[node], self.due[node] = (-most, -least) if backward else (least, most)
            window = node if with_side else 0
            least, most = side.least[window], side.most[window]
            self.side_ready[node], self.side_due[node] = (-most, -least) if backward else (least, most)
            step = main.most[0] - main.least[0]
            for place in range(self.starts[node], self.starts[node + 1]):
                step = min(step, steps[place])
            self.least_steps[node] = step

    def _place(self, arcs: vec[i64]) -> None:
        tails, near, cut_states = self._graph.tail, self._ng.near, self._cut_states
        ends, groups = filled(2 * self.size + 1, 0), filled(len(arcs), 0)
        for k in range(len(arcs)):
            arc = arcs[k]
            groups[k] = 2 * tails[arc] + (0 if near.has(arc) or cut_states.remembers(arc) else 1)
            ends[groups[k] + 1] += 1
        for node in range(self.size):
            ends[2 * node + 1] += ends[2 * node]
            ends[2 * node + 2] += ends[2 * node + 1]
            self.fars[node], self.starts[node + 1] = ends[2 * node + 1], ends[2 * node + 2]
        placed = filled(len(arcs), 0)
        for k in range(len(arcs)):
            placed[ends[groups[k]]] = arcs[k]
            ends[groups[k]] += 1
        self.arcs = placed
