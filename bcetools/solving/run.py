"""One run of the solver: puts the parts together."""

import math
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
from bcetools.core.packed import packed
from bcetools.core.pricing.pricer import can_price
from bcetools.core.search.incumbent import Incumbent
from bcetools.core.search.search import Search
from bcetools.core.strategy import Strategy, strategy_for
from bcetools.core.tuning import Tuning
from bcetools.core.workers import CAN_FORK, Workers
from bcetools.monitor import Monitor
from bcetools.problem.parts import part_of, shortcuts
from bcetools.problem.scaled import Problem
from bcetools.records import Routes
from bcetools.settings import MasterName, Settings
from bcetools.side_constraints import SideConstraint
from bcetools.solving.bounds import Bounds
from bcetools.solving.master_choice import MasterChoice, TurnOver, beyond_arcs
from bcetools.solving.primal_heuristic import PrimalHeuristic
from bcetools.solving.referee import Referee
from bcetools.solving.rule_search import RuleSearch
from bcetools.solving.side_adaptors import SidePropagator
from bcetools.solving.subtrees import Subtrees


class _Paused(Exception):
    """The run has done its share of work. It can go on later from where it stands."""


class Run(Listener):
    """Finds the least cost. `limits` are given when it is one of several runs."""

    def __init__(
        self,
        problem: Problem,
        settings: Settings,
        constraints: Sequence[SideConstraint],
        monitor: Monitor,
        tuning: Tuning,
        limits: Limits | None = None,
    ) -> None:
        self.limits = limits or Limits(settings.time_limit, monitor.should_stop, self._report)
        self.problem = problem
        self.referee = Referee(problem, constraints, self.limits)
        self.network = Network(problem)
        self.incumbent = Incumbent(self.network, self.referee.plan)
        self.bounds = Bounds(problem, self.network, self.incumbent, self.limits)
        self.fewest_routes = 0  # that any solution has
        self._settings = settings
        self._monitor = monitor
        self._tuning = tuning
        self._model: Model | None = None
        self._master: MasterName = "arcs"
        self._choice: MasterChoice | None = None
        self._primal: PrimalHeuristic | None = None
        self._workers = Workers(settings.threads - 1 if CAN_FORK else 0, self.limits, self._notice)
        self._subtrees = Subtrees(self._workers, tuning.branching.lent_work)
        self.workers = self._workers if self._workers.count else None
        if self.workers is not None:
            release_threads(anyones=True)
        self._pause_at = math.inf
        self._any_will_do = False
        self._needed = 0  # routes, by a simple count

    def solve(self, initial: Routes | None) -> Bounds:
        with self.bounds.until_stopped():
            self.start_from(initial)
            self.advance(math.inf)
        self._workers.close()
        self._report()
        return self.bounds

    def start_from(self, routes: Routes | None) -> None:
        if routes is not None and not self.incumbent.offer(routes, "initial"):
            raise self.referee.refuse(routes)

    def advance(self, work: float) -> None:
        """Until it is settled, or has done about this much more work. Raises `Stopped` at a limit."""
        self._pause_at = self.limits.work + work
        if self._model is None:
            self._prepare()
        while self._model is not None:
            try:
                self._search_with(self._master if self._choice is None else self._choice.turn, self._model)
                return
            except TurnOver:
                pass
            except _Paused:
                return
            except PricingFailed:
                self._give_up_pricing()

    def decide(self) -> bool:
        """Whether there is any plan. Raises `Stopped` at a limit."""
        if self._is_plain():
            return self.incumbent.routes is not None
        tuning = self._tuning
        search = RuleSearch(
            self.referee,
            self.network,
            self.problem.vehicles,
            self.limits,
            tuning.heuristics,
            0,
            self.incumbent,
        )
        search.seek(
            tuning.blaming.rebuilds * self.problem.customers // tuning.heuristics.rebuilds + 1, [], 1.0, 0.0
        )
        self._any_will_do = True
        if self.incumbent.routes is None:
            self.advance(math.inf)
        return self.incumbent.routes is not None

    def close(self) -> None:
        """The parts call back to the run. Cutting that cycle frees them now, without the collector."""
        self._workers.close()
        for search in self.bounds.searches.values():
            search.master.close()
        vars(self).clear()
        release_threads()

    def on_node(self) -> None:
        if self.workers is not None and self.bounds.search is not None:
            self._subtrees.on_node(self.bounds.search)
            self._exchange(self.bounds.search)

    def on_idle(self) -> None:
        self._subtrees.on_idle(self.limits)

    def on_lp(self) -> None:
        self._review()
        if self.workers is not None and self.bounds.search is not None:
            self._exchange(self.bounds.search)
        if self._primal is not None and self.bounds.search is not None:
            self._primal.take_turn(self.bounds.search.master)
        if self._choice is not None:
            self._choice.leave_out()

    def on_pricing(self) -> None:
        self._review()
        if self._primal is not None:
            self._primal.collect()
            self._primal.catch_up()
        if self._choice is not None:
            self._choice.leave_out()

    def on_nogood(self, nogood: ArcNogood) -> None:
        if self._monitor.on_nogood is not None:
            self._monitor.on_nogood(nogood_record(self.network, nogood, self.bounds.premise()))

    def on_cut(self, cut: Inequality) -> None:
        if self._monitor.on_cut is not None:
            self._monitor.on_cut(cut_record(self.network, cut, self.bounds.premise()))

    def _is_plain(self) -> bool:
        """Whether it is settled without search."""
        problem, network = self.problem, self.network
        if not problem.required() and self.incumbent.offer([], "search") and problem.vehicles == 0:
            self.bounds.floor = self.incumbent.cost
            return True
        self._needed, evidence = infeasibility.fewest_routes(problem, network)
        reason = infeasibility.unservable_customer(problem, network)
        if reason := reason or infeasibility.small_fleet(problem, self._needed, evidence):
            self.bounds.refute(reason)
        return reason is not None

    def _prepare(self) -> None:
        """Leaves no model if there is nothing to search."""
        if self._is_plain():
            return
        problem, network, routes = self.problem, self.network, self._needed
        self.bounds.floor = max(self.bounds.floor, _cheapest_entries(network, routes > 0))
        strategy = self._strategy("arcs")
        self.fewest_routes = 0 if strategy.paper else max(routes, self.fewest_routes)
        self._start_heuristic()
        model = Model(network, strategy.has("windows"))
        for constraint in self.referee.constraints:
            model.engine.add(SidePropagator(problem, model, constraint, self.limits))
            model.ordered = packed(np.arange(1, network.size))
        self.limits.poll()
        if problem.vehicles == 0 or not model.engine.start() or self._rules_fail_alone():
            self.bounds.refute(infeasibility.BY_SEARCH)
            return
        self._model, self._master = model, "routes" if self._may_price(model) else "arcs"
        # Unless the settings name a master, the two take turns.
        if self._master == "routes" and self._settings.master is None and beyond_arcs(problem) is None:
            self._choice = MasterChoice(
                self.limits, self._tuning.choosing, problem.customers, self.incumbent.routes
            )

    def _rules_fail_alone(self) -> bool:
        """The LP is slow to refute what a few customers make impossible, so without routes those go first."""
        problem = self.problem
        named = {customer for rule in problem.rules for customer in rule.customers}.intersection(
            problem.required()
        )
        if self.incumbent.routes is not None or not 0 < len(named) < len(problem.required()):
            return False
        part = part_of(problem, named, shortcuts(problem, self.limits.poll), range(len(problem.rules)))
        return has_plan(part, self.limits, self._tuning, self._tuning.blaming.rules_alone) is False

    def _start_heuristic(self) -> None:
        self.limits.poll()
        if self._strategy("routes").heuristic and self.problem.vehicles > 0:
            self._primal = PrimalHeuristic(
                self.referee,
                self.network,
                self.incumbent,
                self.limits,
                self._tuning.heuristics,
                self._settings.seed,
                self._workers,
            )
            self._primal.start()

    def _strategy(self, master: MasterName) -> Strategy:
        return strategy_for(self._settings, master, self._tuning)

    def _give_up_pricing(self) -> None:
        self._notice("routes are too many to price, so the arc master takes over")
        self._master, self._choice = "arcs", None

    def _exchange(self, search: Search) -> None:
        """Subtrees are not lent while the arc master is on trial, nor if nogoods or cuts are wanted."""
        if self._primal is not None:
            self._primal.collect()
        self._subtrees.collect()
        on_trial = self._choice is not None and search.master.is_quick()
        is_watched = self._monitor.on_nogood is not None or self._monitor.on_cut is not None
        if not on_trial and not is_watched and self.limits.work > self._tuning.heuristics.first_shared:
            self._subtrees.lend(search)

    def _review(self) -> None:
        if self._workers.in_worker:
            return
        if self._choice is not None and self.bounds.search is not None:
            self._choice.review(self.bounds.search.bound(), self.incumbent.cost)
        if self.limits.work >= self._pause_at or (self._any_will_do and self.incumbent.routes is not None):
            raise _Paused

    def _may_price(self, model: Model) -> bool:
        settings = self._settings
        if settings.master == "arcs" or (settings.master is None and settings.preset == "paper"):
            return False
        if not can_price(model.network):
            self._notice("too many customers lie no time apart to price routes, so the arc master is used")
            return False
        return True

    def _notice(self, message: str) -> None:
        if self._monitor.on_notice is not None and not self._workers.in_worker:
            self._monitor.on_notice(message)

    def _search_with(self, name: MasterName, model: Model) -> None:
        model.engine.backtrack(0)
        bounds = self.bounds
        if name not in bounds.searches:
            kind = ArcMaster if name == "arcs" else RouteMaster
            master = kind(model, self._strategy(name), self.limits, self, self.fewest_routes)
            bounds.searches[name] = Search(master, self.incumbent, bounds.bound())
        search = bounds.searches[name]
        if bounds.search is not None:
            search.take_counts(bounds.search)
        bounds.search = search
        search.master.offer(self.incumbent.routes or [], self.incumbent.types)
        search.run()

    def _report(self) -> None:
        progress = self.bounds.note()
        if self._monitor.on_progress is not None:
            self._monitor.on_progress(progress)


def has_plan(problem: Problem, limits: Limits, tuning: Tuning, work: float) -> bool | None:
    """None if this much work does not tell."""
    run = Run(problem, Settings(), (), Monitor(), tuning, limits.part(work))
    try:
        return run.decide()
    except Stopped as stop:
        if stop.cause not in ("work", "lp_failure"):
            raise
        return None
    finally:
        limits.work += run.limits.work + 1e-3 + 2e-7 * problem.distance.size
        run.close()


def _cheapest_entries(network: Network, needs_a_route: bool) -> int:
    """A first bound: each customer is entered once, if only by its loop."""
    cheapest = np.full(network.size, network.ceiling)
    np.minimum.at(cheapest, np.asarray(network.head, dtype=int), np.asarray(network.cost, dtype=int))
    return min(sum(map(int, cheapest[0 if needs_a_route else 1 :])), int(network.ceiling))
