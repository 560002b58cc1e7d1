"""Which master suits an instance, told from its size and from a short trial of the arc master."""

from bcetools.limits import Limits
from bcetools.records import Routes
from bcetools.tune import tune

# Pricing pays up to about this many customers times customers on a route.
MAX_PRICING_SIZE = tune("MAXSIZE", 15_000)
FIRST_REVIEW = tune("REVIEW", 0.04)  # work, at 100 customers
PROGRESS = tune("PROGRESS", 0.6)  # the share of the gap that may remain after the work has doubled
NEAR = tune("NEAR", 0.01)  # a gap at which the arc master is likely to finish
NEAR_WORK = tune("NEARW", 0.1)  # that it then gets, for each customer on a route


class TrialOver(Exception):
    """The arc master is not closing the gap."""


def suits_pricing(customers: int, routes: Routes | None) -> bool:
    return bool(customers * customers <= MAX_PRICING_SIZE * (len(routes) if routes else customers // 10 + 1))


class Trial:
    """The arc master gives a bound at once, and settles clustered instances sooner than pricing does."""

    def __init__(self, limits: Limits, customers: int, routes: Routes | None) -> None:
        self._limits = limits
        self._began = limits.work
        size = (customers / 100) ** 2
        self._review_at = FIRST_REVIEW * size
        self._near_work = NEAR_WORK * size * (customers / len(routes) if routes else 10)
        self._gap = 0.25 / PROGRESS

    def review(self, bound: int, cost: int) -> None:
        work = self._limits.work - self._began
        if work >= self._review_at:
            gap = (cost - bound) / max(cost, 1)
            if gap > PROGRESS * self._gap and (gap > NEAR or work > self._near_work):
                raise TrialOver
            self._gap, self._review_at = gap, 2 * work
