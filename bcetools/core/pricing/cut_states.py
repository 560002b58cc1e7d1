"""The state of many subset-row cuts along a path, packed so that one operation moves 31 of them.

A cut takes two bits: 00 with nothing gathered, 01 with a third, and 11 with a half or two thirds.
"""

from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

from bcetools.core.cuts.rank_one import HALF, THIRD, RankOneCut
from bcetools.core.network import Network
from bcetools.core.packed import HUGE, Stack, bit, filled

CUTS_PER_WORD: Final = 31
_LOW_BITS: Final = 0x1555555555555555
_PRIME: Final = 67  # the powers of two in a word all differ modulo this, which finds a bit's index quickly


def overflows(one: i64, other: i64) -> i64:
    """The low bit of each cut in which two states add up to a whole."""
    return ((one >> 1) & other | one & (other >> 1)) & _LOW_BITS


def exceeds(one: i64, other: i64) -> i64:
    """The low bit of each cut in which one state has gathered more than the other."""
    more = one & ~other
    return (more | more >> 1) & _LOW_BITS


@final
class CutStates:
    """Cuts with a value each: the price of a whole, or any other number that `value` should return."""

    def __init__(self, network: Network) -> None:
        self.words: i64 = 0
        self._network = network
        self.opening = vec[i64]()  # the state in which a route sets out
        self._values = vec[i64]()
        self._halves = vec[i64]()
        self._unlimited = vec[i64]()
        self._visits = vec[i64]()  # by node and word: its weights
        self._memories = Stack()  # masks of the cuts that arcs remember; the first is for arcs in no memory
        self._memory_of = filled(network.arcs, 0)
        self._remembering = Stack()
        self._any_unlimited = False

    def load(self, subsets: list[RankOneCut], values: vec[i64]) -> None:
        words: i64 = (len(subsets) + CUTS_PER_WORD - 1) // CUTS_PER_WORD
        self.words = words
        self._values = filled(words * _PRIME, 0)
        self._halves, self._unlimited = filled(words, 0), filled(words, 0)
        self.opening = filled(words, 0)
        self._visits = filled(words * self._network.size, 0)
        while self._remembering.size > 0:
            self._memory_of[self._remembering.pop()] = 0
        self._memories.clear()
        self._new_memory()
        self._any_unlimited = False
        for number in range(len(values)):
            subset, word = subsets[number], number // CUTS_PER_WORD
            low = bit(2 * (number % CUTS_PER_WORD))
            self._values[word * _PRIME + low % _PRIME] = values[number]
            self._halves[word] |= low if subset.weights[0] == HALF else 0
            self._unlimited[word] |= 3 * low if len(subset.memory) == 0 else 0
            self.opening[word] |= 3 * low if subset.opening > 0 else 0
            self._any_unlimited |= len(subset.memory) == 0
            for k in range(len(subset.members)):
                self._visits[subset.members[k] * words + word] |= (
                    low if subset.weights[k] == THIRD else 3 * low
                )
            for arc in subset.memory:
                if self._memory_of[arc] == 0:
                    self._remembering.push(arc)
                    self._memory_of[arc] = self._new_memory()
                self._memories.items[self._memory_of[arc] + word] |= 3 * low

    def start(self, states: vec[i64], backward: bool) -> None:
        """At the depot."""
        for word in range(self.words):
            states[word] = self.weights(0, word) if backward else self.opening[word]

    def kept(self, state: i64, arc: i64, word: i64) -> i64:
        """What survives of a state along an arc."""
        at = self._memory_of[arc] + word
        return state & (self._memories.items[at] | self._unlimited[word])

    def remembers(self, arc: i64) -> bool:
        """Whether anything can survive along the arc."""
        return self._any_unlimited or self._memory_of[arc] != 0

    def burden(self, states: vec[i64], enough: i64) -> i64:
        """The most that a state can come to cost beyond an empty one, or a part that exceeds `enough`."""
        total: i64 = 0
        for word in range(self.words):
            total += self.total(exceeds(states[word], 0), word, enough - total)
        return total

    def weights(self, node: i64, word: i64) -> i64:
        at = node * self.words + word
        return self._visits[at]

    def added(self, state: i64, weights: i64, word: i64) -> i64:
        """The fractional part of the sum."""
        state_two, weight_two = state >> 1 & _LOW_BITS, weights >> 1 & _LOW_BITS
        state_one, weight_one = state & _LOW_BITS & ~state_two, weights & _LOW_BITS & ~weight_two
        ones = state_one & ~weights | weight_one & ~state | state_two & weight_two & ~self._halves[word]
        twos = state_two & ~weights | weight_two & ~state | state_one & weight_one
        return ones | 3 * twos

    def value(self, cut: i64, word: i64) -> i64:
        at = word * _PRIME + cut % _PRIME
        return self._values[at]

    def total(self, cuts: i64, word: i64, enough: i64) -> i64:
        """The sum of the cuts' values, or some part of it that exceeds `enough`."""
        total: i64 = 0
        while cuts != 0 and total <= enough:
            total += self.value(cuts & -cuts, word)
            cuts &= cuts - 1
        return total

    def covers(self, records: vec[i64], at: i64, states: vec[i64], slack: i64) -> bool:
        """Whether `slack` pays for all the cuts in which `records[at:]` has gathered more than `states`."""
        word: i64 = 0
        while word < self.words and slack >= 0:
            cuts = exceeds(records[at + word], states[word])
            while cuts != 0 and slack >= 0:
                slack -= self.value(cuts & -cuts, word)
                cuts &= cuts - 1
            word += 1
        return slack >= 0

    def visit(self, states: vec[i64], at: i64, node: i64) -> i64:
        """Add a node's weights to the state at `states[at:]`, and return the price of the wholes."""
        price: i64 = 0
        for word in range(self.words):
            weights = self.weights(node, word)
            if weights != 0:
                price += self.total(overflows(states[at + word], weights), word, HUGE)
                states[at + word] = self.added(states[at + word], weights, word)
        return price

    def price(self, route: vec[i64]) -> i64:
        """The sum of the values of the wholes that the route gathers."""
        found = Stack()
        self.wholes(route, found)
        total: i64 = 0
        for k in range(found.size):
            total += found.items[k]
        return total

    def wholes(self, route: vec[i64], found: Stack) -> None:
        """Push a cut's value each time that the route gathers a whole in it."""
        heads = self._network.head
        for word in range(self.words):
            state = self.opening[word] if len(route) > 1 else 0
            for arc in route:
                state = self.kept(state, arc, word)
                weights = self.weights(heads[arc], word)
                cuts = overflows(state, weights)
                while cuts != 0:
                    found.push(self.value(cuts & -cuts, word))
                    cuts &= cuts - 1
                state = self.added(state, weights, word)

    def _new_memory(self) -> i64:
        start = self._memories.size
        for _ in range(self.words):
            self._memories.push(0)
        return start
