"""Subtour and rounded capacity cuts: as many routes leave a set as its demand needs, and at least one."""

from typing import Final, final

from librt.vecs import append, vec
from mypy_extensions import i64

from bcetools.core.cuts.cut import (
    MAX_ROUND_TERMS,
    MIN_VIOLATION,
    Inequality,
    Separator,
    exits_of,
    round_size,
)
from bcetools.core.cuts.flows import Flows
from bcetools.core.cuts.growth import GrowingSet
from bcetools.core.limits import Limits
from bcetools.core.network import Network
from bcetools.core.packed import ranked

MAX_MEMBERS: Final = 200


@final
class CapacityCuts(Separator):
    def __init__(self, network: Network, limits: Limits) -> None:
        self._network = network
        self._limits = limits
        self._set = GrowingSet(network)

    def separate(self, flows: Flows) -> list[Inequality]:
        network, growing = self._network, self._set
        seen: set[int] = set()
        sets: list[vec[i64]] = []
        scores = vec[float]()
        for seed in range(1, network.size):
            growing.start(flows, seed)
            best = MIN_VIOLATION
            size: i64 = 0
            key: i64 = 0
            while growing.members.size < MAX_MEMBERS and growing.grow(flows):
                violation = float(network.routes_for(growing.load)) - growing.inflow
                if violation > best + 1e-6:
                    best, size, key = violation, growing.members.size, growing.key
            if size > 0 and key not in seen:
                seen.add(key)
                sets.append(growing.members.items[:size])
                scores = append(scores, 0.002 * float(size) - best)
        self._limits.poll(1e-7 * float(network.size * min(network.size, MAX_MEMBERS)))
        cuts: list[Inequality] = []
        terms: i64 = 0
        for rank in ranked(scores)[: round_size(network.forward)]:
            if terms <= MAX_ROUND_TERMS:
                cuts.append(self._cut(sets[rank]))
                terms += len(cuts[-1].arcs)
        return cuts

    def _cut(self, customers: vec[i64]) -> Inequality:
        load: i64 = 0
        for customer in customers:
            load += self._network.demand[customer]
        routes = self._network.routes_for(load)
        kind = "subtour" if routes == 1 else "capacity"
        return exits_of(kind, self._network.forward, customers, routes)
