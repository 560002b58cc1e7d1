"""An infeasible instance comes with a true reason."""

import re
from itertools import combinations

import brute
import pytest
from tiny import matrix_instance, tiny

from bcetools import Settings, solve

STAR = [[0, 4, 4, 4], [4, 0, 8, 8], [4, 8, 0, 8], [4, 8, 8, 0]]
DETOUR = [[0, 2, 50], [2, 0, 2], [3, 50, 0]]

CASES = {
    "too heavy": (matrix_instance(STAR, demand=[0, 1, 11, 1]), r"customer 2 has demand 11\b.* 10\b"),
    "too far": (matrix_instance(STAR, due=[99, 99, 99, 3]), r"customer 3 before 4\b.* closes at 3\b"),
    "too far by any way": (
        matrix_instance(DETOUR, due=[99, 99, 3]),
        r"customer 2 before 4\b.* closes at 3\b",
    ),
    "the short way closes too soon": (
        matrix_instance(DETOUR, ready=[0, 30, 0], due=[99, 99, 20]),
        r"customer 2 before 32\b.* closes at 20\b",
    ),
    "no time to return": (
        matrix_instance(STAR, ready=[0, 17, 0, 0], due=[20, 99, 99, 99]),
        r"customer 1 cannot start before 17\b.* by 16\b.* closes at 20\b",
    ),
    "no vehicles": (matrix_instance(STAR, vehicles=0), r"fleet of 0 is too small"),
    "too much in all": (
        matrix_instance(STAR, vehicles=1, demand=[0, 4, 4, 4]),
        r"fleet of 1 .* total demand is 12\b.* carries 10\b.* 2 routes",
    ),
    "all at one time": (
        matrix_instance(STAR, vehicles=2, due=[99, 5, 5, 5]),
        r"fleet of 2 .* customers 1, 2, 3 can share.* 3 routes",
    ),
    "only the search knows": (
        matrix_instance(STAR, vehicles=1, due=[99, 12, 12, 12]),
        "no plan serves all 3 customers with 1 vehicle; drop any one",
    ),
}


@pytest.mark.parametrize("case", CASES)
@pytest.mark.parametrize("preset", ["default", "paper"])
def test_the_reason_gives_the_numbers(case, preset):
    instance, reason = CASES[case]
    solution = solve(instance, Settings(preset=preset))
    assert (solution.status, solution.objective, solution.lower_bound) == ("infeasible", None, None)
    assert re.search(reason, solution.explanation)


def kind_of_true_reason(instance, explanation):
    routes = brute.all_routes(instance)
    if named := re.search(r"customer (\d+)", explanation):
        assert not any(int(named[1]) in route for route in routes)
        return "customer"
    if named := re.search(r"customers ([\d, ]+) can share", explanation):
        apart = [int(customer) for customer in named[1].split(",")]
        assert len(apart) > instance.vehicles
        assert not any(
            one in route and other in route for one, other in combinations(apart, 2) for route in routes
        )
        return "conflicts"
    if named := re.search(r"total demand is (\d+)", explanation):
        assert (
            int(named[1])
            == sum(node.demand for node in instance.nodes)
            > instance.vehicles * instance.capacity
        )
        return "demand"
    assert explanation.startswith("no plan serves") or instance.vehicles == 0
    return "other"


def test_the_evidence_is_true():
    kinds = set()
    for seed in range(150):
        instance = tiny(seed, 5, windows=["random", "narrow"][seed % 2], fleet="short")
        solution = solve(instance, Settings(heuristic=False))
        assert (solution.explanation is not None) == (brute.optimum(instance) is None)
        if solution.explanation:
            kinds.add(kind_of_true_reason(instance, solution.explanation))
    assert kinds == {"customer", "conflicts", "demand", "other"}
