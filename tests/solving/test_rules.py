"""Rules between customers, with every feature of a fleet and under both masters, against brute force."""

import random
from collections import Counter
from itertools import chain, combinations

import pytest
import rules
from auditing import AuditedRun, Auditor
from commands import EXAMPLES
from msgspec.structs import replace
from tiny import matrix_instance
from variants import EAGER, MASTERS, mixture, stopping_at

from bcetools import Node, Rule, Settings, VehicleType, check, read, solve
from bcetools.core.conversion import ends
from bcetools.core.cp.literals import arc_of, is_bound, is_used, value_of, variable_of
from bcetools.core.cp.model import Model
from bcetools.core.cuts.rank_one import RankOneReader
from bcetools.core.limits import Limits
from bcetools.core.master.rank_one_rows import RankOneRow
from bcetools.core.network import Network
from bcetools.core.pricing.enumeration import Enumeration
from bcetools.core.pricing.pricer import Pricer
from bcetools.core.tuning import Blaming, Tuning
from bcetools.problem.scaled import scaled
from bcetools.solver import solve_tuned
from bcetools.solving.master_choice import beyond_arcs


def variant(seed, instance):
    settings = replace(mixture(seed), heuristic=seed % 4 == 0)
    return replace(settings, master="routes") if beyond_arcs(scaled(instance)) else settings


def assert_optimal(solution, solutions):
    instance, best = solutions.instance, solutions.optimum()
    if best is None:
        assert solution.status == "infeasible"
        return
    assert (solution.status, solution.objective) == ("optimal", best[1])
    assert not instance.fewest_vehicles or len(solution.routes) == best[0]
    starts = [[round(start) for start in row] for row in solution.starts]
    assert rules.keeps(instance, solution.routes, solution.vehicle_types, starts)


@pytest.mark.parametrize("batch", range(6))
def test_the_optimum_is_that_of_brute_force(batch):
    for seed in range(25 * batch, 25 * batch + 25):
        instance = rules.ruled(seed)
        solutions = rules.Solutions(instance, best_only=True)
        for settings, tuning in (
            (Settings(), Tuning()),
            (variant(seed, instance), EAGER if seed % 2 else Tuning()),
        ):
            assert_optimal(solve_tuned(instance, settings, tuning), solutions)


@pytest.mark.parametrize("seed", [3, 21])
def test_seven_customers(seed):
    instance = rules.ruled(seed, 7, plain=True)
    for node in instance.nodes[1:]:
        node.penalty = None
    solutions = rules.Solutions(instance, best_only=True)
    for master in MASTERS:
        assert_optimal(solve(instance, Settings(master=master, heuristic=False)), solutions)


class TimedAuditor(Auditor):
    """Times are free within what the routes and the rules allow. Loads and counts are audited elsewhere."""

    def satisfying(self, literals):
        model, solutions = self.model, self.solutions
        arcs = [(ends(model.network, arc_of(one)), is_used(one)) for one in literals if not is_bound(one)]
        bounds = [(variable_of(one) - model.times.first, value_of(one)) for one in literals if is_bound(one)]
        if any(variable >> 1 > model.network.size for variable, _ in bounds):
            return []
        taken, others = ([arc for arc, used in arcs if used == wanted] for wanted in (True, False))
        lags = [
            (v >> 1, 0, t) if v & 1 else (0, v >> 1, t) for v, t in bounds if 0 < v >> 1 < model.network.size
        ]
        return [
            number
            for number in solutions.agreeing(taken, others, self.cheaper_than())
            if self._can_start(*solutions.plans[number], lags)
        ][:1]

    def _can_start(self, routes, choices, lags):
        """The start of a customer who is left out is what the model makes it, so a reason may name it."""
        served = {0, *(stop for route in routes for stop in route)}
        if any(not served >= {a, b} for a, b, _ in lags):
            return False
        return any(rules.can_start(self.solutions.instance, routes, types, lags) for types in choices)


class RuleRun(AuditedRun):
    auditor = TimedAuditor

    def on_lp(self):
        """A cut over routes holds for the solutions below its node."""
        search, network, solutions = self.bounds.search, self.network, self.solutions
        reader, decisions = RankOneReader(network), list(search.master.trail.decisions.copy())
        cuts = [
            row.cut for row in search.master.rows.active if isinstance(row, RankOneRow) and row.cut.is_rule
        ]
        for cut in cuts if not any(map(is_bound, decisions)) else ():
            self.seen["cut over stretches" if len(cut.memory) else "cut over a rule's customers"] += 1
            reader.take(cut)
            taken, others = (
                [ends(network, arc_of(one)) for one in decisions if is_used(one) == k] for k in (1, 0)
            )
            for number in solutions.agreeing(taken, others, self.incumbent.cost * network.grid):
                arcs = [network.arcs_of(list(route)) for route in solutions.plans[number][0]]
                assert sum(map(reader.coefficient, arcs)) <= cut.most
        super().on_lp()


def test_every_explanation_and_cut_holds():
    seen = Counter()
    for seed in range(120):
        instance = rules.ruled(seed, random.Random(seed).randint(4, 5))
        instance.fewest_vehicles = False
        for one in instance.nodes + instance.fleet:  # the solver puts a horizon in place of no due time
            one.due = one.due or 300
        run = RuleRun(rules.Solutions(instance), replace(variant(seed, instance), heuristic=False))
        run.solve(None)
        seen += run.seen
        seen.update(rule.kind for k, rule in enumerate(instance.rules) if run.seen[f"rules[{k}]"])
    for kind in (*rules.KINDS, "cut over stretches", "cut over a rule's customers", "general cut"):
        assert seen[kind] > 2, seen


def test_each_conflict_is_true_and_minimal():
    sizes = Counter()
    for seed in range(1000, 1200):
        instance = rules.ruled(seed, 4)
        instance.fewest_vehicles = False
        conflict = solve(instance).conflict
        if conflict:
            customers, blamed = set(conflict.customers), set(conflict.rules)
            assert conflict.minimal
            assert not rules.can_serve(instance, customers, blamed)
            assert all(rules.can_serve(instance, customers - {k}, blamed) for k in customers)
            assert all(rules.can_serve(instance, customers, blamed - {k}) for k in blamed)
            sizes[min(len(blamed), 2)] += 1
    assert min(sizes[0], sizes[1], sizes[2]) > 0, sizes


def line(*given, size=5, **fields):
    instance = matrix_instance([[10 * abs(a - b) for b in range(size)] for a in range(size)], **fields)
    return replace(instance, rules=list(given))


def gap(first, second, least=None, most=None):
    return Rule(kind="gap", first=first, second=second, least=least, most=most)


@pytest.mark.parametrize("master", MASTERS)
def test_a_cycle_of_gaps_does_not_creep_through_the_horizon(master):
    instance = line(Rule(kind="apart", customers=[1, 4]), gap(1, 2, 0), gap(2, 3, 0), gap(3, 1, 0.000001))
    instance.nodes = [
        Node(id=k, due=10**6, label=name) for k, name in enumerate(["Depot", "Ash", "Bay", "Cove", "Dell"])
    ]
    solution = solve(instance, Settings(master=master))
    assert (solution.status, solution.conflict.customers, solution.conflict.rules) == (
        "infeasible",
        [1, 2, 3],
        [1, 2, 3],
    )
    assert "rules[3] says that Ash starts at least 0.000001 after Cove" in solution.explanation


@pytest.mark.parametrize("master", MASTERS)
def test_routes_that_cross_between_two_pairs_form_a_cycle_too(master):
    instance = line(gap(1, 4, 0, 0), gap(2, 3, 0, 0), vehicles=2)
    solution = solve(instance, Settings(master=master, heuristic=False))
    assert (solution.status, solution.objective) == ("optimal", 120)
    start = dict(zip(chain(*solution.routes), chain(*solution.starts), strict=True))
    assert (start[1], start[2]) == (start[4], start[3])


def test_the_pool_keeps_a_dearer_order_of_the_same_customers():
    """1, 2, 3 is cheaper and sooner than 2, 1, 3, but then 2 starts too late for 4 and 5 to share a route."""
    far = 500
    distances = [
        [0, 10, 11, far, 10, 10],
        [far, 0, 10, 10, far, far],
        [far, 10, 0, 10, far, far],
        [10, far, far, 0, far, far],
        [10, far, far, far, 0, 5],
        [10, far, far, far, far, 0],
    ]
    instance = replace(matrix_instance(distances), rules=[gap(2, 4, 0)])
    instance.nodes[5].due = 20
    instance.nodes[4].due = 25
    problem = scaled(instance)
    network = Network(problem)
    model = Model(network)
    model.engine.start()
    pricer = Pricer(model, Limits(), Tuning().pricing)
    pricer.take_prices(network.cost, [network.cost], [], network.loops)
    pricer.price_exactly(0, 10.0)
    pricer.types[0].arcs_within(60, 10.0)
    for ordered, kept in ((network.loops, False), (model.ordered, True)):
        pool = Enumeration(network, pricer.types[0], Limits(), 60, True, False, ordered).run(10.0)
        routes = [[network.head[arc] for arc in pool.route(k).arcs] for k in range(pool.size)]
        assert [1, 2, 3, 0] in routes
        assert ([2, 1, 3, 0] in routes) == kept
    solution = solve(instance, Settings(master="routes", heuristic=False), initial=[[1, 2, 3], [4], [5]])
    assert (solution.status, solution.objective, solution.routes) == ("optimal", 66, [[2, 1, 3], [4, 5]])


def test_a_conflict_that_runs_out_of_work_is_still_true():
    instance = line(gap(1, 2, 5), gap(2, 1, 5), Rule(kind="apart", customers=[3, 4]))
    solution = solve_tuned(instance, Settings(), Tuning(blaming=Blaming(work=0.0, share=0.0)))
    assert (solution.conflict.minimal, solution.conflict.customers) == (False, [1, 2, 3, 4])
    assert solution.explanation.endswith("fewer may already conflict")


def test_many_services_that_overfill_the_docks_are_refuted_without_trying_their_orders():
    instance = line(Rule(kind="docks", customers=list(range(1, 16)), at_once=2), size=16)
    instance.distances = [[0] * 16] * 16
    instance.nodes[1:] = [Node(id=k, due=59, service=10) for k in range(1, 16)]
    solution = solve(instance)
    assert (len(solution.conflict.customers), solution.conflict.rules, solution.conflict.minimal) == (
        13,
        [0],
        True,
    )


def test_many_choices_of_shift_give_routes_and_heed_a_stop():
    instance = line(*(gap(k, k + 1, 120) for k in range(1, 32, 2)), size=33)
    instance.distances, instance.capacity = [[1] * 33] * 33, None
    instance.nodes = [Node(id=k, demand=int(k > 0)) for k in range(33)]
    shifts = [(100, 200, 0), (0, 150, 10), (150, 300, 10)]
    instance.fleet = [
        VehicleType(capacity=1, ready=ready, due=due, fixed_cost=cost) for ready, due, cost in shifts
    ]
    solution = solve(instance, monitor=stopping_at(3000))
    assert rules.keeps(instance, solution.routes, solution.vehicle_types, solution.starts)


def test_a_few_customers_who_cannot_ride_together_are_found_among_many():
    instance = read(EXAMPLES / "clustered50.txt")
    pair = next(
        pair
        for pair in combinations(range(1, 51), 2)
        if all(is_late(instance, *way) for way in (pair, pair[::-1]))
    )
    solution = solve(
        replace(instance, rules=[Rule(kind="together", customers=list(pair))]), Settings(node_limit=0)
    )
    assert (solution.status, solution.conflict.customers, solution.conflict.rules) == (
        "infeasible",
        list(pair),
        [0],
    )


def is_late(instance, first, second):
    return any(found.kind == "late" for found in check(instance, [[first, second]]).violations)
