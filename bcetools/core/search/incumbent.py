"""The best routes so far."""

from collections.abc import Callable
from typing import final

from mypy_extensions import i64

from bcetools.core.network import Network


@final
class Incumbent:
    """`evaluate` is a plain check that shares nothing with the search: the cost and the types, or None."""

    def __init__(
        self, network: Network, evaluate: Callable[[list[list[int]]], tuple[int, list[int]] | None]
    ) -> None:
        self.cost: i64 = network.ceiling
        self.routes: list[list[int]] | None = None
        self.types: list[int] = []
        self.source = ""
        self._grid = network.grid
        self._evaluate = evaluate

    def offer(self, routes: list[list[int]], source: str) -> bool:
        """Keep the routes if they are better. False if they break a rule."""
        routes = sorted([route for route in routes if route])
        outcome = self._evaluate(routes)
        if outcome is None:
            return False
        if outcome[0] // self._grid < self.cost:
            self.cost, self.types = outcome[0] // self._grid, outcome[1]
            self.routes, self.source = routes, source
        return True
