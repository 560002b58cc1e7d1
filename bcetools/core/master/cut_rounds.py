"""How long the route master goes on cutting at a node."""

from typing import final

from mypy_extensions import i64

from bcetools.core.tuning import Cutting


@final
class CutRounds:
    """Rounds go on while they raise the LP's value, and exact pricing can afford them."""

    def __init__(self, tuning: Cutting) -> None:
        self.ended = False  # so the next solve must give a bound
        self.has_given_up = False  # on cuts at this node, as pricing could not afford them
        self._tuning = tuning
        self._weak: i64 = 0
        self._value = -1e30
        self._cheap_first = True

    def restart(self) -> None:
        self._weak, self._value, self.ended, self.has_given_up = 0, -1e30, False, False

    def give_up(self) -> None:
        self._weak, self.has_given_up = self._tuning.max_weak_rounds, True

    def go_on(self, value: float, cutoff: i64, pooled: bool, pricing_work: float) -> bool:
        """After each solve."""
        tuning, gain, gap = self._tuning, value - self._value, float(cutoff) - value
        if gain < (tuning.min_pool_gain if pooled else tuning.min_gain) * min(gap, 0.01 * value) + 1e-6:
            self._weak += 1
        self._cheap_first &= gain > tuning.cheap_gain * min(gap, 0.02 * value)
        self._value = value
        return self._weak < tuning.max_weak_rounds and (pooled or pricing_work <= tuning.slow_pricing)

    def rank_one_waits(self, may_wait: bool) -> bool:
        """On long routes these cuts are dear, so they start only once cheaper means have stopped paying."""
        self._cheap_first &= may_wait
        return self._cheap_first

    def wanted(self, bound: i64, cutoff: i64) -> float:
        """The value up to which a solve may do without an exact pass."""
        gap = min(float(cutoff - bound), 0.02 * float(bound))
        return -1e30 if self.ended else float(bound) + self._tuning.bound_gain * gap
