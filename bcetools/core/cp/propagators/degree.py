"""Constraints 5 to 8: each customer is entered once and left once. The depot is exempt."""

from typing import final

from mypy_extensions import i64

from bcetools.core.cp.engine import Propagator
from bcetools.core.cp.literals import arc_of, is_bound, is_used, unused, used
from bcetools.core.cp.trail import Trail
from bcetools.core.network import Graph
from bcetools.core.packed import filled


@final
class Degree(Propagator):
    """Exactly one arc leaves each customer: Constraints 6 and 7, or on the backward graph 5 and 8."""

    def __init__(self, trail: Trail, graph: Graph) -> None:
        super().__init__("predecessor" if graph.backward else "successor")
        self.graph = graph
        self._trail = trail
        self._chosen = filled(graph.size, -1)  # stale once the arc is no longer used
        # Two arcs for each customer that are not known to be unused, and where the search for more resumes.
        self._watches = filled(2 * graph.size, -1)
        self._resume = filled(graph.size, 0)

    def chosen(self, customer: i64) -> i64:
        """The used arc that leaves the customer, or -1."""
        arc = self._chosen[customer]
        return arc if arc >= 0 and self._trail.is_used(arc) else -1

    def end_of(self, node: i64) -> i64:
        """The last customer on the path of used arcs from this one."""
        first, heads = node, self.graph.head
        for _ in range(self.graph.size):
            arc = self.chosen(node)
            if arc < 0 or heads[arc] == 0 or heads[arc] == first:
                break
            node = heads[arc]
        return node

    def because_of_path(self, node: i64, end: i64) -> None:
        """Name the used arcs from one node to another as premises."""
        while node != end:
            self._trail.because(used(self.chosen(node)))
            node = self.graph.head[self.chosen(node)]

    def start(self) -> bool:
        for customer in range(1, self.graph.size):
            arcs = self.graph.leaving[customer]
            if len(arcs) == 0:
                return self._trail.fail(self._trail.begin())
            self._watches[2 * customer] = arcs[0]
            self._watches[2 * customer + 1] = arcs[len(arcs) - 1]
            if len(arcs) == 1 and not self._force(customer, arcs[0]):
                return False
        return True

    def propagate(self, start: i64, end: i64) -> bool:
        trail, tails, watches = self._trail, self.graph.tail, self._watches
        for entry in range(start, end):
            literal = trail.literals[entry]
            if is_bound(literal):
                continue
            arc = arc_of(literal)
            customer = tails[arc]
            if customer == 0:
                continue
            if is_used(literal):
                if not self._exclude_others(customer, arc):
                    return False
            elif watches[2 * customer] == arc or watches[2 * customer + 1] == arc:
                side: i64 = 0 if watches[2 * customer] == arc else 1
                if self.chosen(customer) < 0 and not self._rewatch(customer, side):
                    return False
        return True

    def _exclude_others(self, customer: i64, arc: i64) -> bool:
        trail = self._trail
        self._chosen[customer] = arc
        reason = trail.begin()
        trail.because(used(arc))
        for other in self.graph.leaving[customer]:
            if other != arc and not trail.is_unused(other) and not trail.infer(unused(other), reason):
                return False
        return True

    def _rewatch(self, customer: i64, side: i64) -> bool:
        arcs = self.graph.leaving[customer]
        other = self._watches[2 * customer + 1 - side]
        at = self._resume[customer]
        for _ in range(len(arcs)):
            at = at + 1 if at + 1 < len(arcs) else 0
            if arcs[at] != other and not self._trail.is_unused(arcs[at]):
                self._watches[2 * customer + side] = arcs[at]
                self._resume[customer] = at
                return True
        return self._force(customer, other)

    def _force(self, customer: i64, arc: i64) -> bool:
        trail = self._trail
        reason = trail.begin()
        for other in self.graph.leaving[customer]:
            if other != arc:
                trail.because(unused(other))
        return trail.infer(used(arc), reason)
