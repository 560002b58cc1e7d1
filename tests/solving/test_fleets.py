"""Instances that mix every feature, against brute force."""

import random
from collections import Counter

import fleets
import msgspec
import pytest
from variants import EAGER, mixture, stopping_at

from bcetools import InputError, Instance, Monitor, Node, Settings, VehicleType, solve
from bcetools.checking.examiner import Examiner
from bcetools.core.tuning import Tuning
from bcetools.records import kinds_of
from bcetools.solver import solve_tuned


def any_way(seed):
    """Settings and a tuning."""
    dice = random.Random(seed)
    ways = [Settings(), Settings(heuristic=False), *[mixture(seed, preset="default", master=None)] * 3]
    return dice.choice(ways), dice.choice([Tuning(), EAGER])


def assert_plan_holds(instance, solution):
    routes, types = solution.routes, solution.vehicle_types
    costs = [
        fleets.drive(instance, instance.fleet[kind], route) for route, kind in zip(routes, types, strict=True)
    ]
    assert solution.objective == sum(costs) + sum(instance.nodes[k].penalty for k in solution.unserved)
    assert sorted(sum(routes, solution.unserved)) == fleets.customers(instance)
    assert all(one.count is None or types.count(kind) <= one.count for kind, one in enumerate(instance.fleet))
    assert Examiner(solution.instance).solution(solution).verdict.violations == []


def assert_solved(instance, solution):
    best = fleets.optimum(instance)
    if best is None:
        assert (solution.status, solution.routes) == ("infeasible", None)
        return
    assert (solution.status, solution.objective, solution.lower_bound) == ("optimal", best[1], best[1])
    assert (
        solution.stats.get("vehicles_bound", 0)
        == best[0]
        == bool(instance.fewest_vehicles) * len(solution.routes)
    )
    assert_plan_holds(instance, solution)


@pytest.mark.parametrize("first", range(0, 400, 100))
def test_any_mix_of_features_is_solved_exactly(first):
    statuses = Counter()
    for seed in range(first, first + 100):
        instance = fleets.mixed(seed)
        solution = solve_tuned(instance, *any_way(seed))
        assert_solved(instance, solution)
        statuses[solution.status] += 1
    assert statuses["optimal"] > 50 and statuses["infeasible"] > 5


def test_the_fewest_routes_come_before_the_cost():
    dearer = 0
    for seed in range(80):
        instance = fleets.mixed(seed, 6, fewest=True)
        solution = solve_tuned(instance, *any_way(seed))
        assert_solved(instance, solution)
        instance.fewest_vehicles = False
        dearer += solution.routes is not None and solution.objective > fleets.optimum(instance)[1]
    assert dearer > 10


def test_every_cut_and_nogood_holds_whichever_vehicle_drives():
    learnt = Counter()
    for seed in range(150):
        instance, cuts, nogoods = fleets.mixed(seed, 5 + (seed % 5 == 0), fewest=False), [], []
        monitor = Monitor(on_cut=cuts.append, on_nogood=nogoods.append)
        master = "arcs" if seed % 2 else None
        if master:
            instance.fleet = instance.fleet[:1]
            instance.fleet[0].max_duration = instance.fleet[0].max_distance = None
            instance.fleet[0].capacity = kinds_of(instance.fleet[0].capacity)[0]
            for node in instance.nodes:
                node.demand = kinds_of(node.demand)[0]
        settings = mixture(seed, master=master) if master else mixture(seed, master=None, preset="default")
        assert_solved(instance, solve_tuned(instance, settings, any_way(seed)[1], monitor=monitor))
        solutions = fleets.Solutions(instance) if cuts or nogoods else None
        for cut in cuts:
            assert solutions.breaking(cut.terms, cut.at_least, cut.cheaper_than) is None, (seed, cut)
        for nogood in nogoods:
            assert len(solutions.agreeing(nogood.used, nogood.unused, nogood.cheaper_than)) == 0, (
                seed,
                nogood,
            )
        learnt.update(cut.kind for cut in cuts)
    assert len(learnt) >= 4


def test_a_stopped_solve_claims_nothing_false():
    for seed in range(60):
        instance = fleets.mixed(seed, 6)
        best = fleets.optimum(instance)
        solution = solve_tuned(instance, *any_way(seed), monitor=stopping_at(seed * 7 % 40))
        assert solution.status != "infeasible" or best is None
        if solution.routes is not None:
            assert_plan_holds(instance, solution)
        if best is not None:
            assert solution.lower_bound <= best[1] and solution.stats.get("vehicles_bound", 0) <= best[0]
            assert solution.status != "optimal" or solution.objective == best[1]


def line(*fleet, **fields):
    """Customers 1 and 2 lie 10 and 20 from the depot."""
    nodes = [Node(id=0, x=0, y=0), Node(id=1, x=10, y=0, demand=3), Node(id=2, x=20, y=0, demand=8, due=50)]
    return Instance(name="line", rounding="round", nodes=nodes, fleet=list(fleet), **fields)


@pytest.mark.parametrize(
    ("limits", "words"),
    [
        (
            {"serves": [1]},
            "no vehicle that may serve it can carry its load: bike carries 5, and the demand is 8",
        ),
        ({"max_distance": 39}, "van needs a distance of at least 40, and its longest is 39"),
        ({"max_duration": 39}, "van needs a duration of at least 40, and its longest is 39"),
        ({"ready": 35}, "van cannot arrive before 55, and the window closes at 50"),
        ({"due": 30}, "van cannot start service before 20, which is too late to end by 30"),
    ],
)
def test_infeasibility_names_the_customer_and_the_limit(limits, words):
    solution = solve(
        line(VehicleType(name="bike", capacity=5), VehicleType(name="van", capacity=9, **limits))
    )
    assert solution.status == "infeasible"
    assert "customer 2" in solution.explanation and words in solution.explanation


def test_a_fleet_that_cannot_carry_it_all_is_told():
    solution = solve(line(VehicleType(capacity=2, count=1), VehicleType(capacity=8, count=1)))
    assert "the total demand is 11 and all vehicles together carry 10" in solution.explanation


@pytest.mark.parametrize(
    ("settings", "flag"),
    [(Settings(master="arcs"), "--master arcs"), (Settings(preset="paper"), "--preset paper")],
)
def test_the_arc_master_refuses_by_name(settings, flag):
    with pytest.raises(InputError, match=f"{flag} cannot solve an instance with several vehicle types"):
        solve(line(VehicleType(capacity=5), VehicleType(capacity=9)), settings)


def test_only_rich_solutions_have_version_2():
    rich = solve(line(VehicleType(capacity=20, open=True, fixed_cost=0.5), speed=2))
    assert (rich.version, rich.instance.version, rich.objective, rich.starts) == (2, 2, 20.5, [[5, 10]])
    plain = msgspec.to_builtins(solve(Instance(name="plain", capacity=20, nodes=line().nodes)))
    assert plain["version"] == 1 and "starts" in plain and not {"vehicle_types", "unserved"} & set(plain)


def test_initial_routes_get_their_types():
    instance = line(VehicleType(capacity=5), VehicleType(capacity=9, fixed_cost=7))
    solution = solve(instance, initial=[[2], [1]])
    assert (solution.routes_from, solution.routes, solution.vehicle_types) == ("initial", [[1], [2]], [0, 1])
