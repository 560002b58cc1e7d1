"""The problem as PyVRP's data. Rounding, where there is any, errs on the safe side."""

import math
from typing import Any

import numpy as np
import pyvrp
from numpy.typing import NDArray

from bcetools.core.relaxation import NO_WAY, earliest_starts
from bcetools.problem.evaluation import types_for
from bcetools.problem.scaled import Array, Problem, Vehicle
from bcetools.records import Routes

LARGEST = 10**8  # PyVRP multiplies times and loads by penalties, so larger ones are scaled down
LARGEST_RATE = 100
LARGEST_CHARGE = 10**13
DETOUR = 4  # an arc this many times longer than any round trip was made long to forbid it


class PyvrpModel:
    """Neither the zero of the clock nor the size of a forbidding entry has any effect on it.

    Open routes end at one more depot, which is no way from anywhere. An arc that a vehicle may not drive
    takes longer than its day.
    """

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._kinds = [kind for kind, vehicle in enumerate(problem.fleet) if vehicle.count > 0]
        fleet = [problem.fleet[kind] for kind in self._kinds]
        size = len(problem.ready)
        self._depots = [0, *range(problem.customers + 1, size + any(one.end is None for one in fleet))]
        self._longest, distance = _tamed(problem.distance, problem.road)
        same = np.array_equal(problem.distance, problem.duration)
        slowest, duration = (self._longest, distance) if same else _tamed(problem.duration, problem.road)
        travel = np.minimum(problem.duration, duration) + np.array(problem.service)[:, None]
        np.fill_diagonal(travel, 0)
        self._set_clock(travel, slowest, fleet)
        self._stride = self._step if same else 1 + self._longest // LARGEST
        self._set_money(fleet)
        # With a capacity of about the longest distance, one range of penalties suits loads and times.
        self._load_scales = [
            (max(1, self._longest // self._stride // max(*sizes, 1)), 1 + max(sizes) // LARGEST)
            for sizes in zip(*(one.capacities for one in fleet), strict=True)
        ]
        limited = any(one.max_distance is not None for one in fleet)
        lengths = -(-distance // self._stride) if limited else distance // self._stride
        times = -(-travel // self._step)
        if self._depots[-1] == size:
            lengths, times = np.pad(lengths, (0, 1)), np.pad(times, (0, 1))
            times[:size, size] = -(-np.array(problem.service) // self._step)
        profiles = list(dict.fromkeys(one.serves for one in fleet))
        self.block = self._closes(max(one.due for one in fleet), 0) + 1
        distances: list[Any] = [lengths] * len(profiles)
        durations: list[Any] = [self._barred(times, serves) for serves in profiles]
        self.data = pyvrp.ProblemData(
            [pyvrp.Location(0, 0) for _ in times],
            [self._client(customer) for customer in range(1, problem.customers + 1)],
            [pyvrp.Depot(depot) for depot in self._depots],
            [self._vehicle(one, profiles.index(one.serves)) for one in fleet],
            distances,
            durations,
        )

    def solution(self, routes: Routes) -> pyvrp.Solution:
        """The routes may be infeasible, but are no more than the vehicles."""
        spare = {kind: self._problem.fleet[kind].count for kind in self._kinds}
        driven = []
        for route, wanted in zip(routes, types_for(self._problem, routes), strict=True):
            kind = wanted if spare.get(wanted) else max(spare, key=spare.__getitem__)
            spare[kind] -= 1
            driven.append(pyvrp.Route(self.data, [stop - 1 for stop in route], self._kinds.index(kind)))
        return pyvrp.Solution(self.data, driven)

    def _set_clock(self, travel: Array, slowest: int, fleet: list[Vehicle]) -> None:
        problem, last = self._problem, self._problem.customers + 1
        # Until then, a vehicle would only wait at its first customer.
        leaves = np.array(problem.ready[1:last]) - travel[[one.start for one in fleet], 1:last]
        self._origin = max(min(one.ready for one in fleet), int(leaves.min()))
        opens = max(0, max(*problem.ready[1:last], *(one.ready for one in fleet)) - self._origin)
        self._step = 1 + max(slowest, *problem.service, opens) // LARGEST
        self._horizon = opens + int(travel.max(axis=1).sum()) + len(travel) * self._step

    def _set_money(self, fleet: list[Vehicle]) -> None:
        """`rate` is about what a unit of its distance costs."""
        problem, rates = self._problem, [one.rate for one in fleet]
        charge = max(*(one.fixed for one in fleet), *(penalty or 0 for penalty in problem.penalty))
        unit = max(math.gcd(*rates), max(rates) / LARGEST_RATE) or max(charge, 1) / self._longest
        self._rate_unit, self._cost_unit = unit, unit * self._stride
        self.rate = max(1.0, sum(rates) / len(rates) / unit)
        # PyVRP has no limit on all types together, so each route is made dear.
        shared = len(fleet) > 1 and problem.vehicles < min(problem.customers, sum(one.count for one in fleet))
        self._surcharge = 2 * (charge + 2 * max(rates) * self._longest) if shared else 0

    def _money(self, cost: int) -> int:
        return min(round(cost / self._cost_unit), LARGEST_CHARGE)

    def _opens(self, time: int) -> int:
        return -(-max(0, time - self._origin) // self._step)

    def _closes(self, time: int, opening: int) -> int:
        return max(self._opens(opening), min(time - self._origin, self._horizon) // self._step)

    def _barred(self, times: Array, serves: frozenset[int] | None) -> Array:
        problem, times = self._problem, times.copy()
        times[np.nonzero(~problem.road)] = self.block
        if serves is not None:
            times[:, sorted(set(range(1, problem.customers + 1)) - serves)] = self.block
            np.fill_diagonal(times, 0)
        return times

    def _client(self, customer: int) -> pyvrp.Client:
        problem = self._problem
        loads = zip(problem.demands, self._load_scales, strict=True)
        return pyvrp.Client(
            customer,
            [min(-(-demand[customer] * times // over), 2 * LARGEST) for demand, (times, over) in loads],
            tw_early=self._opens(problem.ready[customer]),
            tw_late=self._closes(problem.due[customer], problem.ready[customer]),
            prize=self._money(problem.penalty[customer] or 0),
            required=not problem.is_optional(customer),
        )

    def _vehicle(self, one: Vehicle, profile: int) -> pyvrp.VehicleType:
        limits: dict[str, Any] = {}
        if one.max_duration is not None:
            limits["shift_duration"] = one.max_duration // self._step
        if one.max_distance is not None:
            limits["max_distance"] = one.max_distance // self._stride
        return pyvrp.VehicleType(
            min(one.count, self._problem.vehicles),
            [
                size * times // over
                for size, (times, over) in zip(one.capacities, self._load_scales, strict=True)
            ],
            start_depot=self._depots.index(one.start),
            end_depot=len(self._depots) - 1 if one.end is None else self._depots.index(one.end),
            fixed_cost=self._money(one.fixed + self._surcharge),
            tw_early=self._opens(one.ready),
            tw_late=self._closes(one.due, one.ready),
            unit_distance_cost=round(one.rate / self._rate_unit),
            profile=profile,
            **limits,
        )


def _tamed(matrix: Array, road: NDArray[np.bool_]) -> tuple[int, Array]:
    """The longest ordinary entry, and the matrix with one value for all that are longer or missing."""
    ways = np.where(road, matrix, NO_WAY)
    start, never = np.zeros(len(matrix), dtype=np.int64), np.full(len(matrix), NO_WAY)
    reach = (earliest_starts(way, start, never) for way in (ways, ways.T.copy()))
    round_trip = sum(int(starts[starts < NO_WAY].max()) for starts in reach)
    entries = matrix[road]
    ordinary = entries[entries <= DETOUR * round_trip]
    # Where most arcs are that long, they are not exceptions: the matrix is just full of shortcuts.
    if 2 * ordinary.size < entries.size:
        ordinary = entries[entries <= 100 * len(matrix) * max(round_trip, 1)]
    longest = max(1, int(ordinary.max()))
    return longest, np.where(ways > longest, 2 * len(matrix) * longest, matrix)
