"""Routes that serve some of the customers, as linked lists."""

from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

from bcetools.core.packed import filled

NOWHERE: Final = -1


def _assign(target: vec[i64], source: vec[i64]) -> None:
    for k in range(len(source)):
        target[k] = source[k]


@final
class Chains:
    """Items from 1 up, each in at most one chain. 0 stands for both ends of a chain."""

    def __init__(self, items: i64, chains: i64) -> None:
        self.after = filled(items, 0)
        self.before = filled(items, 0)
        self.chain = filled(items, NOWHERE)
        self.first = filled(chains, 0)
        self.last = filled(chains, 0)

    def following(self, chain: i64, item: i64) -> i64:
        return self.after[item] if item > 0 else self.first[chain]

    def insert(self, item: i64, chain: i64, before: i64) -> None:
        after = self.following(chain, before)
        self.chain[item] = chain
        self._link(chain, before, item)
        self._link(chain, item, after)

    def remove(self, item: i64) -> None:
        self._link(self.chain[item], self.before[item], self.after[item])
        self.chain[item] = NOWHERE

    def become(self, other: "Chains") -> None:
        _assign(self.after, other.after)
        _assign(self.before, other.before)
        _assign(self.chain, other.chain)
        _assign(self.first, other.first)
        _assign(self.last, other.last)

    def _link(self, chain: i64, before: i64, after: i64) -> None:
        if before > 0:
            self.after[before] = after
        else:
            self.first[chain] = after
        if after > 0:
            self.before[after] = before
        else:
            self.last[chain] = before


@final
class Tours:
    """Each dock serves its customers in turn, so it is a chain too: of slots, one for each rule's member."""

    def __init__(self, nodes: i64, vehicles: i64, slots: i64, docks: i64) -> None:
        self.routes = Chains(nodes, vehicles)
        self.docks = Chains(slots, docks)
        self.kinds = filled(vehicles, 0)

    def become(self, other: "Tours") -> None:
        self.routes.become(other.routes)
        self.docks.become(other.docks)
        _assign(self.kinds, other.kinds)

    def is_served(self, customer: i64) -> bool:
        return self.routes.chain[customer] != NOWHERE

    def listed(self) -> list[list[int]]:
        found: list[list[int]] = []
        for first in self.routes.first:
            if first > 0:
                found.append([first])
                while self.routes.after[found[-1][-1]] > 0:
                    found[-1].append(self.routes.after[found[-1][-1]])
        return found
