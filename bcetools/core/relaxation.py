"""The problem with one depot, node 0, and vehicles that may do whatever some vehicle can."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bcetools.problem.scaled import Array, Problem, Vehicle

NO_WAY = 1 << 50  # stands for the time or the cost of an arc that no vehicle can drive
FAR = 1 << 44  # beyond every time, and within what a CP variable holds


class Legs(NamedTuple):
    """By tail and head, for one type: node 0 is its start as a tail, and its end as a head."""

    allowed: NDArray[np.bool_]
    distance: Array
    travel: Array  # with the service at the tail
    cost: Array  # with the fixed cost on leaving the depot


class Relaxation(NamedTuple):
    """An optional customer has an arc to itself, which costs its penalty and means that it is left out."""

    usable: NDArray[np.bool_]
    travel: Array
    cost: Array
    ready: Array
    due: Array
    demand: Array


def legs_of(problem: Problem, vehicle: Vehicle) -> Legs:
    size = problem.customers + 1
    tails, heads = [vehicle.start, *range(1, size)], [vehicle.end or 0, *range(1, size)]
    part = np.ix_(tails, heads) if len(problem.road) > size else np.s_[:, :]
    allowed = problem.road[part].copy()
    distance, travel = problem.distance[part].copy(), problem.duration[part].copy()
    if vehicle.end is None:
        allowed[:, 0], distance[:, 0], travel[:, 0] = True, 0, 0
    travel += np.array(problem.service)[tails, None]
    served = np.array([node == 0 or vehicle.may_serve(node) for node in range(size)])
    allowed &= served & served[:, None] & ~np.eye(size, dtype=np.bool_)
    cost = vehicle.rate * distance
    cost[0] += vehicle.fixed
    return Legs(allowed, distance, travel, cost)


def fitting(problem: Problem, vehicle: Vehicle) -> NDArray[np.bool_]:
    """By tail and head: whether the vehicle can carry both."""
    size = problem.customers + 1
    fits = np.ones((size, size), dtype=np.bool_)
    for demands, capacity in zip(problem.demands, vehicle.capacities, strict=True):
        demand = np.array(demands[:size])
        fits &= demand[:, None] + demand <= capacity
    return fits


def relaxed(problem: Problem, reduce: bool) -> Relaxation:
    """A type's shorter hours count as a longer way from and to the depot."""
    size = problem.customers + 1
    fleet = [vehicle for vehicle in problem.fleet if vehicle.count > 0] or problem.fleet
    opens, closes = min(vehicle.ready for vehicle in fleet), max(vehicle.due for vehicle in fleet)
    ready, due = np.array([opens, *problem.ready[1:size]]), np.array([closes, *problem.due[1:size]])
    travel, cost = np.full((size, size), NO_WAY), np.full((size, size), NO_WAY)
    usable = np.zeros((size, size), dtype=np.bool_)
    for vehicle in fleet:
        legs = legs_of(problem, vehicle)
        legs.travel[0] += vehicle.ready - opens
        legs.travel[:, 0] += closes - vehicle.due
        np.minimum(travel, legs.travel, out=travel, where=legs.allowed)
        allowed = legs.allowed & fitting(problem, vehicle) if reduce else legs.allowed
        np.minimum(cost, legs.cost, out=cost, where=allowed)
        usable |= allowed
    demand = np.array(problem.demand[:size])
    optional = np.array([problem.is_optional(node) for node in range(size)])
    dropped = optional & (demand > problem.capacity)
    if reduce:
        earliest = np.minimum(earliest_starts(travel, ready, due), FAR)
        latest = -np.minimum(earliest_starts(travel.T.copy(), -due, -ready), FAR)
        dropped |= optional & (earliest > latest)
        ready, due = np.where(dropped, ready, earliest), np.where(dropped, due, latest)
        usable &= ready[:, None] + travel <= due
    usable &= ~dropped & ~dropped[:, None]
    for customer in np.flatnonzero(optional):
        usable[customer, customer], travel[customer, customer] = True, 0
        cost[customer, customer] = problem.penalty[customer]
    return Relaxation(usable, travel, cost, ready, due, np.where(dropped, 0, demand))


def earliest_starts(travel: Array, ready: Array, due: Array) -> Array:
    """When service can first start at each node, by any way from the depot that keeps its windows."""
    start: Array = np.maximum(ready, ready[0] + travel[0])
    waiting = np.ones(len(ready), dtype=np.bool_)
    waiting[0] = False
    while True:
        open_starts = np.where(waiting & (start <= due), start, 2 * NO_WAY)
        node = int(open_starts.argmin())
        if open_starts[node] == 2 * NO_WAY:
            break
        waiting[node] = False
        start = np.minimum(start, np.maximum(ready, start[node] + travel[node]))
    start[0] = ready[0]
    return start
