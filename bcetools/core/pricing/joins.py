"""The cheapest routes that a pricing pass has met, each as a forward and a backward label."""

from typing import final

from mypy_extensions import i64

from bcetools.core.packed import (
    filled,
)


@final
class Joins:
    """Each customer keeps the few best that are joined there, or that end there before the turn.

    That spreads the routes over the customers, and makes a better bound. A route that is dominated gives way
    to one that is joined at one of its own customers, so no two routes of a solution need the same customer.
    """

    def __init__(self, nodes: i64, each: i64, under: i64) -> None:
        self.under = filled(nodes, under)  # by node: what a route must cost less than to be kept
        self.costs = filled(nodes * each, under)
        self.forward = filled(nodes * each, -1)
        self.backward = filled(nodes * each, -1)
        self._each = each

    def add(self, node: i64, cost: i64, forward: i64, backward: i64) -> None:
        first = node * self._each
        at = first + self._each - 1
        while at > first and self.costs[at - 1] > cost:
            self.costs[at] = self.costs[at - 1]
            self.forward[at], self.backward[at] = self.forward[at - 1], self.backward[at - 1]
            at -= 1
        self.costs[at], self.forward[at], self.backward[at] = cost, forward, backward
        self.under[node] = self.costs[first + self._each - 1]

    def best(self, node: i64) -> i64:
        """The slot of the node's cheapest route. If it has none, its cost is the first `under`."""
        return node * self._each
