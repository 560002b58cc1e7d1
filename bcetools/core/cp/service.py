"""Who is served. A rule binds only those, so its reasons must say that they are."""

from typing import final

from librt.vecs import vec
from mypy_extensions import i64

from bcetools.core.cp.literals import negation, unused, used
from bcetools.core.cp.trail import Trail
from bcetools.core.network import Network


@final
class Service:
    def __init__(self, trail: Trail, network: Network) -> None:
        self._trail = trail
        self._loops = vec[i64]([network.arc(node, node) for node in range(network.size)])

    def is_served(self, customer: i64) -> bool:
        return self._loops[customer] < 0 or self._trail.is_unused(self._loops[customer])

    def is_left_out(self, customer: i64) -> bool:
        return self._loops[customer] >= 0 and self._trail.is_used(self._loops[customer])

    def because_served(self, customer: i64) -> None:
        if self._loops[customer] >= 0:
            self._trail.because(unused(self._loops[customer]))

    def bound(self, customer: i64, literal: i64, reason: i64) -> bool:
        """The reason implies a bound on the customer's start, should it be served. False on a conflict."""
        trail = self._trail
        if self.is_served(customer):
            self.because_served(customer)
            return trail.infer(literal, reason)
        if not trail.is_false(literal):
            return True
        trail.because(negation(literal))
        return trail.infer(used(self._loops[customer]), reason)

    def would_learn(self, customer: i64, literal: i64) -> bool:
        """Whether `bound` has anything to infer."""
        if self.is_served(customer):
            return not self._trail.is_true(literal)
        return self._trail.is_false(literal) and not self.is_left_out(customer)
