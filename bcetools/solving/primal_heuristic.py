"""When the heuristic runs, for how long, and from where."""

import random

from bcetools.core.cuts.flows import Flows
from bcetools.core.limits import Limits
from bcetools.core.network import Network
from bcetools.core.search.incumbent import Incumbent
from bcetools.core.tuning import Heuristics
from bcetools.problem.scaled import Problem
from bcetools.records import Routes

SHARE = 0.25  # of all work, at first and for a while after each improvement
MIN_SHARE = 0.1
LARGE = 250  # customers, beyond which a proof is unlikely and routes matter more
PATIENCE = 5.0  # work
GUIDED_SHARE = 0.4
ITERATIONS_PER_CUSTOMER = 7  # at 100 customers, that a run from scratch needs to be of use
MAX_TURNS = 8
MAX_ITERATIONS = 10_000


class PrimalHeuristic:
    """A short first run, then ever longer ones as the search's own work grows."""

    def __init__(
        self,
        problem: Problem,
        network: Network,
        incumbent: Incumbent,
        limits: Limits,
        tuning: Heuristics,
        seed: int,
    ) -> None:
        from bcetools.solving.local_search import LocalSearch

        self._heuristic = LocalSearch(
            problem, limits, tuning, seed, lambda routes: incumbent.offer(routes, "heuristic")
        )
        self._network = network
        self._incumbent = incumbent
        self._limits = limits
        self._random = random.Random(seed)
        self._short = 2 * min(problem.customers, LARGE)
        self._long = 4 * self._short
        self._guided, self._unguided = 0, self._short
        self._improved_at = 0.0
        self._full_share = SHARE if problem.customers <= LARGE else 2 * SHARE
        self._share = self._full_share
        self._work = 0.0

    def start(self) -> None:
        self._run(self._short, self._incumbent.routes)

    def take_turn(self, flows: Flows) -> None:
        """Short runs from the LP's solution and long ones without it share the heuristic's time."""
        for _ in range(MAX_TURNS):
            if self._work > self._share * self._limits.work:
                return
            if self._guided * (1 - GUIDED_SHARE) <= self._unguided * GUIDED_SHARE:
                self._guided += self._short
                self._run(self._short, routes_along(self._network, flows, self._random))
            else:
                self._run_long()

    def catch_up(self) -> None:
        """While an LP takes long, and has no solution to offer yet."""
        if self._work < 0.5 * self._share * self._limits.work:
            self._run_long()

    def _run_long(self) -> None:
        """From scratch if the run is long enough to catch up, and otherwise from the best routes."""
        fresh = self._long >= ITERATIONS_PER_CUSTOMER * int(self._network.size) ** 2 / 100
        self._unguided += self._long
        self._run(self._long, None if fresh else self._incumbent.routes)
        self._long = min(MAX_ITERATIONS, 3 * self._long // 2)

    def _run(self, iterations: int, start: Routes | None) -> None:
        work, cost = self._limits.work, self._incumbent.cost
        self._heuristic.run(iterations, start)
        self._work += self._limits.work - work
        if self._incumbent.cost < cost:
            self._improved_at = self._limits.work
        hope = min(1.0, (PATIENCE + 2 * self._improved_at) / self._limits.work)
        self._share = max(MIN_SHARE, hope * self._full_share)


def routes_along(network: Network, flows: Flows, noise: random.Random) -> Routes:
    """Routes that follow the LP's heaviest arcs, feasible or not."""
    starting = {customer: [customer] for customer in range(1, network.size)}
    ending = dict(starting)
    opened, closed = set(), set()
    for arc in sorted(flows.arcs.copy(), key=lambda arc: -flows.value[arc] * noise.uniform(0.5, 1)):
        tail, head = network.tail[arc], network.head[arc]
        if tail == 0:
            opened.add(head)
        elif head == 0:
            closed.add(tail)
        elif tail not in closed and head not in opened and ending[tail] is not starting[head]:
            route = ending.pop(tail)
            route += starting.pop(head)
            ending[route[-1]] = route
            closed.add(tail)
            opened.add(head)
    routes = sorted(starting.values(), key=len, reverse=True)
    while len(routes) > network.vehicles:
        extra = routes.pop()
        routes[-1] += extra
    return routes
