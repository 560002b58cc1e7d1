"""Rewrites a cut with fewer terms, by subtracting degree equations."""

from typing import final

from librt.vecs import vec
from mypy_extensions import i64

from bcetools.core.cp.trail import Trail
from bcetools.core.cuts.cut import Inequality
from bcetools.core.network import Graph, Network
from bcetools.core.packed import Marks, Stack, fill, filled


@final
class Sparsifier:
    """A cut with most of the arcs that leave a customer says the same as one with the rest of them."""

    def __init__(self, network: Network, trail: Trail) -> None:
        self._network = network
        self._trail = trail
        self._coefficients = filled(network.arcs, 0)
        self._arcs = Stack()
        self._listed = Marks(network.arcs)
        self._terms = filled(network.size, 0)
        self._usual = filled(network.size, 0)  # by customer: the coefficient that `_terms` counts

    def sparsest(self, cut: Inequality) -> Inequality:
        """An equivalent cut, without the arcs that the root has removed."""
        self._arcs.clear()
        self._listed.clear()
        for k in range(len(cut.arcs)):
            if not self._trail.is_gone(cut.arcs[k]):
                self._add(cut.arcs[k], cut.coefficients[k])
        first, second = self._network.forward, self._network.backward
        if self._saving(second) > self._saving(first):
            first, second = second, first
        multiples = filled(self._network.size, 0)
        self._subtract(first, multiples)
        self._subtract(second, multiples)
        arcs = vec[i64]([arc for arc in self._arcs.copy() if self._coefficients[arc] != 0])
        coefficients = vec[i64]([self._coefficients[arc] for arc in arcs])
        for arc in arcs:
            self._coefficients[arc] = 0
        sparse = Inequality(cut.kind, arcs, coefficients, cut.at_least - sum(multiples))
        if len(cut.members) > 0:
            sparse.members, sparse.multiples = cut.members, multiples
        return sparse

    def _add(self, arc: i64, amount: i64) -> None:
        self._coefficients[arc] += amount
        if not self._listed.has(arc):
            self._listed.add(arc)
            self._arcs.push(arc)

    def _saving(self, graph: Graph) -> i64:
        """The terms that this graph's equations save. Leaves each customer's share in `_terms`."""
        terms = self._terms
        fill(terms, 0)
        for k in range(self._arcs.size):
            arc = self._arcs.items[k]
            tail, coefficient = graph.tail[arc], self._coefficients[arc]
            if coefficient != 0 and (terms[tail] == 0 or self._usual[tail] == coefficient):
                self._usual[tail] = coefficient
                terms[tail] += 1
        total: i64 = 0
        for customer in range(1, graph.size):
            if terms[customer] > 0:
                for arc in graph.leaving[customer]:
                    if self._coefficients[arc] == 0 and not self._trail.is_gone(arc):
                        terms[customer] -= 1
                        if terms[customer] == 0:
                            break
                total += terms[customer]
        return total

    def _subtract(self, graph: Graph, multiples: vec[i64]) -> None:
        """Subtract each equation that saves terms."""
        self._saving(graph)
        for customer in range(1, graph.size):
            if self._terms[customer] > 0:
                multiples[customer] += self._usual[customer]
                for arc in graph.leaving[customer]:
                    if not self._trail.is_gone(arc):
                        self._add(arc, -self._usual[customer])
