"""Random rules on small mixed instances, and brute force for them. It shares no code with the solver."""

import random
from itertools import chain, combinations, pairwise, permutations, product

import brute
import fleets
import numpy as np
from msgspec.structs import replace

from bcetools import Rule, VehicleType

KINDS = ("apart", "together", "gap", "docks")
NEVER = 10**6


def ruled(seed, customers=None, kinds=KINDS, plain=None):
    """A `plain` one has one depot and one simple type, which both masters can solve."""
    dice = random.Random(seed)
    instance = fleets.mixed(seed, customers or dice.randint(2, 6))
    everyone = fleets.customers(instance)
    if dice.random() < 0.5 if plain is None else plain:
        size = len(everyone) + 1
        instance.nodes = instance.nodes[:size]
        instance.distances, instance.durations = [row[:size] for row in instance.distances[:size]], None
        instance.fleet = [VehicleType(capacity=dice.randint(12, 40), count=dice.choice([None, None, 2, 3]))]
        for k in everyone:
            instance.nodes[k].demand = dice.randint(0, 7)
    instance.rules = [_rule(dice, dice.choice(kinds), instance) for _ in range(dice.randint(1, 3))]
    return instance


def _rule(dice, kind, instance):
    everyone = fleets.customers(instance)
    members = dice.sample(everyone, min(len(everyone), dice.choice([2, 2, 3, 4 if kind == "docks" else 2])))
    if kind == "gap":
        least = dice.choice([0, dice.randint(-15, 30)])
        span = dice.choice(
            [(least, least), (least, None), (None, least), (least, least + dice.randint(0, 20))]
        )
        return Rule(kind=kind, first=members[0], second=members[1], least=span[0], most=span[1])
    for member in members if kind == "docks" else ():
        instance.nodes[member].service = dice.choice([0, dice.randint(5, 30), dice.randint(5, 30)])
    return Rule(kind=kind, customers=members, at_once=dice.choice([1, 1, 2]) if kind == "docks" else None)


def shares_well(instance, routes):
    route_of = {stop: k for k, route in enumerate(routes) for stop in route}
    for rule in instance.rules:
        taken = [route_of[member] for member in rule.customers or () if member in route_of]
        if (rule.kind == "apart" and len(set(taken)) < len(taken)) or (
            rule.kind == "together" and len(set(taken)) > 1
        ):
            return False
    return True


def _lags(instance, routes, types):
    """Triples (a, b, lag) for start(b) >= start(a) + lag, where 0 starts at 0."""
    nodes, times = instance.nodes, instance.durations or instance.distances
    served = {stop for route in routes for stop in route}
    for stop in served:
        yield 0, stop, nodes[stop].ready
        yield stop, 0, -(NEVER if nodes[stop].due is None else nodes[stop].due)
    for route, vehicle in zip(routes, (instance.fleet[kind] for kind in types), strict=True):
        start = vehicle.start or 0
        end = None if vehicle.open else start if vehicle.end is None else vehicle.end
        out = nodes[start].service + times[start][route[0]]
        back = nodes[route[-1]].service + (0 if end is None else times[route[-1]][end])
        yield 0, route[0], max(nodes[start].ready, vehicle.ready or 0) + out
        yield from ((a, b, nodes[a].service + times[a][b]) for a, b in pairwise(route))
        for due in (vehicle.due, None if end is None else nodes[end].due):
            yield route[-1], 0, back - (NEVER if due is None else due)
        yield (
            route[-1],
            route[0],
            out + back - (NEVER if vehicle.max_duration is None else vehicle.max_duration),
        )
    for rule in instance.rules:
        if rule.kind == "gap" and {rule.first, rule.second} <= served:
            yield rule.first, rule.second, -NEVER if rule.least is None else rule.least
            yield rule.second, rule.first, -NEVER if rule.most is None else -rule.most


def _crowds(instance, served):
    for rule in instance.rules:
        if rule.kind == "docks":
            busy = [k for k in rule.customers if k in served and instance.nodes[k].service]
            yield from combinations(busy, rule.at_once + 1)


def can_start(instance, routes, types, more=()):
    """Tries every way to put two customers of each crowd in turn. `more` are further lags."""
    size = len(instance.nodes)

    def holds(lags, crowds):
        start = [0] + [-NEVER] * size
        for _ in range(size + 1):
            late = [(b, start[a] + lag) for a, b, lag in lags if start[a] + lag > start[b]]
            for b, time in late:
                start[b] = max(start[b], time)
            if not late or start[0] > 0:
                break
        if late:
            return False
        service = [node.service for node in instance.nodes]
        crowds = [c for c in crowds if not any((a, b, service[a]) in lags for a, b in permutations(c, 2))]
        return not crowds or any(
            holds([*lags, (a, b, service[a])], crowds) for a, b in permutations(crowds[0], 2)
        )

    return holds([*_lags(instance, routes, types), *more], list(_crowds(instance, set(chain(*routes)))))


def keeps(instance, routes, types, starts):
    start = {0: 0} | {
        stop: t
        for route, times in zip(routes, starts, strict=True)
        for stop, t in zip(route, times, strict=True)
    }
    fixed = [lag for stop, t in start.items() for lag in ((0, stop, t), (stop, 0, -t))]
    return shares_well(instance, routes) and can_start(instance, routes, types, fixed)


class Solutions(brute.Solutions):
    """Also `plans`, by solution: its routes, and each choice of types that works. With `best_only`, it stops
    once the optimum is among them."""

    def __init__(self, instance, best_only=False):
        free, known, found = fleets.Solutions(instance), fleets.all_routes(instance), []
        for number in range(len(free)):
            if best_only and not instance.fewest_vehicles and found and min(found)[0] <= free.costs[number]:
                break
            uses = free.uses[:, :, number]
            routes = [_followed(uses, first) for first in uses[0].nonzero()[0]]
            if shares_well(instance, routes):
                costs = {
                    types: sum(known[route][kind] for route, kind in zip(routes, types, strict=True))
                    for types in product(*(known[route] for route in routes))
                    if all(v.count is None or types.count(k) <= v.count for k, v in enumerate(instance.fleet))
                    and can_start(instance, routes, types)
                }
                penalties = sum(instance.nodes[k].penalty for k in uses.diagonal().nonzero()[0])
                found += [(min(costs.values()) + penalties, number, routes, list(costs))] if costs else []
        found.sort()
        self.instance, self.plans = instance, [(routes, types) for _, _, routes, types in found]
        self.costs = np.array([cost for cost, *_ in found])
        self.uses = free.uses[:, :, [number for _, number, *_ in found]]

    def optimum(self):
        """As `fleets.optimum`."""
        counts = [len(routes) * bool(self.instance.fewest_vehicles) for routes, _ in self.plans]
        return min(zip(counts, self.costs.tolist(), strict=True), default=None)


def _followed(uses, stop):
    route = []
    while stop:
        route.append(int(stop))
        stop = uses[stop].argmax()
    return tuple(route)


def can_serve(instance, customers, rules):
    """With all other customers optional."""
    nodes = [
        replace(node, penalty=None if k in customers or not k or node.depot else 0)
        for k, node in enumerate(instance.nodes)
    ]
    return len(Solutions(replace(instance, nodes=nodes, rules=[instance.rules[k] for k in rules]), True)) > 0
