"""Where the best routes come from."""

import brute
import pytest
from tiny import matrix_instance, tiny
from variants import MASTERS

from bcetools import InputError, Settings, solve

INSTANCE = tiny(1, 6, "asymmetric", "wide", "tight", "free")
SOLUTIONS = brute.Solutions(INSTANCE)
BEST, WORST = SOLUTIONS.routes(0), SOLUTIONS.routes(len(SOLUTIONS) - 1)


@pytest.mark.parametrize("master", MASTERS)
@pytest.mark.parametrize(
    ("initial", "heuristic", "source"),
    [
        (BEST, True, "initial"),
        ([[], *BEST], False, "initial"),
        (WORST, False, "search"),
        (None, False, "search"),
    ],
)
def test_the_source_of_the_optimal_routes(master, initial, heuristic, source):
    solution = solve(INSTANCE, Settings(master=master, heuristic=heuristic), initial=initial)
    assert (solution.status, solution.objective, solution.routes_from) == (
        "optimal",
        SOLUTIONS.costs[0],
        source,
    )
    assert all(solution.routes)


def test_the_heuristic_has_routes_before_the_first_node():
    solution = solve(INSTANCE, Settings(node_limit=0))
    assert (solution.status, solution.routes_from) == ("feasible", "heuristic")


def test_the_paper_has_no_heuristic():
    solution = solve(INSTANCE, Settings(preset="paper", node_limit=0))
    assert (solution.status, solution.routes_from) == ("unknown", None)


def test_initial_routes_survive_an_immediate_stop():
    solution = solve(INSTANCE, Settings(time_limit=0), initial=WORST)
    assert (solution.status, solution.routes, solution.routes_from) == ("feasible", WORST, "initial")


@pytest.mark.parametrize(
    "routes",
    [
        [[1, 2]],
        [[1, 2], [3, 3]],
        [[1, 2], [3, 4]],
        [[1, 2], [3, 0]],
        [[1], [2], [3]],
        [[1, 2, 3]],
        [[2, 1], [3]],
    ],
    ids=["missing", "twice", "unknown", "depot", "fleet", "overload", "late"],
)
def test_initial_routes_that_do_not_work_are_refused(routes):
    distances = [[4 * (i != j) for j in range(4)] for i in range(4)]
    instance = matrix_instance(distances, vehicles=2, demand=[0, 4, 4, 4], due=[99, 4, 99, 99])
    assert solve(instance, Settings(time_limit=0), initial=[[1, 2], [3]]).status == "feasible"
    with pytest.raises(InputError, match="initial routes"):
        solve(instance, initial=routes)
