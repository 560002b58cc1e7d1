"""Finds violated subset-row cuts: all triples, and larger sets by local search from the best triples."""

from typing import Final, final

from librt.vecs import append, vec
from mypy_extensions import i64

from bcetools.core.cuts.rank_one import HALF, THIRD, TWO_THIRDS, WHOLE, RankOneCut
from bcetools.core.limits import Limits
from bcetools.core.network import Network
from bcetools.core.packed import Heap, Marks, Stack, copied, filled, ranked, zeros

MIN_VIOLATION: Final = 0.03
SEEDS: Final = 100
NEIGHBOURS: Final = 12
MAX_ROUNDS: Final = 3
LARGER_BIAS: Final = 0.9  # on the violation of a cut with more than three members, which costs pricing more
FAR_PENALTY: Final = 0.03  # on a triple's violation for each pair that is not near, and needs more memory

# The best weights for four and five members, in halves or thirds (Pecin et al. 2017).
_PATTERNS: Final = [
    [TWO_THIRDS, THIRD, THIRD, THIRD],
    [THIRD, THIRD, THIRD, THIRD, THIRD],
    [HALF, HALF, HALF, HALF, HALF],
    [TWO_THIRDS, TWO_THIRDS, THIRD, THIRD, TWO_THIRDS],
]


@final
class RankOneSeparator:
    def __init__(self, network: Network, limits: Limits) -> None:
        self._network = network
        self._limits = limits
        self._values = vec[float]()  # by route
        self._gathered = vec[i64]()  # by route: the weight that it visits in the set at hand
        self._visitors = vec[vec[i64]]()  # by customer: its routes, once for each visit
        self._total = 0.0  # the left-hand side for the set at hand
        self._found: list[RankOneCut] = []
        self._violations = vec[float]()
        self._keys: set[int] = set()
        self._near = Marks(network.size)
        self._nearest = vec[vec[i64]](
            [network.nearest(customer, NEIGHBOURS) for customer in range(network.size)]
        )

    def violated(self, routes: list[vec[i64]], values: vec[float], most: i64, each: i64) -> list[RankOneCut]:
        """The most violated cuts with full memory: `most` in all, and `each` on any one customer."""
        self._index(routes, values)
        seeds = self._triples(routes)
        for seed in seeds:
            for pattern in _PATTERNS:
                self._improve(seed, vec[i64](pattern))
            self._limits.poll(3e-6 * float(len(routes)))
        chosen: list[RankOneCut] = []
        counts = filled(self._network.size, 0)
        for rank in ranked(self._violations):
            subset = self._found[rank]
            if len(chosen) < most and max([counts[member] for member in subset.members]) < each:
                chosen.append(subset)
                for member in subset.members:
                    counts[member] += 1
        return chosen

    def _index(self, routes: list[vec[i64]], values: vec[float]) -> None:
        self._values = values
        self._gathered = filled(len(routes), 0)
        self._total = 0.0
        self._found, self._violations, self._keys = [], vec[float](), set()
        visitors = self._visitors = vec[vec[i64]]([vec[i64]()] * self._network.size)
        for number in range(len(routes)):
            for arc in routes[number]:
                head = self._network.head[arc]
                if head > 0 and values[number] < 1 - 1e-6:
                    visitors[head] = append(visitors[head], number)

    def _weigh(self, customer: i64, weight: i64) -> None:
        """Add a member to the set at hand, or with a negative weight take it out."""
        gathered = self._gathered
        for route in self._visitors[customer]:
            before = gathered[route]
            gathered[route] = before + weight
            self._total += self._values[route] * float((before + weight) // WHOLE - before // WHOLE)

    def _gain(self, customer: i64, weight: i64) -> float:
        """What `_weigh` would add, were no customer visited twice by a route."""
        gain = 0.0
        for route in self._visitors[customer]:
            if self._gathered[route] % WHOLE + weight >= WHOLE:
                gain += self._values[route]
        return gain

    def _note(self, members: vec[i64], weights: vec[i64]) -> None:
        subset = RankOneCut(copied(members), weights, vec[i64]())
        violation = self._total - float(subset.most)
        if violation > MIN_VIOLATION and subset.key not in self._keys:
            self._keys.add(subset.key)
            self._found.append(subset)
            self._violations = append(
                self._violations, -violation * (1.0 if len(members) <= 3 else LARGER_BIAS)
            )

    def _triples(self, routes: list[vec[i64]]) -> list[vec[i64]]:
        """Note the violated triples, and return the best ones whether violated or not."""
        size, heads = self._network.size, self._network.head
        together = zeros(size * size)
        for number in range(len(routes)):
            for one in routes[number]:
                for other in routes[number]:
                    together[heads[one] * size + heads[other]] += self._values[number]
        best = Heap()
        for first in range(1, size):
            self._weigh(first, HALF)
            self._note(vec[i64]([first]), filled(1, HALF))
            partners = vec[i64](
                [other for other in range(first + 1, size) if 0.01 < together[first * size + other] < 0.99]
            )
            for at in range(len(partners)):
                second = partners[at]
                self._weigh(second, HALF)
                for later in range(at + 1, len(partners)):
                    third = partners[later]
                    pairs = (
                        together[first * size + second]
                        + together[first * size + third]
                        + together[second * size + third]
                    )
                    total = self._total + self._gain(third, HALF) if pairs > 1.0 else 0.0
                    if total > 0.9:
                        spread = float(
                            self._far(first, second) + self._far(first, third) + self._far(second, third)
                        )
                        best.push(
                            i64(-1e6 * (total - FAR_PENALTY * spread)), (first * size + second) * size + third
                        )
                self._weigh(second, -HALF)
            self._weigh(first, -HALF)
            self._limits.poll(2e-8 * float(len(partners) * len(partners)))
        seeds: list[vec[i64]] = []
        counts = filled(size, 0)
        for _ in range(min(best.size, 30 * size)):
            code = best.pop()
            triple = vec[i64]([code // size // size, code // size % size, code % size])
            self._weigh_all(triple, filled(3, HALF), 1)
            self._note(triple, filled(3, HALF))
            self._weigh_all(triple, filled(3, HALF), -1)
            if len(seeds) < SEEDS * (1 + size // 150) and max([counts[member] for member in triple]) < 6:
                seeds.append(triple)
                for member in triple:
                    counts[member] += 1
        return seeds

    def _far(self, one: i64, other: i64) -> i64:
        return 0 if other in self._nearest[one] or one in self._nearest[other] else 1

    def _weigh_all(self, members: vec[i64], weights: vec[i64], sign: i64) -> None:
        for k in range(len(members)):
            self._weigh(members[k], sign * weights[k])

    def _improve(self, seed: vec[i64], weights: vec[i64]) -> None:
        """Complete the seed greedily from its neighbours, then exchange members while that helps."""
        candidates = Stack()
        self._near.assign(seed)
        for member in seed:
            candidates.push(member)
            for other in self._nearest[member]:
                if not self._near.has(other):
                    self._near.add(other)
                    candidates.push(other)
        members = copied(seed)
        self._weigh_all(members, weights, 1)
        while len(members) < len(weights):
            best = self._best_addition(candidates, members, weights[len(members)], -1)
            if best < 0:
                break
            self._weigh(best, weights[len(members)])
            members = append(members, best)
        for _ in range(MAX_ROUNDS if len(members) == len(weights) else 0):
            before = self._total
            for k in range(len(members)):
                self._weigh(members[k], -weights[k])
                members[k] = self._best_addition(candidates, members, weights[k], members[k])
                self._weigh(members[k], weights[k])
            self._note(members, weights)
            if self._total < before + 1e-6:
                break
        self._weigh_all(members, weights, -1)

    def _best_addition(self, candidates: Stack, members: vec[i64], weight: i64, best: i64) -> i64:
        most = self._gain(best, weight) + 1e-6 if best >= 0 else -1.0
        for k in range(candidates.size):
            customer = candidates.items[k]
            gain = self._gain(customer, weight)
            if gain > most and customer not in members:
                best, most = customer, gain
        return best
