"""The best routes so far."""

from collections.abc import Callable
from typing import final

from mypy_extensions import i64

from bcetools.core.network import Network


@final
class Incumbent:
    """`evaluate` is a plain check that shares nothing with the search: the routes' distance, or None."""

    def __init__(self, network: Network, evaluate: Callable[[list[list[int]]], int | None]) -> None:
        self.cost: i64 = network.ceiling
        self.routes: list[list[int]] | None = None
        self.source = ""
        self._grid = network.grid
        self._evaluate = evaluate

    def offer(self, routes: list[list[int]], source: str) -> bool:
        """Keep the routes if they are better. False if they break a rule."""
        distance = self._evaluate(routes)
        if distance is None:
            return False
        if distance // self._grid < self.cost:
            self.cost = distance // self._grid
            self.routes = sorted([route for route in routes if route])
            self.source = source
        return True
