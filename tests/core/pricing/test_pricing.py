"""Labelling, arc elimination and enumeration under random prices, against a list of all routes."""

import random

import brute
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
from bcetools.core.pricing.idle_cycles import idle_groups
from bcetools.core.pricing.pricer import EXACT, Pricer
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
        self.pricer = Pricer(self.model, Limits())
        self._shrink_neighbourhoods(dice.choice([0, 0.3, 0.7, 1]))
        if with_load:
            self.pricer.enforce_load()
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
            vec[i64](self.reduced), subsets, vec[i64]([price for _, price in self.penalties])
        )

    def costs(self, routes):
        """The reduced costs of those routes that the node allows."""
        return {
            route: self.cost(self.network.arcs_of(list(route))) for route in routes if self._allows(route)
        }

    def cost(self, arcs):
        arcs = list(arcs)
        penalty = sum(price * cut.coefficient(arcs) for cut, price in self.penalties)
        return penalty + sum(self.reduced[arc] for arc in arcs)

    def stops(self, arcs):
        return tuple(self.network.head[arc] for arc in arcs)[:-1]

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
        idle = {node for group in idle_groups(self.model) for node in group}
        for node in set(range(1, size)) - idle:
            members, ng.members[node] = list(ng.members[node]), vec[i64]()
            for customer in members:
                ng.bits[customer * size + node] = 0
                if self.dice.random() < share:
                    ng.add(node, customer)


def few_routes(instance):
    return len(brute.all_routes(instance)) < 700


@settings(max_examples=120)
@given(FEASIBLE.filter(few_routes), seeds, CUT_COUNTS, st.booleans(), st.integers(0, 3))
def test_no_elementary_route_beats_the_least_reduced_cost(instance, seed, cuts, with_load, decisions):
    priced = Priced(instance, seed, cuts, with_load, decisions)
    pricer, costs = priced.pricer, priced.costs(brute.all_routes(instance))
    for _ in range(3):  # each pass moves the point where the two directions meet
        assert pricer.price(EXACT, 0, PLENTY)
        assert pricer.least <= min([0, *costs.values()])
        assert pricer.least == min([0, *map(priced.cost, pricer.routes)])
        assert all(map(pricer.ng.allows, pricer.routes))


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
        assert priced.pricer.price(EXACT, 0, PLENTY)
        assert priced.pricer.least == min([0, *priced.costs(routes).values()])
        for best in priced.pricer.routes[:1]:
            assert priced.stops(best) in routes
            cyclic += len(set(priced.stops(best))) < len(priced.stops(best))
            penalised += priced.pricer.cut_states.words > 1
    assert min(cyclic, penalised) >= 3


@settings(max_examples=40)
@given(FEASIBLE, seeds, CUT_COUNTS, st.sampled_from([1, 4]))
def test_heuristic_pricing_returns_only_routes_that_pay(instance, seed, cuts, beam):
    priced = Priced(instance, seed, cuts, with_load=True, decisions=1)
    assert priced.pricer.price(beam, 2, PLENTY)
    for route in priced.pricer.routes:
        assert priced.cost(route) < -2
        assert not any(arc < 0 or priced.model.trail.is_unused(arc) for arc in route)


def test_pricing_admits_that_it_ran_out_of_work():
    priced = Priced(tiny(0, 7, "plane", "wide", "tight", "free"), 0, 0, with_load=True)
    assert not priced.pricer.price(EXACT, 0, 1e-9)
    assert priced.pricer.price(EXACT, 0, PLENTY)


def within_a_gap(priced):
    """The pricer's surviving arcs, the gap, and the elementary routes within it."""
    costs = priced.costs(brute.all_routes(priced.instance))
    most = priced.dice.choice(sorted([0, *costs.values()])[: 1 + len(costs) // 3])
    assert priced.pricer.price(EXACT, 0, PLENTY)
    return priced.pricer.arcs_within(most, PLENTY), most, {route for route in costs if costs[route] <= most}


def listed(priced, pool):
    return [priced.stops(pool.route(number)) for number in range(pool.size)]


@settings(max_examples=120)
@given(FEASIBLE.filter(few_routes), seeds, CUT_COUNTS, st.booleans(), st.integers(0, 3))
def test_elimination_and_enumeration_keep_every_route_within_the_gap(
    instance, seed, cuts, with_load, decisions
):
    priced = Priced(instance, seed, cuts, with_load, decisions)
    survivors, most, wanted = within_a_gap(priced)
    assert all(survivors.has(arc) for route in wanted for arc in priced.network.arcs_of(list(route)))
    pool = Enumeration(priced.network, priced.pricer, Limits(), most, False).run(PLENTY)
    routes = listed(priced, pool)
    assert len(set(routes)) == len(routes)
    assert wanted <= set(routes) <= set(brute.all_routes(instance))
    costs = pool.reduced_costs(vec[i64](priced.reduced), priced.pricer.cut_states, Limits())
    assert list(costs) == [priced.cost(pool.route(number)) for number in range(pool.size)]
    assert all(cost <= most for cost in costs)


@settings(max_examples=40)
@given(FEASIBLE.filter(few_routes), seeds)
@example(SHORTER_BUT_LATER, 1)
def test_dominance_keeps_the_shortest_route_through_each_set(instance, seed):
    priced, shortest = Priced(instance, seed, 3, with_load=seed % 2 == 0), [{}, {}]
    assert priced.pricer.price(EXACT, 0, PLENTY)
    assert priced.pricer.arcs_within(10**6, PLENTY) is not None
    for dominance in (False, True):
        pool = Enumeration(priced.network, priced.pricer, Limits(), 10**6, dominance).run(PLENTY)
        for route in sorted(listed(priced, pool), key=lambda route: -brute.cost_of(instance, [route])):
            shortest[dominance][frozenset(route)] = brute.cost_of(instance, [route])
    assert shortest[True] == shortest[False]
    assert pool.size == len(shortest[True])


def test_a_pool_is_filtered_by_cost_and_by_arcs():
    priced = Priced(tiny(3, 6, "plane", "none", "tight", "free"), 3, 40, with_load=True)
    _, most, _ = within_a_gap(priced)
    assert Enumeration(priced.network, priced.pricer, Limits(), most, False).run(0.0) is None
    assert priced.pricer.arcs_within(10**6, PLENTY) is not None
    pool = Enumeration(priced.network, priced.pricer, Limits(), 10**6, False).run(PLENTY)
    costs = pool.reduced_costs(vec[i64](priced.reduced), priced.pricer.cut_states, Limits())
    cost_of, middle = dict(zip(listed(priced, pool), costs, strict=True)), sorted(costs)[pool.size // 2]
    assert list(map(priced.cost, pool.cheapest(costs, middle, 5))) == sorted(costs)[:5]
    assert priced.model.engine.assume(unused(priced.network.arc(0, 1)))
    kept = pool.within(costs, middle).allowed(priced.model.trail)
    assert listed(priced, kept) == [route for route in cost_of if cost_of[route] <= middle and route[0] != 1]
    again = kept.reduced_costs(vec[i64](priced.reduced), priced.pricer.cut_states, Limits())
    assert list(again) == [cost_of[route] for route in listed(priced, kept)]
