"""Propagators from outside the package, against brute force."""

import runpy
import sys
from dataclasses import dataclass
from itertools import pairwise

import brute
import numpy as np
import pytest
import rules
from commands import EXAMPLES
from hypothesis import given, settings
from hypothesis import strategies as st
from msgspec.structs import replace
from tiny import instances, matrix_instance, tiny
from variants import MASTERS, assert_proved, mixture, mixtures

from bcetools import InputError, Rule, Settings, solve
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


def test_the_route_master_takes_a_side_constraint():
    solution = solve(PAIR, Settings(master="routes", heuristic=False), constraints=[Apart(1, 2)])
    assert (solution.objective, solution.stats["master"]) == (16, "routes")


@dataclass
class Apart20:
    """Starts at least 20 apart, in either order. It says nothing until both are fixed."""

    timed: tuple

    def propagate(self, arcs):
        one, other = ((arcs.earliest(k), arcs.latest(k)) for k in self.timed)
        if one[0] == one[1] and other[0] == other[1] and abs(one[0] - other[0]) < 20:
            arcs.fail(earliest=self.timed, latest=self.timed)


def timed_instances(count):
    for seed in range(count):
        instance = rules.ruled(seed, 4, plain=True)
        instance.nodes = [replace(node, penalty=None, due=node.due or 90) for node in instance.nodes]
        yield seed, replace(instance, rules=[], fewest_vehicles=False)


def test_a_constraint_that_narrows_starts_is_the_rule_gap():
    for seed, instance in timed_instances(30):
        ruled = replace(instance, rules=[Rule(kind="gap", first=1, second=2, least=15)])
        best = rules.Solutions(ruled).optimum()
        solution = solve(
            instance,
            replace(mixture(seed), heuristic=seed % 2 == 0),
            constraints=[EXAMPLE["After"](1, 2, 15)],
        )
        assert (solution.status, solution.objective) == (
            ("optimal", best[1]) if best else ("infeasible", None)
        )
        assert not best or rules.keeps(ruled, solution.routes, solution.vehicle_types, solution.starts)


def test_a_constraint_that_only_checks_fixed_starts():
    for seed, instance in timed_instances(8):
        orders = [Rule(kind="gap", first=a, second=b, least=20) for a, b in ((1, 2), (2, 1))]
        bests = [rules.Solutions(replace(instance, rules=[order])).optimum() for order in orders]
        solution = solve(
            instance, Settings(master=MASTERS[seed % 2], heuristic=False), constraints=[Apart20((1, 2))]
        )
        assert solution.objective == min((best[1] for best in bests if best), default=None)


def test_starts_must_be_declared_and_have_a_due_time():
    with pytest.raises(ValueError, match="does not list it in `timed`"):
        solve(PAIR, constraints=[Calling(lambda arcs: arcs.earliest(1))])
    endless = replace(PAIR, nodes=[replace(node, due=None) for node in PAIR.nodes])
    with pytest.raises(InputError, match="customer with a due time"):
        solve(endless, constraints=[Apart20((1, 2))])


def test_the_heuristics_routes_must_keep_the_constraint():
    instance = tiny(1, 6, "far depot", "none", "loose", "free")
    assert len(solve(instance, Settings(node_limit=0)).routes) == 1
    solution = solve(instance, Settings(node_limit=0), constraints=[Apart(1, 2)])
    assert not any({1, 2} <= set(route) for route in solution.routes)


def test_a_constraint_may_name_numpy_integers():
    def never_last(arcs):
        arcs.forbid((np.int64(1), np.int64(0)))

    assert solve(PAIR, constraints=[Calling(never_last)]).routes == [[1, 2]]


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
