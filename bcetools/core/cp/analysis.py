"""Extended conflict analysis (Section 3): the 1UIP nogood, continued to the MIP-1UIP nogood."""

from typing import Final, final

from librt.vecs import append, vec
from mypy_extensions import i64

from bcetools.core.cp.engine import Engine
from bcetools.core.cp.literals import (
    arc_of,
    at_least,
    is_bound,
    is_used,
    negation,
    unused,
    used,
    value_of,
    variable_of,
)
from bcetools.core.cp.trail import DECISION
from bcetools.core.packed import HUGE, Heap, Stack, enlarged, filled

_ABSENT: Final = 0
_TOLERANCE: Final = 1e-6


@final
class ArcNogood:
    """No solution uses all of `used` and none of `unused`."""

    def __init__(self, used: vec[i64], unused: vec[i64]) -> None:
        self.used = used
        self.unused = unused

    def literals(self) -> vec[i64]:
        literals = vec[i64]([used(arc) for arc in self.used])
        for arc in self.unused:
            literals = append(literals, unused(arc))
        return literals


@final
class Analysis:
    """Walks the implication graph back from a conflict.

    The frontier is a set of trail entries that cannot all hold, latest first. Of a bound, it remembers how
    much the conflict needs, which may be less than the entry says.
    """

    def __init__(self, engine: Engine) -> None:
        self.resolved = Stack()  # the entries replaced by their reasons, latest first
        self._trail = engine.trail
        self._propagators = engine.propagators
        self._frontier = Heap()
        self._needed = filled(0, _ABSENT)  # by entry: HUGE plus the value needed, or _ABSENT
        self._assumed: i64 = -1

    def first_uip(self) -> vec[i64]:
        """The 1UIP nogood of the trail's conflict: it has one literal on its deepest level."""
        trail, frontier = self._trail, self._frontier
        self._reset(-1)
        for k in range(trail.conflict.size):
            self._blame(trail.conflict.items[k])
        while frontier.size > 1:
            entry = frontier.pop()
            if trail.levels[frontier.values[0]] < trail.levels[entry]:
                frontier.push(-entry, entry)
                break
            self._resolve(entry)
        return vec[i64]([trail.literals[entry] for entry in frontier.values[0 : frontier.size]])

    def refute(self, literal: i64) -> None:
        """Start instead from an arc literal that was about to be assumed, but is already false."""
        self._reset(literal)
        entry = self._trail.entry_of(negation(literal))
        if self._trail.causes[entry] == DECISION:
            self._blame(negation(literal))
        elif self._trail.levels[entry] > 0:
            self._resolve(entry)

    def in_arcs(self, flows: vec[float]) -> ArcNogood | None:
        """Continue `first_uip` or `refute` until only arc literals remain.

        Given the LP's `flows`, also explain away the inferred literals that they do not satisfy, so that
        the nogood cuts them off. None if the conflict rests on a decision that is not on an arc.
        """
        trail, frontier = self._trail, self._frontier
        literals = vec[i64]([self._assumed]) if self._assumed >= 0 else vec[i64]()
        while frontier.size > 0:
            entry = frontier.pop()
            literal = trail.literals[entry]
            decided = trail.causes[entry] == DECISION
            if not is_bound(literal) and (decided or len(flows) == 0 or _satisfies(flows, literal)):
                self._needed[entry] = _ABSENT
                literals = append(literals, literal)
            elif decided:
                self._needed[entry] = _ABSENT
                return None
            else:
                self._resolve(entry)
        return ArcNogood(
            vec[i64]([arc_of(literal) for literal in literals if is_used(literal)]),
            vec[i64]([arc_of(literal) for literal in literals if not is_used(literal)]),
        )

    def since(self, level: i64) -> vec[i64]:
        """Continue `first_uip` or `refute` back to the decisions above a level. They cannot all follow it."""
        trail, frontier = self._trail, self._frontier
        literals = vec[i64]([self._assumed]) if self._assumed >= 0 else vec[i64]()
        while frontier.size > 0 and trail.levels[frontier.values[0]] > level:
            entry = frontier.pop()
            if trail.causes[entry] == DECISION:
                self._needed[entry] = _ABSENT
                literals = append(literals, trail.literals[entry])
            else:
                self._resolve(entry)
        return literals

    def _reset(self, assumed: i64) -> None:
        for k in range(self._frontier.size):
            self._needed[self._frontier.values[k]] = _ABSENT
        self._frontier.size = 0
        self.resolved.clear()
        self._assumed = assumed
        if len(self._needed) < self._trail.size:
            self._needed = enlarged(self._needed, 2 * self._trail.size)

    def _blame(self, literal: i64) -> None:
        if self._trail.holds_at_root(literal):
            return
        entry = self._trail.entry_of(literal)
        if self._needed[entry] == _ABSENT:
            self._frontier.push(-entry, entry)
        self._needed[entry] = max(self._needed[entry], HUGE + (value_of(literal) if is_bound(literal) else 0))

    def _resolve(self, entry: i64) -> None:
        """Replace an entry that has left the frontier by its reason, weakened as far as the need allows."""
        trail = self._trail
        slack: i64 = 0
        cause = trail.causes[entry]
        if is_bound(trail.literals[entry]) and cause >= 0 and self._propagators[cause].shifts:
            slack = value_of(trail.literals[entry]) - (self._needed[entry] - HUGE)
        self._needed[entry] = _ABSENT
        self.resolved.push(entry)
        for k in range(trail.reason_starts[entry], trail.reason_ends[entry]):
            premise = trail.reasons.items[k]
            if is_bound(premise):
                premise = at_least(variable_of(premise), value_of(premise) - slack)
            self._blame(premise)


def _satisfies(flows: vec[float], literal: i64) -> bool:
    flow = flows[arc_of(literal)]
    return flow > 1 - _TOLERANCE if is_used(literal) else flow < _TOLERANCE
