"""The instance in whole numbers, and the cost of the claimed routes.

Times, distances and loads are in millionths of the instance's units, and costs in millionths of those.
Python's integers cannot overflow. An arc is tail * size + head, where 0 stands for a vehicle's own depots.
"""

import math
from decimal import Decimal
from typing import Final

from bcetools.verify.records import Instance, Matrix, Rejected, Undecided, Unreadable, VehicleType

MILLION: Final = 10**6
COST_UNIT: Final = MILLION * MILLION
NO_ROAD: Final = -1
MAX_NODES: Final = 2100
MAX_TYPED_ARCS: Final = 20_000_000
MAX_KINDS: Final = 10
_MAX_DIGITS: Final = 400
_STEPS: Final = {"dimacs": MILLION // 10, "round": MILLION, "exact": 1}


def fraction(value: Decimal) -> tuple[int, int]:
    _, digits, exponent = value.as_tuple()
    if not isinstance(exponent, int) or len(digits) + abs(exponent) > _MAX_DIGITS:
        raise Unreadable("a number is not finite, or has too many digits")
    return value.as_integer_ratio()


def whole(value: Decimal, unit: int = MILLION) -> int:
    top, bottom = fraction(value)
    if top < 0 or top * unit % bottom != 0:
        raise Unreadable(f"the amount {value} is negative, or has too many decimals")
    return top * unit // bottom


def _given(rows: Matrix, nodes: int) -> list[list[int]]:
    if len(rows) != nodes or any(len(row) != nodes for row in rows):
        raise Unreadable("a matrix does not have a row and a column for each node")
    known = {value: NO_ROAD if value is None else whole(value) for value in _values(rows)}
    return [[0 if i == j else known[value] for j, value in enumerate(row)] for i, row in enumerate(rows)]


def _values(rows: Matrix) -> set[Decimal | None]:
    if any(value is not None and not value.is_finite() for row in rows for value in row):
        raise Unreadable("a matrix has a number that is not finite")
    return {value for row in rows for value in row}


def _euclidean(instance: Instance) -> list[list[int]]:
    """Truncated under `dimacs`, and otherwise rounded to the nearest step, halves up."""
    places = [(fraction(n.x), fraction(n.y)) for n in instance.nodes if n.x is not None and n.y is not None]
    if instance.rounding is None or len(places) < len(instance.nodes):
        raise Unreadable("the instance has neither distances, nor coordinates and a rounding")
    unit, step = math.lcm(*[bottom for place in places for _, bottom in place]), _STEPS[instance.rounding]
    points = [(x[0] * unit // x[1], y[0] * unit // y[1]) for x, y in places]
    halves, up = (2 * MILLION // step) ** 2, 0 if instance.rounding == "dimacs" else 1
    return [
        [
            (math.isqrt(((x - u) * (x - u) + (y - v) * (y - v)) * halves) // unit + up) // 2 * step
            for u, v in points
        ]
        for x, y in points
    ]


class Vehicle:
    """`cost`, `time` and `distance` are by arc. A cost is NO_ROAD where this type may not drive."""

    def __init__(self, problem: "Problem", given: VehicleType) -> None:
        size, start, end = problem.size, given.start, given.end
        if any(depot and not size <= depot < len(problem.ready) for depot in (start, end or 0)):
            raise Unreadable("a vehicle starts or ends at a node that is no depot")
        self.count = size - 1 if given.count is None else min(size - 1, given.count)
        self.capacities = [whole(capacity) for capacity in given.capacity]
        self.max_distance = None if given.max_distance is None else whole(given.max_distance)
        self.ready = max(problem.ready[start], whole(given.ready))
        self.due = problem.horizon if end is None else problem.due[end]
        self.due = self.due if given.due is None else min(self.due, whole(given.due))
        self.cost: list[int] = []
        self.time: list[int] = []  # from the start of service at the tail
        self.distance: list[int] = []
        fixed, rate = whole(given.fixed_cost, COST_UNIT), whole(given.distance_cost)
        served = set(range(size) if given.serves is None else given.serves) | {0}
        for tail in range(size):
            here = tail or start
            for head in range(size):
                there = head or end
                distance = 0 if there is None else problem.distance[here][there]
                duration = 0 if there is None else problem.duration[here][there]
                allowed = min(distance, duration) >= 0 and tail != head and tail in served and head in served
                self.cost.append(rate * distance + (0 if tail else fixed) if allowed else NO_ROAD)
                self.time.append(problem.service[here] + duration if allowed else 0)
                self.distance.append(distance if allowed else 0)


class Problem:
    def __init__(self, instance: Instance) -> None:
        nodes, fleet = instance.nodes, instance.fleet
        size = self.size = instance.customers + 1
        if len(nodes) > MAX_NODES or len(fleet) * (size * size + 10_000) > MAX_TYPED_ARCS:
            raise Undecided("the instance is larger than the checker's limit")
        kinds = {len(node.demand) for node in nodes} | {len(one.capacity) for one in fleet}
        if size > len(nodes) or not fleet or len(kinds) > 1 or not 0 < min(kinds) <= MAX_KINDS:
            raise Unreadable("the instance lacks a node or a fleet, or its kinds of load do not agree")
        self.demands = [[0] + [whole(node.demand[k]) for node in nodes[1:size]] for k in range(min(kinds))]
        self.penalties = {
            k: whole(node.penalty, COST_UNIT)
            for k, node in enumerate(nodes[:size])
            if k and node.penalty is not None
        }
        self.ready = [whole(node.ready) for node in nodes]
        self.service = [whole(node.service) for node in nodes]
        self.distance = (
            _euclidean(instance) if instance.distances is None else _given(instance.distances, len(nodes))
        )
        self.duration = (
            self.distance if instance.durations is None else _given(instance.durations, len(nodes))
        )
        # A route that waits only for windows leaves each node once at most, so it has ended by then.
        self.horizon = max(self.ready + [whole(one.ready) for one in fleet]) + sum(self.service)
        for distances, durations in zip(self.distance, self.duration, strict=True):
            self.horizon += max(
                [time for length, time in zip(distances, durations, strict=True) if length >= 0]
            )
        self.due = [
            self.horizon if node.due is None else min(self.horizon, whole(node.due)) for node in nodes
        ]
        self.fleet = [Vehicle(self, one) for one in fleet]

    def cost_of(self, routes: list[list[int]], kinds: list[int]) -> int:
        """Rejects routes that are no solution."""
        stops = [stop for route in routes for stop in route]
        left_out = set(range(1, self.size)).difference(stops)
        if (
            len(stops) + len(left_out) != self.size - 1
            or not all(routes)
            or not left_out <= self.penalties.keys()
        ):
            raise Rejected("the routes do not serve each customer once")
        fleet = range(len(self.fleet))
        if len(kinds) != len(routes) or any(kind not in fleet for kind in kinds):
            raise Rejected("the routes do not each have a type of vehicle")
        if any(kinds.count(kind) > self.fleet[kind].count for kind in fleet):
            raise Rejected("the routes need more vehicles than there are")
        driving = [self._drive(k + 1, route, self.fleet[kinds[k]]) for k, route in enumerate(routes)]
        return sum(driving) + sum([self.penalties[customer] for customer in left_out])

    def _drive(self, number: int, route: list[int], vehicle: Vehicle) -> int:
        arcs = [tail * self.size + head for tail, head in zip([0, *route], [*route, 0], strict=True)]
        time = vehicle.ready
        for arc in arcs:
            head = arc % self.size
            time = max(time + vehicle.time[arc], self.ready[head] if head else 0)
            if vehicle.cost[arc] == NO_ROAD:
                raise Rejected(f"route {number} may not go from {arc // self.size} to {head}")
            if time > (self.due[head] if head else vehicle.due):
                raise Rejected(f"route {number} is late at {head}")
        for demand, capacity in zip(self.demands, vehicle.capacities, strict=True):
            if sum([demand[stop] for stop in route]) > capacity:
                raise Rejected(f"route {number} is overloaded")
        if (
            vehicle.max_distance is not None
            and sum([vehicle.distance[arc] for arc in arcs]) > vehicle.max_distance
        ):
            raise Rejected(f"route {number} is too long")
        return sum([vehicle.cost[arc] for arc in arcs])
