"""Column generation: solves the route master's LP, and proves a bound on the way."""

from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

from bcetools.cuts.subset_row import Subset
from bcetools.limits import Stopped
from bcetools.master.columns import Columns
from bcetools.master.master import Master
from bcetools.master.smoothing import Smoothing
from bcetools.master.subset_rows import SubsetRow
from bcetools.packed import HUGE, Heap
from bcetools.pricing.pool import RoutePool
from bcetools.pricing.pricer import EXACT, Pricer
from bcetools.tune import tune

# Pricing passes in order of effort: the beam, and whether only likely arcs are used.
EFFORTS: Final[list[tuple[int, bool]]] = eval(tune("EFF", "[(1,False),(4,True),(32,True),(0,False)]"))
FEW_ROUTES: Final = 10  # a pass that finds fewer gives way to the next
CHEAP_PRICING: Final[float] = tune("CHEAP", 0.01)  # work of an exact pass that may simply be repeated
MAX_PRICING: Final = 6.0  # work at which an exact pass is given up, if there are cuts to withdraw
MAX_PLAIN_PRICING: Final = 30.0  # and if there are none
POOL_ROUTES: Final = 150  # that enter the LP at once

# Column generation tails off slowly. So pricing sees duals lowered a little, at which it finds nothing
# sooner. The bound is then lower by this share of the gap, and at most by this share of itself.
SLACK: Final[float] = tune("SLACK", 0.05)
MAX_SLACK: Final[float] = tune("MSLACK", 0.001)

_LEAST_COUNTED: Final = -(HUGE >> 12)  # times the number of vehicles, this cannot overflow


@final
class ColumnGeneration:
    """The bound is Lagrangian: the duals' value, plus the least reduced cost once for each vehicle.

    It needs a pass of exact pricing. The LP's own value never counts.
    """

    def __init__(self, master: Master, columns: Columns, pricer: Pricer) -> None:
        self.exact = False  # whether the master's prices have had an exact pass
        self.work = 0.0  # that the last exact pass of labelling took
        self.pool_costs = vec[i64]()  # the reduced costs at the last inspection
        self.exact_passes: i64 = 0
        self.heuristic_passes: i64 = 0
        self.smoothing = Smoothing(master.network, master.rows, master.scale)
        self._master = master
        self._columns = columns
        self._pricer = pricer
        self._least: i64 = 0

    def run(self, cutoff: i64, pool: RoutePool | None) -> None:
        """Price with ever more effort, until an exact pass finds nothing new, fails, or proves enough."""
        last: i64 = len(EFFORTS) - 1
        effort: i64 = 0 if pool is None else last
        self._solve_lp(False)
        smooth = True
        while True:
            self._take_prices(smooth and effort < last, cutoff, pool is None)
            routes = self._label(effort) if pool is None else self._inspect(pool)
            if self._columns.add([] if self._proves_enough(cutoff) else routes) > 0:
                if len(routes) < FEW_ROUTES and effort < last - 1:
                    effort += 1
                elif effort == last and pool is None and self.work > CHEAP_PRICING:
                    effort -= 1
                self._columns.clean()
                self._solve_lp(True)
                smooth = True
            elif effort == last:
                self.smoothing.settle()
                return
            elif smooth and effort > 0:
                smooth = False
            else:
                effort += 1

    def room(self, cutoff: i64) -> i64:
        """After an exact pass: the most reduced cost that a route of a better solution can have."""
        master = self._master
        others = (master.trail.upper(master.rows.fleet) - 1) * self._least
        return (cutoff - 1) * master.prices.unit - master.prices.constant - others

    def _solve_lp(self, primal: bool) -> None:
        master = self._master
        if not master.lp.solve(primal):  # artificial variables keep it feasible
            raise Stopped("lp_failure")
        master.value = master.lp.objective / master.scale

    def _proves_enough(self, cutoff: i64) -> bool:
        """Raise the bound. True if it has reached the cutoff, or more columns could not raise it."""
        master = self._master
        self.exact &= self._least > _LEAST_COUNTED
        if not self.exact:
            return False
        total = master.prices.constant + master.trail.upper(master.rows.fleet) * self._least
        bound = master.prices.rounded_up(total)
        master.bound = max(master.bound, bound)
        return bound >= cutoff or float(bound) >= master.value - 1e-6

    def _take_prices(self, smooth: bool, cutoff: i64, lowered: bool) -> None:
        master, rows = self._master, self._master.rows
        duals = self.smoothing.towards(master.lp.duals, smooth)
        if lowered:
            slack = min(SLACK * abs(float(cutoff - 1) - master.value), MAX_SLACK * master.value)
            for customer in range(rows.first):
                duals[customer] -= slack * master.scale / float(rows.first)
        master.prices.compute(duals, master.scale)
        dearest = Heap()  # first, which ends dominance tests soonest
        for position, row in enumerate(rows.active):
            if isinstance(row, SubsetRow) and master.prices.duals[rows.first + position] < 0:
                dearest.push(master.prices.duals[rows.first + position], position)
        subsets: list[Subset] = []
        penalties: list[i64] = []
        while dearest.size > 0:
            penalties.append(-dearest.keys[0])
            row = rows.active[dearest.pop()]
            assert isinstance(row, SubsetRow)
            subsets.append(row.subset)
        self._pricer.take_prices(master.prices.reduced, subsets, vec[i64](penalties))

    def _tolerance(self) -> i64:
        return i64(2e-7 / self._master.scale * float(self._master.prices.unit))

    def _inspect(self, pool: RoutePool) -> list[vec[i64]]:
        master = self._master
        self.pool_costs = pool.reduced_costs(master.prices.reduced, self._pricer.penalties, master.limits)
        self.exact, self._least = True, 0
        for cost in self.pool_costs:
            self._least = min(self._least, cost)
        return pool.cheapest(self.pool_costs, -self._tolerance(), POOL_ROUTES)

    def _label(self, effort: i64) -> list[vec[i64]]:
        pricer, limits = self._pricer, self._master.limits
        beam, sparse = EFFORTS[effort]
        only = pricer.likely_arcs([column.arcs for column in self._columns.all]) if sparse else None
        began = limits.work
        budget = MAX_PRICING if pricer.penalties.words > 0 else MAX_PLAIN_PRICING
        finished = pricer.price(beam, self._tolerance(), budget, only)
        self.exact, self._least = finished and beam == EXACT, pricer.least
        if beam != EXACT:
            self.heuristic_passes += 1
            return pricer.routes
        self.work = limits.work - began
        self.exact_passes += 1 if finished else 0
        return pricer.routes if finished else []
