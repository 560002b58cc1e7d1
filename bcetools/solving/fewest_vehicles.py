"""The fewest routes first, then the least cost: two searches and a heuristic, which take turns."""

from collections.abc import Sequence
from dataclasses import replace

from msgspec import structs

from bcetools.core import infeasibility
from bcetools.core.limits import Limits, Stopped
from bcetools.core.network import Network
from bcetools.core.tuning import Tuning
from bcetools.monitor import Monitor
from bcetools.problem.scaled import Problem
from bcetools.records import Routes
from bcetools.settings import Settings
from bcetools.side_constraints import SideConstraint
from bcetools.solving.bounds import Bounds
from bcetools.solving.fleet_reduction import FleetReduction
from bcetools.solving.referee import Referee
from bcetools.solving.run import Run


class FewestVehicles:
    """One run counts: each route costs 1, and driving is free. The other finds the least cost with no more
    routes than the best plan has, and starts anew whenever a plan with fewer turns up.

    What these runs learn need not hold for plans with more routes, so the monitor gets no nogoods or cuts.
    """

    def __init__(
        self,
        problem: Problem,
        settings: Settings,
        constraints: Sequence[SideConstraint],
        monitor: Monitor,
        tuning: Tuning,
    ) -> None:
        self._problem = problem
        self._settings = settings
        self._constraints = constraints
        self._monitor = Monitor(on_notice=monitor.on_notice)
        self._on_progress = monitor.on_progress
        self._tuning = tuning
        self._limits = Limits(settings.time_limit, monitor.should_stop, self._report)
        self._cost = Run(problem, settings, constraints, self._monitor, tuning, self._limits.part())
        counted = replace(problem, fleet=[replace(one, fixed=1, rate=0) for one in problem.fleet])
        exact = structs.replace(settings, heuristic=False, gap=0.0, threads=1)
        self._count = Run(counted, exact, constraints, Monitor(), tuning, self._limits.part())
        limits = self._limits.part()
        referee = Referee(problem, constraints, limits)
        network = (
            Network(problem) if referee.has_rules else self._cost.network
        )  # which the search has not cut down
        self._reduction = FleetReduction(
            referee, network, self._count.incumbent, limits, tuning, settings.seed
        )
        self._least = 0
        self._past_work = 0.0
        self._near_enough = False  # whether the cost is within the requested gap

    def solve(self, initial: Routes | None) -> Bounds:
        self._least = infeasibility.fewest_routes(self._problem, self._cost.network)[0]
        stop = self._cost.bounds
        with stop.until_stopped():
            self._cost.start_from(initial)
            self._take_turns()
        with stop.until_stopped():
            self._exchange()
        bounds = self._cost.bounds
        bounds.fewest_routes = self._least
        bounds.stopped = stop.stopped or ("gap" if self._near_enough else None)
        self._cost.limits.work += self._past_work + self._count.limits.work + self._reduction.limits.work
        self._report()
        return bounds

    def close(self) -> None:
        self._cost.close()
        self._count.close()
        vars(self).clear()

    def _take_turns(self) -> None:
        tuning, count = self._tuning.fewest, self._count
        while self._cost.incumbent.routes is None:
            self._lower_cost(tuning.first_turn)
            if self._cost_is_done() and self._cost.incumbent.routes is None:
                return
        self._exchange()
        turn = tuning.first_turn
        while self._is_open() or not self._cost_is_done():
            routes = count.incumbent.cost
            if self._is_open() and self._settings.heuristic is not False and self._settings.preset != "paper":
                self._reduction.advance(tuning.reduction_share * turn, self._least)
                self._exchange()
            if count.incumbent.cost < routes:
                continue
            if self._is_open():
                count.advance(tuning.count_share * turn)
                self._exchange()
            if not self._cost_is_done():
                self._lower_cost(turn)
                self._exchange()
            turn = min(tuning.growth * turn, tuning.longest_turn)

    def _is_open(self) -> bool:
        return self._least < self._count.incumbent.cost

    def _cost_is_done(self) -> bool:
        return self._near_enough or self._cost.bounds.is_settled()

    def _lower_cost(self, work: float) -> None:
        try:
            self._cost.advance(work)
        except Stopped as stop:
            if stop.cause != "gap":
                raise
            self._near_enough = True

    def _exchange(self) -> None:
        """Afterwards both runs hold a plan with the fewest routes known, and that is the cost run's fleet."""
        old, count = self._cost, self._count.incumbent
        count.take(old.incumbent.as_offer())
        if count.routes is None:
            return
        self._least = max(self._least, self._count.bounds.bound())
        # Once the number is proved, a run that has barely begun gains from knowing it.
        learns = not self._is_open() and old.fewest_routes < self._least and not self._cost_is_done()
        if len(count.routes) < old.problem.vehicles or (
            learns and old.fewest_routes > 0 and old.limits.work < self._tuning.fewest.restart
        ):
            self._restart(len(count.routes))

    def _restart(self, vehicles: int) -> None:
        old, problem = self._cost, replace(self._problem, vehicles=vehicles)
        new = Run(
            problem, self._settings, self._constraints, self._monitor, self._tuning, self._limits.part()
        )
        new.fewest_routes, new.bounds.history = self._least, old.bounds.history
        # A bound for plans with more routes holds for these too.
        new.bounds.floor = old.bounds.bound() * old.network.grid // new.network.grid
        new.incumbent.take(old.incumbent.as_offer())
        new.incumbent.take(self._count.incumbent.as_offer())
        self._cost, self._near_enough = new, False
        self._past_work += old.limits.work
        old.close()

    def _report(self) -> None:
        progress = self._cost.bounds.note()
        if self._on_progress is not None:
            self._on_progress(progress)
