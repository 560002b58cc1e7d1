"""Which master suits an instance, told from its size and from a short trial of the arc master."""

from bcetools.core.limits import Limits
from bcetools.records import Routes

# Pricing pays up to about this many customers times customers on a route.
MAX_PRICING_SIZE = 15_000
FIRST_REVIEW = 0.04  # work, at 100 customers
FIRST_GAP = 0.1  # that may remain by then
PROGRESS = 0.6  # the share of the gap that may remain after the work has doubled
NEAR = 0.03  # a gap at which the arc master is likely to finish
NEAR_WORK = 0.5  # that it then gets, with ten customers on a route; longer routes are dearer to price


class TrialOver(Exception):
    """The arc master is not closing the gap."""


def suits_pricing(customers: int, routes: Routes | None) -> bool:
    return customers * customers <= MAX_PRICING_SIZE * (len(routes) if routes else customers // 10 + 1)


class ArcTrial:
    """The arc master gives a bound at once, and settles clustered instances sooner than pricing does."""

    def __init__(self, limits: Limits, customers: int, routes: Routes | None) -> None:
        self._limits = limits
        self._began = limits.work
        size = (customers / 100) ** 1.5
        self._review_at = FIRST_REVIEW * size
        self._near_work = NEAR_WORK * size * (customers / len(routes) / 10 if routes else 1) ** 2
        self._gap = FIRST_GAP / PROGRESS

    def review(self, bound: int, cost: int) -> None:
        work = self._limits.work - self._began
        if work >= self._review_at:
            gap = (cost - bound) / max(cost, 1)
            if gap > PROGRESS * self._gap and (gap > NEAR or work > self._near_work):
                raise TrialOver
            self._gap, self._review_at = gap, 2 * work
