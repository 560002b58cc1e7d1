"""Brute force for instances with a matrix of whole numbers. It shares no code with the solver."""

from functools import cache
from itertools import pairwise

import numpy as np

NO_DEADLINE = 10**15


def due_of(node):
    return NO_DEADLINE if node.due is None else node.due


def arcs_of(route):
    return list(pairwise([0, *route, 0]))


def cost_of(instance, routes):
    return sum(instance.distances[tail][head] for route in routes for tail, head in arcs_of(route))


def start_after(instance, tail, start, head):
    arrival = start + instance.nodes[tail].service + instance.distances[tail][head]
    return max(arrival, instance.nodes[head].ready)


def is_feasible(instance, routes):
    nodes = instance.nodes
    if sorted(stop for route in routes for stop in route) != list(range(1, len(nodes))):
        return False
    if instance.vehicles is not None and len(routes) > instance.vehicles:
        return False
    for route in routes:
        start = nodes[0].ready
        for tail, head in arcs_of(route):
            start = start_after(instance, tail, start, head)
            if start > due_of(nodes[head]):
                return False
    return all(sum(nodes[stop].demand for stop in route) <= instance.capacity for route in routes)


def all_routes(instance, may_visit=lambda path, customer: customer not in path, capacity=None):
    """Every route that keeps the windows and the capacity; by default, only the elementary ones."""
    nodes, routes = instance.nodes, []

    def extend(path, start, room):
        last = path[-1] if path else 0
        if path and start_after(instance, last, start, 0) <= due_of(nodes[0]):
            routes.append(path)
        for head in range(1, len(nodes)):
            if head != last and nodes[head].demand <= room and may_visit(path, head):
                later = start_after(instance, last, start, head)
                if later <= min(due_of(nodes[head]), due_of(nodes[0])):
                    extend((*path, head), later, room - nodes[head].demand)

    extend((), nodes[0].ready, instance.capacity if capacity is None else capacity)
    return routes


def _by_first_member(routes):
    """The numbers of the routes, by the least bit of their set of customers and then by that set."""
    groups = {}
    for number, route in enumerate(routes):
        members = sum(1 << stop for stop in route)
        groups.setdefault(members & -members, {}).setdefault(members, []).append(number)
    return groups


def _fleet(instance):
    customers = len(instance.nodes) - 1
    return customers if instance.vehicles is None else min(customers, instance.vehicles)


def optimum(instance, routes=None):
    """The least cost of a solution made of these routes, or None if there is none."""
    routes = all_routes(instance) if routes is None else routes
    cheapest = {
        first: {members: min(cost_of(instance, [routes[k]]) for k in group[members]) for members in group}
        for first, group in _by_first_member(routes).items()
    }

    @cache
    def serve(left, vehicles):
        if left == 0 or vehicles == 0:
            return None if left else 0
        costs = [
            cost + rest
            for members, cost in cheapest.get(left & -left, {}).items()
            if members & ~left == 0
            and (rest := serve(left ^ members, min(vehicles - 1, (left ^ members).bit_count()))) is not None
        ]
        return min(costs, default=None)

    return serve((1 << len(instance.nodes)) - 2, _fleet(instance))


def _partitions(instance, routes):
    """A row for each solution: the sum of its routes' arc counts, flattened."""
    size = len(instance.nodes)
    counts = np.zeros((len(routes), size * size), dtype=np.int8)
    for number, route in enumerate(routes):
        for tail, head in arcs_of(route):
            counts[number, tail * size + head] = 1
    groups = _by_first_member(routes)

    @cache
    def serve(left):
        parts = [np.zeros((0 if left else 1, size * size), dtype=np.int8)]
        for members, numbers in groups.get(left & -left, {}).items():
            if members & ~left == 0:
                parts.append((counts[numbers][:, None] + serve(left ^ members)).reshape(-1, size * size))
        return np.concatenate(parts)

    rows = serve((1 << size) - 2)
    return rows[rows[:, :size].sum(axis=1) <= _fleet(instance)]


class Solutions:
    """All feasible solutions, the cheapest first. `uses[tail, head]` says which of them use an arc."""

    def __init__(self, instance, routes=None):
        size = len(instance.nodes)
        rows = _partitions(instance, all_routes(instance) if routes is None else routes)
        costs = rows @ np.array(instance.distances, dtype=np.int64).ravel()
        order = np.argsort(costs, kind="stable")
        self.instance = instance
        self.costs = costs[order]
        self.uses = np.ascontiguousarray(rows[order].T).reshape(size, size, len(rows)).astype(bool)
        self.predecessors = self.uses.argmax(axis=0).T

    def __len__(self):
        return len(self.costs)

    def routes(self, number):
        uses, routes = self.uses[:, :, number], []
        for first in np.flatnonzero(uses[0]):
            routes.append([int(first)])
            while onward := int(uses[routes[-1][-1]].argmax()):
                routes[-1].append(onward)
        return routes

    def agreeing(self, used=(), unused=(), cheaper_than=None):
        """The numbers of the solutions that use all of some arcs and none of others."""
        count = len(self) if cheaper_than is None else np.searchsorted(self.costs, cheaper_than)
        agree = np.ones(count, dtype=bool)
        for tail, head in used:
            agree &= self.uses[tail, head, :count]
        for tail, head in unused:
            agree &= ~self.uses[tail, head, :count]
        return np.flatnonzero(agree)

    def totals(self, terms):
        """By solution, the sum of the (tail, head, coefficient) terms."""
        totals = np.zeros(len(self), dtype=np.int64)
        for tail, head, coefficient in terms:
            totals += coefficient * self.uses[tail, head]
        return totals

    def breaking(self, terms, at_least, cheaper_than=None):
        """The routes of a solution that breaks an inequality, or None."""
        numbers = self.agreeing(cheaper_than=cheaper_than)
        broken = numbers[self.totals(terms)[numbers] < at_least]
        return self.routes(broken[0]) if len(broken) else None

    def within(self, numbers, step, least, most):
        """Those of the solutions in which each node can have an amount between `least` and `most`.

        The amount grows by at least `step[tail, head]` along each arc. Routes start with `least[0]`, and
        end with at most `most[0]`.
        """
        before = self.predecessors[numbers]
        steps, rows = step[before, np.arange(len(least))], np.arange(len(numbers))[:, None]
        amounts = np.tile(least, (len(numbers), 1))
        for _ in range(1, len(least)):
            amounts = np.maximum(least, amounts[rows, before] + steps)
            amounts[:, 0] = least[0]
        returns = np.where(self.uses[:, 0, numbers].T, amounts + step[:, 0], least[0])
        return numbers[(amounts <= most).all(axis=1) & (returns <= most[0]).all(axis=1)]
