"""The best routes so far."""

from collections.abc import Callable
from typing import final

from mypy_extensions import i64

from bcetools.core.network import Network
from bcetools.problem.planning import Plan, Refutation

Offer = tuple[list[list[int]], str, dict[int, int]]
Evaluate = Callable[[list[list[int]], dict[int, int]], Plan | Refutation | None]


@final
class Incumbent:
    """`evaluate` is a plain check that shares nothing with the search. It takes routes, and likely starts."""

    def __init__(self, network: Network, evaluate: Evaluate) -> None:
        self.cost: i64 = network.ceiling
        self.routes: list[list[int]] | None = None
        self.types: list[int] = []
        self.starts: list[list[int]] = []
        self.source = ""
        self.refutation: Refutation | None = None  # of the last routes offered, if their times are at fault
        self._grid = network.grid
        self._evaluate = evaluate

    def offer(self, routes: list[list[int]], source: str, starts: dict[int, int] | None = None) -> bool:
        """Keep the routes if they are better. False if they break a rule."""
        routes = sorted([route for route in routes if route])
        plan = self._evaluate(routes, starts or {})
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
        return self.routes, self.source, starts

    def take(self, offer: Offer | None) -> None:
        if offer is not None and offer[0] != self.routes:
            self.offer(offer[0], offer[1], offer[2])
