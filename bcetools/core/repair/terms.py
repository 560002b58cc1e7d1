"""The network and its rules, laid out by customer, as they were before the search removed any arc."""

from typing import final

from librt.vecs import append, vec
from mypy_extensions import i64

from bcetools.core.network import Network
from bcetools.core.packed import copied, filled


def _by_node(size: i64) -> vec[vec[i64]]:
    return vec[vec[i64]]([vec[i64]()] * size)


@final
class Terms:
    def __init__(self, network: Network) -> None:
        size = network.size
        self.size = size
        self.types = network.types
        self.demand = network.demand
        self.service = network.service
        self.ready = copied(network.forward.ready)
        self.due = copied(network.forward.due)
        self.penalty = filled(size, -1)  # if it must be served
        self.apart = _by_node(size)
        self.together = _by_node(size)
        self.related = _by_node(size)  # by any rule
        # Pairs of another customer and a lag: those that follow this one, and those that it follows.
        self.lags = [_by_node(size), _by_node(size)]
        self.slots = _by_node(size)
        # By slot: its customer, and the range of its rule's docks.
        self.customer = vec[i64]([0])
        self.first_dock = vec[i64]([0])
        self.end_dock = vec[i64]([0])
        self.docks: i64 = 0
        self._arcs = filled(size * size, -1)
        for arc in range(network.arcs):
            if network.is_loop(arc):
                self.penalty[network.head[arc]] = network.cost[arc]
            else:
                self._arcs[network.tail[arc] * size + network.head[arc]] = arc
        for rule in network.rules:
            for one in rule.customers:
                for other in rule.customers:
                    if other != one:
                        self._relate(rule.kind, one, other)
            for first, second, lag in rule.lags():
                self.lags[0][first] = append(append(self.lags[0][first], second), lag)
                self.lags[1][second] = append(append(self.lags[1][second], first), lag)
            if rule.kind == "docks" and rule.at_once < len(rule.customers):
                self._add_docks(list(rule.customers), rule.at_once)

    def arc(self, tail: i64, head: i64) -> i64:
        at = tail * self.size + head
        return self._arcs[at]

    def _relate(self, kind: str, one: i64, other: i64) -> None:
        self.related[one] = append(self.related[one], other)
        if kind == "apart":
            self.apart[one] = append(self.apart[one], other)
        elif kind == "together":
            self.together[one] = append(self.together[one], other)

    def _add_docks(self, members: list[int], at_once: i64) -> None:
        for member in members:
            self.slots[member] = append(self.slots[member], len(self.customer))
            self.customer = append(self.customer, member)
            self.first_dock = append(self.first_dock, self.docks)
            self.end_dock = append(self.end_dock, self.docks + at_once)
        self.docks += at_once
