"""One run of the solver: puts the parts together."""

from collections.abc import Sequence

import numpy as np

from bcetools.core import infeasibility
from bcetools.core.conversion import cut_record, nogood_record
from bcetools.core.cp.analysis import ArcNogood
from bcetools.core.cp.model import Model
from bcetools.core.cuts.cut import Inequality
from bcetools.core.limits import Limits, Stopped
from bcetools.core.listener import Listener
from bcetools.core.master.arcs import ArcMaster
from bcetools.core.master.lp import release_threads
from bcetools.core.master.routes import PricingFailed, RouteMaster
from bcetools.core.network import Network
from bcetools.core.pricing.pricer import can_price
from bcetools.core.search.incumbent import Incumbent
from bcetools.core.search.search import Search
from bcetools.core.strategy import strategy_for
from bcetools.core.tuning import Tuning
from bcetools.errors import InputError
from bcetools.monitor import Monitor
from bcetools.problem.evaluation import distance_of, violations_of
from bcetools.problem.scaled import scaled
from bcetools.records import Instance, Routes
from bcetools.settings import MasterName, Settings
from bcetools.side_constraints import SideConstraint, SidePropagator, broken_constraint
from bcetools.solving.bounds import Bounds
from bcetools.solving.master_choice import MasterChoice, TurnOver
from bcetools.solving.primal_heuristic import PrimalHeuristic


class Run(Listener):
    def __init__(
        self,
        instance: Instance,
        settings: Settings,
        constraints: Sequence[SideConstraint],
        monitor: Monitor,
        tuning: Tuning,
    ) -> None:
        self.limits = Limits(settings.time_limit, monitor.should_stop, self._report)
        self.problem = scaled(instance)
        self.network = Network(self.problem)
        self.incumbent = Incumbent(self.network, self._evaluate)
        self.bounds = Bounds(self.problem, self.network, self.incumbent, self.limits)
        self._settings = settings
        self._constraints = constraints
        self._monitor = monitor
        self._tuning = tuning
        self._choice: MasterChoice | None = None
        self._primal: PrimalHeuristic | None = None

    def solve(self, initial: Routes | None) -> Bounds:
        if initial is not None:
            self._start_from(initial)
        try:
            self._solve()
        except Stopped as stop:
            self.bounds.stopped = stop.cause
        except MemoryError:
            self.bounds.stopped = "memory"
        self._report()
        return self.bounds

    def close(self) -> None:
        """The parts call back to the run. Cutting that cycle frees them now, without the collector."""
        for search in self.bounds.searches.values():
            search.master.close()
        vars(self).clear()
        release_threads()

    def on_lp(self) -> None:
        self._review()
        if self._primal is not None and self.bounds.search is not None:
            self._primal.take_turn(self.bounds.search.master)
        if self._choice is not None:
            self._choice.leave_out()

    def on_pricing(self) -> None:
        self._review()
        if self._primal is not None:
            self._primal.catch_up()
        if self._choice is not None:
            self._choice.leave_out()

    def on_nogood(self, nogood: ArcNogood) -> None:
        if self._monitor.on_nogood is not None:
            self._monitor.on_nogood(nogood_record(self.network, nogood, self.bounds.premise()))

    def on_cut(self, cut: Inequality) -> None:
        if self._monitor.on_cut is not None:
            self._monitor.on_cut(cut_record(self.network, cut, self.bounds.premise()))

    def _solve(self) -> None:
        problem, network = self.problem, self.network
        if problem.customers == 0:
            self.incumbent.offer([], "search")
            return
        routes, evidence = infeasibility.fewest_routes(problem, network)
        reason = infeasibility.unservable_customer(problem, network)
        if reason := reason or infeasibility.small_fleet(problem, routes, evidence):
            self.bounds.refute(reason)
            return
        self.bounds.floor = _cheapest_entries(network)
        strategy = strategy_for(self._settings, "arcs", self._tuning)
        self.limits.poll()
        if strategy.heuristic:
            self._primal = PrimalHeuristic(
                problem, network, self.incumbent, self.limits, self._tuning.heuristics, self._settings.seed
            )
            self._primal.start()
        model = Model(network, strategy.has("windows"))
        for constraint in self._constraints:
            model.engine.add(SidePropagator(model, constraint))
        self.limits.poll()
        if model.engine.start():
            self._search(model, 0 if strategy.paper else routes)
        else:
            self.bounds.refute(infeasibility.BY_SEARCH)

    def _search(self, model: Model, fewest_routes: int) -> None:
        """Unless the settings name a master, the two take turns."""
        name: MasterName = "routes" if self._may_price(model) else "arcs"
        if name == "routes" and self._settings.master is None:
            self._choice = MasterChoice(
                self.limits, self._tuning.choosing, self.problem.customers, self.incumbent.routes
            )
        while True:
            try:
                self._search_with(name if self._choice is None else self._choice.turn, model, fewest_routes)
                return
            except TurnOver:
                pass
            except PricingFailed:
                self._notice("routes are too many to price, so the arc master takes over")
                name, self._choice = "arcs", None

    def _review(self) -> None:
        if self._choice is not None and self.bounds.search is not None:
            self._choice.review(self.bounds.search.bound(), self.incumbent.cost)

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
        return True

    def _notice(self, message: str) -> None:
        if self._monitor.on_notice is not None:
            self._monitor.on_notice(message)

    def _search_with(self, name: MasterName, model: Model, fewest_routes: int) -> None:
        model.engine.backtrack(0)
        bounds = self.bounds
        if name not in bounds.searches:
            kind = ArcMaster if name == "arcs" else RouteMaster
            master = kind(
                model, strategy_for(self._settings, name, self._tuning), self.limits, self, fewest_routes
            )
            bounds.searches[name] = Search(master, self.incumbent, bounds.bound())
        search = bounds.searches[name]
        if bounds.search is not None:
            search.take_counts(bounds.search)
        bounds.search = search
        search.master.offer(self.incumbent.routes or [])
        search.run()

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
        progress = self.bounds.note()
        if self._monitor.on_progress is not None:
            self._monitor.on_progress(progress)


def _cheapest_entries(network: Network) -> int:
    """A first bound: each node is entered at least once."""
    cheapest = np.full(network.size, network.ceiling)
    np.minimum.at(cheapest, np.asarray(network.head, dtype=int), np.asarray(network.cost, dtype=int))
    return min(sum(map(int, cheapest)), int(network.ceiling))
