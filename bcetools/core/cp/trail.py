"""The current assignment, in the order it was made, with a reason for every inference."""

from typing import Final, final

from librt.vecs import append, vec
from mypy_extensions import i64

from bcetools.core.cp.literals import is_bound, is_used, negation, value_of, variable_of
from bcetools.core.packed import Stack, enlarged, filled

# What made a literal true. A cause from 0 up is the index of a propagator.
DECISION: Final = -1
CLAUSE: Final = -2
OBJECTIVE: Final = -3


@final
class Trail:
    """To infer a literal: take `start = begin()`, name each premise with `because`, and call `infer`.

    Several inferences may share one reason. When `infer` or `fail` returns False, `conflict` holds literals
    that are all true and cannot all be.
    """

    def __init__(self, arcs: i64) -> None:
        self.size: i64 = 0
        self.level: i64 = 0
        self.epoch: i64 = 0  # changes whenever the level does
        self.cause: i64 = DECISION
        self.conflict = Stack()
        self.decisions = Stack()
        self.reasons = Stack()
        # By arc literal: its entry, or -1.
        self._entries = filled(2 * arcs, -1)
        # By variable.
        self._bounds = vec[i64]()
        self._root_bounds = vec[i64]()
        self._initial = vec[i64]()
        self._latest = vec[i64]()
        # By entry.
        self.literals = filled(64, 0)
        self.levels = filled(64, 0)
        self.causes = filled(64, 0)
        self.reason_starts = filled(64, 0)
        self.reason_ends = filled(64, 0)
        self._previous = filled(64, 0)  # the entry before this one on the same variable
        # By level: the sizes to go back to.
        self._sizes = Stack()
        self._reason_sizes = Stack()

    def new_variable(self, lower: i64, upper: i64) -> i64:
        for bound in (lower, -upper):
            self._bounds = append(self._bounds, bound)
            self._root_bounds = append(self._root_bounds, bound)
            self._initial = append(self._initial, bound)
            self._latest = append(self._latest, -1)
        return len(self._bounds) - 2

    def lower(self, variable: i64) -> i64:
        return self._bounds[variable]

    def upper(self, variable: i64) -> i64:
        twin = variable ^ 1
        return -self._bounds[twin]

    def root_lower(self, variable: i64) -> i64:
        return self._root_bounds[variable]

    def is_used(self, arc: i64) -> bool:
        literal = 2 * arc
        return self._entries[literal] >= 0

    def is_unused(self, arc: i64) -> bool:
        literal = 2 * arc + 1
        return self._entries[literal] >= 0

    def is_free(self, arc: i64) -> bool:
        return not self.is_used(arc) and not self.is_unused(arc)

    def is_gone(self, arc: i64) -> bool:
        """Whether the arc is unused at the root, and so everywhere."""
        entry = self._entries[2 * arc + 1]
        return entry >= 0 and self.levels[entry] == 0

    def is_true(self, literal: i64) -> bool:
        if literal >= 0:
            return self._entries[literal] >= 0
        return self._bounds[variable_of(literal)] >= value_of(literal)

    def is_false(self, literal: i64) -> bool:
        if literal >= 0:
            opposite = literal ^ 1
            return self._entries[opposite] >= 0
        return self.upper(variable_of(literal)) < value_of(literal)

    def entry_of(self, literal: i64) -> i64:
        """The first entry that makes a true literal true, or -1 if the data alone does."""
        if literal >= 0:
            return self._entries[literal]
        variable, value = variable_of(literal), value_of(literal)
        entry = self._latest[variable]
        while entry >= 0 and self._bound_before(entry, variable) >= value:
            entry = self._previous[entry]
        return entry

    def holds_at_root(self, literal: i64) -> bool:
        if literal >= 0:
            return self._entries[literal] >= 0 and self.levels[self._entries[literal]] == 0
        return self._root_bounds[variable_of(literal)] >= value_of(literal)

    def has_news(self, start: i64, end: i64, bounds_too: bool) -> bool:
        """Whether one of these entries uses an arc, or perhaps moves a bound."""
        for entry in range(start, end):
            if is_used(self.literals[entry]) or (bounds_too and is_bound(self.literals[entry])):
                return True
        return False

    def reason(self, entry: i64) -> vec[i64]:
        return self.reasons.items[self.reason_starts[entry] : self.reason_ends[entry]]

    def begin(self) -> i64:
        return self.reasons.size

    def because(self, literal: i64) -> None:
        self.reasons.push(literal)

    def because_of_decisions(self) -> None:
        for k in range(self.decisions.size):
            self.because(self.decisions.items[k])

    def infer(self, literal: i64, start: i64) -> bool:
        if self.is_true(literal):
            return True
        if self.is_false(literal):
            self.fail(start)
            self.conflict.push(negation(literal))
            return False
        self._append(literal, start)
        return True

    def fail(self, start: i64) -> bool:
        self.conflict.clear()
        for k in range(start, self.reasons.size):
            self.conflict.push(self.reasons.items[k])
        return False

    def decide(self, literal: i64) -> None:
        """Open a level with a literal that is not false."""
        self._sizes.push(self.size)
        self._reason_sizes.push(self.reasons.size)
        self.decisions.push(literal)
        self.level += 1
        self.epoch += 1
        self.cause = DECISION
        if not self.is_true(literal):
            self._append(literal, self.reasons.size)

    def backtrack(self, level: i64) -> None:
        if level >= self.level:
            return
        size = self._sizes.items[level]
        for entry in range(self.size - 1, size - 1, -1):
            literal = self.literals[entry]
            if is_bound(literal):
                variable = variable_of(literal)
                self._bounds[variable] = self._bound_before(entry, variable)
                self._latest[variable] = self._previous[entry]
            else:
                self._entries[literal] = -1
        self.size = size
        self.reasons.size = self._reason_sizes.items[level]
        self.level = self._sizes.size = self._reason_sizes.size = self.decisions.size = level
        self.epoch += 1

    def _bound_before(self, entry: i64, variable: i64) -> i64:
        previous = self._previous[entry]
        return value_of(self.literals[previous]) if previous >= 0 else self._initial[variable]

    def _append(self, literal: i64, start: i64) -> None:
        entry = self.size
        if entry == len(self.literals):
            self._grow()
        self.size += 1
        self.literals[entry] = literal
        self.levels[entry] = self.level
        self.causes[entry] = self.cause
        self.reason_starts[entry] = start
        self.reason_ends[entry] = self.reasons.size
        if is_bound(literal):
            variable = variable_of(literal)
            self._previous[entry] = self._latest[variable]
            self._latest[variable] = entry
            self._bounds[variable] = value_of(literal)
            if self.level == 0:
                self._root_bounds[variable] = value_of(literal)
        else:
            self._entries[literal] = entry

    def _grow(self) -> None:
        size = 2 * self.size
        self.literals = enlarged(self.literals, size)
        self.levels = enlarged(self.levels, size)
        self.causes = enlarged(self.causes, size)
        self.reason_starts = enlarged(self.reason_starts, size)
        self.reason_ends = enlarged(self.reason_ends, size)
        self._previous = enlarged(self._previous, size)
