"""Candidate customer sets: those that little flow enters."""

from typing import final

from mypy_extensions import i64

from bcetools.core.cuts.flows import Flows
from bcetools.core.network import Network
from bcetools.core.packed import Marks, Stack, scrambled, zeros


@final
class GrowingSet:
    """Grows from a seed, each time by the customer that exchanges most flow with the set."""

    def __init__(self, network: Network) -> None:
        self.members = Stack()
        self.inflow = 0.0
        self.load: i64 = 0
        self.key: i64 = 0  # the same for the same set
        self._network = network
        self._inside = Marks(network.size)
        self._touched = Marks(network.size)
        self._frontier = Stack()
        self._exchange = zeros(network.size)

    def start(self, flows: Flows, seed: i64) -> None:
        self.members.clear()
        self._inside.clear()
        self._touched.clear()
        self._frontier.clear()
        self.inflow = 0.0
        self.load = self.key = 0
        self._exchange[seed] = 0.0
        self._add(flows, seed)

    def grow(self, flows: Flows) -> bool:
        """False if no customer outside exchanges flow with the set."""
        frontier, exchange = self._frontier.items, self._exchange
        if self._frontier.size == 0:
            return False
        best: i64 = 0
        for k in range(1, self._frontier.size):
            if exchange[frontier[k]] > exchange[frontier[best]]:
                best = k
        customer = frontier[best]
        frontier[best] = self._frontier.top()
        self._frontier.pop()
        self._add(flows, customer)
        return True

    def has(self, node: i64) -> bool:
        return self._inside.has(node)

    def _add(self, flows: Flows, customer: i64) -> None:
        self.members.push(customer)
        self._inside.add(customer)
        self.inflow += 1.0 - self._exchange[customer]
        self.load += self._network.demand[customer]
        self.key += scrambled(customer)
        for graph in (self._network.forward, self._network.backward):
            support = flows.support(graph)
            for k in range(support.starts[customer], support.starts[customer + 1]):
                arc = support.arcs[k]
                other = graph.head[arc]
                if other > 0 and not self._inside.has(other):
                    if not self._touched.has(other):
                        self._touched.add(other)
                        self._frontier.push(other)
                        self._exchange[other] = 0.0
                    self._exchange[other] += flows.value[arc]
