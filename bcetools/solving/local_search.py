"""Routes from PyVRP's local search. Like `pyvrp_model`, this is imported only when it is needed."""

import math
import random
from collections.abc import Callable

import pyvrp
from pyvrp import search

from bcetools.core.limits import Limits
from bcetools.core.tuning import Heuristics
from bcetools.problem.scaled import Problem
from bcetools.records import Routes
from bcetools.solving.pyvrp_model import PyvrpModel

FIRST_PENALTY, LEAST_PENALTY, MOST_PENALTY = 10.0, 0.1, 1e5
MOST_KEPT = 10_000
PENALTY_STEP = 0.04
PENALTY_RANGE = 10
FEASIBLE_SHARE = 0.6  # of the candidates, at which a penalty stays as it is


Figures = tuple[int, int, int]  # that tell a route from others
Lessons = tuple[list[float], float, dict[Figures, list[int]]]  # the penalties, the best cost, and new routes


class LocalSearch:
    """Simulated annealing over PyVRP's moves. Each run's improvements go to `found`, which must check them.

    PyVRP's own loop starts every run at a penalty that takes thousands of iterations to come down, and can
    be kept from warning only by a filter on the whole process. Here the penalties carry over between runs.
    """

    def __init__(
        self,
        problem: Problem,
        limits: Limits,
        tuning: Heuristics,
        seed: int,
        found: Callable[[Routes], bool],
    ) -> None:
        model = self._model = PyvrpModel(problem)
        data = self._data = model.data
        self.routes: dict[Figures, list[int]] = {}  # of good solutions, the newest last
        self._inherited: set[Figures] = set()
        self._best = math.inf
        self._limits = limits
        self._tuning = tuning
        self._found = found
        self._random = random.Random(seed)
        self._generator = pyvrp.RandomNumberGenerator(seed=seed)
        neighbours = search.compute_neighbours(
            data, search.NeighbourhoodParams(num_neighbours=tuning.neighbours)
        )
        shaker = search.PerturbationManager(search.PerturbationParams(1, tuning.perturbation))
        self._improve = search.LocalSearch(data, self._generator, neighbours, shaker)
        for operator in search.OPERATORS:
            if operator.supports(data):
                self._improve.add_operator(operator(data))
        self._penalties = [FIRST_PENALTY * model.rate] * (data.num_load_dimensions + 2)
        self._most_penalty = min(MOST_PENALTY * model.rate, 1e18 / model.block / problem.customers)
        self._iteration_work = (1.5e-4 + 1.2e-6 * problem.customers) * min(len(problem.fleet), 4) ** 0.5

    def run(self, iterations: int, start: Routes | None, warmth: float = 1.0) -> None:
        """`start` may be infeasible, but has no customer twice and no more routes than vehicles."""
        if start:
            current = self._model.solution(start)
        else:
            current = pyvrp.Solution.make_random(self._data, self._generator)
        current = candidate = self._improve(current, self._evaluator(), exhaustive=True)
        tuning, last = self._tuning, math.inf
        heat = (
            warmth
            * tuning.first_heat
            * (current.distance_cost() or current.distance())
            / self._data.num_clients
        )
        cooling = (tuning.last_heat / (warmth * tuning.first_heat)) ** (1 / iterations)
        for _ in range(iterations):
            self._limits.poll(self._iteration_work)
            self._adapt(candidate, hasty=last == math.inf)
            evaluator = self._evaluator()
            worse = evaluator.penalised_cost(candidate) - evaluator.penalised_cost(current)
            if candidate.is_feasible():
                cost = evaluator.cost(candidate)
                if cost < self._best and self._found([_customers(route) for route in candidate.routes()]):
                    self._best = cost
                if cost != last and cost <= (1 + tuning.near_best) * self._best and worse < 3 * heat:
                    self._keep(candidate)
                last = cost
            if worse < heat * self._random.expovariate(1):
                current = candidate
            heat *= cooling
            candidate = self._improve(current, evaluator)

    def seek(self, iterations: int, start: Routes, warmth: float, penalty: float) -> None:
        """Anneal until the first feasible routes, with penalties that rise through `penalty`."""
        weights = len(self._penalties)
        current, tuning = self._model.solution(start), self._tuning
        heat = warmth * tuning.first_heat * current.distance_cost() / self._data.num_clients
        for step in range(iterations):
            self._limits.poll(self._iteration_work)
            weight = self._model.rate * penalty * PENALTY_RANGE ** (2 * step / iterations - 1)
            self._penalties = [min(weight, self._most_penalty)] * weights
            evaluator = self._evaluator()
            candidate = self._improve(current, evaluator, exhaustive=step == 0)
            if candidate.is_feasible() and self._found([_customers(route) for route in candidate.routes()]):
                return
            worse = evaluator.penalised_cost(candidate) - evaluator.penalised_cost(current)
            if step == 0 or worse < heat * self._random.expovariate(1):
                current = candidate

    def reseed(self, seed: int) -> None:
        """In a worker, which would otherwise repeat the last one. It then keeps its own routes apart."""
        self._random.seed(seed)
        for _ in range(seed % 997):  # PyVRP's generator cannot be seeded anew
            self._generator()
        self._inherited = set(self.routes)

    def lessons(self) -> Lessons:
        return (
            self._penalties,
            self._best,
            {key: route for key, route in self.routes.items() if key not in self._inherited},
        )

    def learn(self, lessons: Lessons) -> None:
        self._penalties, self._best = lessons[0], min(self._best, lessons[1])
        self.routes = dict(list((self.routes | lessons[2]).items())[-MOST_KEPT:])

    def _keep(self, solution: pyvrp.Solution) -> None:
        """Reading a route's stops is slow, and a few of its figures tell whether it is new."""
        for route in solution.routes():
            key = (route.distance(), route.duration(), len(route))
            if key not in self.routes:
                self.routes[key] = _customers(route)
                if len(self.routes) > MOST_KEPT:
                    del self.routes[next(iter(self.routes))]

    def _evaluator(self) -> pyvrp.CostEvaluator:
        return pyvrp.CostEvaluator(self._penalties[:-2], *self._penalties[-2:])

    def _adapt(self, candidate: pyvrp.Solution, hasty: bool) -> None:
        """Until a run has met feasible routes, penalties only rise, and quickly."""
        for k, excess in enumerate(
            [*candidate.excess_load(), candidate.time_warp(), candidate.excess_distance()]
        ):
            step = 5 * bool(excess) if hasty else FEASIBLE_SHARE - (not excess)
            self._penalties[k] = min(
                max(self._penalties[k] * math.exp(PENALTY_STEP * step), LEAST_PENALTY), self._most_penalty
            )


def _customers(route: pyvrp.Route) -> list[int]:
    return [stop.idx + 1 for stop in route if stop.is_client()]
