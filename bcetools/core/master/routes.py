"""The route master: a set-partitioning LP over routes, which shows itself to the search as arc flows."""

from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

from bcetools.core.cp.literals import unused
from bcetools.core.cp.model import Model
from bcetools.core.cp.trail import OBJECTIVE
from bcetools.core.cuts.rank_one import RankOneCut
from bcetools.core.limits import Limits
from bcetools.core.listener import Listener
from bcetools.core.master.columns import Columns
from bcetools.core.master.generation import ColumnGeneration
from bcetools.core.master.master import Master
from bcetools.core.master.rank_one_rows import RankOneRows
from bcetools.core.master.reduction import Reduction
from bcetools.core.master.warm_start import WarmStart
from bcetools.core.pricing.pricer import Pricer
from bcetools.core.strategy import Strategy

# By the work of one exact pass: up to where cuts get node memory, and up to where there are any more.
QUICK_PRICING: Final = 0.05
SLOW_PRICING: Final = 0.6
MIN_GAIN: Final = 0.03  # share of the gap that a round of cuts should close
MIN_POOL_GAIN: Final = 0.04
MAX_WEAK_ROUNDS: Final = 2
ESTIMATE_ITERATIONS: Final = 128


class PricingFailed(Exception):
    """Even the root cannot be priced exactly within the limits on work and memory."""


@final
class RouteMaster(Master):
    def __init__(
        self, model: Model, strategy: Strategy, limits: Limits, listener: Listener, fewest_routes: i64
    ) -> None:
        super().__init__("routes", model, strategy, limits, listener, model.network.size - 1, fewest_routes)
        self.subtree = WarmStart()
        self._pricer = Pricer(model, limits)
        self._columns = Columns(model.network, model.trail, self.lp, self.rows, self.scale)
        self._subsets = RankOneRows(model.network, self.rows, limits)
        self.generation = ColumnGeneration(self, self._columns, self._pricer)
        self._reduction = Reduction(self, self.generation, self._pricer, strategy.has("enumeration"))
        self._use_subset_rows = strategy.has("subset-row-cuts")
        self._offered: list[vec[i64]] = []
        self._routes: list[vec[i64]] = []  # of the LP's solution
        self._values = vec[float]()
        self._affordable: list[RankOneCut] = []  # the cuts at the last exact pass
        self._weak_rounds: i64 = 0
        self._last_value = -1e30
        self._fresh_pool = False

    def solve(self, cutoff: i64) -> bool:
        while True:
            self._prepare()
            self.generation.run(cutoff, self.subtree.pool)
            if self.bound >= cutoff:
                return False
            self._read_solution()
            if not self._repair():
                self.rows.retire(0)
                self._columns.drop_orphans()
                self._affordable = self._subsets.active()
                return True

    def tighten(self, cutoff: i64) -> bool:
        if not self.generation.exact:
            return True
        self.generation.exact = False  # the labels of that pass are about to be overwritten
        had_pool = self.subtree.pool is not None
        eliminated = self._reduction.reduce(self.subtree, cutoff)
        if self.subtree.pool is not None and not had_pool:
            self._restart_cutting()
            self._fresh_pool = True
            self._subsets.become([subset.with_memory(vec[i64]()) for subset in self._subsets.active()])
            self._ban_outdated()
        return self._remove(eliminated)

    def strengthen(self, cutoff: i64) -> bool:
        if self._fresh_pool:
            self._fresh_pool = False
            return True
        limited, work = self.subtree.pool is None, self.generation.work
        gap = min(float(cutoff) - self.value, 0.01 * self.value)
        if self.value - self._last_value < (MIN_GAIN if limited else MIN_POOL_GAIN) * gap + 1e-6:
            self._weak_rounds += 1
        self._last_value = self.value
        if self._weak_rounds >= MAX_WEAK_ROUNDS or (limited and work > SLOW_PRICING):
            return False
        tighter = self.rows.recall(self.flows)
        if limited:
            tighter |= self._forbid_cycles()
        if self._use_subset_rows:
            tighter |= self._subsets.separate(self._routes, self._values, limited, work < QUICK_PRICING)
        return tighter

    def offer(self, routes: list[list[int]]) -> None:
        offered = [self.network.arcs_of(route) for route in routes]
        offered = [route for route in offered if -1 not in route]
        self._offered += offered
        self.generation.smoothing.start_from(offered)

    def begin_estimates(self) -> None:
        self._columns.add_pending_rows()
        self._columns.follow_trail()
        self.lp.solve()
        self.lp.remember_basis()

    def estimate(self) -> float:
        self._columns.follow_trail()
        self.rows.follow_trail()
        value = self.lp.estimate(ESTIMATE_ITERATIONS)
        self.lp.recall_basis()
        return value / self.scale

    def save(self) -> WarmStart | None:
        saved = self.subtree.copy()
        saved.subsets = self._subsets.active()
        saved.routes = [
            column.arcs for column in self._columns.all if len(column.arcs) > 0 and not column.banned
        ]
        return saved

    def restore(self, saved: WarmStart | None) -> bool:
        self._restart_cutting()
        if saved is None:
            return True
        self.subtree = saved.copy()
        self._affordable = saved.subsets
        self._subsets.become(saved.subsets)
        self._offered = list(saved.routes)
        return self._remove(saved.removed)

    def statistics(self) -> dict[str, int]:
        return super().statistics() | {
            "exact_pricings": self.generation.exact_passes,
            "heuristic_pricings": self.generation.heuristic_passes,
            "enumerated_routes": self._reduction.enumerated,
            "subset_rows": self._subsets.added,
        }

    def _restart_cutting(self) -> None:
        self._weak_rounds, self._last_value, self._fresh_pool = 0, -1e30, False

    def _prepare(self) -> None:
        """Bring the LP and the pool in line with the trail."""
        self.rows.follow_trail()
        self._columns.add_pending_rows()
        self._columns.add([route for route in self._offered if self._is_current(route)])
        self._offered = []
        self._columns.follow_trail()
        if self.subtree.pool is not None:
            self.subtree.pool = self.subtree.pool.allowed(self.trail)

    def _read_solution(self) -> None:
        self._routes, self._values = self._columns.in_use()
        self.flows.clear()
        for k in range(len(self._routes)):
            for arc in self._routes[k]:
                self.flows.add(arc, self._values[k])

    def _repair(self) -> bool:
        """Mend what makes the LP's solution unfit. True if it must be solved again."""
        columns = self._columns
        if not self.generation.exact:
            return self._withdraw_cuts()
        if columns.uses_artificial() and columns.penalty < 1e4 * self.scale * float(self.network.ceiling):
            columns.raise_penalty()
            return True
        if any(columns.is_overloaded(route) for route in self._routes):
            self._pricer.enforce_load()
        elif self.subtree.pool is None or not any(columns.has_cycle(route) for route in self._routes):
            return False
        return self._ban_outdated()

    def _withdraw_cuts(self) -> bool:
        """Exact pricing has become too dear. With no cuts left to blame, the node keeps the bound it has."""
        if self.generation.exact_passes == 0:
            raise PricingFailed
        self._weak_rounds = MAX_WEAK_ROUNDS
        subsets = self._subsets.active()
        if len(self._affordable) >= len(subsets):
            self._affordable = subsets[: len(subsets) // 2]
        self._subsets.become(self._affordable)
        return len(subsets) > 0

    def _is_current(self, route: vec[i64]) -> bool:
        """Whether the route is still part of the relaxation here."""
        for arc in route:
            if self.trail.is_unused(arc):
                return False
        pooled = self.subtree.pool is not None
        if (pooled or self._pricer.forward.with_load) and self._columns.is_overloaded(route):
            return False
        return not self._columns.has_cycle(route) or (not pooled and self._pricer.ng.allows(route))

    def _ban_outdated(self) -> bool:
        banned = False
        for column in self._columns.all:
            if column.open and len(column.arcs) > 0 and not self._is_current(column.arcs):
                column.banned = banned = True
        return banned

    def _forbid_cycles(self) -> bool:
        grown = False
        for route in self._routes:
            grown |= self._pricer.ng.forbid_cycles(route)
        return grown and self._ban_outdated()

    def _remove(self, arcs: vec[i64]) -> bool:
        """Hand eliminated arcs to the CP model. All that pricing saw follows from the decisions."""
        trail = self.trail
        trail.cause = OBJECTIVE
        reason = trail.begin()
        trail.because_of_decisions()
        self.model.rests_on_incumbent |= len(arcs) > 0
        for arc in arcs:
            if not trail.infer(unused(arc), reason):
                return False
        return True
