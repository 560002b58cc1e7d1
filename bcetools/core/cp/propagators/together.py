"""The rule `together`: the paths through its customers reach the depot by the same arcs."""

from typing import final

from librt.vecs import vec
from mypy_extensions import i64

from bcetools.core.cp.engine import Propagator
from bcetools.core.cp.literals import unused, used
from bcetools.core.cp.propagators.degree import Degree
from bcetools.core.cp.trail import Trail


@final
class Together(Propagator):
    def __init__(
        self, name: str, trail: Trail, members: vec[i64], successors: Degree, predecessors: Degree
    ) -> None:
        super().__init__(name)
        self._trail = trail
        self._members = members
        self._ways = [successors, predecessors]

    def propagate(self, start: i64, end: i64) -> bool:
        if not self._trail.has_news(start, end, False):
            return True
        for onward in self._ways:
            for one in self._members:
                arc = onward.chosen(onward.end_of(one))
                if arc >= 0 and onward.graph.head[arc] == 0:
                    if not self._keep_from_depot(onward, one, arc):
                        return False
                    break
        return True

    def _keep_from_depot(self, onward: Degree, one: i64, closing: i64) -> bool:
        """One member's path ends at the depot, so no other path with a member does."""
        trail, graph = self._trail, onward.graph
        for other in self._members:
            last = onward.end_of(other)
            arc = graph.arc(last, 0)
            if arc >= 0 and arc != closing and not trail.is_unused(arc):
                reason = trail.begin()
                onward.because_of_path(one, graph.tail[closing])
                trail.because(used(closing))
                onward.because_of_path(other, last)
                if not trail.infer(unused(arc), reason):
                    return False
        return True
