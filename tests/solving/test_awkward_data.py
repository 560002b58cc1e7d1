"""Legal instances that break a careless solver, under every master and preset."""

import pytest
from tiny import matrix_instance
from variants import MASTERS, PAPER_VARIANTS, assert_proved, stopping_at

from bcetools import Settings, solve

DEFAULTS = [Settings(master=master, heuristic=heuristic) for master in MASTERS for heuristic in (False, True)]
DETOUR = [[0, 2, 50], [2, 0, 2], [3, 50, 0]]
DETOUR_HOME = [[0, 50, 3], [2, 0, 50], [50, 2, 0]]
ONE_SPOT = [[0, 5, 5, 5], [5, 0, 0, 0], [5, 0, 0, 0], [5, 0, 0, 0]]
PAIR = [[0, 4, 4], [4, 0, 1], [4, 1, 0]]

CASES = {
    "no customers": (matrix_instance([[0]]), 0),
    "no customers and no vehicles": (matrix_instance([[0]], vehicles=0), 0),
    "one customer": (matrix_instance([[0, 3], [4, 0]]), 7),
    "no capacity and no demand": (matrix_instance(PAIR, capacity=0), 9),
    "nothing but zeros": (matrix_instance([[0] * 5] * 5, due=[0] * 5), 0),
    "customers at one spot": (matrix_instance(ONE_SPOT), 10),
    "customers at one spot and one moment": (
        matrix_instance(ONE_SPOT, ready=[0, 5, 5, 5], due=[10, 5, 5, 5]),
        10,
    ),
    "arrival at the due time": (matrix_instance(PAIR, due=[9, 4, 5]), 9),
    "arrival just after the due time": (matrix_instance(PAIR, due=[9, 4, 4]), 16),
    "a return just after the depot closes": (matrix_instance(PAIR, due=[8, 9, 9]), 16),
    "a full vehicle": (matrix_instance(PAIR, demand=[0, 4, 6]), 9),
    "an overfull vehicle": (matrix_instance(PAIR, demand=[0, 5, 6]), 16),
    "service at the depot": (matrix_instance(PAIR, service=[1, 0, 0], due=[20, 5, 5]), 16),
    "reached in time only by way of another": (matrix_instance(DETOUR, due=[99, 99, 4]), 7),
    "back in time only by way of another": (matrix_instance(DETOUR_HOME, due=[7, 99, 99]), 7),
    "the only way there is too heavy": (matrix_instance(DETOUR, due=[99, 99, 4], demand=[0, 6, 6]), None),
    "more routes would be shorter": (matrix_instance([[0, 1, 1], [1, 0, 9], [1, 9, 0]], vehicles=1), 11),
}


@pytest.mark.parametrize("case", CASES)
def test_the_optimum(case):
    instance, best = CASES[case]
    for settings in (*PAPER_VARIANTS, *DEFAULTS):
        assert_proved(solve(instance, settings), best)


@pytest.mark.parametrize("master", MASTERS)
@pytest.mark.parametrize("crowd", [12, 40])
def test_many_customers_at_one_spot(master, crowd):
    """Cycles among them take no time and no load, and a label cannot remember forty of them."""
    places = [0] + [5] * crowd + [7, 9]
    distances = [[abs(one - other) for other in places] for one in places]
    instance = matrix_instance(distances, demand=[0] * (crowd + 1) + [6, 6])
    assert_proved(solve(instance, Settings(master=master), monitor=stopping_at(20_000)), 32)
