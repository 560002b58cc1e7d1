"""The network that the search works on: arcs (the paper's Equation 4), windows and shortest times."""

from typing import final

import numpy as np
from librt.vecs import append, vec
from mypy_extensions import i64
from numpy.typing import NDArray

from bcetools.core.packed import HUGE, Heap, Marks, filled, gathered, packed
from bcetools.core.relaxation import fitting, legs_of, relaxed
from bcetools.core.vehicles import NO_TYPE, Route, VehicleGraph
from bcetools.problem.scaled import Array, Problem, Vehicle


def _grouped(nodes: Array, size: int) -> vec[vec[i64]]:
    """For each node, the positions at which it stands in `nodes`."""
    order = np.argsort(nodes.astype(np.int16), kind="stable")
    ends = np.cumsum(np.bincount(nodes, minlength=size))
    return vec[vec[i64]]([packed(part) for part in np.split(order, ends[:-1])])


@final
class Graph:
    """The network seen in one direction of travel.

    The backward graph reverses each arc and negates time, so a rule written for predecessors and earliest
    times also gives its mirror image for successors and latest times. Both share their arc numbers.
    Routes leave node 0 at `ready[0]` and are back by `due[0]`.
    """

    def __init__(
        self,
        tail: vec[i64],
        head: vec[i64],
        leaving: vec[vec[i64]],
        entering: vec[vec[i64]],
        travel: vec[i64],
        ready: vec[i64],
        due: vec[i64],
        numbers: vec[i64],
        direct: Array,
        backward: bool,
    ) -> None:
        self.size: i64 = len(ready)
        self.tail = tail
        self.head = head
        self.leaving = leaving
        self.entering = entering
        self.travel = travel
        self.ready = ready
        self.due = due
        self.backward = backward
        self.steps: i64 = 0  # spent on shortest times
        self._numbers = numbers
        self._direct = packed(direct.ravel())  # by tail and head: the travel time, or HUGE
        self._shortest = vec[vec[i64]]([vec[i64]() for _ in range(len(ready))])

    def arc(self, tail: i64, head: i64) -> i64:
        """The arc's number, or -1 if no route can use it."""
        return self._numbers[head * self.size + tail if self.backward else tail * self.size + head]

    def start_after(self, arc: i64, start: i64) -> i64:
        """When service starts at the arc's head, if it started at its tail at `start`."""
        return max(start + self.travel[arc], self.ready[self.head[arc]])

    def shortest_from(self, source: i64) -> vec[i64]:
        """The least time from `source` to each node, by way of customers. HUGE where there is no way."""
        if len(self._shortest[source]) == 0:
            self._shortest[source] = self._dijkstra(source)
        return self._shortest[source]

    def can_follow(self, first: i64, second: i64) -> bool:
        """Whether time allows a route to visit `second` at some point after `first`."""
        return self.ready[first] + self.shortest_from(first)[second] <= self.due[second]

    def remove(self, gone: Marks) -> None:
        for node in range(self.size):
            arcs = self.leaving[node]
            self.leaving[node] = vec[i64]([arc for arc in arcs if not gone.has(arc)])
            self._shortest[node] = vec[i64]()
            for arc in arcs:
                if gone.has(arc):
                    self._direct[node * self.size + self.head[arc]] = HUGE
                    if not self.backward:
                        self._numbers[node * self.size + self.head[arc]] = -1

    def _dijkstra(self, source: i64) -> vec[i64]:
        size, direct = self.size, self._direct
        times, done = filled(size, HUGE), filled(size, 0)
        times[source] = 0
        node = source
        while node >= 0:
            done[node] = 1
            row, time = node * size, times[node]
            node = -1
            least: i64 = HUGE
            for other in range(size):
                if done[other] == 0:
                    times[other] = min(times[other], time + direct[row + other])
                    if times[other] < least and other > 0:
                        node, least = other, times[other]
            self.steps += size
        return times


@final
class _Legs:
    """One type's data on the usable arcs, before the grid of costs is known."""

    def __init__(self, problem: Problem, vehicle: Vehicle, usable: NDArray[np.bool_]) -> None:
        legs = legs_of(problem, vehicle)
        allowed = legs.allowed & fitting(problem, vehicle) & (vehicle.count > 0)
        self.cost: Array = np.where(allowed, legs.cost, -1)[usable]
        self._travel: Array = np.where(allowed, legs.travel, 0)[usable]
        self._distance: Array = legs.distance[
            usable if vehicle.max_distance is not None else np.zeros_like(usable)
        ]
        self._problem = problem
        self._vehicle = vehicle

    def graph(self, grid: int, heads: Array) -> VehicleGraph:
        problem, vehicle = self._problem, self._vehicle
        capacity = vehicle.capacities[problem.main_kind]
        graph = VehicleGraph(
            packed(self.cost // grid),
            packed(self._travel),
            vehicle.count,
            capacity,
            vehicle.ready,
            vehicle.due,
        )
        graph.fixed = vehicle.fixed // grid
        for kind, demand in enumerate(problem.demands):
            if kind != problem.main_kind and sum(demand) > vehicle.capacities[kind]:
                graph.sums.append(packed(np.array(demand)[heads]))
                graph.limits = append(graph.limits, vehicle.capacities[kind])
        if vehicle.max_distance is not None:
            graph.sums.append(packed(self._distance))
            graph.limits = append(graph.limits, vehicle.max_distance)
        if vehicle.max_duration is not None:
            graph.max_duration = vehicle.max_duration
        return graph


@final
class Network:
    """Node 0 is the depot, at both ends of a route. Arcs are numbered from 0.

    Its own costs and times are those of the relaxation, and `types` has each vehicle's. Costs are divided by
    `grid`, their greatest common divisor. With `reduce`, windows are cut to the times that the depot's
    window allows, and arcs that break a window or the capacity are left out.
    """

    def __init__(self, problem: Problem, reduce: bool = True) -> None:
        size = problem.customers + 1
        usable, travel, least_cost, ready, due, demand = relaxed(problem, reduce)
        tails, heads = np.nonzero(usable)
        numbers = np.full((size, size), -1, dtype=np.int64)
        numbers[usable] = np.arange(len(tails))
        cost = least_cost[usable]
        legs = [_Legs(problem, vehicle, usable) for vehicle in problem.fleet]
        grid = max(
            1,
            int(
                np.gcd.reduce(
                    [np.gcd.reduce(costs[costs > 0]) for costs in [cost, *(one.cost for one in legs)]]
                )
            ),
        )
        dearest = np.zeros((size, size), dtype=np.int64)
        dearest[usable] = np.max([cost, *(one.cost for one in legs)], axis=0) // grid
        distance = np.where(problem.road, problem.distance, problem.distance.max())[:size, :size]

        self.size: i64 = size
        self.arcs: i64 = len(tails)
        self.grid: i64 = grid
        self.cost = packed(cost // grid)
        self.types = [one.graph(grid, heads) for one in legs]
        self.loops = packed(np.flatnonzero(tails == heads))
        self._distance = packed(distance.ravel())
        self.demand = packed(demand)
        self.total_demand: i64 = int(demand.sum())
        self.capacity: i64 = problem.capacity
        self.vehicles: i64 = problem.vehicles
        self.rules = problem.rules
        self.service = vec[i64](problem.service[:size])
        self.timed = vec[i64](sorted(problem.timed))  # the customers whose starts matter to a rule
        self.horizon: i64 = problem.horizon
        closes = min(problem.due[1:size] + [vehicle.due for vehicle in problem.fleet])
        self.windows_bind = closes < problem.horizon or bool(problem.timed)
        # More than any solution costs: it enters each customer once, and the depot once for each route.
        self.ceiling: i64 = int(dearest[:, 1:].max(axis=0).sum() + dearest[:, 0].sum()) + 1
        tail, head, times, lookup = (
            packed(tails),
            packed(heads),
            packed(travel[usable]),
            packed(numbers.ravel()),
        )
        direct = np.where(usable, travel, HUGE)
        leaving, entering = _grouped(tails, size), _grouped(heads, size)
        self.tail = tail
        self.head = head
        self.forward = Graph(
            tail, head, leaving, entering, times, packed(ready), packed(due), lookup, direct, False
        )
        self.backward = Graph(
            head, tail, entering, leaving, times, packed(-due), packed(-ready), lookup, direct.T, True
        )

    def arc(self, tail: i64, head: i64) -> i64:
        return self.forward.arc(tail, head)

    def arcs_of(self, route: list[int]) -> vec[i64]:
        """The arcs of a route, from the depot and back."""
        stops = [0, *route, 0]
        return vec[i64]([self.arc(stops[k], stops[k + 1]) for k in range(len(stops) - 1)])

    def load_steps(self) -> vec[i64]:
        """By arc: the load that it adds."""
        steps = gathered(self.demand, self.head)
        for loop in self.loops:
            steps[loop] = 0
        return steps

    def route(self, arcs: vec[i64], kind: i64) -> Route | None:
        """None if the network lacks one of the arcs, or that type may not drive it."""
        costs = self.cost if kind == NO_TYPE else self.types[kind].cost
        cost: i64 = 0
        for arc in arcs:
            if arc < 0 or costs[arc] < 0:
                return None
            cost += costs[arc]
        return Route(arcs, kind, cost)

    def is_loop(self, arc: i64) -> bool:
        """Whether the arc stands for leaving a customer out."""
        return self.tail[arc] == self.head[arc]

    def nearness(self, one: i64, other: i64) -> i64:
        """The distance there and back, whether or not a route can go either way."""
        return self._distance[one * self.size + other] + self._distance[other * self.size + one]

    def nearest(self, customer: i64, count: i64) -> vec[i64]:
        """The other customers nearest to this one, the nearest first."""
        heap = Heap()
        for other in range(1, self.size):
            if other != customer:
                heap.push(self.nearness(customer, other), other)
        return vec[i64]([heap.pop() for _ in range(min(count, heap.size))])

    def mirror(self, graph: Graph) -> Graph:
        return self.forward if graph.backward else self.backward

    def narrow(self, customer: i64, ready: i64, due: i64) -> None:
        """Adopt a tighter window, which every solution still of interest keeps."""
        self.forward.ready[customer], self.forward.due[customer] = ready, due
        self.backward.ready[customer], self.backward.due[customer] = -due, -ready

    def remove(self, gone: Marks) -> None:
        """Forget arcs that no solution still of interest uses. The others keep their numbers."""
        self.forward.remove(gone)
        self.backward.remove(gone)

    def take_work(self) -> float:
        """The work spent on shortest times since the last call."""
        steps = self.forward.steps + self.backward.steps
        self.forward.steps = self.backward.steps = 0
        return 2e-9 * float(steps)

    def routes_for(self, load: i64) -> i64:
        """The fewest routes that can carry `load` to at least one customer."""
        return 1 if load <= self.capacity else (load - 1) // max(self.capacity, 1) + 1

    def conflict(self, one: i64, other: i64) -> bool:
        """Whether no route can serve both customers."""
        if self.demand[one] + self.demand[other] > self.capacity:
            return True
        return not self.forward.can_follow(one, other) and not self.backward.can_follow(one, other)
