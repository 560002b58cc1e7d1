"""The problem as PyVRP's data. Rounding, where there is any, errs on the safe side."""

from typing import Any

import numpy as np
import pyvrp

from bcetools.core.network import Array, earliest_starts
from bcetools.core.packed import HUGE
from bcetools.problem.scaled import Problem

LARGEST = 10**8  # PyVRP multiplies times and loads by penalties, so larger ones are scaled down
DETOUR = 4  # an arc this many times longer than any round trip was made long to forbid it


def problem_data(problem: Problem) -> pyvrp.ProblemData:
    """Neither the zero of the clock nor the size of a forbidding entry has any effect on it."""
    size = problem.customers + 1
    longest = _longest_ordinary(problem.distance)
    distance = np.where(problem.distance > longest, 2 * size * longest, problem.distance)
    travel = np.minimum(problem.distance, distance) + np.array(problem.service)[:, None]
    np.fill_diagonal(travel, 0)
    # Until then, a vehicle would only wait at its first customer.
    origin = max(problem.ready[0], int((np.array(problem.ready) - travel[0])[1:].min()))
    opens = [max(0, time - origin) for time in problem.ready]
    horizon = max(opens) + int(travel.max(axis=1).sum())
    step = 1 + max(longest, *problem.service, *opens) // LARGEST
    ready = [-(-time // step) for time in opens]
    due = [
        max(early, min(late - origin, horizon + size * step) // step)
        for early, late in zip(ready, problem.due, strict=True)
    ]
    # With a capacity of about the longest distance, one range of penalties suits loads and times.
    times, over = max(1, longest // step // max(problem.capacity, 1)), 1 + problem.capacity // LARGEST
    clients = [
        pyvrp.Client(
            node, [-(-problem.demand[node] * times // over)], tw_early=ready[node], tw_late=due[node]
        )
        for node in range(1, size)
    ]
    fleet = pyvrp.VehicleType(
        problem.vehicles, [problem.capacity * times // over], tw_early=ready[0], tw_late=due[0]
    )
    costs: Any = distance // step
    places = [pyvrp.Location(0, 0) for _ in ready]
    return pyvrp.ProblemData(places, clients, [pyvrp.Depot(0)], [fleet], [costs], [-(-travel // step)])


def _longest_ordinary(matrix: Array) -> int:
    start, never = np.zeros(len(matrix), dtype=np.int64), np.full(len(matrix), HUGE)
    round_trip = sum(int(earliest_starts(way, start, never).max()) for way in (matrix, matrix.T.copy()))
    ordinary = matrix[matrix <= DETOUR * round_trip]
    # Where most arcs are that long, they are not exceptions: the matrix is just full of shortcuts.
    if 2 * ordinary.size < matrix.size:
        ordinary = matrix[matrix <= 100 * len(matrix) * max(round_trip, 1)]
    return max(1, int(ordinary.max()))
