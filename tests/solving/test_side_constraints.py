"""Propagators from outside the package, against brute force."""

import runpy
import sys
from dataclasses import dataclass
from itertools import pairwise

import brute
import pytest
from commands import EXAMPLES
from hypothesis import given, settings
from hypothesis import strategies as st
from msgspec.structs import replace
from tiny import instances, matrix_instance, tiny
from variants import MASTERS, assert_proved, mixtures

from bcetools import InputError, Settings, solve
from bcetools.monitor import Monitor

EXAMPLE = runpy.run_path(str(EXAMPLES.parent / "side_constraint.py"))
Apart = EXAMPLE["Apart"]
PAIR = matrix_instance([[0, 4, 4], [4, 0, 1], [4, 1, 0]])


@dataclass
class NotInARow:
    stops: tuple

    def propagate(self, arcs):
        if all(map(arcs.is_used, pairwise(self.stops))):
            arcs.fail(used=pairwise(self.stops))


@dataclass
class Calling:
    propagate: object


def longest_optimal_route(instance):
    solutions = brute.Solutions(instance)
    return max(solutions.routes(0), key=len) if len(solutions) else []


def check(instance, variant, constraint, allows, rank):
    """Starting from the allowed solution of this rank, if there is one."""
    solutions, cuts = brute.Solutions(instance, list(filter(allows, brute.all_routes(instance)))), []
    initial = solutions.routes(rank) if 0 < rank < len(solutions) else None
    monitor = Monitor(on_cut=cuts.append)
    solution = solve(instance, variant, constraints=[constraint], initial=initial, monitor=monitor)
    assert_proved(solution, solutions.costs[0] if len(solutions) else None)
    assert all(allows(tuple(route)) for route in solution.routes or [])
    for cut in cuts:
        assert solutions.breaking(cut.terms, cut.at_least, cut.cheaper_than) is None, cut


@settings(max_examples=50)
@given(instances(least=2, most=6), mixtures(), st.booleans(), st.integers(0, 3))
def test_the_example_keeps_two_customers_apart(instance, variant, heuristic, rank):
    route = longest_optimal_route(instance)
    pair = {route[0], route[-1]} if len(route) > 1 else {1, 2}
    check(
        instance,
        replace(variant, heuristic=heuristic),
        Apart(*pair),
        lambda route: not pair <= {*route},
        rank,
    )


@settings(max_examples=40)
@given(instances(least=3, most=6), st.sampled_from(MASTERS), st.integers(0, 3))
def test_a_constraint_on_the_order_of_visits(instance, master, rank):
    stops = (0, *longest_optimal_route(instance), 1)[:3]
    stops = stops if len(set(stops)) == 3 else (0, 1, 2)
    variant = Settings(master=master, heuristic=False)
    check(instance, variant, NotInARow(stops), lambda route: route[:2] != stops[1:], rank)


@pytest.mark.parametrize("master", MASTERS)
def test_a_forbidden_order_does_not_hide_the_next_best_one(master):
    instance = matrix_instance([[0, 30, 30, 60], [60, 0, 10, 11], [35, 10, 0, 10], [30, 60, 10, 0]])
    variant = Settings(master=master, heuristic=False)
    assert_proved(solve(instance, variant, constraints=[NotInARow((1, 2, 3))], initial=[[1, 3, 2]]), 81)


def test_the_route_master_gives_way_with_a_notice():
    notices = []
    monitor = Monitor(on_notice=notices.append)
    solution = solve(PAIR, Settings(master="routes"), constraints=[Apart(1, 2)], monitor=monitor)
    assert (solution.objective, solution.stats["master"]) == (16, "arcs")
    assert len(notices) == 1
    assert "arc master" in notices[0]


def test_the_heuristics_routes_must_keep_the_constraint():
    instance = tiny(1, 6, "far depot", "none", "loose", "free")
    assert len(solve(instance, Settings(node_limit=0)).routes) == 1
    solution = solve(instance, Settings(node_limit=0), constraints=[Apart(1, 2)])
    assert not any({1, 2} <= set(route) for route in solution.routes or [])


def test_initial_routes_must_keep_the_constraint():
    with pytest.raises(InputError, match="side constraint Apart"):
        solve(PAIR, constraints=[Apart(1, 2)], initial=[[2, 1]])


@pytest.mark.parametrize("master", MASTERS)
def test_a_constraint_that_nothing_keeps(master):
    assert_proved(solve(PAIR, Settings(master=master), constraints=[Calling(lambda arcs: arcs.fail())]), None)


@pytest.mark.parametrize(
    ("propagate", "message"),
    [
        (lambda arcs: arcs.forbid((1, 2), used=[(0, 1)]), r"\(0, 1\) is used, but it is not"),
        (lambda arcs: arcs.fail(unused=[(0, 1)]), r"\(0, 1\) is unused, but it is not"),
        (lambda arcs: arcs.forbid((1, 3)), "the nodes are 0 to 2"),
    ],
)
def test_a_false_reason_is_an_error(propagate, message):
    with pytest.raises(ValueError, match=message):
        solve(PAIR, Settings(heuristic=False), constraints=[Calling(propagate)])


def test_the_example_runs(monkeypatch, capsys):
    monkeypatch.setattr(sys, "argv", ["side_constraint.py"])
    EXAMPLE["main"]()
    free, apart = (line.split(": ")[1].split() for line in capsys.readouterr().out.splitlines())
    assert free[0] == apart[0] == "optimal"
    assert float(free[1]) < float(apart[1])
