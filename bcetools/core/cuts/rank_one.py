"""Rank-1 (subset-row) cuts with limited arc memory (Jepsen et al. 2008; Pecin et al. 2017), over routes."""

from typing import Final, final

from librt.vecs import append, vec
from mypy_extensions import i64

from bcetools.core.network import Network
from bcetools.core.packed import Marks, Stack, filled, scrambled

# A cut weighs each member in sixths: one third, one half or two thirds.
WHOLE: Final = 6
THIRD: Final = 2
HALF: Final = 3
TWO_THIRDS: Final = 4


@final
class RankOneCut:
    """The routes' coefficients add up to at most `most`, the members' total weight rounded down.

    A route's coefficient is the weight that it visits, rounded down. With limited memory it forgets the
    fraction gathered so far on every arc outside `memory`. That only lowers coefficients, and keeps pricing
    quick. An empty `memory` means that nothing is forgotten.
    """

    def __init__(self, members: vec[i64], weights: vec[i64], memory: vec[i64]) -> None:
        total: i64 = 0
        key: i64 = 0
        for k in range(len(members)):
            total += weights[k]
            key += scrambled(WHOLE * members[k] + weights[k])
        self.members = members
        self.weights = weights
        self.memory = memory
        self.most: i64 = total // WHOLE
        self.key = key  # the same for the same members and weights

    def with_memory(self, memory: vec[i64]) -> "RankOneCut":
        return RankOneCut(self.members, self.weights, memory)


@final
class RankOneReader:
    """Follows routes through one cut at a time."""

    def __init__(self, network: Network) -> None:
        self._network = network
        self._weights = filled(network.size, 0)
        self._members = vec[i64]()
        self._memory = Marks(network.arcs)
        self._limited = False

    def take(self, subset: RankOneCut) -> None:
        for member in self._members:
            self._weights[member] = 0
        self._members = subset.members
        for k in range(len(subset.members)):
            self._weights[subset.members[k]] = subset.weights[k]
        self._memory.assign(subset.memory)
        self._limited = len(subset.memory) > 0

    def coefficient(self, route: vec[i64]) -> i64:
        heads, weights = self._network.head, self._weights
        coefficient: i64 = 0
        gathered: i64 = 0
        for arc in route:
            if gathered > 0 and self._limited and not self._memory.has(arc):
                gathered = 0
            gathered += weights[heads[arc]]
            if gathered >= WHOLE:
                gathered -= WHOLE
                coefficient += 1
        return coefficient

    def memory_for(self, routes: list[vec[i64]], by_nodes: bool = False) -> vec[i64]:
        """The further arcs that give these routes their full coefficients, in both directions.

        `by_nodes` takes all arcs between the customers involved, which makes a stronger and dearer cut.
        """
        network, weights = self._network, self._weights
        needed = Stack()
        for one in self._members:
            for other in self._members:
                needed.push(network.arc(one, other))
        for route in routes:
            gathered: i64 = 0
            since: i64 = 0
            for k in range(len(route)):
                if gathered == 0:
                    since = k + 1
                gathered += weights[network.head[route[k]]]
                if gathered >= WHOLE:
                    gathered -= WHOLE
                    for arc in route[since : k + 1]:
                        needed.push(arc)
                        needed.push(network.arc(network.head[arc], network.tail[arc]))
                    since = k + 1
        if by_nodes:
            self._add_chords(needed)
        memory = vec[i64]()
        for arc in needed.copy():
            if arc >= 0 and not self._memory.has(arc):
                self._memory.add(arc)
                memory = append(memory, arc)
        return memory

    def _add_chords(self, arcs: Stack) -> None:
        network = self._network
        involved = Marks(network.size)
        for arc in arcs.copy():
            if arc >= 0:
                involved.add(network.tail[arc])
                involved.add(network.head[arc])
        for node in range(1, network.size):
            for arc in network.forward.leaving[node] if involved.has(node) else vec[i64]():
                if involved.has(network.head[arc]):
                    arcs.push(arc)
