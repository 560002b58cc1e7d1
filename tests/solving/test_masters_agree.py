"""Instances of 10 to 25 customers, where the route master has to cut, enumerate and branch."""

from collections import Counter

import brute
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from msgspec.structs import replace
from tiny import knotty, seeds, tiny
from variants import BRANCHINGS, assert_honest, assert_proved, mixtures, only

from bcetools import Settings, solve

ARCS = Settings(master="arcs", heuristic=False)
ROUTES = Settings(master="routes", heuristic=False)


@settings(max_examples=30)
@given(st.builds(knotty, seeds, st.integers(9, 11)), mixtures(master="routes"))
def test_the_route_master_against_brute_force(instance, variant):
    best = brute.optimum(instance)
    assert_proved(solve(instance, variant), best)
    assert_proved(solve(instance, ROUTES), best)


def test_the_route_master_takes_over_what_the_arc_master_has_learnt():
    masters = set()
    for seed in range(20):
        instance = knotty(seed, 10)
        solution = solve(instance, Settings(heuristic=seed % 2 == 0))
        assert_proved(solution, brute.optimum(instance))
        masters.add(solution.stats["master"])
    assert "routes" in masters


@pytest.mark.parametrize("branching", BRANCHINGS)
def test_branching_after_enumeration_and_with_subset_rows(branching):
    reached = Counter()
    for seed in range(8):
        instance = tiny(seed, 11, "far depot", ["wide", "narrow"][seed % 2], "threes", "free")
        best = brute.optimum(instance)
        for feature, count in (("enumeration", "enumerated_routes"), ("subset-row-cuts", "subset_rows")):
            # Routes are enumerated only within a gap, so that needs an incumbent from the start.
            initial = solve(instance, ROUTES).routes if feature == "enumeration" else None
            variant = only("objective", feature, master="routes", branching=branching)
            solution = solve(instance, variant, initial=initial)
            assert_proved(solution, best)
            reached[feature] += solution.stats[count] > 0 and solution.stats["nodes"] > 1
    assert reached["enumeration"] > 0
    assert reached["subset-row-cuts"] > 0


@pytest.mark.parametrize("layout", ["plane", "asymmetric", "shortcuts"])
@pytest.mark.parametrize(
    ("windows", "loads", "fleet"), [("narrow", "tight", "tight"), ("exact", "zeros", "short")]
)
def test_both_masters_prove_the_same(layout, windows, loads, fleet):
    """A few take the arc master very long. There, what it knows after some nodes must agree."""
    proved = 0
    for customers in range(10, 26, 3):
        instance = tiny(customers, customers, layout, windows, loads, fleet)
        by_routes, by_arcs = solve(instance, ROUTES), solve(instance, replace(ARCS, node_limit=20))
        assert_proved(by_routes, by_routes.objective)
        assert_honest(by_arcs, by_routes.objective)
        assert by_arcs.routes is None or by_arcs.objective >= by_routes.objective
        proved += by_arcs.status == by_routes.status
    assert proved >= 3


def test_many_subset_rows_leave_the_optimum_in_place():
    most = 0
    for seed in range(4):
        instance = tiny(seed, 22, ["plane", "asymmetric"][seed % 2], "wide", "tight", "tight")
        without = solve(instance, Settings(master="routes", disable=("subset-row-cuts",)))
        assert_proved(without, without.objective)
        for features in (["subset-row-cuts"], ["subset-row-cuts", "objective", "enumeration"]):
            solution = solve(instance, only(*features, master="routes", node_limit=5))
            assert_honest(solution, without.objective)
            assert solution.routes is None or solution.objective >= without.objective
            most = max(most, solution.stats["subset_rows"])
    assert most > 62
