"""Prices routes at any duals, and turns each exact pass into a bound."""

from typing import Final, final

import numpy as np
from librt.vecs import vec
from mypy_extensions import i64

from bcetools.core.cuts.rank_one import RankOneCut
from bcetools.core.master.master import Master
from bcetools.core.master.proof import PriceStep
from bcetools.core.master.rank_one_rows import RankOneRow
from bcetools.core.packed import HUGE, Heap
from bcetools.core.pricing.pool import RoutePool
from bcetools.core.pricing.pricer import Pricer
from bcetools.core.tuning import Stage
from bcetools.core.vehicles import Route

_LEAST_COUNTED: Final = -(HUGE >> 12)  # times the number of vehicles, this cannot overflow


@final
class Lagrangian:
    """The bound is the duals' value, plus the loops that pay, plus the least reduced costs of as many
    customers as there are vehicles.

    It needs a pass of exact pricing. The LP's own value never counts.
    """

    __deletable__ = ["_master"]  # noqa: RUF012

    def __init__(self, master: Master, pricer: Pricer) -> None:
        self.failed = False  # an exact pass has proved too dear
        self.exact = False  # whether the master's prices have had an exact pass
        self.bound: i64 = 0  # by that pass
        self.work = 0.0  # that the last exact pass of labelling took
        self.pool_costs = vec[i64]()  # the reduced costs at the last inspection
        self.exact_passes: i64 = 0
        self.heuristic_passes: i64 = 0
        self._master = master
        self._pricer = pricer
        self._tuning = master.strategy.tuning.pricing
        self._others: i64 = 0  # the least that all but one of a solution's routes add up to
        self._bound_at = master.limits.work + self._tuning.first_bound
        self._afforded = 0.0  # the work of the last exact pass that finished
        self._side_at = 0.0
        self._relaxed_main: i64 = -1  # until a pass with the side resource has finished
        self._all: i64 = 0
        self._margin = 1.5
        self.step: PriceStep | None = None  # of the last exact pass, for a proof
        self._coarseness: dict[
            int, list[float]
        ] = {}  # by number of labels and type: the margin that keeps a stage to it
        self._race_at = self._tuning.first_race

    def close(self) -> None:
        del self._master

    def take_duals(self, duals: vec[float], lowered: float) -> None:
        """Each customer's is first lowered by an amount, in the LP's units."""
        master, rows = self._master, self._master.rows
        duals = duals[:]
        for customer in range(rows.first):
            duals[customer] -= lowered
        master.prices.compute(duals, master.scale)
        dearest = Heap()  # first, which ends dominance tests soonest
        for position, row in enumerate(rows.active):
            if isinstance(row, RankOneRow) and master.prices.duals[rows.first + position] < 0:
                dearest.push(master.prices.duals[rows.first + position], position)
        cuts: list[RankOneCut] = []
        penalties: list[i64] = []
        while dearest.size > 0:
            penalties.append(-dearest.keys[0])
            row = rows.active[dearest.pop()]
            assert isinstance(row, RankOneRow)
            cuts.append(row.cut)
        self._pricer.take_prices(master.prices.reduced, master.prices.by_type(), cuts, vec[i64](penalties))
        self.exact = False

    def lowering(self, cutoff: i64, exact: bool) -> float:
        """Column generation tails off, so pricing sees lower duals, at which it finds nothing sooner."""
        master, tuning = self._master, self._tuning
        slack = min(tuning.slack * abs(float(cutoff - 1) - master.value), tuning.most_slack * master.value)
        return slack * (1.0 if exact else tuning.heuristic_slack) * master.scale / float(master.rows.first)

    def first_stage(self, pool: RoutePool | None) -> i64:
        """The stages are the tuning's heuristic passes, and then the exact one."""
        return len(self._tuning.stages) if pool is not None or self.is_cheap() else 0

    def is_exact(self, stage: i64) -> bool:
        return stage == len(self._tuning.stages)

    def is_cheap(self) -> bool:
        """Whether an exact pass may simply be repeated."""
        return self.exact_passes > 0 and self.work < self._tuning.cheap_work

    def price(self, stage: i64, known: list[Route], pool: RoutePool | None) -> list[Route]:
        """Routes of negative reduced cost. An exact stage leaves `exact` false if it is too dear."""
        tuning = self._tuning
        if not self.is_exact(stage):
            return self.price_quickly(tuning.stages[stage], known, None)
        if pool is None:
            has_fallback = self._pricer.cut_states.words > 0 or (
                self._relaxed_main >= 0 and self.exact_passes > 0
            )
            leap = min(
                tuning.most_work,
                tuning.least_budget
                + tuning.most_growth * self._afforded
                + tuning.budget_share * self._master.limits.work,
            )
            routes = self._price_exactly(leap if has_fallback else tuning.most_plain_work)
            self.failed = not self.exact
            return routes
        routes = self._inspect(pool)
        self._raise_bound(pool.least_by_first(self.pool_costs))
        return routes

    def price_quickly(self, stage: Stage, known: list[Route], pool: RoutePool | None) -> list[Route]:
        """This gives no bound, so the trail may be below the master's node."""
        if pool is not None:
            return self._inspect(pool)
        pricer = self._pricer
        master = self._master
        dual = abs(master.value) / float(master.network.size)
        first = self._tuning.first_coarseness / float(stage.labels)
        coarseness = self._coarseness.setdefault(stage.labels, [first] * len(pricer.types))
        margins = [int(min(share * dual * float(master.prices.unit), 2.0**56)) for share in coarseness]
        pricer.price_quickly(known, stage.arcs, stage.beam, margins, self._tolerance())
        # The types that take part share the stage's labels, but each gets a third at least.
        priced = [kind for kind in range(len(pricer.types)) if pricer.labels[kind] >= 0]
        for kind in priced:
            excess = float(min(len(priced), 3) * pricer.labels[kind]) / float(
                stage.labels * master.network.size
            )
            least = 0.003 if excess > 1.0 else 0.0
            coarseness[kind] = min(max(coarseness[kind], least) * min(max(excess, 0.5), 3.0), 1.0)
        self.heuristic_passes += 1
        return pricer.routes

    def counts_side(self, routes: list[Route], weights: vec[float], stalled: bool) -> bool:
        """Let the side resource count from now on, if these routes break it enough to pay for that."""
        pricer, tuning = self._pricer, self._tuning
        if pricer.counted.side or self._master.limits.work < self._side_at:
            return False
        excess = sum(
            [weights[k] * float(len(routes[k].arcs)) * pricer.excess(routes[k]) for k in range(len(routes))],
            0.0,
        )
        if excess <= (
            0.0
            if stalled or self.work < tuning.side_work
            else tuning.side_excess * float(self._master.network.size)
        ):
            return False
        pricer.counted.side = True
        self._relaxed_main = pricer.counted.main
        return True

    def counts_extras(self, routes: list[Route]) -> bool:
        """Let the extra resources count from now on, if one of these routes breaks them."""
        pricer = self._pricer
        if pricer.counted.extras or all(pricer.keeps_extras(route) for route in routes):
            return False
        pricer.counted.extras = True
        self._afforded *= self._tuning.most_growth
        return True

    def is_on_trial(self) -> bool:
        """Whether no exact pass has finished since the first, or since the side resource came to count."""
        return self.exact_passes == 0 or self._relaxed_main >= 0

    def drops_side(self) -> bool:
        """After a failed pass: do without the side resource for a while, if it had only just come to count.

        The CP model still refutes the routes that break it.
        """
        if self._relaxed_main < 0 or self.exact_passes == 0:
            return False
        self._pricer.counted.side, self._pricer.counted.main, self._relaxed_main = (
            False,
            self._relaxed_main,
            -1,
        )
        self._side_at = self._tuning.side_retry * self._master.limits.work
        self.work = self._afforded
        return True

    def shortfall(self) -> float:
        """How far under the duals' value the bound would be, if there were no routes but the last pass's."""
        return self._best_lowering()[0] / float(self._master.prices.unit)

    def bound_early(self, duals: vec[float], cutoff: i64) -> list[Route]:
        """Now and then, after a heuristic pass: an exact one, at duals so low that it should find little."""
        master, tuning = self._master, self._tuning
        if master.limits.work < self._bound_at or master.trail.level > 0:
            return []
        gap = min(float(cutoff), 1.1 * master.value) - float(master.bound)
        if (
            master.value - self._margin * self.shortfall()
            < float(master.bound) + tuning.least_bound_gain * gap
        ):
            return []
        to_lp = master.scale / float(master.prices.unit)
        guess = max(self.shortfall(), 1e-4 * master.value) * master.scale / float(master.rows.first)
        began, lowered = master.limits.work, self._margin * guess
        routes: list[Route] = []
        for _ in range(2):
            self.take_duals(duals, lowered)
            routes += self._price_exactly(tuning.bound_budget * master.limits.work)
            further = self._best_lowering()[1] * to_lp
            lowered += further
            hope = master.value - lowered * float(master.rows.first) / master.scale
            if not self.exact or further == 0.0 or hope - float(master.bound) < 0.3 * (float(cutoff) - hope):
                break
        self._margin = min(max((0.9 if self.exact else 2.0) * lowered / guess, 1.0), 20.0)
        self._bound_at = master.limits.work + max(
            (master.limits.work - began) / (tuning.bound_share if self.exact else 0.5),
            0.1 * master.limits.work,
        )
        self.exact = False
        return routes

    def _best_lowering(self) -> tuple[float, float]:
        """The least loss of bound, and the lowering of each customer's dual that gives it."""
        master, pricer = self._master, self._pricer
        costs, stops = np.asarray(pricer.least, dtype=np.float64), np.asarray(pricer.least_stops)
        lowerings = np.linspace(0.0, float((-costs / np.maximum(stops, 1)).max()), 9)
        lowered = np.sort(np.minimum(costs + lowerings[:, None] * stops, 0.0) * (stops > 0), axis=1)
        losses = lowerings * float(master.rows.first) - lowered[
            :, : master.trail.upper(master.rows.fleet)
        ].sum(axis=1)
        return float(losses.min()), float(lowerings[losses.argmin()])

    def _price_exactly(self, budget: float) -> list[Route]:
        pricer = self._pricer
        if pricer.can_swap() and self.work > self._race_at:
            self._race_at = self._tuning.race_again * self.work
            pricer.swap()
            if self._label(min(budget, self.work)):
                return pricer.routes
            pricer.swap()
        self._label(budget)
        return pricer.routes

    def _inspect(self, pool: RoutePool) -> list[Route]:
        pricer, under = self._pricer, -self._tolerance()
        by_type = [one.reduced for one in pricer.types]
        self.pool_costs = pool.reduced_costs(by_type, pricer.cut_states, self._master.limits)
        return pool.cheapest(self.pool_costs, under, self._tuning.pool_routes) + pricer.loops_under(under)

    def max_reduced_cost(self, cutoff: i64) -> i64:
        """After an exact pass: the most reduced cost that a route of a better solution can have."""
        master = self._master
        return (cutoff - 1) * master.prices.unit - master.prices.constant - self._others

    def max_loop_cost(self, cutoff: i64) -> i64:
        """The same for a loop, which needs no vehicle."""
        return self.max_reduced_cost(cutoff) + self._others - self._all

    def _label(self, budget: float) -> bool:
        pricer, limits = self._pricer, self._master.limits
        began = limits.work
        finished = pricer.price_exactly(self._tolerance(), budget)
        self.work = max(limits.work - began, 0.0 if finished else self.work)
        if finished:
            self.exact_passes += 1
            self._afforded, self._relaxed_main = self.work, -1
            self._raise_bound(pricer.least)
        return finished

    def _raise_bound(self, least: vec[i64]) -> None:
        master = self._master
        vehicles = master.trail.upper(master.rows.fleet)
        lowest = sorted(least)[:vehicles]
        self.exact = min(least) > _LEAST_COUNTED
        if not self.exact:
            return
        others, total = sum(lowest[:-1]), sum(lowest)
        # A certificate has one floor for all routes; or a floor of 0, and each customer's dual lowered.
        floor: i64 = min(least) if vehicles * min(least) > sum(least) else 0
        if master.proof is not None:
            total = vehicles * floor if floor < 0 else sum(least)
            others = total - floor
        loops = sum([self._pricer.reduced_cost(loop) for loop in self._pricer.loops_under(0)])
        self._others, self._all = loops + others, loops + total
        self.bound = master.prices.rounded_up(master.prices.constant + self._all)
        master.bound = max(master.bound, self.bound)
        self._bound_at = max(self._bound_at, 1.1 * master.limits.work + 2 * self._tuning.first_bound)
        if master.proof is not None:
            self.step = self._as_step(least, floor)
            master.proof.current.add(self.step)

    def _as_step(self, least: vec[i64], floor: i64) -> PriceStep:
        rows, prices, pricer = self._master.rows, self._master.prices, self._pricer
        duals = vec[i64]([prices.duals[k] + (0 if floor < 0 else least[k + 1]) for k in range(rows.first)])
        priced = [(row, int(prices.duals[rows.first + k])) for k, row in enumerate(rows.active)]
        step = PriceStep(self.bound, prices.unit, floor, duals, [term for term in priced if term[1] != 0])
        step.neighbours, step.turns = list(pricer.ng.members), [one.turn for one in pricer.types]
        step.main, step.extras = pricer.counted.main, pricer.counted.extras
        step.side = pricer.counted.side and pricer.counted.has_side()
        return step

    def note_reduction(self) -> None:
        """The last exact pass has been used to remove arcs or routes."""
        if self._master.proof is not None and self.step is not None:
            self.step.reduces = True
            self._master.proof.current.add(self.step)

    def _tolerance(self) -> i64:
        return i64(2e-7 / self._master.scale * float(self._master.prices.unit))
