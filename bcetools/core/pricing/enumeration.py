"""Lists every elementary route that could be part of a better solution (Baldacci et al. 2008)."""

from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

from bcetools.core.limits import Limits
from bcetools.core.network import Network
from bcetools.core.packed import Stack, filled
from bcetools.core.pricing.labelling import STEP_WORK
from bcetools.core.pricing.labels import Label
from bcetools.core.pricing.path_table import PathTable
from bcetools.core.pricing.pool import RoutePool
from bcetools.core.pricing.pricer import Pricer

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
        self._label.states = filled(pricer.cut_states.words, 0)
        self._steps: i64 = 0

    def run(self, work: float) -> RoutePool | None:
        """None if that takes more than this much work, or too much memory."""
        words = self._pricer.cut_states.words
        paths = PathTable(self._network.size, words, self._dominance)
        self._label.time = self._pricer.forward.graph.ready[0]
        self._trace.push(-1)
        paths.add_origin(self._label)
        ends = Stack()
        total: i64 = 0
        while paths.count > 0:
            following = PathTable(self._network.size, words, self._dominance)
            for path in range(paths.count):
                if paths.node(path) > 0 or self.length == 0:
                    self._extend(paths, path, following)
                elif paths.node(path) == 0:
                    ends.push(paths.trace(path))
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
            paths = following
            self.length += 1
        return self._pool(ends.copy(), total)

    def _extend(self, paths: PathTable, path: i64, following: PathTable) -> None:
        network, pricer, label = self._network, self._pricer, self._label
        graph, backward, cut_states = pricer.forward.graph, pricer.backward, pricer.cut_states
        node, start, reduced, load = paths.node(path), paths.time(path), paths.reduced(path), paths.load(path)
        self._steps += 3 * (graph.starts[node + 1] - graph.starts[node])
        for place in range(graph.starts[node], graph.starts[node + 1]):
            head, arc = graph.heads[place], graph.arcs[place]
            time, cost = max(start + graph.steps[place], graph.ready[head]), reduced + graph.reduced[place]
            if time > graph.due[head] or cost + backward.least(head, -time) > self._most:
                continue
            if paths.visits(path, head) or load + network.demand[head] > network.capacity:
                continue
            label.cost, label.time, label.load, label.memory = cost, time, load, 0
            members = pricer.ng.members[head]
            for k in range(len(members)):
                if paths.visits(path, members[k]):
                    label.memory |= 1 << k
            for word in range(cut_states.words):
                label.states[word] = cut_states.kept(paths.state(path, word), arc, word)
            store = backward.stores[head]
            if store.cheapest_join(label, network.capacity, self._most + 1, True) <= self._most:
                label.cost += cut_states.visit(label.states, 0, head)
                label.load += network.demand[head]
                label.parent = self._trace.size
                if following.add(paths, path, head, label, network.cost[arc]):
                    self._trace.push(paths.trace(path) << _ARC_BITS | arc)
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
