"""RankOneCut-row cuts: their coefficients, their packed states and their separation."""

import random
from itertools import product

import brute
from hypothesis import given, settings
from hypothesis import strategies as st
from librt.vecs import vec
from mypy_extensions import i64
from subsets import Definition, random_subset
from tiny import seeds, tiny

from bcetools.core.cuts.rank_one import RankOneReader
from bcetools.core.cuts.rank_one_separation import RankOneSeparator
from bcetools.core.limits import Limits
from bcetools.core.network import Network
from bcetools.core.packed import Stack
from bcetools.core.pricing.cut_states import CUTS_PER_WORD, CutStates, exceeds, overflows
from bcetools.problem.scaled import scaled

INSTANCE = tiny(0, 6, "plane", "none", "loose", "free")
NETWORK = Network(scaled(INSTANCE))
SOLUTIONS = brute.Solutions(INSTANCE)


def random_walk(dice):
    """A route that may come back to a customer."""
    stops = [dice.randint(1, 6)]
    for _ in range(dice.randint(0, 10)):
        stops.append(dice.choice([stop for stop in range(1, 7) if stop != stops[-1]]))
    return NETWORK.arcs_of(stops)


@settings(max_examples=30)
@given(seeds, st.sampled_from([1, CUTS_PER_WORD, CUTS_PER_WORD + 1, 3 * CUTS_PER_WORD]))
def test_the_reader_and_the_packed_states_follow_the_definition(seed, count):
    dice, reader, cut_states = random.Random(seed), RankOneReader(NETWORK), CutStates(NETWORK)
    for _ in range(2):  # the first cuts must leave nothing behind
        subsets = [random_subset(dice, NETWORK) for _ in range(count)]
        cut_states.load(subsets, vec[i64](list(range(count))))
        for route in (random_walk(dice) for _ in range(4)):
            wholes = Stack()
            cut_states.wholes(route, wholes)
            for number, subset in enumerate(subsets):
                reader.take(subset)
                expected = Definition(NETWORK, subset).coefficient(route)
                assert reader.coefficient(route) == list(wholes.copy()).count(number) == expected


@settings(max_examples=40)
@given(seeds)
def test_no_solution_breaks_a_cut(seed):
    dice, reader = random.Random(seed), RankOneReader(NETWORK)
    subset = random_subset(dice, NETWORK)
    reader.take(subset)
    for number in dice.sample(range(len(SOLUTIONS)), 30):
        assert (
            sum(reader.coefficient(NETWORK.arcs_of(route)) for route in SOLUTIONS.routes(number))
            <= subset.most
        )


@settings(max_examples=40)
@given(seeds)
def test_the_memory_chosen_for_routes_keeps_their_coefficients(seed):
    dice, reader = random.Random(seed), RankOneReader(NETWORK)
    subset, routes = (
        random_subset(dice, NETWORK).with_memory(vec[i64]()),
        [random_walk(dice) for _ in range(3)],
    )
    reader.take(subset)
    full = [reader.coefficient(route) for route in routes]
    reader.take(subset.with_memory(reader.memory_for(routes)))
    assert [reader.coefficient(route) for route in routes] == full


def test_packed_states_compare_and_add_like_thirds():
    thirds = {0b00: 0, 0b01: 1, 0b11: 2}
    for one, other, cut in product(thirds, thirds, range(CUTS_PER_WORD)):
        states = one << 2 * cut, other << 2 * cut
        assert exceeds(*states) == (thirds[one] > thirds[other]) << 2 * cut
        assert overflows(*states) == (thirds[one] + thirds[other] >= 3) << 2 * cut


def test_three_pairs_at_a_half_are_cut_off():
    routes = [NETWORK.arcs_of(route) for route in ([1, 2], [2, 3], [3, 1], [4, 5, 6])]
    values = [0.5, 0.5, 0.5, 1.0]
    found = RankOneSeparator(NETWORK, Limits()).violated(routes, vec[float](values), 10, 10)
    assert sorted(found[0].members) == [1, 2, 3]
    for subset in found:
        coefficients = map(Definition(NETWORK, subset).coefficient, routes)
        assert len(set(subset.members)) == len(subset.members)
        assert sum(k * value for k, value in zip(coefficients, values, strict=True)) > subset.most
