"""The earliest starts that tours allow, under their routes, gaps and docks; or in the mirror, the latest."""

from typing import Final, final

from mypy_extensions import i64

from bcetools.core.packed import Stack, filled
from bcetools.core.repair.terms import Terms
from bcetools.core.repair.tours import Tours

MAX_SWEEPS: Final = 30


@final
class Starts:
    """Backward, `time` holds minus the latest starts."""

    def __init__(self, terms: Terms, tours: Tours, backward: bool) -> None:
        self.time = filled(terms.size, 0)
        self.steps: i64 = 0
        self._terms = terms
        self._tours = tours
        self._backward = backward
        self._lags = terms.lags[1 if backward else 0]
        self._onward = tours.routes.before if backward else tours.routes.after
        self._begins = tours.routes.last if backward else tours.routes.first
        self._docked = tours.docks.before if backward else tours.docks.after
        self._waiting = Stack()
        self._undo = Stack()
        self._origin: i64 = 0

    def compute(self) -> bool:
        """From scratch. False if there are none."""
        terms = self._terms
        self._begin(0)
        for route in range(len(self._begins)):
            node = self._begins[route]
            if node > 0:
                vehicle = terms.types[self._tours.kinds[route]]
                time, tail = -vehicle.due if self._backward else vehicle.ready, 0
                while node > 0:
                    arc = terms.arc(node, tail) if self._backward else terms.arc(tail, node)
                    time = max(
                        time + vehicle.travel[arc], -terms.due[node] if self._backward else terms.ready[node]
                    )
                    if time > self._limit(node):
                        return False
                    self.time[node] = time
                    tail, node = node, self._onward[node]
                    if len(terms.related[tail]) > 0 or (node == 0 and vehicle.max_duration >= 0):
                        self._waiting.push(tail)
                    self.steps += 1
        return self._spread()

    def admit(self, customer: i64, time: i64) -> bool:
        """The customer has just been inserted, and can start at this time. False if others then cannot."""
        self._begin(customer)
        self.time[customer] = time
        self._waiting.push(customer)
        return self._spread()

    def undo(self) -> None:
        while self._undo.size > 0:
            node = self._undo.pop()
            self.time[node] = self._undo.pop()

    def _begin(self, origin: i64) -> None:
        self._origin = origin
        self._waiting.clear()
        self._undo.clear()

    def _limit(self, node: i64) -> i64:
        return -self._terms.ready[node] if self._backward else self._terms.due[node]

    def _spread(self) -> bool:
        at: i64 = 0
        while at < self._waiting.size:
            self.steps += 2
            if at > MAX_SWEEPS * self._terms.size or not self._follow(self._waiting.items[at]):
                return False
            at += 1
        return True

    def _follow(self, node: i64) -> bool:
        terms, time, route = self._terms, self.time[node], self._tours.routes.chain[node]
        vehicle, head = terms.types[self._tours.kinds[route]], self._onward[node]
        arrival = time + vehicle.travel[terms.arc(head, node) if self._backward else terms.arc(node, head)]
        if head > 0:
            if not self._raise(head, arrival):
                return False
        elif arrival > (-vehicle.ready if self._backward else vehicle.due):
            return False
        elif vehicle.max_duration >= 0:
            first = self._begins[route]
            out = vehicle.travel[terms.arc(first, 0) if self._backward else terms.arc(0, first)]
            if not self._raise(first, arrival + out - vehicle.max_duration):
                return False
        lags = self._lags[node]
        for k in range(0, len(lags), 2):
            if self._tours.is_served(lags[k]) and not self._raise(lags[k], time + lags[k + 1]):
                return False
        for slot in terms.slots[node]:
            other = terms.customer[self._docked[slot]]
            if other > 0 and not self._raise(other, time + terms.service[other if self._backward else node]):
                return False
        return True

    def _raise(self, node: i64, time: i64) -> bool:
        """A delay that comes back to its origin would go round for ever."""
        if time <= self.time[node]:
            return True
        if node == self._origin or time > self._limit(node):
            return False
        self._undo.push(self.time[node])
        self._undo.push(node)
        self.time[node] = time
        self._waiting.push(node)
        return True
