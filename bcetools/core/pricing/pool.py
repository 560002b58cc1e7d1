"""Enumerated routes, priced by inspection."""

from typing import final

from librt.vecs import vec
from mypy_extensions import i64

from bcetools.core.cp.trail import Trail
from bcetools.core.limits import Limits
from bcetools.core.network import Network
from bcetools.core.packed import Heap, Stack, filled
from bcetools.core.pricing.cut_states import CutStates


@final
class RoutePool:
    """Never changes: a node's children share their parent's pool, and filter it into their own.

    Each route stands in `arcs` from its entry in `starts` up to its arc into the depot. Neighbours in
    `starts` tend to begin alike, and pricing does the common part once.
    """

    def __init__(self, network: Network, arcs: vec[i64], starts: vec[i64]) -> None:
        self.size: i64 = len(starts)
        self._network = network
        self._arcs = arcs
        self._starts = starts

    def route(self, number: i64) -> vec[i64]:
        start = end = self._starts[number]
        while self._network.head[self._arcs[end]] > 0:
            end += 1
        return self._arcs[start : end + 1]

    def reduced_costs(self, reduced: vec[i64], cut_states: CutStates, limits: Limits) -> vec[i64]:
        arcs, heads, words = self._arcs, self._network.head, cut_states.words
        costs = filled(self.size, 0)
        # By the number of arcs followed on the previous route.
        sums, states = filled(self._network.size + 1, 0), filled((self._network.size + 1) * words, 0)
        steps: i64 = 0
        for number in range(self.size):
            start = self._starts[number]
            depth: i64 = 0
            while number > 0 and arcs[start + depth] == arcs[self._starts[number - 1] + depth]:
                depth += 1
            head: i64 = 1
            while head > 0:
                arc = arcs[start + depth]
                head = heads[arc]
                for word in range(words):
                    states[(depth + 1) * words + word] = cut_states.kept(
                        states[depth * words + word], arc, word
                    )
                depth += 1
                sums[depth] = sums[depth - 1] + reduced[arc] + cut_states.visit(states, depth * words, head)
                steps += 1 + words
            costs[number] = sums[depth]
            if steps > 1_000_000 or number + 1 == self.size:
                limits.poll(8e-9 * float(steps))
                steps = 0
        return costs

    def least_by_first(self, costs: vec[i64]) -> vec[i64]:
        """By customer: the least cost of a route that starts with it, or 0 if that is less."""
        least = filled(self._network.size, 0)
        for number in range(self.size):
            if costs[number] < 0:
                first = self._network.head[self._arcs[self._starts[number]]]
                least[first] = min(least[first], costs[number])
        return least

    def cheapest(self, costs: vec[i64], under: i64, most: i64) -> list[vec[i64]]:
        heap = Heap()
        for number in range(self.size):
            if costs[number] < under:
                heap.push(costs[number], number)
        return [self.route(heap.pop()) for _ in range(min(most, heap.size))]

    def within(self, costs: vec[i64], most: i64) -> "RoutePool":
        starts = vec[i64]([self._starts[number] for number in range(self.size) if costs[number] <= most])
        return RoutePool(self._network, self._arcs, starts)

    def allowed(self, trail: Trail) -> "RoutePool":
        """The routes that use no arc that the trail has removed."""
        starts = Stack()
        for start in self._starts:
            at = start
            while not trail.is_unused(self._arcs[at]):
                if self._network.head[self._arcs[at]] == 0:
                    starts.push(start)
                    break
                at += 1
        return RoutePool(self._network, self._arcs, starts.copy())
