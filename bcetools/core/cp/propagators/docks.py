"""The rule `docks`: only so many of its customers are in service at once.

This propagates. Whether fixed routes can be scheduled takes the search of `problem/scheduling.py`.
"""

from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

from bcetools.core.cp.engine import Propagator
from bcetools.core.cp.literals import at_least, at_most
from bcetools.core.cp.propagators.resource import Amounts, Raises
from bcetools.core.cp.service import Service
from bcetools.core.cp.trail import Trail
from bcetools.core.packed import HUGE, Heap, Stack, filled

MAX_RAISES: Final = 12


@final
class Docks(Propagator):
    """Its rules are written for earliest starts. In the mirror, a service starts at minus its end."""

    def __init__(
        self,
        name: str,
        trail: Trail,
        service: Service,
        times: Amounts,
        members: vec[i64],
        lengths: vec[i64],
        at_once: i64,
    ) -> None:
        super().__init__(name, False)
        self._trail = trail
        self._service = service
        self._times = times
        self._members = members
        self._lengths = lengths
        self._at_once = at_once
        self._raises = Raises(trail, 2 * len(members), MAX_RAISES)
        self._mirrored = False
        self._earliest = filled(len(members), 0)  # by position in `members`, as is all below
        self._latest = filled(len(members), 0)
        self._heap = Heap()
        self._served = Stack()
        self._chosen = Stack()

    def start(self) -> bool:
        for mirrored in (False, True):
            self._read(mirrored)
            if not mirrored and not self._has_room():
                return False
            for member in range(len(self._members)):
                if not self._wait(member):
                    return False
        return True

    def propagate(self, start: i64, end: i64) -> bool:
        return self.start()

    def _read(self, mirrored: bool) -> None:
        """Leaves the served members in the order of their earliest ends, the last first."""
        self._mirrored = mirrored
        for k in range(len(self._members)):
            variable, length = self._times.of(self._members[k]), self._lengths[k]
            least, most = self._trail.lower(variable), self._trail.upper(variable)
            self._earliest[k] = -most - length if mirrored else least
            self._latest[k] = -least - length if mirrored else most
            if self._service.is_served(self._members[k]):
                self._heap.push(-self._earliest[k] - length, k)
        self._served.clear()
        while self._heap.size > 0:
            self._served.push(self._heap.pop())

    def _from(self, k: i64, time: i64) -> i64:
        variable = self._times.of(self._members[k])
        return at_most(variable, -time - self._lengths[k]) if self._mirrored else at_least(variable, time)

    def _by(self, k: i64, time: i64) -> i64:
        variable = self._times.of(self._members[k])
        return at_least(variable, -time - self._lengths[k]) if self._mirrored else at_most(variable, time)

    def _may_precede(self, one: i64, other: i64) -> bool:
        return self._earliest[one] + self._lengths[one] <= self._latest[other]

    def _wait(self, member: i64) -> bool:
        """Services that overlap in pairs fill the docks at some moment. One that can precede none of them
        must wait until the first has ended."""
        chosen, until = self._chosen, self._earliest[member]
        chosen.clear()
        for at in range(self._served.size):
            other = self._served.items[at]
            until = self._earliest[other] + self._lengths[other]
            if until <= self._earliest[member]:
                return True
            if other != member and not self._may_precede(member, other) and self._overlaps_chosen(other):
                chosen.push(other)
                if chosen.size == self._at_once:
                    return self._delay(member, until)
        return True

    def _overlaps_chosen(self, one: i64) -> bool:
        for at in range(self._chosen.size):
            other = self._chosen.items[at]
            if self._may_precede(one, other) or self._may_precede(other, one):
                return False
        return True

    def _delay(self, member: i64, until: i64) -> bool:
        trail, customer, chosen = self._trail, self._members[member], self._chosen.copy()
        until = min(until, self._latest[member] + 1)
        conclusion = self._from(member, until)
        if not self._service.would_learn(customer, conclusion):
            return True
        if not trail.is_false(conclusion) and not self._raises.allows(
            2 * member + (1 if self._mirrored else 0)
        ):
            return True
        reason = trail.begin()
        last: i64 = -HUGE
        for one in chosen:
            end = until
            for other in chosen:
                end = max(end, self._latest[other] + 1) if other != one else end
            last = max(last, self._latest[one])
            self._service.because_served(self._members[one])
            trail.because(self._from(one, end - self._lengths[one]))
            trail.because(self._by(one, self._latest[one]))
        trail.because(self._from(member, last + 1 - self._lengths[member]))
        return self._service.bound(customer, conclusion, reason)

    def _has_room(self) -> bool:
        """The services that must lie within a span of time fit its docks, in length and in number."""
        if self._served.size < self._at_once + 2:
            return True
        for at in range(self._served.size):
            k = self._served.items[at]
            self._heap.push(self._latest[k] + self._lengths[k], k)
        by_end = vec[i64]([self._heap.pop() for _ in range(self._served.size)])
        for first in by_end:
            opens = self._earliest[first]
            total: i64 = 0
            count: i64 = 0
            shortest: i64 = HUGE
            for at in range(len(by_end)):
                k = by_end[at]
                if self._earliest[k] >= opens:
                    total, count, shortest = (
                        total + self._lengths[k],
                        count + 1,
                        min(shortest, self._lengths[k]),
                    )
                    needed = max(
                        (total - 1) // self._at_once + 1, ((count - 1) // self._at_once + 1) * shortest
                    )
                    if opens + needed > self._latest[k] + self._lengths[k]:
                        return self._overload(by_end[: at + 1], opens, opens + needed - 1)
        return True

    def _overload(self, members: vec[i64], opens: i64, closes: i64) -> bool:
        reason = self._trail.begin()
        for k in members:
            if self._earliest[k] >= opens:
                self._service.because_served(self._members[k])
                self._trail.because(self._from(k, opens))
                self._trail.because(self._by(k, closes - self._lengths[k]))
        return self._trail.fail(reason)
