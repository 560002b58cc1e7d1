"""Constraint 9: the end of a partial path may not connect to its beginning. A loop is no path."""

from typing import final

from mypy_extensions import i64

from bcetools.core.cp.engine import Propagator
from bcetools.core.cp.literals import arc_of, is_used, unused, used
from bcetools.core.cp.propagators.degree import Degree
from bcetools.core.cp.trail import Trail


@final
class NoSubtour(Propagator):
    def __init__(self, trail: Trail, successors: Degree, predecessors: Degree) -> None:
        super().__init__("subtour")
        self._trail = trail
        self._successors = successors
        self._predecessors = predecessors

    def propagate(self, start: i64, end: i64) -> bool:
        for entry in range(start, end):
            literal = self._trail.literals[entry]
            if is_used(literal) and not self._keep_open(arc_of(literal)):
                return False
        return True

    def _keep_open(self, arc: i64) -> bool:
        trail, graph = self._trail, self._successors.graph
        tail, head = graph.tail[arc], graph.head[arc]
        if tail == 0 or head == 0 or tail == head:
            return True
        reason = trail.begin()
        trail.because(used(arc))
        last = self._follow(self._successors, head, tail)
        if last == tail:
            return trail.fail(reason)
        first = self._follow(self._predecessors, tail, head)
        closing = graph.arc(last, first)
        return first == 0 or last == 0 or closing < 0 or trail.infer(unused(closing), reason)

    def _follow(self, degree: Degree, node: i64, stop: i64) -> i64:
        """Add the used arcs from `node` on to the reason, and return where they end."""
        while node != 0 and node != stop and degree.chosen(node) >= 0:
            arc = degree.chosen(node)
            self._trail.because(used(arc))
            node = degree.graph.head[arc]
        return node
