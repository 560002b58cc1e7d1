"""An instance in scaled integers."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from bcetools.messages import printable
from bcetools.problem.euclidean import grid_distances
from bcetools.problem.naming import clock_text, names_of, rule_text
from bcetools.problem.units import (
    EARTH_RADIUS,
    METRES,
    ROUNDING_SCALES,
    Scales,
    coarsest_scale,
    is_geographic,
    lags_of,
    least_scale,
    pace,
    rate_scale,
    scales_of,
    times_of,
    to_grid,
)
from bcetools.records import (
    Instance,
    Matrix,
    Node,
    Number,
    VehicleType,
    customers_of,
    fleet_of,
    given,
    kinds_of,
    members_of,
)

Array = NDArray[np.int64]


@dataclass(frozen=True)
class Vehicle:
    """A vehicle type. Its hours include those of its depots, and `end` is None if its routes are open."""

    name: str
    count: int
    capacities: list[int]
    fixed: int
    rate: int
    start: int
    end: int | None
    ready: int
    due: int
    max_duration: int | None
    max_distance: int | None
    serves: frozenset[int] | None

    def may_serve(self, customer: int) -> bool:
        return self.serves is None or customer in self.serves


@dataclass(frozen=True)
class ScaledRule:
    """The `customers` of a gap are its first and its second. Those of docks all take time to serve."""

    kind: str
    customers: tuple[int, ...]
    least: int | None
    most: int | None
    at_once: int
    text: str  # what it demands, in the user's names

    def ties_times(self) -> bool:
        return self.kind in ("gap", "docks")

    def lags(self) -> list[tuple[int, int, int]]:
        """Each says that service at the second starts at least so long after it does at the first."""
        first, second = self.customers if self.kind == "gap" else (0, 0)
        onward = [] if self.least is None else [(first, second, self.least)]
        return onward + ([] if self.most is None else [(second, first, -self.most)])


@dataclass(frozen=True)
class Problem:
    """Customers are 1 to n, and the other nodes are depots.

    Distances and times are the file's times `scale`; loads, times `load_scale`; costs, times `cost_scale`.
    Going from i to j takes `service[i] + duration[i, j]`, at a depot too, if there is a `road`. Every `due`
    is finite, a depot's demand is 0, the diagonals are 0, and no count exceeds the number of customers.
    """

    scale: int
    load_scale: int
    cost_scale: int
    customers: int
    fleet: list[Vehicle]
    demands: list[list[int]]  # by kind of load, then by node
    ready: list[int]
    due: list[int]
    service: list[int]
    penalty: list[int | None]
    distance: Array
    duration: Array
    road: NDArray[np.bool_]
    vehicles: int  # the most routes
    has_fleet: bool  # whether the instance names its vehicle types
    main_kind: int  # of load: the one that binds most
    names: list[str]  # for messages: a node's label, or its id, marked as one unless it is its position
    clock: str | None
    rules: list[ScaledRule]
    timed: frozenset[int]  # the customers whose starts matter to a rule or a side constraint
    horizon: int  # no plan whose starts are as early as they can be ends later

    @property
    def demand(self) -> list[int]:
        return self.demands[self.main_kind]

    @property
    def capacity(self) -> int:
        """Of the largest vehicle, in the main kind of load."""
        return max(vehicle.capacities[self.main_kind] for vehicle in self.fleet)

    def is_optional(self, node: int) -> bool:
        return self.penalty[node] is not None

    def required(self) -> list[int]:
        return [customer for customer in range(1, self.customers + 1) if not self.is_optional(customer)]

    def unscaled_cost(self, cost: int) -> float:
        return int(cost) / self.cost_scale

    def cost_text(self, cost: int) -> str:
        return _decimal(int(cost), self.cost_scale)

    def unscaled(self, value: int) -> float:
        """A distance or a time in the file's units."""
        return int(value) / self.scale

    def unscaled_load(self, load: int) -> float:
        return int(load) / self.load_scale

    def text(self, value: int) -> str:
        """A distance or a time for a message: in the file's units, exact, with the scale's decimals."""
        return _decimal(int(value), self.scale)

    def moment(self, time: int) -> str:
        """A point in time for a message: by the clock, if the file has one."""
        return self.text(time) if self.clock is None else clock_text(self.clock, self.unscaled(time))

    def load_text(self, load: int) -> str:
        return _decimal(int(load), self.load_scale)


def scaled(instance: Instance, delayed: Collection[int] = ()) -> Problem:
    """Scale an instance to integers. Nothing is lost up to the sixth decimal.

    Side constraints may hold up the `delayed` customers until their due times.
    """
    nodes, customers, types = instance.nodes, customers_of(instance), fleet_of(instance)
    scale, load_scale, _ = scales_of(instance)
    distance = _distances(instance, scale)
    duration = _durations(instance, distance, scale)
    road = (distance >= 0) & (duration >= 0)
    distance, duration = distance * road, duration * road
    finest = max(least_scale(times_of(instance)), coarsest_scale(instance))
    while scale > finest and not (distance % 10).any() and not (duration % 10).any():
        scale, distance, duration = scale // 10, distance // 10, duration // 10
    ready = [to_grid(node.ready, scale) for node in nodes]
    service = [to_grid(node.service, scale) for node in nodes]
    # A chain of delays leaves each node at most once, and waits for no window after the last has opened.
    opening = max(*ready, *(to_grid(one.ready or 0, scale) for one in types))
    opening = max([opening, *(to_grid(nodes[customer].due or 0, scale) for customer in delayed)])
    busy = (
        sum(service) + int(duration.max(axis=1).sum()) + sum(to_grid(lag, scale) for lag in lags_of(instance))
    )
    horizon = max(
        opening + busy, *(to_grid(due or 0, scale) for due in [n.due for n in nodes] + [t.due for t in types])
    )
    due = [horizon if node.due is None else to_grid(node.due, scale) for node in nodes]
    scales = Scales(scale, load_scale, rate_scale(instance, scale))
    fleet = [
        _vehicle(one, number, scales, ready, [*due, horizon], customers) for number, one in enumerate(types)
    ]
    demands = [
        [to_grid(_kind(node, kind), load_scale) if 0 < k <= customers else 0 for k, node in enumerate(nodes)]
        for kind in range(len(fleet[0].capacities))
    ]
    routes = [sum(demands[k]) / max(1, *(one.capacities[k] for one in fleet)) for k in range(len(demands))]
    names = [
        printable(name) if node.label or node.id == k else f"id {name}"
        for k, (node, name) in enumerate(zip(nodes, names_of(instance), strict=True))
    ]
    rules = [
        ScaledRule(
            rule.kind,
            tuple(member for member in members_of(rule) if rule.kind != "docks" or service[member] > 0),
            _scaled(rule.least, scale),
            _scaled(rule.most, scale),
            rule.at_once or 0,
            rule_text(rule, names, " min" if instance.clock else ""),
        )
        for rule in instance.rules or ()
    ]
    return Problem(
        scale=scale,
        load_scale=load_scale,
        cost_scale=scale * scales.rate,
        customers=customers,
        fleet=fleet,
        demands=demands,
        ready=ready,
        due=due,
        service=service,
        penalty=[_scaled(given(node.penalty), scale * scales.rate) for node in nodes],
        distance=distance,
        duration=duration,
        road=road,
        vehicles=min(customers, sum(vehicle.count for vehicle in fleet)),
        has_fleet=bool(instance.fleet),
        main_kind=routes.index(max(routes)),
        names=names,
        clock=instance.clock or None,
        rules=rules,
        timed=frozenset(delayed).union(*(rule.customers for rule in rules if rule.ties_times())),
        horizon=opening + busy,
    )


def _scaled(value: Number | None, scale: int) -> int | None:
    return None if value is None else to_grid(value, scale)


def _kind(node: Node, kind: int) -> Number:
    """A plain 0 stands for no load of any kind."""
    return node.demand[kind] if isinstance(node.demand, list) else node.demand


def _vehicle(
    one: VehicleType, number: int, scales: Scales, ready: list[int], due: list[int], customers: int
) -> Vehicle:
    """The last of `due` is the horizon."""
    start = one.start or 0
    end = None if one.open else start if one.end is None else one.end
    closes = due[-1 if end is None else end]
    return Vehicle(
        name=one.name or f"type {number}",
        count=customers if one.count is None else min(customers, one.count),
        capacities=[to_grid(capacity, scales.load) for capacity in kinds_of(one.capacity)],
        fixed=to_grid(one.fixed_cost or 0, scales.time * scales.rate),
        rate=to_grid(1 if one.distance_cost is None else one.distance_cost, scales.rate),
        start=start,
        end=end,
        ready=max(ready[start], to_grid(one.ready or 0, scales.time)),
        due=closes if one.due is None else min(closes, to_grid(one.due, scales.time)),
        max_duration=_scaled(one.max_duration, scales.time),
        max_distance=_scaled(one.max_distance, scales.time),
        serves=None if one.serves is None else frozenset(one.serves),
    )


def _matrix(rows: Matrix, scale: int) -> Array:
    """With -1 where there is no road."""
    matrix = np.array(rows, dtype=np.float64)
    np.fill_diagonal(matrix, 0)
    return np.asarray(np.nan_to_num(np.rint(matrix * scale), nan=-1), dtype=np.int64)


def _distances(instance: Instance, scale: int) -> Array:
    if instance.distances is not None:
        return _matrix(instance.distances, scale)
    if is_geographic(instance):
        return _great_circles(instance.nodes) * (scale // METRES)
    grid = ROUNDING_SCALES[instance.rounding]
    rounded = grid_distances(instance.nodes, grid, "down" if instance.rounding == "dimacs" else "nearest")
    return rounded * (scale // grid)


def _durations(instance: Instance, distance: Array, scale: int) -> Array:
    """From a speed, they are rounded to the nearest step of the scale, halves up."""
    if instance.durations:
        return _matrix(instance.durations, scale)
    top, bottom = pace(instance).as_integer_ratio()
    if top == bottom:
        return distance
    exact = distance if 2 * top * (int(distance.max()) + 1) + 2 * bottom < 2**63 else distance.astype(object)
    return np.asarray((2 * top * exact + bottom) // (2 * bottom), dtype=np.int64)


def _great_circles(nodes: list[Node]) -> Array:
    """In metres, by the haversine formula."""
    lat, lon = np.radians([node.lat or 0 for node in nodes]), np.radians([node.lon or 0 for node in nodes])
    across = np.sin((lon[:, None] - lon) / 2) ** 2 * np.cos(lat)[:, None] * np.cos(lat)
    chord = np.sqrt(np.minimum(np.sin((lat[:, None] - lat) / 2) ** 2 + across, 1))
    return np.asarray(np.rint(2 * EARTH_RADIUS * METRES * np.arcsin(chord)), dtype=np.int64)


def _decimal(value: int, scale: int) -> str:
    whole, part = divmod(abs(value), scale)
    decimals = f".{part:0{len(str(scale)) - 1}}" if scale > 1 else ""
    return f"{'-' if value < 0 else ''}{whole}{decimals}"
