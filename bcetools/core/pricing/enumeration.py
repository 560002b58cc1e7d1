"""Lists every elementary route that could be part of a better solution (Baldacci et al. 2008)."""

from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

from bcetools.core.limits import Limits
from bcetools.core.network import Network
from bcetools.core.packed import Stack, copied, filled, ranked
from bcetools.core.pricing.labelling import STEP_WORK
from bcetools.core.pricing.labels import Label
from bcetools.core.pricing.path_table import PathTable
from bcetools.core.pricing.pool import RoutePool
from bcetools.core.pricing.type_pricer import TypePricer

MAX_PATHS: Final = 5_000_000
MAX_POOL_ARCS: Final = 15_000_000
_ARC_BITS: Final = 23
_FORESIGHT: Final = 10.0  # lengths
_MOST_GROWTH: Final = 3.0
_FADING: Final = 0.55  # the share of the paths' growth that is left one length later


def _foreseen(work: float, paths: i64, before: i64, lengths: float) -> float:
    """The work of the next lengths, from that of the last one and its growth in paths."""
    growth, total = min(float(paths) / float(before), _MOST_GROWTH), 0.0
    for _ in range(i64(min(0.8 * lengths, _FORESIGHT))):
        work *= growth
        total += work
        growth = min(growth, 1.0 + _FADING * (growth - 1.0))
    return total


@final
class Enumeration:
    """Grows paths one customer at a time, while the pricer's backward labels can complete them in the gap.

    Of the paths through the same customers to the same end, it keeps only those that no cheaper one beats in
    every resource. With `ties`, one of the same cost beats it too; the pool then holds an optimal solution,
    but not every one. Paths through an `ordered` customer are all kept, as a rule may need the dearer order.

    A vehicle that is `alone` must serve every customer, so its path may leave none out of reach.
    """

    def __init__(
        self,
        network: Network,
        pricer: TypePricer,
        limits: Limits,
        most: i64,
        ties: bool,
        alone: bool,
        ordered: vec[i64],
    ) -> None:
        self.length: i64 = 0  # of the paths at hand
        self._network = network
        self._pricer = pricer
        self._limits = limits
        self._most = most
        self._ties = ties
        self._ordered = ordered
        graph = pricer.forward.graph
        self._by_due = ranked(vec[float]([float(due) for due in graph.due])) if alone else vec[i64]()
        self._trace = Stack()  # each path: the path that it extends, above its last arc
        self._label = Label()
        self._label.states = filled(pricer.cut_states.words + graph.extras.count, 0)
        self._before = copied(self._label.states)
        self._steps: i64 = 0

    def run(self, work: float, stops: float = 0.0) -> RoutePool | None:
        """None if that takes more than this much work, or too much memory.

        It gives up early if the lengths still to come, on routes of this many `stops`, look too dear.
        """
        words, extras = len(self._label.states), self._pricer.forward.graph.extras
        self._pricer.cut_states.start(self._label.states, False)
        extras.start(self._label.states, self._pricer.cut_states.words)
        paths = PathTable(self._network.size, words, extras.count, self._ties, self._ordered)
        graph = self._pricer.forward.graph
        self._label.main, self._label.side = graph.ready[0], graph.side_ready[0]
        self._trace.push(-1)
        paths.add_origin(self._label)
        ends = Stack()
        total: i64 = 0
        while paths.count > 0:
            work_before = work
            following = PathTable(self._network.size, words, extras.count, self._ties, self._ordered)
            for path in range(paths.count):
                if paths.node(path) > 0 or self.length == 0:
                    self._extend(paths, path, following)
                elif paths.node(path) == 0:
                    ends.push(paths.trace(path))
                    total += self.length
                if self._steps > 1_000_000:
                    work -= self._take_work()
                if (
                    work <= 0.0
                    or max(self._trace.size, 5 * following.count) > MAX_PATHS
                    or total > MAX_POOL_ARCS
                ):
                    return None
            work -= self._take_work()
            if _foreseen(work_before - work, following.count, paths.count, stops - float(self.length)) > work:
                return None
            paths = following
            self.length += 1
        return self._pool(ends.copy(), total)

    def _take_work(self) -> float:
        work = STEP_WORK * float(self._steps)
        self._steps = 0
        self._limits.poll(work)
        return work

    def _extend(self, paths: PathTable, path: i64, following: PathTable) -> None:
        pricer, label = self._pricer, self._label
        graph, backward, cut_states = pricer.forward.graph, pricer.backward, pricer.cut_states
        node, start, side_start, reduced = (
            paths.node(path),
            paths.main(path),
            paths.side(path),
            paths.reduced(path),
        )
        for word in range(cut_states.words, len(self._before)):
            self._before[word] = paths.state(path, word)
        urgent, next_urgent = self._most_urgent(paths, path)
        self._steps += 3 * (graph.starts[node + 1] - graph.starts[node])
        for place in range(graph.starts[node], graph.starts[node + 1]):
            head, arc, cost = graph.heads[place], graph.arcs[place], reduced + graph.reduced[place]
            main = max(start + graph.steps[place], graph.ready[head])
            side = max(side_start + graph.side_steps[place], graph.side_ready[head])
            if main > graph.due[head] or side > graph.side_due[head] or paths.visits(path, head):
                continue
            waiting = next_urgent if head == urgent else urgent
            if waiting > 0 and (head == 0 or main + graph.least_steps[head] > graph.due[waiting]):
                continue
            floor = backward.completion_bound(head, main, side)
            if cost + floor > self._most:
                continue
            label.cost, label.main, label.side, label.memory = cost, main, side, 0
            members = pricer.ng.members[head]
            for k in range(len(members)):
                if paths.visits(path, members[k]):
                    label.memory |= 1 << k
            for word in range(cut_states.words):
                label.states[word] = cut_states.kept(paths.state(path, word), arc, word)
            if graph.extras.count > 0 and not graph.extras.extend(
                self._before, label.states, cut_states.words, arc, head
            ):
                continue
            store = backward.stores[head]
            best = store.cheapest_join(label, floor, self._most + 1, True)
            if best <= self._most:
                label.cost += cut_states.visit(label.states, 0, head)
                label.parent = self._trace.size
                if following.add(paths, path, head, label, pricer.vehicle.cost[arc]):
                    self._trace.push(paths.trace(path) << _ARC_BITS | arc)
                self._steps += 150
            self._steps += 40 + store.steps
            store.steps = 0

    def _most_urgent(self, paths: PathTable, path: i64) -> tuple[i64, i64]:
        """The two customers that the path has yet to serve whose windows close first; 0 for none."""
        first: i64 = 0
        for customer in self._by_due:
            if customer > 0 and not paths.visits(path, customer):
                if first > 0:
                    return first, customer
                first = customer
        return first, 0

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
        return RoutePool(self._network, arcs, starts, filled(len(ends), self._pricer.kind))
