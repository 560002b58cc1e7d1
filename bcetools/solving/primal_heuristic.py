"""When the heuristic runs, for how long, and from where."""

import random
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from bcetools.core.cuts.flows import Flows
from bcetools.core.limits import Limits
from bcetools.core.master.master import Master
from bcetools.core.network import Network
from bcetools.core.search.incumbent import Incumbent, Offer
from bcetools.core.tuning import Heuristics
from bcetools.core.workers import SPARE, USEFUL, Lost, Task, Workers
from bcetools.records import Routes
from bcetools.solving.partitioning import partition
from bcetools.solving.referee import Referee
from bcetools.solving.rule_search import RuleSearch

if TYPE_CHECKING:
    from bcetools.solving.local_search import LocalSearch

MAX_TURNS = 8


def local_search(
    referee: Referee,
    network: Network,
    vehicles: int,
    limits: Limits,
    tuning: Heuristics,
    seed: int,
    incumbent: Incumbent,
) -> "LocalSearch | RuleSearch":
    """For plans with at most so many vehicles. Without rules, PyVRP's is the better."""

    if referee.has_rules:
        return RuleSearch(referee, network, vehicles, limits, tuning, seed, incumbent)

    def found(routes: Routes) -> bool:
        return len(routes) <= vehicles and incumbent.offer(routes, "heuristic")

    from bcetools.solving.local_search import LocalSearch

    return LocalSearch(replace(referee.problem, vehicles=vehicles), limits, tuning, seed, found)


class PrimalHeuristic:
    """A short first run of local search, then ever longer ones as the search's own work grows."""

    def __init__(
        self,
        referee: Referee,
        network: Network,
        incumbent: Incumbent,
        limits: Limits,
        tuning: Heuristics,
        seed: int,
        workers: Workers,
    ) -> None:
        problem = referee.problem
        self._search = local_search(referee, network, problem.vehicles, limits, tuning, seed, incumbent)
        self._has_rules = referee.has_rules
        self._network = network
        self._problem = problem
        self._incumbent = incumbent
        self._limits = limits
        self._tuning = tuning
        self._random = random.Random(seed)
        self._short = tuning.short_run * problem.customers
        self._long = min(3 * self._short, 3000)
        self._guided = 0.0
        self._improved_at = 0.0
        self._large = problem.customers > tuning.large
        self._remote = self._large  # whether a proof is
        self._work = 0.0
        self._partition_work = 0.0
        self._workers = workers
        self._tasks: list[Task] = []
        self._is_resting = False
        self._guide: Master | None = None  # whose last solution workers start from

    def start(self) -> None:
        self._run(min(self._short, 1000), self._incumbent.routes, 1.0)

    def take_turn(self, master: Master) -> None:
        """Short runs from the LP's solution and long ones without it share the local search's time."""
        tuning = self._tuning
        if self._incumbent.routes is not None and master.has_split_fleet(self._incumbent.cost):
            self._guide = None
            return  # the gap is the LP's fault, and its solution is no guide
        self._guide = master
        wide = (
            master.value < (1 - tuning.wide_gap) * int(self._incumbent.cost)
            and self._limits.work > tuning.patience
        )
        self._remote = self._large or wide
        if master.bound < self._incumbent.cost and self._delegate():
            return
        for _ in range(MAX_TURNS):
            if master.bound >= self._incumbent.cost or self._work > self._share() * self._limits.work:
                break
            if (
                self._guided <= tuning.guided_share * self._work
                or self._workers.count
                or self._workers.in_worker
            ):
                self._run_guided(master)
            else:
                self._run_long()
        self._partition_if_due(master, tuning.partition_share)

    def catch_up(self) -> None:
        """While an LP takes long, and has no solution to offer yet."""
        due = (0.8 if self._large else 0.4) * self._share() * self._limits.work
        self._delegate()
        if self._work < due and self._workers.count == 0 and not self._workers.in_worker:
            self._run_long()

    def collect(self) -> None:
        """Take up what the workers have found."""
        for task in [task for task in self._tasks if not self._workers.in_worker and task.is_due()]:
            self._tasks.remove(task)
            cost = self._incumbent.cost
            try:
                offer, lessons, guided, partitioning = self._workers.finish(task)
            except Lost:
                self._is_resting = True  # so its share of the work is done here for a turn
                continue
            self._incumbent.take(offer)
            self._search.learn(lessons)
            self._work += guided  # long runs had a core to spare, and must not crowd the guided ones out
            self._guided += guided
            self._partition_work += partitioning
            self._improved_at = self._limits.work if self._incumbent.cost < cost else self._improved_at

    def _delegate(self) -> bool:
        """Guided runs get half the free cores, and long ones the rest. False if workers cannot take over."""
        workers, guide = self._workers, self._guide
        if self._is_resting or self._limits.work < self._tuning.first_shared:
            self._is_resting = False
            return False
        running = sum(task.rank == USEFUL for task in self._tasks)
        is_due = (
            guide is not None and self._work <= self._tuning.worker_share * self._share() * self._limits.work
        )
        for _ in range((workers.free(USEFUL) + running + 1) // 2 - running if is_due else 0):
            self._start_task(guide, USEFUL)
        for _ in range(workers.free(SPARE)):
            self._start_task(None, SPARE)
        return workers.free() > 0

    def _start_task(self, master: Master | None, rank: int) -> None:
        job = partial(self._run_in_worker, master, self._random.getrandbits(30))
        self._tasks += filter(None, [self._workers.start(job, rank)])
        self._long = self._longer() if master is None else self._long

    def _run_in_worker(self, master: Master | None, seed: int) -> tuple[Offer | None, object, float, float]:
        self._random.seed(seed)
        self._search.reseed(seed)
        began, guided, partitioning = self._limits.work, self._guided, self._partition_work
        if master is None:
            self._run_long()
        else:
            while self._limits.work < began + self._tuning.shared_run:
                self._run_guided(master)
            self._partition_if_due(master, self._tuning.shared_partition)
        return (
            self._incumbent.as_offer(),
            self._search.lessons(),
            self._guided - guided,
            self._partition_work - partitioning,
        )

    def _longer(self) -> int:
        return min(self._tuning.most_iterations, 5 * self._long // 4)

    def _partition_if_due(self, master: Master, share: float) -> None:
        if (
            not isinstance(self._search, RuleSearch)  # partitioning would ignore the rules
            and self._limits.work > self._tuning.first_partition
            and self._partition_work < share * self._limits.work / 2
            and master.bound < self._incumbent.cost
        ):
            self._partition(master, list(self._search.routes.values()))

    def _share(self) -> float:
        tuning = self._tuning
        hope = min(1.0, (tuning.patience + 2 * self._improved_at) / max(self._limits.work, 1e-9))
        share = max(tuning.least_share, hope * (tuning.large_share if self._remote else tuning.share))
        return min(share * tuning.rule_share, max(share, 0.5)) if self._has_rules else share

    def _run_guided(self, master: Master) -> None:
        began = self._limits.work
        flows = master.flows if self._has_rules else master.dive(self._random)
        routes = routes_along(self._network, flows, self._random)
        self._work += self._limits.work - began
        self._run(int(self._tuning.guided_run * self._problem.customers), routes, self._tuning.guided_heat)
        self._guided += self._limits.work - began

    def _run_long(self) -> None:
        """From scratch if the run is long enough to catch up, and otherwise from the best routes."""
        fresh = self._long >= int(self._network.size) ** 2 / 10
        self._run(self._long, None if fresh else self._incumbent.routes, 1.0)
        self._long = self._longer()

    def _run(self, iterations: int, start: Routes | None, warmth: float) -> None:
        work, cost = self._limits.work, self._incumbent.cost
        self._search.run(iterations, start, warmth)
        self._work += self._limits.work - work
        if self._incumbent.cost < cost:
            self._improved_at = self._limits.work

    def _partition(self, master: Master, met: Routes) -> None:
        work, cost = self._limits.work, self._incumbent.cost
        routes = master.promising(met, cost, self._tuning.partition_routes)
        best = list(zip(self._incumbent.routes or [], self._incumbent.types, strict=True))
        if found := routes and partition(
            self._problem, routes, best, self._tuning.partition_nodes, self._limits
        ):
            self._incumbent.offer(found, "heuristic")
        self._partition_work += self._limits.work - work


def routes_along(network: Network, flows: Flows, noise: random.Random) -> Routes:
    """Routes that follow the LP's heaviest arcs, feasible or not."""
    starting = {customer: [customer] for customer in range(1, network.size)}
    ending = dict(starting)
    opened, closed = set(), set()
    for arc in sorted(flows.arcs.copy(), key=lambda arc: -flows.value[arc] * noise.uniform(0.5, 1)):
        tail, head = network.tail[arc], network.head[arc]
        if tail == head:
            if tail not in opened and tail not in closed:
                del starting[tail]
                opened.add(tail)
                closed.add(tail)
        elif tail == 0:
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
