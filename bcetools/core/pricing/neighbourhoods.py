"""ng-sets (Baldacci et al. 2011): a path remembers a customer only while it stays near it."""

from typing import Final, final

from librt.vecs import append, vec
from mypy_extensions import i64

from bcetools.core.network import Network
from bcetools.core.packed import Marks, filled

MAX_SIZE: Final = 30  # a label's memory has this many bits


@final
class Neighbourhoods:
    """A label's memory is a bit mask over `members` of the node where the label is."""

    def __init__(self, network: Network) -> None:
        self.members = vec[vec[i64]]([vec[i64]()] * network.size)
        self.bits = filled(network.size * network.size, 0)  # at customer * size + node: its bit there, or 0
        self.near = Marks(network.arcs)  # the arcs on which a memory can matter
        self._network = network

    def start(self, node: i64, size: i64) -> None:
        """Give a node its nearest customers that a route could visit both before and after it."""
        network = self._network
        for other in network.nearest(node, 6 * size):
            if (
                len(self.members[node]) < size
                and network.arc(node, other) >= 0
                and network.arc(other, node) >= 0
            ):
                self.add(node, other)

    def add(self, node: i64, customer: i64) -> None:
        if node != customer and self.bit(node, customer) == 0:
            self.bits[customer * self._network.size + node] = 1 << len(self.members[node])
            self.members[node] = append(self.members[node], customer)
            for other in range(1, self._network.size):
                if other == customer or self.bit(other, customer) != 0:
                    for arc in (self._network.arc(node, other), self._network.arc(other, node)):
                        if arc >= 0:
                            self.near.add(arc)

    def bit(self, node: i64, customer: i64) -> i64:
        return self.bits[customer * self._network.size + node]

    def allows(self, route: vec[i64]) -> bool:
        """Whether each cycle of the route passes a node that forgets the customer that it returns to."""
        heads = self._network.head
        for first in range(len(route) - 1):
            later = first + 1
            while self.bit(heads[route[later]], heads[route[first]]) != 0:
                later += 1
            if heads[route[later]] == heads[route[first]]:
                return False
        return True

    def forbid_cycles(self, route: vec[i64], longest: i64, most: i64) -> bool:
        """Grow the sets to `most` along the route's cycles of up to `longest` arcs. False if none grew."""
        heads = self._network.head
        grown = False
        for first in range(len(route) - 1):
            customer = heads[route[first]]
            later = first + 1
            while later < len(route) and heads[route[later]] != customer:
                later += 1
            if later == len(route) or later - first > longest:
                continue
            missing = [heads[arc] for arc in route[first + 1 : later] if self.bit(heads[arc], customer) == 0]
            if missing and max([len(self.members[node]) for node in missing]) < most:
                grown = True
                for node in missing:
                    self.add(node, customer)
        return grown
