"""One run of the solver: puts the parts together, and keeps what is known so far."""

from collections.abc import Sequence

import numpy as np

from bcetools import infeasibility
from bcetools.conversion import cut_record, nogood_record
from bcetools.cp.model import Model
from bcetools.errors import InputError
from bcetools.evaluation import distance_of, violations_of
from bcetools.limits import Limits, Stopped
from bcetools.master.arcs import ArcMaster
from bcetools.master.master import Master
from bcetools.master.routes import RouteMaster
from bcetools.monitor import Monitor, Progress
from bcetools.network import Network
from bcetools.plan import Plan, plan_for
from bcetools.primal import Primal
from bcetools.problem import scaled
from bcetools.records import Instance, Routes
from bcetools.search.checker import Checker
from bcetools.search.incumbent import Incumbent
from bcetools.search.search import Search
from bcetools.settings import Settings
from bcetools.side_constraints import SideConstraint, SidePropagator, broken_constraint

MAX_HISTORY = 400


class Run:
    def __init__(
        self, instance: Instance, settings: Settings, constraints: Sequence[SideConstraint], monitor: Monitor
    ) -> None:
        self.limits = Limits(settings.time_limit, monitor.should_stop)
        self.problem = scaled(instance)
        self.network = Network(self.problem)
        self.incumbent = Incumbent(self.network, self._evaluate)
        self.search: Search | None = None
        self.stopped: str | None = None
        self.explanation = infeasibility.BY_SEARCH
        self.history: list[tuple[float, float | None, float | None]] = []
        self._settings = settings
        self._constraints = constraints
        self._monitor = monitor
        self._bound = 0  # before there is a search
        self._primal: Primal | None = None

    def solve(self, initial: Routes | None) -> None:
        if initial is not None:
            self._start_from(initial)
        self.limits.report = self._report
        try:
            self._solve()
        except Stopped as stop:
            self.stopped = stop.cause
        except MemoryError:
            self.stopped = "memory"
        self.limits.report = None
        self._report()

    def bound(self) -> int:
        return min(self._bound, self.incumbent.cost) if self.search is None else self.search.bound()

    def is_settled(self) -> bool:
        return self.bound() >= self.incumbent.cost

    def progress(self) -> Progress:
        found = self.incumbent.routes is not None
        bound, cost = self.bound(), int(self.incumbent.cost)
        return Progress(
            self.limits.elapsed(),
            0 if self.search is None else self.search.nodes,
            self._in_units(bound) if found or bound < cost else None,
            self._in_units(cost) if found else None,
            (cost - bound) / max(cost, 1) if found else None,
        )

    def build_model(self, plan: Plan) -> Model:
        model = Model(self.network, plan.has("windows"), plan.has("minimise"))
        for constraint in self._constraints:
            model.engine.add(SidePropagator(model, constraint))
        return model

    def build_master(self, plan: Plan, model: Model, routes: int) -> Master:
        if plan.master == "routes":
            return RouteMaster(
                model, self.limits, routes, plan.has("subset-row-cuts"), plan.has("enumeration")
            )
        return ArcMaster(model, self.limits, 0 if plan.paper else routes)

    def _solve(self) -> None:
        problem, network = self.problem, self.network
        if problem.customers == 0:
            self.incumbent.offer([], "search")
            return
        routes, evidence = infeasibility.fewest_routes(problem, network)
        reason = infeasibility.unservable_customer(problem, network)
        if reason := reason or infeasibility.small_fleet(problem, routes, evidence):
            self.explanation, self._bound = reason, network.ceiling
            return
        self._bound = self._cheapest_entries()
        plan = plan_for(self._settings, self._settings.master or "arcs")
        self.limits.poll()
        if plan.heuristic:
            self._primal = Primal(problem, network, self.incumbent, self.limits, self._settings.seed)
            self._primal.start()
        model = self.build_model(plan)
        self.limits.poll()
        if not model.engine.start():
            self._bound = network.ceiling
            return
        self.limits.poll()
        self._search_with(plan, self.build_master(plan, model, routes)).run()

    def _search_with(self, plan: Plan, master: Master) -> Search:
        checker = Checker(master.model, master, self.limits, plan.strengthen)
        on_nogood, on_cut = self._monitor.on_nogood, self._monitor.on_cut
        if on_nogood is not None:
            checker.on_nogood = lambda nogood: on_nogood(nogood_record(self.network, nogood, self._premise()))
        if on_cut is not None:
            checker.on_cut = lambda cut: on_cut(cut_record(self.network, cut, self._premise()))
        search = self.search = Search(plan, checker, self.incumbent, self.limits, self.bound())
        if (primal := self._primal) is not None:
            search.improve = lambda: primal.take_turn(master.flows)
        master.offer(self.incumbent.routes or [])
        return search

    def _premise(self) -> float | None:
        """The cost that a solution must be under for what the search now learns to hold."""
        rests = self.search is not None and self.search.checker.model.rests_on_incumbent
        return self._in_units(self.incumbent.cost) if rests and self.incumbent.routes is not None else None

    def _cheapest_entries(self) -> int:
        cheapest = np.full(self.network.size, self.network.ceiling)
        np.minimum.at(
            cheapest, np.asarray(self.network.head, dtype=int), np.asarray(self.network.cost, dtype=int)
        )
        return min(sum(map(int, cheapest)), int(self.network.ceiling))

    def _evaluate(self, routes: Routes) -> int | None:
        if violations_of(self.problem, routes) or broken_constraint(self._constraints, routes):
            return None
        return distance_of(self.problem, routes)

    def _start_from(self, routes: Routes) -> None:
        if violations := violations_of(self.problem, routes):
            raise InputError(f"the initial routes do not work: {violations[0].message}")
        if not self.incumbent.offer(routes, "initial"):
            name = type(broken_constraint(self._constraints, routes)).__name__
            raise InputError(f"the initial routes break the side constraint {name}")

    def _in_units(self, cost: int) -> float:
        return self.problem.unscaled(cost * int(self.network.grid))

    def _report(self) -> None:
        progress = self.progress()
        if not self.history or self.history[-1][1:] != (progress.bound, progress.best):
            if len(self.history) >= MAX_HISTORY:
                del self.history[1::2]
            self.history.append((round(progress.seconds, 3), progress.bound, progress.best))
        if self._monitor.on_progress is not None:
            self._monitor.on_progress(progress)
