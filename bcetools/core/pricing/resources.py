"""What a label uses up along its path."""

from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

from bcetools.core.cp.model import Model
from bcetools.core.cp.propagators.resource import Amounts
from bcetools.core.network import Network
from bcetools.core.packed import (
    Marks,
    copied,
    filled,
)
from bcetools.core.vehicles import VehicleGraph

TIME: Final = 0
LOAD: Final = 1


@final
class Resource:
    """A quantity that grows by `steps[arc]`, within the windows that the CP model has for it.

    A route starts with at least `least`, and ends with at most `most`.
    """

    def __init__(self, model: Model, amounts: Amounts, steps: vec[i64], least: i64, most: i64) -> None:
        self.steps = steps
        self.least = filled(model.network.size, 0)  # by node, after `read_windows`
        self.most = filled(model.network.size, 0)
        self._model = model
        self._amounts = amounts
        self._first = least
        self._last = most
        self._first_least = vec[i64]()
        self._first_most = vec[i64]()

    def read_windows(self) -> None:
        """The depot's window is cut to the span in which routes are on the road, for buckets to divide."""
        network, trail, amounts = self._model.network, self._model.trail, self._amounts
        first, last = self._last, self._first
        for arc in network.forward.leaving[0]:
            first = min(first, trail.lower(amounts.of(network.head[arc])) - self.steps[arc])
        for arc in network.forward.entering[0]:
            last = max(last, trail.upper(amounts.of(network.tail[arc])) + self.steps[arc])
        first = max(first, self._first)
        last = max(first, min(last, self._last))
        for node in range(network.size):
            self.least[node] = max(first, trail.lower(amounts.of(node))) if node > 0 else first
            self.most[node] = min(last, trail.upper(amounts.of(node))) if node > 0 else last
        if len(self._first_least) == 0:
            self._first_least, self._first_most = copied(self.least), copied(self.most)

    def excess(self, route: vec[i64]) -> float:
        """The share of the route's stops from the first at which it breaks one of the root's windows."""
        heads, amount = self._model.network.head, self._first_least[0]
        for k in range(len(route)):
            head = heads[route[k]]
            amount = max(amount + self.steps[route[k]], self._first_least[head])
            if amount > self._first_most[head]:
                return float(len(route) - k) / float(len(route))
        return 0.0

    def looseness(self) -> float:
        """The mean share of the depot's window that a customer's takes up."""
        total = 0.0
        for node in range(1, len(self.least)):
            total += float(self.most[node] - self.least[node] + 1)
        return total / float(len(self.least) - 1) / float(self.most[0] - self.least[0] + 1)

    def usage(self, route: vec[i64]) -> float:
        """The share of the depot's window that the route's steps add up to."""
        total: i64 = 0
        for arc in route:
            total += self.steps[arc]
        return float(total) / float(self.most[0] - self.least[0] + 1)


def idle_groups(network: Network, steps: vec[i64]) -> list[list[int]]:
    """Groups of customers such that every cycle that uses up nothing lies within one."""
    enters, leaves = Marks(network.size), Marks(network.size)
    idle = vec[i64](
        [
            arc
            for arc in range(network.arcs)
            if steps[arc] == 0 and network.tail[arc] * network.head[arc] > 0 and not network.is_loop(arc)
        ]
    )
    for arc in idle:
        leaves.add(network.tail[arc])
        enters.add(network.head[arc])
    groups: list[list[int]] = [[node] for node in range(int(network.size))]
    for arc in idle:
        one, other = groups[network.tail[arc]], groups[network.head[arc]]
        if one is not other and enters.has(network.tail[arc]) and leaves.has(network.head[arc]):
            one += other
            for node in other:
                groups[node] = one
    return [group for node, group in enumerate(groups) if len(group) > 1 and group[0] == node]


def resources_of(model: Model, vehicle: VehicleGraph, loads: vec[i64]) -> list[Resource]:
    """At the positions TIME and LOAD."""
    return [
        Resource(model, model.times, vehicle.travel, vehicle.ready, min(vehicle.due, model.network.horizon)),
        Resource(model, model.loads, loads, 0, vehicle.capacity),
    ]
