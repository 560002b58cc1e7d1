"""Lists every elementary route that could be part of a better solution (Baldacci et al. 2008)."""

from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

from bcetools.limits import Limits
from bcetools.network import Network
from bcetools.packed import Stack, filled
from bcetools.pricing.labelling import STEP_WORK
from bcetools.pricing.labels import Label
from bcetools.pricing.layer import Layer
from bcetools.pricing.pool import RoutePool
from bcetools.pricing.pricer import Pricer

MAX_PATHS: Final = 5_000_000
MAX_POOL_ARCS: Final = 15_000_000
_ARC_BITS: Final = 23


@final
class Enumeration:
    """Grows paths one customer at a time, while the pricer's backward labels can complete them in the gap.

    With `dominance`, of the paths through the same customers to the same end it keeps only those that no
    other beats in both distance and time. The pool then holds an optimal solution, but not every one.
    """

    def __init__(self, network: Network, pricer: Pricer, limits: Limits, most: i64, dominance: bool) -> None:
        self.length: i64 = 0  # of the paths at hand
        self._network = network
        self._pricer = pricer
        self._limits = limits
        self._most = most
        self._dominance = dominance
        self._trace = Stack()  # each path: the path that it extends, above its last arc
        self._label = Label()
        self._label.states = filled(pricer.penalties.words, 0)
        self._steps: i64 = 0

    def run(self, work: float) -> RoutePool | None:
        """None if that takes more than this much work, or too much memory."""
        words = self._pricer.penalties.words
        layer = Layer(self._network.size, words, self._dominance)
        self._label.time = self._pricer.forward.graph.ready[0]
        self._trace.push(-1)
        layer.add_origin(self._label)
        ends = Stack()
        total: i64 = 0
        while layer.count > 0:
            following = Layer(self._network.size, words, self._dominance)
            for path in range(layer.count):
                if layer.node(path) > 0 or self.length == 0:
                    self._extend(layer, path, following)
                elif layer.node(path) == 0:
                    ends.push(layer.trace(path))
                    total += self.length
                if self._steps > 1_000_000:
                    work -= STEP_WORK * float(self._steps)
                    self._limits.poll(STEP_WORK * float(self._steps))
                    self._steps = 0
                if (
                    work <= 0.0
                    or max(self._trace.size, 5 * following.count) > MAX_PATHS
                    or total > MAX_POOL_ARCS
                ):
                    return None
            layer = following
            self.length += 1
        return self._pool(ends.copy(), total)

    def _extend(self, layer: Layer, path: i64, following: Layer) -> None:
        network, pricer, label = self._network, self._pricer, self._label
        graph, backward, penalties = pricer.forward.graph, pricer.backward, pricer.penalties
        node, start, reduced, load = layer.node(path), layer.time(path), layer.reduced(path), layer.load(path)
        self._steps += 3 * (graph.starts[node + 1] - graph.starts[node])
        for place in range(graph.starts[node], graph.starts[node + 1]):
            head, arc = graph.heads[place], graph.arcs[place]
            time, cost = max(start + graph.steps[place], graph.ready[head]), reduced + graph.reduced[place]
            if time > graph.due[head] or cost + backward.least(head, -time) > self._most:
                continue
            if layer.visits(path, head) or load + network.demand[head] > network.capacity:
                continue
            label.cost, label.time, label.load, label.memory = cost, time, load, 0
            members = pricer.ng.members[head]
            for k in range(len(members)):
                if layer.visits(path, members[k]):
                    label.memory |= 1 << k
            for word in range(penalties.words):
                label.states[word] = penalties.kept(layer.state(path, word), arc, word)
            store = backward.stores[head]
            if store.cheapest_join(label, network.capacity, self._most + 1, True) <= self._most:
                label.cost += penalties.visit(label.states, 0, head)
                label.load += network.demand[head]
                label.parent = self._trace.size
                if following.add(layer, path, head, label, network.cost[arc]):
                    self._trace.push(layer.trace(path) << _ARC_BITS | arc)
                self._steps += 60
            self._steps += 20 + store.steps
            store.steps = 0

    def _pool(self, ends: vec[i64], total: i64) -> RoutePool:
        """Write the routes out depth first, so that neighbours begin alike."""
        trace = self._trace.items
        below = filled(self._trace.size, 0)  # by path: the routes that begin with it
        for end in ends:
            below[end] = 1
        for path in range(self._trace.size - 1, 0, -1):
            below[trace[path] >> _ARC_BITS] += below[path]
        rank = filled(self._trace.size, 0)  # by path: the place for the next route that begins with it
        for path in range(1, self._trace.size):
            rank[path] = rank[trace[path] >> _ARC_BITS]
            rank[trace[path] >> _ARC_BITS] += below[path]
        arcs, starts = filled(total, 0), filled(len(ends), 0)
        ordered = filled(len(ends), 0)
        for end in ends:
            ordered[rank[end]] = end
        for number in range(len(ends) - 1, -1, -1):
            path = ordered[number]
            while path > 0:
                total -= 1
                arcs[total] = trace[path] & ((1 << _ARC_BITS) - 1)
                path = trace[path] >> _ARC_BITS
            starts[number] = total
        return RoutePool(self._network, arcs, starts)
