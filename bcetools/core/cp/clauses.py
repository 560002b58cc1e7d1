"""Learnt clauses, with two watched literals each.

A clause is stored as its nogood: literals that cannot all be true. It wakes when a watched one becomes true.
"""

from typing import Final, final

from librt.vecs import append, vec
from mypy_extensions import i64

from bcetools.core.cp.literals import MAX_VARIABLES, is_bound, negation, variable_of
from bcetools.core.cp.trail import CLAUSE, Trail
from bcetools.core.packed import HUGE, Stack, fill, filled, ranked

MAX_CLAUSES: Final = 2000
MAX_LITERALS: Final = 150_000

# A clause in the arena: its size, when it last propagated, the next watcher in each of its two watch
# lists, and its literals, the watched ones first. A watcher is 2 * clause + (0 or 1).
_SIZE: Final = 0
_USED_AT: Final = 1
_NEXT: Final = 2
_LITERALS: Final = 4


def _list_of(literal: i64) -> i64:
    return variable_of(literal) if is_bound(literal) else MAX_VARIABLES + literal


@final
class Clauses:
    def __init__(self, trail: Trail, arcs: i64) -> None:
        self.count: i64 = 0
        self._trail = trail
        self._arena = Stack()
        self._watchers = filled(MAX_VARIABLES + 2 * arcs, -1)
        self._fresh: list[vec[i64]] = []
        self._facts = Stack()
        self._clock: i64 = 0

    def learn(self, nogood: vec[i64]) -> None:
        """Keep a nogood. It starts to propagate at the next `attach`."""
        if len(nogood) == 1:
            self._facts.push(negation(nogood[0]))
        else:
            self._fresh.append(nogood)

    def attach(self) -> bool:
        """Watch the fresh clauses, and infer what they imply here. False on a conflict."""
        trail = self._trail
        trail.cause = CLAUSE
        if self.count > MAX_CLAUSES or self._arena.size > MAX_LITERALS:
            self._reduce()
        # A fact learnt below the root is undone by backtracking, so it is kept until the root has it.
        for k in range(self._facts.size):
            if not trail.infer(self._facts.items[k], trail.begin()):
                return False
        if trail.level == 0:
            self._facts.clear()
        while self._fresh:
            nogood = self._fresh.pop()
            if len(nogood) == 0:
                return trail.fail(trail.begin())
            clause = self._watch(nogood)
            if trail.is_true(self._arena.items[clause + _LITERALS + 1]) and not self._assert(clause, 0):
                return False
        return True

    def propagate(self, start: i64, end: i64) -> bool:
        trail = self._trail
        trail.cause = CLAUSE
        for entry in range(start, end):
            watch_list = _list_of(trail.literals[entry])
            if self._watchers[watch_list] >= 0 and not self._wake(watch_list):
                return False
        return True

    def nogoods(self) -> list[vec[i64]]:
        return [self._nogood(clause) for clause in self._clauses()]

    def _wake(self, watch_list: i64) -> bool:
        trail, arena = self._trail, self._arena.items
        watcher = self._watchers[watch_list]
        self._watchers[watch_list] = -1
        consistent = True
        while watcher >= 0:
            clause, side = watcher >> 1, watcher & 1
            following = arena[clause + _NEXT + side]
            first = clause + _LITERALS
            literal = arena[first + side]
            if consistent and trail.is_true(literal) and not trail.is_false(arena[first + 1 - side]):
                spare, end = first + 2, first + arena[clause + _SIZE]
                while spare < end and trail.is_true(arena[spare]):
                    spare += 1
                if spare < end:
                    arena[first + side], arena[spare] = arena[spare], literal
                else:
                    consistent = self._assert(clause, 1 - side)
            self._link(clause, side)
            watcher = following
        return consistent

    def _link(self, clause: i64, side: i64) -> None:
        watch_list = _list_of(self._arena.items[clause + _LITERALS + side])
        self._arena.items[clause + _NEXT + side] = self._watchers[watch_list]
        self._watchers[watch_list] = 2 * clause + side

    def _assert(self, clause: i64, side: i64) -> bool:
        """All literals but one watch are true: make that one false. The reason is a copy of the rest."""
        trail, arena = self._trail, self._arena.items
        self._clock += 1
        arena[clause + _USED_AT] = self._clock
        start = trail.begin()
        for k in range(arena[clause + _SIZE]):
            if k != side:
                trail.because(arena[clause + _LITERALS + k])
        return trail.infer(negation(arena[clause + _LITERALS + side]), start)

    def _watch(self, nogood: vec[i64]) -> i64:
        """Store a clause, watching literals that are not true or else those that became true last."""
        trail, arena = self._trail, self._arena
        clause = arena.size
        self._clock += 1
        self.count += 1
        for field in (len(nogood), self._clock, -1, -1):
            arena.push(field)
        for literal in nogood:
            arena.push(literal)
        items = arena.items
        for side in range(2):
            first = clause + _LITERALS + side
            best = first
            latest: i64 = -2
            for k in range(first, arena.size):
                entry: i64 = trail.entry_of(items[k]) if trail.is_true(items[k]) else HUGE
                if entry > latest:
                    best, latest = k, entry
            items[first], items[best] = items[best], items[first]
            self._link(clause, side)
        return clause

    def _clauses(self) -> vec[i64]:
        clauses = vec[i64]()
        clause: i64 = 0
        while clause < self._arena.size:
            clauses = append(clauses, clause)
            clause += _LITERALS + self._arena.items[clause + _SIZE]
        return clauses

    def _nogood(self, clause: i64) -> vec[i64]:
        first = clause + _LITERALS
        return self._arena.items[first : first + self._arena.items[clause + _SIZE]]

    def _reduce(self) -> None:
        """Delete the worse half, by length and by time since the last propagation."""
        clauses, old = self._clauses(), self._arena.items
        staleness = vec[float](
            [
                float(self._clock - old[clause + _USED_AT] + 100) * float(old[clause + _SIZE])
                for clause in clauses
            ]
        )
        arena = self._arena = Stack()
        fill(self._watchers, -1)
        self.count = 0
        for rank in ranked(staleness)[: len(clauses) // 2]:
            clause, moved = clauses[rank], arena.size
            for k in range(_LITERALS + old[clause + _SIZE]):
                arena.push(old[clause + k])
            self._link(moved, 0)
            self._link(moved, 1)
            self.count += 1
