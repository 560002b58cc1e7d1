"""Small instances that mix every feature, and brute force for them. It shares no code with the solver."""

import math
import random
from functools import cache
from itertools import pairwise

import brute
import numpy as np

from bcetools import Instance, Node, VehicleType


def mixed(seed, customers=None, fewest=None):
    """Whole numbers, and matrices that need not keep the triangle inequality."""
    dice = random.Random(seed)
    n = customers or dice.randint(1, 7)
    share = dice.choice([0.15, 0.4, 0.7])

    def maybe(value, otherwise=None, times=1):
        return value if dice.random() < share * times else otherwise

    def load(least, most):
        return [dice.randint(least, most) for _ in range(kinds)] if kinds > 1 else dice.randint(least, most)

    def matrix():
        def entry(a, b):
            return dice.randint(0, 30) if wild else round(math.dist(a, b)) + dice.randint(0, 2)

        wild, holes = dice.random() < 0.4, maybe(0.12, 0)
        return [[0 if a is b else None if dice.random() < holes else entry(a, b) for b in at] for a in at]

    depots, kinds = [0, *range(n + 1, n + 1 + maybe(dice.randint(1, 2), 0))], maybe(dice.randint(2, 3), 1)
    at = [[dice.randint(0, 25), dice.randint(0, 25)] for _ in range(n + len(depots))]
    fewest = dice.random() < 0.15 if fewest is None else fewest
    timed, optional, nodes = dice.random() < 0.7, 0 if fewest else maybe(dice.choice([0.3, 1]), 0), []
    for k in range(len(at)):
        ready = dice.randint(0, 8 if k in depots else 50 + 3 * n) * timed
        width = dice.randint(130, 200) + 5 * n if k in depots else dice.randint(15, 90)
        node = Node(
            id=k, ready=ready, due=ready + width if timed else None, service=maybe(dice.randint(0, 6), 0)
        )
        if k > n:
            node.depot = True
        elif k:
            node.demand = load(0, 7)
            if dice.random() < optional:
                node.penalty = dice.randint(0, 45)
        nodes.append(node)
    fleet = [
        VehicleType(
            capacity=load(6, 24),
            count=maybe(dice.randint(0, 1 + n // 2), times=1.3),
            fixed_cost=maybe(dice.randint(0, 30)),
            distance_cost=maybe(dice.randint(0, 3)),
            start=dice.choice(depots),
            end=maybe(dice.choice(depots)),
            ready=maybe(dice.randint(0, 25)),
            due=maybe(dice.randint(80, 170)),
            max_duration=maybe(dice.randint(40, 110)),
            max_distance=maybe(dice.randint(40, 100)),
            serves=maybe(sorted(dice.sample(range(1, n + 1), dice.randint((n + 1) // 2, n)))),
        )
        for _ in range(dice.choice([1, 2, 2, 3, 4]))
    ]
    for vehicle in fleet:
        vehicle.open = (vehicle.end is None and maybe(True, times=0.6)) or None
    instance = Instance(name=f"mixed-{seed}", rounding="round", nodes=nodes, distances=matrix(), fleet=fleet)
    instance.durations, instance.fewest_vehicles = maybe(matrix()), fewest
    return instance


def customers(instance):
    return [k for k, node in enumerate(instance.nodes) if k and not node.depot]


def _loads(value):
    return value if isinstance(value, list) else [value]


def _is_limit(value, limit):
    return limit is None or value <= limit


def drive(instance, vehicle, route):
    """The cost, or None. Every time of leaving is tried."""
    nodes, start = instance.nodes, vehicle.start or 0
    end = None if vehicle.open else start if vehicle.end is None else vehicle.end
    legs = list(pairwise([start, *route, *([] if end is None else [end])]))
    lengths = [instance.distances[a][b] for a, b in legs]
    times = [(instance.durations or instance.distances)[a][b] for a, b in legs]
    carried = [sum(kind) for kind in zip(*(_loads(nodes[stop].demand) for stop in route), strict=True)]
    if (
        None in lengths + times
        or not _is_limit(sum(lengths), vehicle.max_distance)
        or not all(map(_is_limit, carried, _loads(vehicle.capacity)))
        or not (vehicle.serves is None or set(route) <= set(vehicle.serves))
    ):
        return None
    first = max(nodes[start].ready, vehicle.ready or 0)
    for leaves in range(first, max(first, *(nodes[stop].ready for stop in route)) + 1):
        clock = leaves
        for (tail, head), time in zip(legs, times, strict=True):
            clock = max(clock + nodes[tail].service + time, nodes[head].ready * (head != end))
            if not _is_limit(clock, nodes[head].due):
                return None
        clock += nodes[route[-1]].service * (end is None)
        if not _is_limit(clock, vehicle.due):
            return None
        if _is_limit(clock - leaves, vehicle.max_duration):
            rate = 1 if vehicle.distance_cost is None else vehicle.distance_cost
            return (vehicle.fixed_cost or 0) + rate * sum(lengths)
    return None


def all_routes(instance):
    """By route, and then by each type that can drive it: the cost."""
    nodes, found = instance.nodes, {}
    most = np.max([_loads(vehicle.capacity) for vehicle in instance.fleet], axis=0).tolist()

    def extend(path, clock, room):
        for head in customers(instance):
            time = (instance.durations or instance.distances)[path[-1]][head] if path else 0
            left = [space - need for space, need in zip(room, _loads(nodes[head].demand), strict=True)]
            if head in path or time is None or min(left) < 0 or not _is_limit(clock + time, nodes[head].due):
                continue
            route = (*path, head)
            costs = {kind: drive(instance, vehicle, route) for kind, vehicle in enumerate(instance.fleet)}
            if costs := {kind: cost for kind, cost in costs.items() if cost is not None}:
                found[route] = costs
            extend(route, max(clock + time, nodes[head].ready) + nodes[head].service, left)

    extend((), 0, most)
    return found


def _counts(instance):
    return tuple(9 if vehicle.count is None else vehicle.count for vehicle in instance.fleet)


def _spent(counts, kind):
    return tuple(count - (k == kind and count < 9) for k, count in enumerate(counts))


def _is_optional(node):
    return isinstance(node.penalty, int)


def optimum(instance):
    """The number of routes if that comes first, or else 0; and the cost. None if there is no solution."""
    cheapest = {}
    for route, costs in all_routes(instance).items():
        for kind, cost in costs.items():
            offers = cheapest.setdefault(min(route), {})
            offers[frozenset(route), kind] = min(cost, offers.get((frozenset(route), kind), cost))

    @cache
    def serve(left, counts):
        if not left:
            return 0, 0
        node, options = instance.nodes[min(left)], []
        if _is_optional(node) and (rest := serve(left - {min(left)}, counts)):
            options.append((rest[0], rest[1] + node.penalty))
        for (members, kind), cost in cheapest.get(min(left), {}).items():
            if members <= left and counts[kind] and (rest := serve(left - members, _spent(counts, kind))):
                options.append((rest[0] + bool(instance.fewest_vehicles), rest[1] + cost))
        return min(options, default=None)

    return serve(frozenset(customers(instance)), _counts(instance))


def plan_cost(instance, routes, known=None):
    """With the cheapest types that work, or None."""
    left_out = [instance.nodes[k] for k in set(customers(instance)).difference(*routes)]

    def assign(rest, counts):
        if not rest:
            return 0
        costs = (
            known[rest[0]]
            if known
            else {k: drive(instance, v, rest[0]) for k, v in enumerate(instance.fleet)}
        )
        totals = [
            cost + more
            for kind, cost in costs.items()
            if cost is not None
            and counts[kind]
            and (more := assign(rest[1:], _spent(counts, kind))) is not None
        ]
        return min(totals, default=None)

    cost = assign(routes, _counts(instance)) if all(map(_is_optional, left_out)) else None
    return None if cost is None else cost + sum(node.penalty for node in left_out)


class Solutions(brute.Solutions):
    """In arcs, every depot is 0, and a customer who is left out has its loop."""

    def __init__(self, instance):
        known, everyone = all_routes(instance), frozenset(customers(instance))

        def plans(left):
            if not left:
                yield ()
                return
            if _is_optional(instance.nodes[min(left)]):
                yield from plans(left - {min(left)})
            for route in known:
                if min(route) == min(left) and left.issuperset(route):
                    yield from ((route, *rest) for rest in plans(left.difference(route)))

        costed = sorted(
            (c, plan) for plan in plans(everyone) if (c := plan_cost(instance, plan, known)) is not None
        )
        self.instance, self.costs = instance, np.array([cost for cost, _ in costed])
        self.uses = np.zeros((len(everyone) + 1, len(everyone) + 1, len(costed)), dtype=bool)
        for number, (_, plan) in enumerate(costed):
            loops = [(k, k) for k in everyone.difference(*plan)]
            for tail, head in [*loops, *(arc for route in plan for arc in brute.arcs_of(route))]:
                self.uses[tail, head, number] = True
