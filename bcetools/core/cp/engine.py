"""Runs clauses and propagators to a fixed point."""

from typing import final

from librt.vecs import vec
from mypy_extensions import i64, mypyc_attr

from bcetools.core.cp.clauses import Clauses
from bcetools.core.cp.trail import Trail
from bcetools.core.packed import Stack


@mypyc_attr(allow_interpreted_subclasses=True)
class Propagator:
    """Infers literals, each with its reason.

    If it `shifts`, the reason for a bound must still hold with the conclusion and every bound premise
    weakened by the same amount. Conflict analysis makes use of that.
    """

    def __init__(self, name: str, shifts: bool = True) -> None:
        self.name = name
        self.shifts = shifts

    def start(self) -> bool:
        """Infer what the data alone implies. False on a conflict."""
        return True

    def propagate(self, start: i64, end: i64) -> bool:
        """React to the trail's entries from `start` up to `end`. False on a conflict."""
        raise NotImplementedError

    def backtrack(self) -> None:
        """The trail has become shorter."""


@final
class Engine:
    def __init__(self, arcs: i64) -> None:
        trail = Trail(arcs)
        self.trail = trail
        self.clauses = Clauses(trail, arcs)
        self.propagators: list[Propagator] = []
        self._seen = Stack()  # by propagator: how much of the trail it has seen
        self._seen_by_clauses: i64 = 0

    def add(self, propagator: Propagator) -> None:
        """A propagator runs only when all those added before it have nothing to do."""
        self.propagators.append(propagator)
        self._seen.push(0)

    def start(self) -> bool:
        """Propagate the root. False if that proves that there is no solution."""
        for index in range(self._seen.size):
            self.trail.cause = index
            if not self.propagators[index].start():
                return False
        return self.propagate()

    def assume(self, literal: i64) -> bool:
        """Decide a literal that is not false, on a level of its own, and propagate."""
        self.trail.decide(literal)
        return self.propagate()

    def assume_all(self, literals: vec[i64]) -> bool:
        """Assume several arcs' literals on one level. A conflict found this way cannot be analysed."""
        trail = self.trail
        for literal in literals:
            if trail.is_false(literal):
                return False
        trail.decide(literals[0])
        for literal in literals:
            trail.infer(literal, trail.begin())
        return self.propagate()

    def propagate(self) -> bool:
        trail, seen = self.trail, self._seen.items
        while True:
            end = trail.size
            index: i64 = 0
            while index < self._seen.size and trail.size == end:
                start = seen[index]
                if start < end:
                    seen[index] = end
                    trail.cause = index
                    if not self.propagators[index].propagate(start, end):
                        return False
                index += 1
            if trail.size == end:
                start, self._seen_by_clauses = self._seen_by_clauses, end
                if not self.clauses.propagate(start, end):
                    return False
                if trail.size == end:
                    return True

    def settle(self) -> bool:
        """Propagate, with the clauses learnt since the last call too. False on a conflict."""
        return self.propagate() and self.clauses.attach() and self.propagate()

    def backtrack(self, level: i64) -> None:
        if level >= self.trail.level:
            return
        self.trail.backtrack(level)
        size = self.trail.size
        self._seen_by_clauses = min(self._seen_by_clauses, size)
        for index in range(self._seen.size):
            self._seen.items[index] = min(self._seen.items[index], size)
            self.propagators[index].backtrack()
