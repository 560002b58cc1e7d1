"""The solver's verdict against brute force, under every setting."""

import brute
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from tiny import instances, knotty, seeds, tiny
from variants import BRANCHINGS, MASTERS, PAPER_VARIANTS, assert_proved, mixtures, only

from bcetools import Settings, solve
from bcetools.settings import FEATURES


def check(instance, *variants):
    best = brute.optimum(instance)
    for variant in variants:
        assert_proved(solve(instance, variant), best)


@settings(max_examples=40)
@given(instances(most=6))
def test_the_two_brute_forces_agree(instance):
    solutions = brute.Solutions(instance)
    assert brute.optimum(instance) == (solutions.costs[0] if len(solutions) else None)
    for number in range(0, len(solutions), 50):
        assert brute.is_feasible(instance, solutions.routes(number))
        assert brute.cost_of(instance, solutions.routes(number)) == solutions.costs[number]


@settings(max_examples=40)
@given(instances(most=7))
def test_the_papers_four_variants(instance):
    check(instance, *PAPER_VARIANTS)


@settings(max_examples=40)
@given(instances())
def test_the_defaults_and_both_masters_with_the_heuristic(instance):
    check(instance, Settings(), *(Settings(master=master, heuristic=True) for master in MASTERS))


@settings(max_examples=100)
@given(instances())
def test_both_masters_without_the_heuristic(instance):
    check(instance, *(Settings(master=master, heuristic=False) for master in MASTERS))


@pytest.mark.parametrize("feature", FEATURES)
@settings(max_examples=6)
@given(st.builds(knotty, seeds, st.integers(6, 7)))
def test_each_feature_alone_and_left_out(feature, instance):
    others = [other for other in FEATURES if other != feature]
    check(instance, *(only(*chosen, master=master) for master in MASTERS for chosen in ([feature], others)))


@settings(max_examples=120)
@given(instances(most=7), mixtures())
def test_any_mixture_of_settings(instance, variant):
    check(instance, variant)


@settings(max_examples=80)
@given(instances(least=4, most=7), mixtures(), st.integers(1, 12))
def test_a_start_from_routes_that_are_nearly_optimal(instance, variant, rank):
    """The smaller the gap, the more is fixed, eliminated and pruned by cost."""
    solutions = brute.Solutions(instance)
    initial = solutions.routes(min(rank, len(solutions) - 1)) if len(solutions) else None
    assert_proved(solve(instance, variant, initial=initial), brute.optimum(instance))


@pytest.mark.parametrize("master", MASTERS)
@pytest.mark.parametrize("branching", BRANCHINGS)
def test_each_rule_where_the_search_must_branch(master, branching):
    """A capacity of three customers leaves the route LP fractional, and the arc LP without its cuts."""
    customers, branched = (8 if master == "routes" else 6), 0
    for seed in range(10):
        instance = tiny(seed, customers, "far depot", ["wide", "narrow"][seed % 2], "threes", "free")
        solution = solve(instance, only("objective", master=master, branching=branching, dive_nodes=1 + seed))
        assert_proved(solution, brute.optimum(instance))
        branched += solution.stats["nodes"] > 1
    assert branched >= 3


@pytest.mark.parametrize("master", MASTERS)
@settings(max_examples=25)
@given(instances(least=3, most=7), seeds, st.booleans())
def test_numbers_at_the_input_limits(master, instance, seed, heuristic):
    """Distances share no factor, so the costs stay large inside the solver."""
    nodes, size = instance.nodes, len(instance.nodes)
    longest = max(map(max, instance.distances)) + 1
    busy = max(node.ready for node in nodes) + sum(node.service for node in nodes) + size * longest
    factor = 10**13 // max(longest, *(busy if node.due is None else node.due + 1 for node in nodes))
    instance.distances = [
        [max(0, distance * factor - seed * (i + 3) * (j + 1) % 1009) for j, distance in enumerate(row)]
        for i, row in enumerate(instance.distances)
    ]
    heavier = 10**13 // instance.capacity
    instance.capacity *= heavier
    for node in nodes:
        node.ready, node.service, node.demand = (
            node.ready * factor,
            node.service * factor,
            node.demand * heavier,
        )
        node.due = node.due and node.due * factor
    check(instance, Settings(master=master, heuristic=heuristic))


@pytest.mark.parametrize("master", MASTERS)
@settings(max_examples=15)
@given(
    st.builds(knotty, seeds, st.just(7)),
    st.lists(st.tuples(*[st.integers(0, 1000)] * 2), min_size=8, max_size=8),
)
def test_exact_rounding(master, instance, points):
    nodes = instance.nodes
    for node, (x, y) in zip(nodes, points, strict=True):
        node.x, node.y = x / 50, y / 50
    instance.distances, instance.rounding = None, "exact"
    solution = solve(instance, Settings(master=master, heuristic=False))
    instance.distances = [[round(20_000 * abs(complex(x - u, y - v))) for u, v in points] for x, y in points]
    for node in nodes:
        node.ready, node.service, node.due = (
            node.ready * 10**6,
            node.service * 10**6,
            node.due and node.due * 10**6,
        )
    best = brute.optimum(instance)
    expected = ("infeasible", None) if best is None else ("optimal", best / 10**6)
    assert (solution.status, solution.objective) == expected
