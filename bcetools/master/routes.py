"""The route master: a set-partitioning LP, solved by column generation, that shows itself as arc flows."""

from typing import Final, final

from librt.vecs import append, vec
from mypy_extensions import i64

from bcetools.cp.literals import unused
from bcetools.cp.model import Model
from bcetools.cp.trail import OBJECTIVE
from bcetools.cuts.subset_row import Subset
from bcetools.limits import Limits, Stopped
from bcetools.master.columns import Columns
from bcetools.master.master import Master
from bcetools.master.smoothing import Smoothing
from bcetools.master.subset_rows import SubsetRow, SubsetRows
from bcetools.packed import HUGE, copied, ranked
from bcetools.pricing.enumeration import Enumeration
from bcetools.pricing.pool import RoutePool
from bcetools.pricing.pricer import EXACT, Pricer
from bcetools.tune import tune

BEAM: Final[int] = tune("BEAM", 8)
SLOW_PRICING: Final[float] = tune(
    "SLOW", 0.6
)  # work of one exact pass, from which no more subset-row cuts are added
MAX_PRICING: Final[float] = tune("MAXP", 6.0)  # from which they are withdrawn
MAX_PLAIN_PRICING: Final = 30.0  # from which pricing without them is given up
ROW_PATIENCE: Final = 0
MIN_GAIN: Final[float] = tune("GAIN", 0.02)  # share of the gap that a round of cuts should close
MAX_WEAK_ROUNDS: Final[int] = tune("WEAK", 3)
ELIMINATE_AGAIN: Final[float] = tune("ELIM", 0.85)  # when the gap has shrunk to this share
ENUMERATE_AGAIN: Final[float] = tune("ENUM", 0.8)
MAX_PATHS: Final[int] = tune("PATHS", 2000000)
POOL_ROUTES: Final[int] = tune("PR", 150)  # that enter the LP at once
ESTIMATE_ITERATIONS: Final[int] = tune("RESTIT", 128)
PRIMAL: Final[int] = tune("PRIMAL", 1)
FEW: Final[int] = tune("FEW", 10)
CHEAP: Final[float] = tune("CHEAP", 0.01)
ENUM_RATIO: Final[int] = tune("ER", 10)

ELIM_SHARE: Final[float] = tune("ES", 0.05)
PATHS_PER_WORK: Final[float] = tune("PPW", 60000.0)
DEBUG: Final[int] = tune("DEBUG", 0)


class PricingFailed(Exception):
    """Even the root cannot be priced exactly within the limits on work and memory."""


@final
class Inheritance:
    """What holds in a node's subtree."""

    def __init__(self) -> None:
        self.removed = vec[i64]()  # arcs eliminated below the root
        self.pool: RoutePool | None = None
        self.subsets: list[Subset] = []
        self.routes: list[vec[i64]] = []
        self.eliminated_at = 1e30  # the gap at the last attempt
        self.enumerated_at = 1e30

    def copy(self) -> "Inheritance":
        twin = Inheritance()
        twin.removed, twin.pool = copied(self.removed), self.pool
        twin.eliminated_at, twin.enumerated_at = self.eliminated_at, self.enumerated_at
        return twin


@final
class RouteMaster(Master):
    """Its bound is Lagrangian: the duals' value, plus the least reduced cost for each vehicle.

    That needs a pass of exact pricing. The LP's own value never counts.
    """

    def __init__(
        self, model: Model, limits: Limits, fewest_routes: i64, subset_rows: bool, enumeration: bool
    ) -> None:
        super().__init__("routes", model, limits, model.network.size - 1, fewest_routes)
        self.pricer = Pricer(model, limits)
        self.columns = Columns(model.network, model.trail, self.lp, self.rows, self.scale)
        self.subsets = SubsetRows(model.network, self.rows, limits)
        self.here = Inheritance()
        self._smoothing = Smoothing(model.network, self.rows, self.scale)
        self._use_subset_rows = subset_rows
        self._use_enumeration = enumeration
        self._offered: list[vec[i64]] = []
        self._routes: list[vec[i64]] = []
        self._values = vec[float]()
        self._exact = False  # whether the prices have had an exact pass
        self._ever_exact = False
        self._least: i64 = 0
        self._pool_costs = vec[i64]()
        self._pricing_work = 0.0
        self._affordable: list[Subset] = []  # the cuts at the last exact pass
        self._cutting = True
        self._weak_rounds: i64 = 0
        self._last_value = -1e30
        self._fresh_pool = False
        self._counts = {"exact_pricings": 0, "heuristic_pricings": 0, "enumerated_routes": 0}

    def solve(self, cutoff: i64) -> bool:
        self._prepare()
        while True:
            self._generate_columns(cutoff)
            if self.bound >= cutoff:
                return False
            self.value = self.lp.objective / self.scale
            if not self._needs_repair():
                return True
            self._prepare()

    def tighten(self, cutoff: i64) -> bool:
        if not self._exact:
            return True
        here, most = self.here, self._room(cutoff)
        gap = float(most) / float(self.prices.unit)
        if here.pool is not None:
            here.pool = here.pool.within(self._pool_costs, most)
            self._exact = False
            return True
        if gap > ELIMINATE_AGAIN * here.eliminated_at or gap > 0.2 * self.value + 10.0:
            return True
        here.eliminated_at = gap
        self._exact = False
        began = self.limits.work
        survivors = self.pricer.arcs_within(most, 6 * self._pricing_work + ELIM_SHARE * self.limits.work)
        if survivors is None:
            self._log("elimination failed")
            here.eliminated_at *= 0.75
            return True
        arcs = self.pricer.forward.graph.arcs
        doomed = vec[i64]([arc for arc in arcs if not survivors.has(arc)])
        self._log(
            f"eliminate gap {gap:.1f} arcs {len(arcs) - len(doomed)} labels {self.pricer.backward.labels} work {self.limits.work - began:.2f}"
        )
        if (
            self._use_enumeration
            and gap < ENUMERATE_AGAIN * here.enumerated_at
            and self.pricer.backward.labels * ENUM_RATIO < self._max_paths()
        ):
            here.enumerated_at = gap
            self._enumerate(most)
        for arc in doomed if self.trail.level > 0 else vec[i64]():
            here.removed = append(here.removed, arc)
        return self._remove(doomed)

    def strengthen(self, cutoff: i64) -> bool:
        if self._fresh_pool:
            self._fresh_pool = False
            return True
        gap = min(float(cutoff) - self.value, 0.03 * self.value)
        if self.value - self._last_value < MIN_GAIN * gap + 1e-6:
            self._weak_rounds += 1
        self._last_value = self.value
        if self._weak_rounds >= MAX_WEAK_ROUNDS or not self._cutting:
            return False
        limited = self.here.pool is None
        if limited and self._pricing_work > SLOW_PRICING:
            return False
        routes, values = self._routes, self._values
        grown = limited and self._forbid_cycles(routes)
        return (self._use_subset_rows and self.subsets.separate(routes, values, limited)) or grown

    def offer(self, routes: list[list[int]]) -> None:
        offered = [self.network.arcs_of(route) for route in routes]
        offered = [route for route in offered if -1 not in route]
        self._offered += offered
        self._smoothing.start_from(offered)

    def begin_estimates(self) -> None:
        self.columns.add_pending_rows()
        self.columns.follow_trail()
        self.lp.solve()
        self.lp.remember_basis()

    def estimate(self) -> float:
        self.columns.follow_trail()
        self.rows.follow_trail()
        value = self.lp.estimate(ESTIMATE_ITERATIONS)
        self.lp.recall_basis()
        return value / self.scale

    def save(self) -> object:
        saved = self.here.copy()
        saved.subsets = self.subsets.active()
        saved.routes = [
            column.arcs for column in self.columns.all if len(column.arcs) > 0 and not column.banned
        ]
        return saved

    def restore(self, saved: object) -> bool:
        self._cutting, self._weak_rounds, self._last_value, self._fresh_pool = True, 0, -1e30, False
        if not isinstance(saved, Inheritance):
            return True
        self.here = saved.copy()
        self._affordable = saved.subsets
        self.subsets.become(saved.subsets)
        self._offered = list(saved.routes)
        return self._remove(saved.removed)

    def statistics(self) -> dict[str, int]:
        return super().statistics() | self._counts | {"subset_rows": self.subsets.added}

    def _log(self, text: str) -> None:
        if DEBUG > 0:
            print(
                f"{self.limits.elapsed():6.2f} w{self.limits.work:6.2f} d{self.trail.level} {text}",
                flush=True,
            )

    def _prepare(self) -> None:
        """Bring the LP and the pricing graph in line with the trail."""
        self.rows.follow_trail()
        self.columns.add_pending_rows()
        offered = [route for route in self._offered if self._is_current(route)]
        self._offered = []
        self.columns.add(offered)
        self.columns.follow_trail()
        if self.here.pool is None:
            self.pricer.follow_trail()
        else:
            self.here.pool = self.here.pool.allowed(self.trail)

    def _is_current(self, route: vec[i64]) -> bool:
        """Whether the route is still part of the relaxation here."""
        for arc in route:
            if self.trail.is_unused(arc):
                return False
        pooled = self.here.pool is not None
        if (pooled or self.pricer.forward.with_load) and self.columns.is_overloaded(route):
            return False
        return not self.columns.has_cycle(route) or (not pooled and self.pricer.ng.allows(route))

    def _ban_outdated(self) -> None:
        for column in self.columns.all:
            if column.open and len(column.arcs) > 0 and not self._is_current(column.arcs):
                column.banned = True

    def _generate_columns(self, cutoff: i64) -> None:
        """Price with ever more effort, until an exact pass finds nothing or the bound reaches the cutoff."""
        beams = [1, BEAM, EXACT]
        effort: i64 = 0
        primal = False
        rounds: i64 = 0
        while True:
            if not self.lp.solve(primal and PRIMAL > 0):
                raise Stopped("lp_failure")
            rounds += 1
            self._routes, self._values = self.columns.in_use()
            self._exact = False
            routes: list[vec[i64]] = []
            weight = self._smoothing.weight if self.here.pool is None and beams[effort] != EXACT else 0.0
            added: i64 = 0
            while added == 0:
                self._take_prices(weight)
                routes = self._inspect_pool() if self.here.pool is not None else self._label(beams[effort])
                if self._exact:
                    least = self.trail.upper(self.rows.fleet) * max(self._least, -HUGE // 4096)
                    if self._least > -HUGE // 4096:
                        self.bound = max(self.bound, self.prices.rounded_up(self.prices.constant + least))
                if DEBUG > 1:
                    self._log(
                        f"   lp {self.lp.objective:.2f} beam {beams[effort]} w {weight} found {len(routes)} least {float(self.pricer.least) / float(self.prices.unit):.2f} cols {len(self.columns.all)} it {self.lp.iterations} labels {self.pricer.forward.labels} {self.pricer.backward.labels}"
                    )
                if self.bound >= cutoff or self._is_converged():
                    routes = []
                added = self.columns.add(routes)
                if added > 0:
                    break
                if self._exact or (beams[effort] == EXACT and weight == 0.0):
                    self._smoothing.settle()
                    self._log(
                        f"lp {self.lp.objective:.2f} bound {self.bound} ub {cutoff} rounds {rounds} rows {len(self.rows.active)} words {self.pricer.penalties.words} labels {self.pricer.forward.labels} {self.pricer.backward.labels} pw {self._pricing_work:.2f} pool {-1 if self.here.pool is None else self.here.pool.size} {self.statistics()}"
                    )
                    return
                if weight > 0.0 and effort > 0:
                    weight = 0.0
                else:
                    effort += 1
            if (len(routes) < FEW and effort == 0) or (beams[effort] == EXACT and self._pricing_work > CHEAP):
                effort = 1
            self.columns.clean()
            primal = True

    def _is_converged(self) -> bool:
        """More columns could not raise the rounded bound."""
        return self._exact and float(self.bound) >= self.lp.objective / self.scale - 1e-6

    def _take_prices(self, weight: float) -> None:
        self.prices.compute(self._smoothing.towards(self.lp.duals, weight), self.scale)
        subsets: list[Subset] = []
        duals = vec[float]()
        for position, row in enumerate(self.rows.active):
            dual = self.prices.duals[self.rows.first + position]
            if isinstance(row, SubsetRow) and dual < 0:
                subsets.append(row.subset)
                duals = append(duals, float(dual))
        exact = [
            self.prices.duals[self.rows.first + position]
            for position, row in enumerate(self.rows.active)
            if isinstance(row, SubsetRow) and self.prices.duals[self.rows.first + position] < 0
        ]
        order = ranked(duals)  # the dearest first, which ends dominance tests soonest
        self.pricer.take_prices(
            self.prices.reduced, [subsets[rank] for rank in order], vec[i64]([-exact[rank] for rank in order])
        )

    def _tolerance(self) -> i64:
        return i64(2e-7 / self.scale * float(self.prices.unit))

    def _inspect_pool(self) -> list[vec[i64]]:
        pool = self.here.pool
        assert pool is not None
        self._pool_costs = pool.reduced_costs(self.prices.reduced, self.pricer.penalties, self.limits)
        self._least = 0
        for cost in self._pool_costs:
            self._least = min(self._least, cost)
        self._exact = True
        return pool.cheapest(self._pool_costs, -self._tolerance(), POOL_ROUTES)

    def _label(self, beam: i64) -> list[vec[i64]]:
        began = self.limits.work
        budget = MAX_PRICING if self.pricer.penalties.words > 0 else MAX_PLAIN_PRICING
        finished = self.pricer.price(beam, self._tolerance(), budget)
        self._counts["exact_pricings" if beam == EXACT else "heuristic_pricings"] += 1
        if beam != EXACT:
            return self.pricer.routes
        self._pricing_work = self.limits.work - began
        self._exact, self._least = finished, self.pricer.least
        self._ever_exact |= finished
        if not self._ever_exact:
            raise PricingFailed
        return self.pricer.routes if finished else []

    def _needs_repair(self) -> bool:
        """Read the solution, and mend what makes it unfit. True if the LP must be solved again."""
        self.flows.clear()
        for k in range(len(self._routes)):
            for arc in self._routes[k]:
                self.flows.add(arc, self._values[k])
        subsets = self.subsets.active()
        if not self._exact and subsets:
            self._log("withdraw")
            self._cutting = False
            self._affordable = (
                self._affordable
                if self._affordable is not None and len(self._affordable) < len(subsets)
                else subsets[: len(subsets) // 2]
            )
            self.subsets.become(self._affordable)
            return True
        self._cutting &= self._exact
        if (
            self._exact
            and self.columns.uses_artificial()
            and self.columns.penalty < 1e4 * self.scale * float(self.network.ceiling)
        ):
            self.columns.raise_penalty()
            return True
        if not self.pricer.forward.with_load and any(
            self.columns.is_overloaded(route) for route in self._routes
        ):
            self._log("load on")
            self.pricer.enforce_load()
            self._ban_outdated()
            return True
        if self.here.pool is not None and any(self.columns.has_cycle(route) for route in self._routes):
            self._ban_outdated()
            return True
        self.rows.retire(ROW_PATIENCE)
        self.columns.drop_orphans()
        self._affordable = self.subsets.active()
        return self.rows.recall(self.flows)

    def _room(self, cutoff: i64) -> i64:
        """The most reduced cost that a route of a better solution can have."""
        others = (self.trail.upper(self.rows.fleet) - 1) * self._least
        return (cutoff - 1) * self.prices.unit - self.prices.constant - others

    def _remove(self, arcs: vec[i64]) -> bool:
        trail = self.trail
        trail.cause = OBJECTIVE
        reason = trail.begin()
        trail.because_of_decisions()
        self.model.rests_on_incumbent |= len(arcs) > 0
        for arc in arcs:
            if not trail.infer(unused(arc), reason):
                return False
        return True

    def _max_paths(self) -> i64:
        return min(MAX_PATHS, 20_000 + i64(PATHS_PER_WORK * self.limits.work))

    def _enumerate(self, most: i64) -> None:
        began = self.limits.work
        dominance = not self.rows.has_other_decisions()
        pool = Enumeration(self.network, self.pricer, self.limits, most, dominance).run(self._max_paths())
        self._log(f"enumerate {-1 if pool is None else pool.size} work {self.limits.work - began:.2f}")
        if pool is not None:
            self.here.pool = pool
            self._counts["enumerated_routes"] += pool.size
            self._fresh_pool, self._cutting, self._weak_rounds, self._last_value = True, True, 0, -1e30
            self.subsets.become([subset.with_memory(vec[i64]()) for subset in self.subsets.active()])
            self._ban_outdated()

    def _forbid_cycles(self, routes: list[vec[i64]]) -> bool:
        grown = False
        for route in routes:
            grown |= self.pricer.ng.forbid_cycles(route)
        if grown:
            self._ban_outdated()
        return grown
