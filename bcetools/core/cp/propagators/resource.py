"""What Constraints 10 and 11 share: a quantity that grows along each used arc."""

from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

from bcetools.core.cp.engine import Propagator
from bcetools.core.cp.literals import (
    arc_of,
    at_least,
    at_most,
    is_bound,
    is_used,
    unused,
    used,
    value_of,
    variable_of,
)
from bcetools.core.cp.propagators.degree import Degree
from bcetools.core.cp.trail import Trail
from bcetools.core.packed import HUGE, Stack, filled

MAX_RAISES: Final = 4


@final
class Raises:
    """Around a cycle, bounds can creep up in steps far smaller than a window. So a rule may raise each only
    so often on one level."""

    def __init__(self, trail: Trail, size: i64, most: i64) -> None:
        self._trail = trail
        self._most = most
        self._counts = filled(size, 0)
        self._epochs = filled(size, -1)

    def allows(self, index: i64) -> bool:
        if self._epochs[index] != self._trail.epoch:
            self._epochs[index] = self._trail.epoch
            self._counts[index] = 0
        self._counts[index] += 1
        return self._counts[index] <= self._most


@final
class Amounts:
    """One variable for each customer, and two fixed ones for the depot: on leaving, and on return."""

    def __init__(self, trail: Trail, least: vec[i64], most: vec[i64]) -> None:
        self.first: i64 = trail.new_variable(least[0], least[0])
        for customer in range(1, len(least)):
            trail.new_variable(least[customer], most[customer])
        self.last: i64 = trail.new_variable(most[0], most[0])

    def of(self, node: i64) -> i64:
        return self.first + 2 * node


@final
class Resource(Propagator):
    """y(i, j) implies amount(j) >= amount(i) + step(i, j).

    It raises lower bounds along used arcs, and removes the arcs that a lower bound rules out. On the
    backward graph it works on the negated variables, and so on upper bounds. With `over_neighbours`, a
    customer's amount is also at least the least that any remaining arc into it allows.
    """

    def __init__(
        self, name: str, trail: Trail, amounts: Amounts, step: vec[i64], onward: Degree, over_neighbours: bool
    ) -> None:
        super().__init__(name)
        graph = onward.graph
        mirror: i64 = 1 if graph.backward else 0
        self._trail = trail
        self._graph = graph
        self._step = step
        self._onward = onward
        self._over_neighbours = over_neighbours
        self._first: i64 = amounts.first + mirror
        # By node: its variable as an arc's tail and as an arc's head. They differ at the depot.
        self._from = vec[i64]([amounts.of(node) + mirror for node in range(graph.size)])
        self._to = vec[i64]([amounts.of(node) + mirror for node in range(graph.size)])
        # By customer: an arc into it that shows that its bound cannot rise. Backtracking undoes changes.
        self._support = filled(graph.size, -1)
        self._undo = Stack()
        self._raises = Raises(trail, graph.size, MAX_RAISES)
        if graph.backward:
            self._from[0] = amounts.last + 1
        else:
            self._to[0] = amounts.last

    def start(self) -> bool:
        for node in range(self._graph.size):
            if not self._spread(node):
                return False
            if node > 0 and self._over_neighbours and not self._resupport(node):
                return False
        return True

    def propagate(self, start: i64, end: i64) -> bool:
        trail, heads, support = self._trail, self._graph.head, self._support
        for entry in range(start, end):
            literal = trail.literals[entry]
            if is_bound(literal):
                variable = variable_of(literal)
                offset = variable - self._first
                ours = offset & 1 == 0 and 0 < offset < 2 * self._graph.size
                if ours and value_of(literal) == trail.lower(variable) and not self._spread(offset >> 1):
                    return False
            elif is_used(literal):
                if not self._push(arc_of(literal)):
                    return False
            elif self._over_neighbours:
                head = heads[arc_of(literal)]
                if support[head] == arc_of(literal) and not self._resupport(head):
                    return False
        return True

    def backtrack(self) -> None:
        undo = self._undo
        while undo.size > 0 and undo.top() > self._trail.level:
            undo.pop()
            customer = undo.pop()
            self._support[customer] = undo.pop()

    def _push(self, arc: i64) -> bool:
        """Carry the tail's bound along a used arc."""
        trail = self._trail
        source, target = self._from[self._graph.tail[arc]], self._to[self._graph.head[arc]]
        amount = trail.lower(source) + self._step[arc]
        if amount <= trail.lower(target):
            return True
        reason = trail.begin()
        trail.because(used(arc))
        if amount > trail.upper(target):
            self._because_too_much(arc, source, target)
            return trail.fail(reason)
        trail.because(at_least(source, trail.lower(source)))
        return trail.infer(at_least(target, amount), reason)

    def _because_too_much(self, arc: i64, source: i64, target: i64) -> None:
        """Add the weakest bounds that rule the arc out, preferring those that hold at the root."""
        trail, step = self._trail, self._step[arc]
        most = max(trail.upper(target), min(trail.lower(source) + step - 1, -trail.root_lower(target ^ 1)))
        trail.because(at_least(source, most - step + 1))
        trail.because(at_most(target, most))

    def _spread(self, node: i64) -> bool:
        """The node's bound has risen: follow the arcs that leave it."""
        if node > 0 and self._onward.chosen(node) >= 0:
            return self._push(self._onward.chosen(node))
        trail, heads = self._trail, self._graph.head
        source = self._from[node]
        least = trail.lower(source)
        for arc in self._graph.leaving[node]:
            if trail.is_unused(arc):
                continue
            head = heads[arc]
            target, amount = self._to[head], least + self._step[arc]
            if amount > trail.upper(target):
                reason = trail.begin()
                self._because_too_much(arc, source, target)
                if not trail.infer(unused(arc), reason):
                    return False
            elif self._support[head] == arc and amount > trail.lower(target) and not self._resupport(head):
                return False
        return True

    def _resupport(self, customer: i64) -> bool:
        """Find the arc that brings least to the customer, and raise the customer's bound to that."""
        trail, tails = self._trail, self._graph.tail
        target = self._to[customer]
        bound = trail.lower(target)
        least: i64 = HUGE
        best: i64 = -1
        for arc in self._graph.entering[customer]:
            if not trail.is_unused(arc):
                amount = trail.lower(self._from[tails[arc]]) + self._step[arc]
                if amount < least:
                    least, best = amount, arc
                    if amount <= bound:
                        break
        if best < 0 or trail.is_used(best):
            return True  # Constraint 5 fails, or the arc itself carries the bound
        if trail.level > 0:
            self._undo.push(self._support[customer])
            self._undo.push(customer)
            self._undo.push(trail.level)
        self._support[customer] = best
        if least <= bound or not self._raises.allows(customer):
            return True
        least = min(least, trail.upper(target) + 1)
        reason = trail.begin()
        for arc in self._graph.entering[customer]:
            source, needed = self._from[tails[arc]], least - self._step[arc]
            if trail.root_lower(source) < needed:
                trail.because(unused(arc) if trail.is_unused(arc) else at_least(source, needed))
        return trail.infer(at_least(target, least), reason)
