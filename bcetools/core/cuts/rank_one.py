"""Rank-1 (subset-row) cuts with limited arc memory (Jepsen et al. 2008; Pecin et al. 2017), over routes."""

from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

from bcetools.core.network import Network
from bcetools.core.packed import HUGE, Marks, Stack, bit, filled, scrambled

# A cut weighs each member in sixths: one third, one half or two thirds.
WHOLE: Final = 6
THIRD: Final = 2
HALF: Final = 3
TWO_THIRDS: Final = 4

_MOST_VISITS: Final = 7  # to a cut's members, up to which every choice of memory is tried


@final
class RankOneCut:
    """The routes' coefficients add up to at most `most`, the members' total weight rounded down.

    A route's coefficient is the weight that it visits, rounded down. With limited memory it forgets the
    fraction gathered so far on every arc outside `memory`. That only lowers coefficients, and keeps pricing
    quick. An empty `memory` means that nothing is forgotten.

    The cuts of `route_rows` have a lower `most`, which holds only for their own memory. In them the depot may
    be a member, which a route visits at its end, and a route may set out with an `opening` weight.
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
        self.opening: i64 = 0
        self.is_rule = False  # whether it rests on a rule or a side constraint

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
        self._opening: i64 = 0
        self._visits = Stack()
        self._missing = Stack()

    def take(self, subset: RankOneCut) -> None:
        for member in self._members:
            self._weights[member] = 0
        self._members = subset.members
        for k in range(len(subset.members)):
            self._weights[subset.members[k]] = subset.weights[k]
        self._memory.assign(subset.memory)
        self._limited, self._opening = len(subset.memory) > 0, subset.opening

    def coefficient(self, route: vec[i64]) -> i64:
        heads, weights = self._network.head, self._weights
        coefficient: i64 = 0
        gathered = self._opening if len(route) > 1 else 0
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
        network = self._network
        added = Stack()
        for one in self._members:
            for other in self._members:
                self._remember(network.arc(one, other) if one != other else -1, added)
        for route in routes:
            self._cover(route, added)
        if by_nodes:
            self._add_chords(added)
        return added.copy()

    def _remember(self, arc: i64, added: Stack) -> None:
        if arc >= 0 and not self._memory.has(arc):
            self._memory.add(arc)
            added.push(arc)

    def _cover(self, route: vec[i64], added: Stack) -> None:
        """Of the stretches between the route's visits to members, remember those that add fewest arcs."""
        network, visits, missing = self._network, self._visits, self._missing
        visits.clear()
        missing.clear()
        total: i64 = 0
        lacking: i64 = 0
        for k in range(len(route)):
            lacking += 0 if self._memory.has(route[k]) else 1
            if self._weights[network.head[route[k]]] > 0:
                total += self._weights[network.head[route[k]]]
                visits.push(k)
                missing.push(lacking)
                lacking = 0
        if total < WHOLE:
            return
        best: i64 = -1  # bit k is set if the stretch up to visit k + 1 is remembered
        fewest: i64 = HUGE
        for kept in range(bit(visits.size - 1) if visits.size <= _MOST_VISITS else 0):
            arcs: i64 = 0
            wholes: i64 = 0
            gathered: i64 = 0
            for k in range(visits.size):
                if k > 0 and kept >> (k - 1) & 1 != 0:
                    arcs += missing.items[k]
                else:
                    wholes, gathered = wholes + gathered // WHOLE, 0
                gathered += self._weights[network.head[route[visits.items[k]]]]
            if wholes + gathered // WHOLE == total // WHOLE and arcs < fewest:
                best, fewest = kept, arcs
        for k in range(1, visits.size):
            if best < 0 or best >> (k - 1) & 1 != 0:
                for arc in route[visits.items[k - 1] + 1 : visits.items[k] + 1]:
                    self._remember(arc, added)
                    self._remember(network.arc(network.head[arc], network.tail[arc]), added)

    def _add_chords(self, arcs: Stack) -> None:
        network = self._network
        involved = Marks(network.size)
        for arc in arcs.copy():
            involved.add(network.tail[arc])
            involved.add(network.head[arc])
        for node in range(1, network.size):
            for arc in network.forward.leaving[node] if involved.has(node) else vec[i64]():
                if involved.has(network.head[arc]):
                    self._remember(arc, arcs)
