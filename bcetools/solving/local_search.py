"""Routes from PyVRP. This is the only module that imports it, and is itself imported only when needed."""

import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
import pyvrp
from pyvrp.IteratedLocalSearch import IteratedLocalSearchCallbacks, IteratedLocalSearchParams

from bcetools.core.limits import Limits
from bcetools.problem.scaled import Problem
from bcetools.records import Routes

LARGEST = 10**8  # PyVRP multiplies times and loads by penalties, so larger ones are scaled down


def _problem_data(problem: Problem) -> pyvrp.ProblemData:
    """Rounding, where there is any, errs on the safe side."""
    longest = max(int(problem.distance.max()), 1)
    step = 1 + max(longest, max(problem.service), max(problem.ready)) // LARGEST
    # PyVRP's penalties have a fixed range, which suits a capacity of about the longest distance.
    times, over = max(1, longest // step // max(problem.capacity, 1)), 1 + problem.capacity // LARGEST
    ready = [-(-time // step) for time in problem.ready]
    due = [max(early, late // step) for early, late in zip(ready, problem.due, strict=True)]
    travel = problem.distance + np.array(problem.service)[:, None]
    np.fill_diagonal(travel, 0)
    clients = [
        pyvrp.Client(
            node, [-(-problem.demand[node] * times // over)], tw_early=ready[node], tw_late=due[node]
        )
        for node in range(1, problem.customers + 1)
    ]
    fleet = pyvrp.VehicleType(
        problem.vehicles, [problem.capacity * times // over], tw_early=ready[0], tw_late=due[0]
    )
    places = [pyvrp.Location(0, 0) for _ in ready]
    distances: Any = problem.distance // step
    return pyvrp.ProblemData(places, clients, [pyvrp.Depot(0)], [fleet], [distances], [-(-travel // step)])


class _Relay(IteratedLocalSearchCallbacks):
    def __init__(self, found: Callable[[Routes], object]) -> None:
        self._found = found

    def on_start(self, ils: pyvrp.IteratedLocalSearch) -> None:
        self.on_best(ils.initial_solution)

    def on_best(self, best: pyvrp.Solution) -> None:
        if best.is_feasible():
            self._found([[stop.idx + 1 for stop in route if stop.is_client()] for route in best.routes()])


class LocalSearch:
    """Passes each improvement to `found`, which must check it."""

    def __init__(self, problem: Problem, limits: Limits, found: Callable[[Routes], object]) -> None:
        self._data = _problem_data(problem)
        self._limits = limits
        self._found = found
        self._iteration_work = 1e-4 + 3e-6 * problem.customers

    def run(self, iterations: int, seed: int, start: Routes | None) -> None:
        """`start` may be infeasible, but has every customer once and no more routes than vehicles."""
        left = iterations

        def stop(best_cost: int) -> bool:
            nonlocal left
            self._limits.poll(self._iteration_work)
            left -= 1
            return left < 0

        initial = start and pyvrp.Solution(self._data, [[stop - 1 for stop in route] for route in start])
        # Short runs need the history and the penalties to adapt sooner than PyVRP's defaults do.
        history = min(300, max(5, iterations // 40))
        params = pyvrp.SolveParams(
            IteratedLocalSearchParams(history_length=history, callbacks=_Relay(self._found)),
            pyvrp.PenaltyParams(solutions_between_updates=min(500, max(5, iterations // 100))),
        )
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # that it struggles to find feasible routes
            pyvrp.solve(self._data, stop, seed, False, params=params, initial_solution=initial or None)
