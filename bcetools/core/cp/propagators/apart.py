"""The rule `apart`: no path of used arcs joins two of its customers."""

from typing import final

from librt.vecs import vec
from mypy_extensions import i64

from bcetools.core.cp.engine import Propagator
from bcetools.core.cp.literals import unused
from bcetools.core.cp.propagators.degree import Degree
from bcetools.core.cp.trail import Trail
from bcetools.core.packed import filled


@final
class Apart(Propagator):
    def __init__(
        self, name: str, trail: Trail, members: vec[i64], successors: Degree, predecessors: Degree
    ) -> None:
        super().__init__(name)
        self._trail = trail
        self._members = members
        self._successors = successors
        self._predecessors = predecessors
        self._firsts = filled(len(members), 0)

    def start(self) -> bool:
        """The path from one member may not go on to the path that leads to another."""
        trail, members, graph = self._trail, self._members, self._successors.graph
        for k in range(len(members)):
            self._firsts[k] = self._predecessors.end_of(members[k])
        for one in members:
            last = self._successors.end_of(one)
            if not self._meets_none(one, last):
                return False
            for k in range(len(members)):
                arc = graph.arc(last, self._firsts[k])
                if members[k] != one and arc >= 0 and last != self._firsts[k] and trail.is_free(arc):
                    reason = trail.begin()
                    self._successors.because_of_path(one, last)
                    self._predecessors.because_of_path(members[k], self._firsts[k])
                    trail.infer(unused(arc), reason)
        return True

    def propagate(self, start: i64, end: i64) -> bool:
        return not self._trail.has_news(start, end, False) or self.start()

    def _meets_none(self, one: i64, last: i64) -> bool:
        node = one
        while node != last:
            node = self._successors.graph.head[self._successors.chosen(node)]
            if node in self._members:
                reason = self._trail.begin()
                self._successors.because_of_path(one, node)
                return self._trail.fail(reason)
        return True
