"""One run of the solver: puts the parts together, and keeps what is known so far."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from bcetools import infeasibility
from bcetools.conversion import cut_record, nogood_record
from bcetools.cp.model import Model
from bcetools.errors import InputError
from bcetools.evaluation import distance_of, violations_of
from bcetools.limits import Limits, Stopped
from bcetools.master.arcs import ArcMaster
from bcetools.master.master import Master
from bcetools.master.routes import PricingFailed, RouteMaster
from bcetools.monitor import Monitor, Progress
from bcetools.network import Network
from bcetools.plan import plan_for
from bcetools.pricing.pricer import can_price
from bcetools.primal import Primal
from bcetools.problem import scaled
from bcetools.records import Instance, Routes
from bcetools.search.checker import Checker
from bcetools.search.incumbent import Incumbent
from bcetools.search.search import Search
from bcetools.settings import Settings
from bcetools.side_constraints import SideConstraint, SidePropagator, broken_constraint
from bcetools.trial import Trial, TrialOver, suits_pricing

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
        plan = plan_for(self._settings, "arcs")
        self.limits.poll()
        if plan.heuristic:
            self._primal = Primal(problem, network, self.incumbent, self.limits, self._settings.seed)
            self._primal.start()
        model = Model(network, plan.has("windows"), plan.has("minimise"))
        for constraint in self._constraints:
            model.engine.add(SidePropagator(model, constraint))
        self.limits.poll()
        if model.engine.start():
            self._search(model, 0 if plan.paper else routes)
        else:
            self._bound = network.ceiling

    def _search(self, model: Model, fewest_routes: int) -> None:
        """Unless the settings name a master, the arc master has a first try before the route master."""
        settings, limits = self._settings, self.limits
        if self._may_price(model):
            if settings.master is None:
                trial = Trial(limits, self.problem.customers, self.incumbent.routes)
                with suppress(TrialOver):
                    self._search_with(ArcMaster(model, limits, fewest_routes), trial).run()
                    return
                model.engine.backtrack(0)
            plan = plan_for(settings, "routes")
            master = RouteMaster(
                model, limits, fewest_routes, plan.has("subset-row-cuts"), plan.has("enumeration")
            )
            with suppress(PricingFailed):
                self._search_with(master).run()
                return
            self._notice("routes are too many to price, so the arc master takes over")
            model.engine.backtrack(0)
        self._search_with(ArcMaster(model, limits, fewest_routes)).run()

    def _may_price(self, model: Model) -> bool:
        settings = self._settings
        if settings.master == "arcs" or (settings.master is None and settings.preset == "paper"):
            return False
        if self._constraints:
            self._notice("side constraints need the arc master, which is used in place of the route master")
            return False
        if not can_price(model):
            self._notice("too many customers lie no time apart to price routes, so the arc master is used")
            return False
        return settings.master == "routes" or suits_pricing(self.problem.customers, self.incumbent.routes)

    def _notice(self, message: str) -> None:
        if self._monitor.on_notice is not None:
            self._monitor.on_notice(message)

    def _search_with(self, master: Master, trial: Trial | None = None) -> Search:
        plan = plan_for(self._settings, master.name)
        checker = Checker(master.model, master, self.limits, plan.strengthen)
        on_nogood, on_cut = self._monitor.on_nogood, self._monitor.on_cut
        if on_nogood is not None:
            checker.on_nogood = lambda nogood: on_nogood(nogood_record(self.network, nogood, self._premise()))
        if on_cut is not None:
            checker.on_cut = lambda cut: on_cut(cut_record(self.network, cut, self._premise()))
        search = Search(plan, checker, self.incumbent, self.limits, self.bound())
        if self.search is not None:
            search.take_counts(self.search)
        self.search = search

        def after_lp() -> None:
            if trial is not None:
                trial.review(search.bound(), self.incumbent.cost)
            if self._primal is not None:
                self._primal.take_turn(master.flows)

        search.after_lp = after_lp
        master.meanwhile = None if self._primal is None else self._primal.catch_up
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
