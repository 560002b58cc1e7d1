"""Enumerated routes, priced by inspection."""

from typing import final

from librt.vecs import extend, vec
from mypy_extensions import i64

from bcetools.core.limits import Limits
from bcetools.core.network import Network
from bcetools.core.packed import (
    Heap,
    Stack,
    copied,
    filled,
    gathered,
)
from bcetools.core.pricing.admission import Admission
from bcetools.core.pricing.cut_states import CutStates
from bcetools.core.vehicles import NO_TYPE, Route


@final
class RoutePool:
    """Never changes: a node's children share their parent's pool, and filter it into their own.

    Each route stands in `arcs` from its entry in `starts` up to its arc into the depot. Neighbours in
    `starts` tend to begin alike, and pricing does the common part once.
    """

    def __init__(self, network: Network, arcs: vec[i64], starts: vec[i64], kinds: vec[i64]) -> None:
        self.size: i64 = len(starts)
        self.words: i64 = len(arcs)
        self._network = network
        self._arcs = arcs
        self._starts = starts
        self._kinds = kinds
        self.source: RoutePool | None = None  # that it was filtered from, and shares its arcs with

    def joined(self, other: "RoutePool") -> "RoutePool":
        starts = extend(copied(self._starts), vec[i64]([start + self.words for start in other._starts]))
        return RoutePool(
            self._network,
            extend(copied(self._arcs), other._arcs),
            starts,
            extend(copied(self._kinds), other._kinds),
        )

    def route(self, number: i64) -> Route:
        start = end = self._starts[number]
        while self._network.head[self._arcs[end]] > 0:
            end += 1
        route = self._network.route(self._arcs[start : end + 1], self._kinds[number])
        assert route is not None
        return route

    def reduced_costs(self, by_type: list[vec[i64]], cut_states: CutStates, limits: Limits) -> vec[i64]:
        arcs, heads, words = self._arcs, self._network.head, cut_states.words
        costs = filled(self.size, 0)
        # By the number of arcs followed on the previous route.
        sums, states = filled(self._network.size + 1, 0), filled((self._network.size + 1) * words, 0)
        cut_states.start(states, False)
        steps: i64 = 0
        kind: i64 = NO_TYPE
        reduced = vec[i64]()
        for number in range(self.size):
            start = self._starts[number]
            depth: i64 = 0
            while (
                kind == self._kinds[number] and arcs[start + depth] == arcs[self._starts[number - 1] + depth]
            ):
                depth += 1
            if kind != self._kinds[number]:
                kind = self._kinds[number]
                reduced = by_type[kind]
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

    def cheapest(self, costs: vec[i64], under: i64, most: i64) -> list[Route]:
        heap = Heap()
        for number in range(self.size):
            if costs[number] < under:
                heap.push(costs[number], number)
        return [self.route(heap.pop()) for _ in range(min(most, heap.size))]

    def within(self, costs: vec[i64], most: i64) -> "RoutePool":
        return self._only(vec[i64]([number for number in range(self.size) if costs[number] <= most]))

    def allowed(self, admission: Admission) -> "RoutePool":
        kept = Stack()
        for number in range(self.size):
            if admission.admits_from(self._arcs, self._starts[number], self._kinds[number]):
                kept.push(number)
        return self._only(kept.copy())

    def _only(self, numbers: vec[i64]) -> "RoutePool":
        return (self.source or self).part(gathered(self._starts, numbers), gathered(self._kinds, numbers))

    def part(self, starts: vec[i64], kinds: vec[i64]) -> "RoutePool":
        pool = RoutePool(self._network, self._arcs, starts, kinds)
        pool.source = self
        return pool

    def recipe(self) -> tuple[object, tuple[object, ...]]:
        """A function and its arguments, that make a copy."""
        if self.source is None:
            return RoutePool, (self._network, self._arcs, self._starts, self._kinds)
        return _part_of, (self.source, self._starts, self._kinds)


def _part_of(source: RoutePool, starts: vec[i64], kinds: vec[i64]) -> RoutePool:
    return source.part(starts, kinds)
