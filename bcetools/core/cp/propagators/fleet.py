"""The fleet limit: only so many arcs leave the depot, and only so many return."""

from typing import final

from mypy_extensions import i64

from bcetools.core.cp.engine import Propagator
from bcetools.core.cp.literals import arc_of, is_used, unused, used
from bcetools.core.cp.trail import Trail
from bcetools.core.network import Graph


@final
class Fleet(Propagator):
    def __init__(self, trail: Trail, graph: Graph, vehicles: i64) -> None:
        super().__init__("fleet")
        self._trail = trail
        self._graph = graph
        self._vehicles = vehicles

    def start(self) -> bool:
        return self._count()

    def propagate(self, start: i64, end: i64) -> bool:
        for entry in range(start, end):
            literal = self._trail.literals[entry]
            if is_used(literal) and self._graph.tail[arc_of(literal)] == 0:
                return self._count()
        return True

    def _count(self) -> bool:
        trail = self._trail
        reason = trail.begin()
        routes: i64 = 0
        for arc in self._graph.leaving[0]:
            if trail.is_used(arc):
                trail.because(used(arc))
                routes += 1
                if routes > self._vehicles:
                    return trail.fail(reason)
        if routes == self._vehicles:
            for arc in self._graph.leaving[0]:
                if trail.is_free(arc):
                    trail.infer(unused(arc), reason)
        return True
