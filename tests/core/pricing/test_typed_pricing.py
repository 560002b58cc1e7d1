"""Labelling, elimination and enumeration for each type of vehicle, with every limit, against all routes."""

import random

import fleets
from librt.vecs import vec
from mypy_extensions import i64

from bcetools.core.cp.model import Model
from bcetools.core.infeasibility import unservable_customer
from bcetools.core.limits import Limits
from bcetools.core.network import Network
from bcetools.core.pricing.enumeration import Enumeration
from bcetools.core.pricing.pricer import Pricer
from bcetools.core.tuning import Pricing
from bcetools.problem.scaled import scaled

PLENTY = 1e9  # of work


def priced(seed):
    """A pricer after an exact pass, and by type and route the true and the reduced cost."""
    instance, dice = fleets.mixed(seed, 6), random.Random(seed)
    problem = scaled(instance)
    network = Network(problem)
    if unservable_customer(problem, network) or not (model := Model(network)).engine.start():
        return None
    pricer = Pricer(model, Limits(), Pricing(ng_size=dice.choice([2, 7])))
    pricer.counted.side, pricer.counted.extras = dice.random() < 0.7, dice.random() < 0.7
    prizes = [dice.randint(0, 45) for _ in range(network.size)]
    reduced = [
        vec[i64](
            [cost * network.grid - prizes[head] for cost, head in zip(one.cost, network.head, strict=True)]
        )
        for one in network.types
    ]
    pricer.take_prices(network.cost, reduced, [], vec[i64]())
    assert pricer.price_exactly(0, PLENTY)
    costs = {
        (kind, route): (cost, cost - sum(prizes[stop] for stop in (0, *route)))
        for route, by_type in fleets.all_routes(instance).items()
        for kind, cost in by_type.items()
        if instance.fleet[kind].count != 0
    }
    return network, model, pricer, costs


def test_no_route_of_any_type_is_lost():
    listed = 0
    for seed in range(120):
        if (found := priced(seed)) is None:
            continue
        network, model, pricer, costs = found
        # Propagation at the root may rule out routes that no solution has.
        if any(model.trail.is_used(arc) for arc in range(network.arcs)):
            continue
        most = sorted(reduced for _, reduced in costs.values())[len(costs) // 4] if costs else 0
        for (_, route), (_, reduced) in costs.items():
            assert min(pricer.least[customer] for customer in route) <= reduced, (seed, route)
        for one in [one for one in pricer.types if len(one.arcs)]:
            own = {route: pair for (kind, route), pair in costs.items() if kind == one.kind}
            wanted, survivors = (
                [route for route in own if own[route][1] <= most],
                set(one.arcs_within(most, PLENTY)),
            )
            assert all(arc in survivors for route in wanted for arc in network.arcs_of(list(route))), seed
            pool = Enumeration(network, one, Limits(), most, True, False, network.timed).run(PLENTY)
            routes = [tuple(network.head[arc] for arc in pool.route(k).arcs)[:-1] for k in range(pool.size)]
            cheapest = {
                frozenset(route): own[route][0] for route in sorted(routes, key=own.get, reverse=True)
            }
            assert all(cheapest[frozenset(route)] <= own[route][0] for route in wanted), seed
            listed += len(routes)
    assert listed > 1000
