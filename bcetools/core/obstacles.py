"""Why a type of vehicle cannot serve a customer, on any route."""

from functools import cached_property

import numpy as np

from bcetools.core.relaxation import NO_WAY, earliest_starts, legs_of
from bcetools.messages import printable
from bcetools.problem.route_rules import abridged, can_drive
from bcetools.problem.scaled import Array, Problem, Vehicle


def beyond_every_type(problem: Problem) -> str | None:
    """A customer who must be served, with each type's obstacle."""
    fleet = [_Reach(problem, vehicle) for vehicle in problem.fleet if vehicle.count > 0]
    for customer in problem.required() if fleet else ():
        if any(can_drive(problem, one.vehicle, [customer]) for one in fleet):
            continue
        allowed = [one for one in fleet if one.vehicle.may_serve(customer)]
        name = problem.names[customer]
        if not allowed:
            return f"no vehicle may serve customer {name}"
        which = "no vehicle" if len(allowed) == len(fleet) else "no vehicle that may serve it"
        overloads = [one.overload(customer) for one in allowed]
        obstacles = [load or one.obstacle(customer) for one, load in zip(allowed, overloads, strict=True)]
        if all(obstacles):
            parts = [
                f"{printable(one.vehicle.name)} {why}" for one, why in zip(allowed, obstacles, strict=True)
            ]
            verb = "carry its load" if all(overloads) else "do so within its limits"
            return f"customer {name} must be served, but {which} can {verb}: {abridged(parts, '; ')}"
    return None


class _Reach:
    """Ways through other customers count, as they may be shorter than the direct one."""

    def __init__(self, problem: Problem, vehicle: Vehicle) -> None:
        self.vehicle = vehicle
        self._problem = problem

    def overload(self, customer: int) -> str | None:
        demands, text = self._problem.demands, self._problem.load_text
        for kind, capacity in enumerate(self.vehicle.capacities):
            if demands[kind][customer] > capacity:
                which = f" of load {kind + 1}" if len(demands) > 1 else ""
                return f"carries {text(capacity)}{which}, and the demand is {text(demands[kind][customer])}"
        return None

    def obstacle(self, customer: int) -> str | None:
        vehicle, text, due = self.vehicle, self._problem.moment, self._problem.due[customer]
        earliest, latest, duration, distance = (int(values[customer]) for values in self._extremes)
        if distance >= NO_WAY:
            return "has no road there and back"
        if earliest >= NO_WAY or latest <= -NO_WAY:
            return "has no road there and back that keeps the windows on the way"
        if earliest > due:
            return f"cannot arrive before {text(earliest)}, and the window closes at {text(due)}"
        if earliest > latest:
            end = text(vehicle.due)
            return f"cannot start service before {text(earliest)}, which is too late to end by {end}"
        for name, least, limit in (
            ("duration", duration, vehicle.max_duration),
            ("distance", distance, vehicle.max_distance),
        ):
            if limit is not None and least > limit:
                needed, most = map(self._problem.text, (least, limit))
                return f"needs a {name} of at least {needed}, and its longest is {most}"
        return None

    @cached_property
    def _extremes(self) -> tuple[Array, Array, Array, Array]:
        """By customer: the earliest and the latest start, and the least duration and distance of a route."""
        problem, vehicle = self._problem, self.vehicle
        legs, size = legs_of(problem, vehicle), problem.customers + 1
        travel, distance = (np.where(legs.allowed, matrix, NO_WAY) for matrix in (legs.travel, legs.distance))
        ready = np.array([vehicle.ready, *problem.ready[1:size]])
        due = np.array([vehicle.due, *problem.due[1:size]])
        earliest, latest = (
            earliest_starts(travel, ready, due),
            -earliest_starts(travel.T.copy(), -due, -ready),
        )
        return earliest, latest, _round_trips(travel), _round_trips(distance)


def _round_trips(matrix: Array) -> Array:
    """By node: the shortest way there from the depot, and back."""
    start, never = np.zeros(len(matrix), dtype=np.int64), np.full(len(matrix), NO_WAY)
    return earliest_starts(matrix, start, never) + earliest_starts(matrix.T.copy(), start, never)
