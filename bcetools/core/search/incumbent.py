"""The best routes so far."""

from collections.abc import Callable
from typing import final

from mypy_extensions import i64

from bcetools.core.network import Network
from bcetools.problem.planning import NO_HINT, Hint, Plan, Refutation

Offer = tuple[list[list[int]], str, Hint]
Evaluate = Callable[[list[list[int]], Hint], Plan | Refutation | None]


@final
class Incumbent:
    """`evaluate` is a plain check that shares nothing with the search."""

    def __init__(self, network: Network, evaluate: Evaluate) -> None:
        self.cost: i64 = network.ceiling
        self.routes: list[list[int]] | None = None
        self.types: list[int] = []
        self.starts: list[list[int]] = []
        self.source = ""
        self.refutation: Refutation | None = None  # of the last routes offered, if their times are at fault
        self._grid = network.grid
        self._evaluate = evaluate

    def offer(self, routes: list[list[int]], source: str, hint: Hint = NO_HINT) -> bool:
        """Keep the routes if they are better. False if they break a rule."""
        routes = sorted([route for route in routes if route])
        plan = self._evaluate(routes, hint)
        self.refutation = plan if isinstance(plan, Refutation) else None
        if not isinstance(plan, Plan):
            return False
        if plan.cost // self._grid < self.cost:
            self.cost, self.types, self.starts = plan.cost // self._grid, plan.types, plan.starts
            self.routes, self.source = routes, source
        return True

    def as_offer(self) -> Offer | None:
        """For another incumbent to `take`."""
        if self.routes is None:
            return None
        starts = {
            stop: self.starts[k][at] for k, route in enumerate(self.routes) for at, stop in enumerate(route)
        }
        return (
            self.routes,
            self.source,
            Hint(starts, {route[0]: self.types[k] for k, route in enumerate(self.routes)}),
        )

    def take(self, offer: Offer | None) -> None:
        if offer is not None and offer[0] != self.routes:
            self.offer(offer[0], offer[1], offer[2])
