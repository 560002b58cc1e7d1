"""Can one route serve a set of customers in a row?"""

from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

from bcetools.core.network import Graph
from bcetools.core.packed import HUGE, Marks, filled

MAX_MEMBERS: Final = 14
MAX_STEPS: Final = 500
BISECTIONS: Final = 6


@final
class SingleVisit:
    """A depth-first search for a path through the set. When it runs out of steps it answers yes."""

    def __init__(self) -> None:
        self.steps: i64 = 0
        self._size: i64 = 0
        self._ready = filled(MAX_MEMBERS, 0)
        self._due = filled(MAX_MEMBERS, 0)
        self._travel = filled(MAX_MEMBERS * MAX_MEMBERS, 0)
        self._latest = filled(MAX_MEMBERS * MAX_MEMBERS, 0)  # at one member, to reach another in time
        # By set visited and last member: the least time from which the search has failed.
        self._failed = Marks(MAX_MEMBERS << MAX_MEMBERS)
        self._failed_from = filled(MAX_MEMBERS << MAX_MEMBERS, 0)
        self._stop_at: i64 = 0

    def take(self, graph: Graph, customers: vec[i64]) -> None:
        """Members are then known by their index in `customers`."""
        self._size = len(customers)
        self._failed.clear()
        for one in range(len(customers)):
            self._ready[one], self._due[one] = graph.ready[customers[one]], graph.due[customers[one]]
            shortest = graph.shortest_from(customers[one])
            for other in range(len(customers)):
                arc = graph.arc(customers[one], customers[other])
                self._travel[one * MAX_MEMBERS + other] = graph.travel[arc] if arc >= 0 else HUGE
                self._latest[one * MAX_MEMBERS + other] = (
                    graph.due[customers[other]] - shortest[customers[other]]
                )

    def possible(self, first: i64, arrival: i64) -> bool:
        self._stop_at = self.steps + MAX_STEPS
        start = max(arrival, self._ready[first])
        return start <= self._due[first] and self._extend(1 << first, first, start)

    def too_late(self, first: i64, known: i64) -> i64:
        """An arrival time at `first` from which it is impossible, no later than the `known` one."""
        early, late = self._ready[first], min(known, self._due[first] + 1)
        if not self.possible(first, early):
            return -HUGE
        for _ in range(BISECTIONS):
            middle = (early + late) >> 1
            if self.possible(first, middle):
                early = middle
            else:
                late = middle
        return late

    def _extend(self, visited: i64, last: i64, time: i64) -> bool:
        self.steps += 1
        if visited + 1 == 1 << self._size or self.steps > self._stop_at:
            return True
        state, row = visited * MAX_MEMBERS + last, last * MAX_MEMBERS
        if self._failed.has(state) and self._failed_from[state] <= time:
            return False
        for member in range(self._size):
            if visited >> member & 1 == 0 and time > self._latest[row + member]:
                return False
        tried = visited
        while True:
            best: i64 = -1
            urgency: i64 = HUGE
            for member in range(self._size):
                start = max(time + self._travel[row + member], self._ready[member])
                if (
                    tried >> member & 1 == 0
                    and start <= self._due[member]
                    and 2 * start + self._due[member] < urgency
                ):
                    best, urgency = member, 2 * start + self._due[member]
            if best < 0:
                break
            tried |= 1 << best
            if self._extend(
                visited | 1 << best, best, max(time + self._travel[row + best], self._ready[best])
            ):
                return True
        self._failed.add(state)
        self._failed_from[state] = time
        return False
