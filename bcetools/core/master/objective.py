"""The objective inside the CP model (Section 6): the arc LP's dual bound, explained."""

from typing import final

from mypy_extensions import i64

from bcetools.core.cp.literals import at_least, at_most, unused, used
from bcetools.core.cp.model import Model
from bcetools.core.cp.trail import OBJECTIVE
from bcetools.core.master.prices import Prices
from bcetools.core.master.rows import Rows
from bcetools.core.packed import Heap, Stack, magnitude


@final
class Objective:
    """Every solution at this node costs at least `total`, in the prices' units.

    That is the least that the reduced costs can add up to, with each arc between its bounds on the trail.
    Its reason is the fixings that raise it: used arcs of positive reduced cost, unused ones of negative
    reduced cost, and the bounds of counters.
    """

    def __init__(self, model: Model, rows: Rows, prices: Prices) -> None:
        self.total: i64 = 0
        self.negative = Stack()  # the arcs of negative reduced cost that are not known to be unused
        self._model = model
        self._rows = rows
        self._prices = prices
        self._premises = Stack()
        self._gains = Stack()  # by premise: what it adds to the total

    def evaluate(self) -> i64:
        trail, reduced = self._model.trail, self._prices.reduced
        self.negative.clear()
        self._premises.clear()
        self._gains.clear()
        total = self._prices.constant
        for arc in range(len(reduced)):
            cost = reduced[arc]
            if cost < 0:
                if trail.is_unused(arc):
                    self._premise(unused(arc), -cost)
                else:
                    total += cost
                    self.negative.push(arc)
            elif cost > 0 and trail.is_used(arc):
                total += cost
                self._premise(used(arc), cost)
        for position, row in enumerate(self._rows.active):
            dual = self._prices.duals[self._rows.first + position]
            if row.variable >= 0 and dual != 0:
                count = row.offset + (row.lower if dual > 0 else row.upper)
                self._premise(at_least(row.variable, count) if dual > 0 else at_most(row.variable, count), -1)
        self.total = total
        return total

    def fail(self, most: i64) -> None:
        """The total exceeds `most`: make the reason the trail's conflict."""
        trail = self._model.trail
        trail.fail(self._explain(self.total - most - 1))

    def fix_arcs(self, most: i64) -> bool:
        """Fix each arc whose other value would take the total over `most`. False on a conflict."""
        trail, reduced = self._model.trail, self._prices.reduced
        slack = most - self.total
        reason: i64 = -1
        trail.cause = OBJECTIVE
        for arc in range(len(reduced)):
            if magnitude(reduced[arc]) > slack and trail.is_free(arc):
                if reason < 0:
                    reason = self._explain(0)
                    self._model.rests_on_incumbent = True
                if not trail.infer(unused(arc) if reduced[arc] > 0 else used(arc), reason):
                    return False
        return True

    def _premise(self, literal: i64, gain: i64) -> None:
        if not self._model.trail.holds_at_root(literal):
            self._premises.push(literal)
            self._gains.push(gain)

    def _explain(self, spare: i64) -> i64:
        """State the reason, without the least premises that `spare` can do without. Counters always stay."""
        trail = self._model.trail
        reason = trail.begin()
        least = Heap()
        for k in range(self._premises.size):
            least.push(self._gains.items[k], k)
        while least.size > 0:
            k = least.pop()
            if 0 <= self._gains.items[k] <= spare:
                spare -= self._gains.items[k]
            else:
                trail.because(self._premises.items[k])
        return reason
