"""The heuristic's routes do not depend on how the same problem is written down."""

from copy import deepcopy
from itertools import pairwise

import pytest
from commands import EXAMPLES

from bcetools import Settings, read, solve
from bcetools.problem.scaled import scaled

HEURISTIC_ONLY = Settings(node_limit=0)
INSTANCE = read(EXAMPLES / "mixed40.txt", rounding="round")
INSTANCE.distances = scaled(INSTANCE).distance.tolist()


def shifted(shift, depot_too=True):
    instance = deepcopy(INSTANCE)
    for node in instance.nodes:
        node.due += shift
        node.ready += shift if depot_too or node.id else 0
    return solve(instance, HEURISTIC_ONLY).routes


def test_the_zero_of_the_clock_has_no_effect():
    assert shifted(0) is not None
    assert shifted(0) == shifted(1_700_000_000) == shifted(9 * 10**12)
    assert shifted(1000, depot_too=False) == shifted(1_700_000_000, depot_too=False) is not None


@pytest.mark.parametrize("huge", [99_999, 10**9, 10**13])
def test_forbidding_unused_arcs_by_a_huge_cost_does_no_harm(huge):
    best, instance = solve(INSTANCE), deepcopy(INSTANCE)
    used = {arc for route in best.routes for arc in pairwise([0, *route, 0])}
    for tail, head in {(0, 7), (3, 0), (5, 9), (20, 1), (11, 30)} - used:
        instance.distances[tail][head] = huge
    assert solve(instance, HEURISTIC_ONLY).objective <= 1.02 * solve(INSTANCE, HEURISTIC_ONLY).objective
