"""Labelling, arc elimination and enumeration under random prices, against a list of all routes."""

import random

import brute
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from librt.vecs import vec
from mypy_extensions import i64
from subsets import Definition, random_subset
from tiny import instances, matrix_instance, seeds, tiny

from bcetools.core.cp.literals import at_least, at_most, unused, used
from bcetools.core.cp.model import Model
from bcetools.core.limits import Limits
from bcetools.core.network import Network
from bcetools.core.pricing.enumeration import Enumeration
from bcetools.core.pricing.pricer import Pricer
from bcetools.core.pricing.resources import idle_groups
from bcetools.core.pricing.type_pricer import EXACT
from bcetools.core.tuning import Pricing
from bcetools.problem.scaled import scaled

PLENTY = 1e9  # of work
FEASIBLE = instances(least=2, most=7).filter(lambda instance: brute.optimum(instance) is not None)
CUT_COUNTS = st.sampled_from([0, 0, 3, 40, 70])
# The path 1, 2, 3 is shorter than 2, 1, 3, but only the latter can go on to 4.
SHORTER_BUT_LATER = matrix_instance(
    [[0, 5, 5, 50, 30], [5, 0, 5, 7, 50], [5, 5, 0, 5, 50], [5, 50, 50, 0, 5], [5, 50, 50, 50, 0]],
    ready=[0, 20, 0, 0, 0],
    due=[60, 40, 40, 40, 32],
)


class Priced:
    """A pricer with random prices and small ng-sets, at a node some decisions deep."""

    def __init__(self, instance, seed, cuts, with_load, decisions=0):
        dice = self.dice = random.Random(seed)
        network = self.network = Network(scaled(instance))
        self.instance, self.model = instance, Model(network)
        assert self.model.engine.start()
        for _ in range(decisions):
            self._decide()
        self.pricer = Pricer(self.model, Limits(), Pricing())
        self._shrink_neighbourhoods(dice.choice([0, 0.3, 0.7, 1]))
        if with_load:
            self.pricer.counted.side = True
            if self.pricer.can_swap() and dice.random() < 0.5:
                self.pricer.swap()
        prizes = [dice.randint(-20, 20), *(dice.randint(0, 45) for _ in range(network.size - 1))]
        self.reduced = [
            network.cost[arc] * network.grid - prizes[network.head[arc]] + dice.randint(-3, 3)
            for arc in range(network.arcs)
        ]
        subsets = [random_subset(dice, network) for _ in range(cuts)]
        self.penalties = [
            (Definition(network, subset), dice.randint(1, 2 + 60 // cuts)) for subset in subsets
        ]
        self.pricer.take_prices(
            vec[i64](self.reduced),
            [vec[i64](self.reduced)],
            subsets,
            vec[i64]([price for _, price in self.penalties]),
        )

    def price(self, beam=EXACT, tolerance=0, work=PLENTY, margin=0):
        if beam == EXACT:
            return self.pricer.price_exactly(tolerance, work)
        self.pricer.price_quickly([], 9, beam, [margin], tolerance)
        return True

    def arcs_within(self, most):
        return set(self.pricer.types[0].arcs_within(most, PLENTY))

    def pool_costs(self, pool):
        return pool.reduced_costs([vec[i64](self.reduced)], self.pricer.cut_states, Limits())

    def enumerated(self, most, dominance, work=PLENTY, alone=False):
        return Enumeration(
            self.network, self.pricer.types[0], Limits(), most, dominance, alone, self.network.timed
        ).run(work)

    def costs(self, routes):
        """The reduced costs of those routes that the node allows."""
        return {
            route: self.cost(self.network.arcs_of(list(route))) for route in routes if self._allows(route)
        }

    def cost(self, arcs):
        arcs = list(getattr(arcs, "arcs", arcs))
        penalty = sum(price * cut.coefficient(arcs) for cut, price in self.penalties)
        return penalty + sum(self.reduced[arc] for arc in arcs)

    def stops(self, route):
        return tuple(self.network.head[arc] for arc in route.arcs)[:-1]

    def ng_allows(self, path, customer):
        since = path[len(path) - path[::-1].index(customer) :] if customer in path else None
        return since is None or any(customer not in self.pricer.ng.members[stop] for stop in since)

    def _allows(self, route):
        trail, times, loads = self.model.trail, self.model.times, self.model.loads
        if any(arc < 0 or trail.is_unused(arc) for arc in self.network.arcs_of(list(route))):
            return False
        start = self.instance.nodes[0].ready
        for tail, head in brute.arcs_of(route):
            start = brute.start_after(self.instance, tail, start, head)
            start = max(start, trail.lower(times.of(head)))
            if start > trail.upper(times.of(head) if head else times.last):
                return False
        load = 0
        for stop in route:
            load = max(load + self.instance.nodes[stop].demand, trail.lower(loads.of(stop)))
            if load > trail.upper(loads.of(stop)):
                return False
        return True

    def _decide(self):
        trail, dice = self.model.trail, self.dice
        level, arc = trail.level, dice.randrange(self.network.arcs)
        time = self.model.times.of(dice.randrange(1, self.network.size))
        split = trail.lower(time) + dice.randint(0, 20)
        literal = dice.choice([used(arc), unused(arc), at_most(time, split), at_least(time, split)])
        if not trail.is_false(literal) and not self.model.engine.assume(literal):
            self.model.engine.backtrack(level)

    def _shrink_neighbourhoods(self, share):
        ng, size = self.pricer.ng, self.network.size
        steps = [self.network.load_steps(), self.network.forward.travel]
        idle = {node for one in steps for group in idle_groups(self.network, one) for node in group}
        if not idle:
            ng.near.clear()
        kept = []
        for node in set(range(1, size)) - idle:
            members, ng.members[node] = list(ng.members[node]), vec[i64]()
            for customer in members:
                ng.bits[customer * size + node] = 0
                if self.dice.random() < share:
                    kept.append((node, customer))
        for node, customer in kept:
            ng.add(node, customer)


def few_routes(instance):
    return len(brute.all_routes(instance)) < 700


@settings(max_examples=120)
@given(FEASIBLE.filter(few_routes), seeds, CUT_COUNTS, st.booleans(), st.integers(0, 3))
def test_no_elementary_route_beats_the_least_reduced_cost_of_its_customers(
    instance, seed, cuts, with_load, decisions
):
    priced = Priced(instance, seed, cuts, with_load, decisions)
    pricer, costs = priced.pricer, priced.costs(brute.all_routes(instance))
    for _ in range(3):  # each pass moves the point where the two directions meet
        assert priced.price()
        for route, cost in costs.items():
            assert min(pricer.least[customer] for customer in route) <= cost
        assert min(pricer.least) == min([0, *map(priced.cost, pricer.routes)])
        assert all(pricer.ng.allows(route.arcs) for route in pricer.routes)


def test_the_least_reduced_cost_is_that_of_the_best_ng_route():
    cyclic = penalised = 0
    for seed in range(60):
        layout, windows = ["plane", "asymmetric", "shortcuts"][seed % 3], ["wide", "exact"][seed // 3 % 2]
        instance = tiny(seed, 6, layout, windows, "threes" if seed % 5 else "tight", "free")
        for node in instance.nodes[1:]:
            node.demand = max(node.demand, 3)
        if brute.optimum(instance) is None:
            continue
        priced = Priced(instance, seed, [0, 3, 40, 70][seed % 4], with_load=True)
        routes = brute.all_routes(instance, priced.ng_allows)
        assert priced.price()
        assert min(priced.pricer.least) == min([0, *priced.costs(routes).values()])
        for best in priced.pricer.routes[:1]:
            assert priced.stops(best) in routes
            cyclic += len(set(priced.stops(best))) < len(priced.stops(best))
            penalised += priced.pricer.cut_states.words > 1
    assert min(cyclic, penalised) >= 3


@settings(max_examples=40)
@given(FEASIBLE, seeds, CUT_COUNTS, st.sampled_from([1, 4]))
def test_heuristic_pricing_returns_only_routes_that_pay(instance, seed, cuts, beam):
    priced = Priced(instance, seed, cuts, with_load=True, decisions=1)
    assert priced.price(beam, 2, margin=seed % 3)
    for route in priced.pricer.routes:
        assert priced.cost(route) < -2
        assert not any(arc < 0 or priced.model.trail.is_unused(arc) for arc in route.arcs)


def test_pricing_admits_that_it_ran_out_of_work():
    priced = Priced(tiny(0, 7, "plane", "wide", "tight", "free"), 0, 0, with_load=True)
    assert not priced.price(work=1e-9)
    assert priced.price()


def within_a_gap(priced):
    """The pricer's surviving arcs, the gap, and the elementary routes within it."""
    costs = priced.costs(brute.all_routes(priced.instance))
    most = priced.dice.choice(sorted([0, *costs.values()])[: 1 + len(costs) // 3])
    assert priced.price()
    return priced.arcs_within(most), most, {route for route in costs if costs[route] <= most}


def unbeaten(priced, routes):
    """Those that no shorter route through the same customers could replace."""
    shortest = {}
    for route in brute.all_routes(priced.instance):
        length = brute.cost_of(priced.instance, [route])
        shortest[frozenset(route)] = min(length, shortest.get(frozenset(route), length))
    return {
        route for route in routes if brute.cost_of(priced.instance, [route]) == shortest[frozenset(route)]
    }


def listed(priced, pool):
    return [priced.stops(pool.route(number)) for number in range(pool.size)]


@settings(max_examples=120)
@given(FEASIBLE.filter(few_routes), seeds, CUT_COUNTS, st.booleans(), st.integers(0, 3))
def test_elimination_and_enumeration_keep_every_route_within_the_gap(
    instance, seed, cuts, with_load, decisions
):
    priced = Priced(instance, seed, cuts, with_load, decisions)
    survivors, most, wanted = within_a_gap(priced)
    assert all(arc in survivors for route in wanted for arc in priced.network.arcs_of(list(route)))
    pool = priced.enumerated(most, False)
    routes = listed(priced, pool)
    assert len(set(routes)) == len(routes)
    assert unbeaten(priced, wanted) <= set(routes) <= set(brute.all_routes(instance))
    costs = priced.pool_costs(pool)
    assert list(costs) == [priced.cost(pool.route(number)) for number in range(pool.size)]
    assert all(cost <= most for cost in costs)


@settings(max_examples=40)
@given(FEASIBLE.filter(few_routes), seeds)
@example(SHORTER_BUT_LATER, 1)
def test_dominance_keeps_the_shortest_route_through_each_set(instance, seed):
    priced, shortest = Priced(instance, seed, 3, with_load=seed % 2 == 0), [{}, {}]
    assert priced.price()
    assert priced.arcs_within(10**6) is not None
    for dominance in (False, True):
        pool = priced.enumerated(10**6, dominance)
        for route in sorted(listed(priced, pool), key=lambda route: -brute.cost_of(instance, [route])):
            shortest[dominance][frozenset(route)] = brute.cost_of(instance, [route])
    assert shortest[True] == shortest[False]
    assert pool.size == len(shortest[True])


def test_a_pool_is_filtered_by_cost_and_by_arcs():
    priced = Priced(tiny(3, 6, "plane", "none", "tight", "free"), 3, 40, with_load=True)
    _, most, _ = within_a_gap(priced)
    assert priced.enumerated(most, False, 0.0) is None
    assert priced.price()
    assert priced.arcs_within(10**6) is not None
    pool = priced.enumerated(10**6, False)
    costs = priced.pool_costs(pool)
    cost_of, middle = dict(zip(listed(priced, pool), costs, strict=True)), sorted(costs)[pool.size // 2]
    assert list(map(priced.cost, pool.cheapest(costs, middle, 5))) == sorted(costs)[:5]
    assert priced.model.engine.assume(unused(priced.network.arc(0, 1)))
    kept = pool.within(costs, middle).allowed(priced.pricer.admission)
    assert listed(priced, kept) == [route for route in cost_of if cost_of[route] <= middle and route[0] != 1]
    again = priced.pool_costs(kept)
    assert list(again) == [cost_of[route] for route in listed(priced, kept)]


@pytest.mark.parametrize(("windows", "loads"), [("none", "tight"), ("narrow", "loose"), ("wide", "tight")])
@pytest.mark.parametrize("layout", ["plane", "shortcuts"])
def test_when_capacity_binds_when_windows_do_and_when_both_do(windows, loads, layout):
    orders = set()
    for seed in range(12):
        instance = tiny(seed, 6, layout, windows, loads, "free")
        priced = Priced(instance, seed, [0, 3, 40][seed % 3], with_load=seed % 4 > 0)
        orders.add(priced.pricer.counted.main)
        survivors, most, wanted = within_a_gap(priced)
        for route, cost in priced.costs(brute.all_routes(instance)).items():
            assert min(priced.pricer.least[customer] for customer in route) <= cost
        assert all(arc in survivors for route in wanted for arc in priced.network.arcs_of(list(route)))
        assert unbeaten(priced, wanted) <= set(listed(priced, priced.enumerated(most, False)))
    assert len(orders) == 2 or windows != "wide"


@pytest.mark.parametrize("layout", ["plane", "asymmetric", "shortcuts"])
def test_a_vehicle_that_is_alone_lists_only_whole_tours_and_every_shortest_one(layout):
    tours = 0
    for seed in range(25):
        instance = tiny(seed, 5, layout, ["wide", "none"][seed % 5 == 0], "loose", "free")
        priced = Priced(instance, seed, 3, with_load=True)
        assert priced.price()
        assert priced.arcs_within(10**6) is not None
        whole = {route for route in priced.costs(brute.all_routes(instance)) if len(route) == 5}
        assert (
            unbeaten(priced, whole)
            <= set(listed(priced, priced.enumerated(10**6, False, alone=True)))
            <= whole
        )
        tours += len(whole)
    assert tours > 100
