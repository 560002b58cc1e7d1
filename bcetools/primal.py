"""When the heuristic runs, for how long, and from where."""

from bcetools.cuts.flows import Flows
from bcetools.limits import Limits
from bcetools.network import Network
from bcetools.problem import Problem
from bcetools.records import Routes
from bcetools.search.incumbent import Incumbent

SHARE = 0.2  # of all work, while the heuristic still finds better routes
MIN_SHARE = 0.05
MAX_ITERATIONS = 20_000


class Primal:
    """A short first run, then ever longer ones as the search's own work grows."""

    def __init__(
        self, problem: Problem, network: Network, incumbent: Incumbent, limits: Limits, seed: int
    ) -> None:
        from bcetools.heuristic import Heuristic

        self._heuristic = Heuristic(problem, limits, lambda routes: incumbent.offer(routes, "heuristic"))
        self._network = network
        self._incumbent = incumbent
        self._limits = limits
        self._seed = seed
        self._runs = 0
        self._iterations = 3 * min(problem.customers, 100)
        self._share = SHARE
        self._work = 0.0

    def start(self) -> None:
        self._run(self._incumbent.routes)

    def take_turn(self, flows: Flows) -> None:
        if self._work <= self._share * self._limits.work:
            self._run(self._rounded(flows))

    def _run(self, start: Routes | None) -> None:
        work, cost = self._limits.work, self._incumbent.cost
        self._runs += 1
        self._heuristic.run(self._iterations, (self._seed + 7919 * self._runs) % 2**31, start)
        self._work += self._limits.work - work
        self._iterations = min(MAX_ITERATIONS, self._iterations * 3 // 2)
        self._share = SHARE if self._incumbent.cost < cost else max(MIN_SHARE, 0.9 * self._share)

    def _rounded(self, flows: Flows) -> Routes:
        """Routes that follow the LP's heaviest arcs, feasible or not."""
        network = self._network
        starting = {customer: [customer] for customer in range(1, network.size)}
        ending = dict(starting)
        opened, closed = set(), set()
        for arc in sorted(flows.arcs.copy(), key=lambda arc: -flows.value[arc]):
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
