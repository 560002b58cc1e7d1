"""One run of the solver: puts the parts together."""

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
from bcetools.monitor import Monitor
from bcetools.network import Network
from bcetools.plan import plan_for
from bcetools.pricing.idle_cycles import can_price
from bcetools.primal import Primal
from bcetools.problem import scaled
from bcetools.records import Instance, Routes
from bcetools.search.checker import Checker
from bcetools.search.incumbent import Incumbent
from bcetools.search.search import Search
from bcetools.settings import Settings
from bcetools.side_constraints import SideConstraint, SidePropagator, broken_constraint
from bcetools.standing import Standing
from bcetools.trial import Trial, TrialOver, suits_pricing


class Run:
    def __init__(
        self, instance: Instance, settings: Settings, constraints: Sequence[SideConstraint], monitor: Monitor
    ) -> None:
        self.limits = Limits(settings.time_limit, monitor.should_stop)
        self.problem = scaled(instance)
        self.network = Network(self.problem)
        self.incumbent = Incumbent(self.network, self._evaluate)
        self.standing = Standing(self.problem, self.network, self.incumbent, self.limits)
        self._settings = settings
        self._constraints = constraints
        self._monitor = monitor
        self._primal: Primal | None = None

    def solve(self, initial: Routes | None) -> Standing:
        if initial is not None:
            self._start_from(initial)
        self.limits.report = self._report
        try:
            self._solve()
        except Stopped as stop:
            self.standing.stopped = stop.cause
        except MemoryError:
            self.standing.stopped = "memory"
        self.limits.report = None
        self._report()
        return self.standing

    def _solve(self) -> None:
        problem, network = self.problem, self.network
        if problem.customers == 0:
            self.incumbent.offer([], "search")
            return
        routes, evidence = infeasibility.fewest_routes(problem, network)
        reason = infeasibility.unservable_customer(problem, network)
        if reason := reason or infeasibility.small_fleet(problem, routes, evidence):
            self.standing.refute(reason)
            return
        self.standing.floor = _cheapest_entries(network)
        plan = plan_for(self._settings, "arcs")
        self.limits.poll()
        if plan.heuristic:
            self._primal = Primal(problem, network, self.incumbent, self.limits, self._settings.seed)
            self._primal.start()
        model = Model(network, plan.has("windows"))
        for constraint in self._constraints:
            model.engine.add(SidePropagator(model, constraint))
        self.limits.poll()
        if model.engine.start():
            self._search(model, 0 if plan.paper else routes)
        else:
            self.standing.refute(infeasibility.BY_SEARCH)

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
        plan, standing = plan_for(self._settings, master.name), self.standing
        checker = Checker(master.model, master, self.limits, plan.strengthen)
        on_nogood, on_cut = self._monitor.on_nogood, self._monitor.on_cut
        if on_nogood is not None:
            checker.on_nogood = lambda nogood: on_nogood(
                nogood_record(self.network, nogood, standing.premise())
            )
        if on_cut is not None:
            checker.on_cut = lambda cut: on_cut(cut_record(self.network, cut, standing.premise()))
        search = Search(plan, checker, self.incumbent, self.limits, standing.bound())
        if standing.search is not None:
            search.take_counts(standing.search)
        standing.search = search

        def after_lp() -> None:
            if trial is not None:
                trial.review(search.bound(), self.incumbent.cost)
            if self._primal is not None:
                self._primal.take_turn(master.flows)

        search.after_lp = after_lp
        master.meanwhile = None if self._primal is None else self._primal.catch_up
        master.offer(self.incumbent.routes or [])
        return search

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

    def _report(self) -> None:
        progress = self.standing.note()
        if self._monitor.on_progress is not None:
            self._monitor.on_progress(progress)


def _cheapest_entries(network: Network) -> int:
    """A first bound: each node is entered at least once."""
    cheapest = np.full(network.size, network.ceiling)
    np.minimum.at(cheapest, np.asarray(network.head, dtype=int), np.asarray(network.cost, dtype=int))
    return min(sum(map(int, cheapest)), int(network.ceiling))
