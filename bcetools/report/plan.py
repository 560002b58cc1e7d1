"""A solution as it would be driven: each vehicle's stops, with times, loads and distances."""

from collections import Counter
from itertools import pairwise
from typing import NamedTuple

from bcetools.checking.timetables import Timetable
from bcetools.messages import short
from bcetools.problem.evaluation import types_for, unserved_by, violations_of
from bcetools.problem.naming import clock_text, names_of
from bcetools.problem.route_rules import route_cost, starts_of, stops_of
from bcetools.problem.scaled import Problem, Vehicle, scaled
from bcetools.problem.units import to_grid
from bcetools.records import VERSION, Instance, Solution, given, members_of


class Visit(NamedTuple):
    """In the file's units. The first is the depot, with no arrival; `loads` and `distance` are so far."""

    node: int
    arrival: float | None
    start: float
    leave: float
    loads: list[float]
    distance: float


class Trip(NamedTuple):
    name: str  # of this one vehicle
    kind: int
    vehicle: Vehicle
    route: list[int]
    visits: list[Visit]
    cost: float


class Plan:
    """The routes must name only customers of the instance."""

    def __init__(self, solution: Solution, instance: Instance) -> None:
        problem, routes = scaled(instance), solution.routes or []
        types = given(solution.vehicle_types) or []
        if len(types) != len(routes) or not all(0 <= kind < len(problem.fleet) for kind in types):
            types = types_for(problem, routes)
        starts = (solution.version > VERSION and solution.starts) or []
        if (
            problem.timed
            and [*map(len, starts)] != [*map(len, routes)]
            and not violations_of(problem, routes, types)
        ):
            found = Timetable(problem, routes, types, False, {}).plan
            starts = [[*map(problem.unscaled, row)] for row in found.starts] if found else []
        self.solution = solution
        self.instance = instance
        self.problem = problem
        self.names = names_of(instance)
        self.unserved = unserved_by(problem, routes)
        self._rules: dict[int, list[int]] = {}
        for position, rule in enumerate(instance.rules or ()):
            for member in members_of(rule):
                self._rules.setdefault(member, []).append(position)
        self.trips: list[Trip] = []
        used: Counter[str] = Counter()
        for k, (route, kind) in enumerate(zip(routes, types, strict=True)):
            if route:
                vehicle, own = problem.fleet[kind], starts[k] if k < len(starts) else []
                times = (
                    [to_grid(time, problem.scale) for time in own]
                    if len(own) == len(route)
                    else starts_of(problem, vehicle, route)
                )
                word = vehicle.name if problem.has_fleet else "vehicle"
                used[word] += 1
                cost = problem.unscaled_cost(route_cost(problem, vehicle, route))
                self.trips.append(
                    Trip(
                        f"{word} {used[word]}",
                        kind,
                        vehicle,
                        route,
                        _visits(problem, vehicle, route, times),
                        cost,
                    )
                )

    def time(self, value: float) -> str:
        return clock_text(self.instance.clock, value, seconds=False) if self.instance.clock else short(value)

    def rules_on(self, node: int) -> list[int]:
        return self._rules.get(node, [])

    def is_customer(self, node: int) -> bool:
        return 0 < node <= self.problem.customers

    def points(self) -> list[tuple[float, float]] | None:
        """By node: x and y, or longitude and latitude. None unless all have them."""
        nodes, on_earth = self.instance.nodes, self.on_earth()
        pairs = [(given(node.lon), given(node.lat)) if on_earth else (node.x, node.y) for node in nodes]
        points = [(x, y) for x, y in pairs if x is not None and y is not None]
        return points if len(points) == len(nodes) else None

    def on_earth(self) -> bool:
        return all(given(node.lat) is not None for node in self.instance.nodes)


def _visits(problem: Problem, vehicle: Vehicle, route: list[int], starts: list[int]) -> list[Visit]:
    """The vehicle leaves just in time for its first customer."""
    stops, unit = stops_of(vehicle, route), problem.unscaled
    leave = starts[0] - int(problem.duration[stops[0], stops[1]])
    loads, distance = [0] * len(problem.demands), 0
    visits = [
        Visit(stops[0], None, unit(leave - problem.service[stops[0]]), unit(leave), [0.0] * len(loads), 0.0)
    ]
    for k, (tail, head) in enumerate(pairwise(stops)):
        arrival = leave + int(problem.duration[tail, head])
        start, leave = (
            (starts[k], starts[k] + problem.service[head]) if k < len(route) else (arrival, arrival)
        )
        loads = [load + demand[head] for load, demand in zip(loads, problem.demands, strict=True)]
        distance += int(problem.distance[tail, head])
        visits.append(
            Visit(
                head,
                unit(arrival),
                unit(start),
                unit(leave),
                [*map(problem.unscaled_load, loads)],
                unit(distance),
            )
        )
    return visits
