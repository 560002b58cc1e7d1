"""Column generation: solves the route master's LP, and proves a bound on the way."""

from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

from bcetools.core.cuts.rank_one import RankOneCut
from bcetools.core.limits import Stopped
from bcetools.core.master.columns import Columns
from bcetools.core.master.master import Master
from bcetools.core.master.rank_one_rows import RankOneRow
from bcetools.core.master.smoothing import Smoothing
from bcetools.core.packed import HUGE, Heap
from bcetools.core.pricing.pool import RoutePool
from bcetools.core.pricing.pricer import EXACT, Pricer

# Pricing passes in order of effort, and their beams. The middle two use only likely arcs.
_FIRST: Final = 0
_SPARSE: Final = 1
_WIDE: Final = 2
_EXACT: Final = 3
BEAMS: Final = [1, 4, 32, EXACT]
FEW_ROUTES: Final = 10  # a pass that finds fewer gives way to the next
CHEAP_PRICING: Final = 0.01  # work of an exact pass that may simply be repeated
MAX_PRICING: Final = 6.0  # work at which an exact pass is given up, if there are cuts to withdraw
MAX_PLAIN_PRICING: Final = 30.0  # and if there are none
POOL_ROUTES: Final = 150  # that enter the LP at once

# Column generation tails off slowly. So pricing sees duals lowered a little, at which it finds nothing
# sooner. The bound is then lower by this share of the gap, and at most by this share of itself.
SLACK: Final = 0.05
MAX_SLACK: Final = 0.001

# The box's half-width as a share of the mean dual: around a first guess, and around the last optimum.
FIRST_BOX: Final = 0.2
LATER_BOX: Final = 0.05
BOX_GROWTH: Final = 1.2
MAX_MOVES: Final = 8
MAX_FREE_ROUNDS: Final = 50  # without the box, before it is put back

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
        self.budget = MAX_PRICING
        self.plain_budget = MAX_PLAIN_PRICING
        self.exact_passes: i64 = 0
        self.heuristic_passes: i64 = 0
        self.smoothing = Smoothing(master.network, master.rows, master.scale)
        self._master = master
        self._columns = columns
        self._pricer = pricer
        self._least: i64 = 0
        self._rows_version: i64 = -1  # at the last solve

    def run(self, cutoff: i64, pool: RoutePool | None) -> None:
        """Price with ever more effort, until an exact pass finds nothing new, fails, or proves enough."""
        if pool is not None:
            self._generate(cutoff, pool, _EXACT, _EXACT, HUGE)
            return
        self._approach(cutoff, _FIRST, _SPARSE)
        while not self._generate(cutoff, None, _WIDE, _EXACT, MAX_FREE_ROUNDS):
            self._approach(cutoff, _WIDE, _EXACT if self.work < CHEAP_PRICING else _WIDE)
        self.smoothing.settle()

    def _approach(self, cutoff: i64, effort: i64, last: i64) -> None:
        """Price with the duals confined to a box, which moves while it binds (Marsten et al. 1975)."""
        centre = self.smoothing.centre
        share = FIRST_BOX if self.exact_passes == 0 else LATER_BOX
        width = share * sum([abs(dual) for dual in centre], 0.0) / float(len(centre))
        for _ in range(MAX_MOVES if width > 0.0 else 0):
            self._columns.confine_duals(centre, width)
            self._generate(cutoff, None, effort, last, HUGE)
            effort = max(effort, _SPARSE)
            width *= BOX_GROWTH
            if self._master.bound >= cutoff or not self._columns.uses_artificial():
                break
        self._columns.free_duals()
        self._generate(cutoff, None, effort, max(effort, _SPARSE), MAX_FREE_ROUNDS)

    def _generate(self, cutoff: i64, pool: RoutePool | None, effort: i64, last: i64, rounds: i64) -> bool:
        """Add columns until the `last` effort finds none. False if the rounds ran out first."""
        self._solve_lp(self._master.rows.version == self._rows_version and pool is None)
        smooth = True
        while rounds > 0:
            smooth &= pool is None and (effort < _EXACT or self.work < CHEAP_PRICING)
            self._take_prices(smooth, cutoff, pool is None)
            routes = self._label(effort) if pool is None else self._inspect(pool)
            if self._proves_enough(cutoff):
                return True
            added = self._columns.add(routes)
            if added > 0:
                self._columns.clean()
                self._solve_lp(True)
                rounds -= 1
                smooth = True
                if added < FEW_ROUTES and effort == last and last < _EXACT:
                    return True
                if added < FEW_ROUTES and effort < _WIDE:
                    effort += 1
                elif effort == _EXACT and pool is None and self.work >= CHEAP_PRICING:
                    effort = _WIDE
            elif smooth and effort > _FIRST:
                smooth = False
            elif effort == last:
                return True
            else:
                effort += 1
        return False

    def max_reduced_cost(self, cutoff: i64) -> i64:
        """After an exact pass: the most reduced cost that a route of a better solution can have."""
        master = self._master
        others = (master.trail.upper(master.rows.fleet) - 1) * self._least
        return (cutoff - 1) * master.prices.unit - master.prices.constant - others

    def _solve_lp(self, primal: bool) -> None:
        master = self._master
        if not master.lp.solve(primal):  # artificial variables keep it feasible
            raise Stopped("lp_failure")
        self._rows_version = master.rows.version
        master.value = master.lp.objective / master.scale
        master.listener.on_pricing()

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
            if isinstance(row, RankOneRow) and master.prices.duals[rows.first + position] < 0:
                dearest.push(master.prices.duals[rows.first + position], position)
        subsets: list[RankOneCut] = []
        penalties: list[i64] = []
        while dearest.size > 0:
            penalties.append(-dearest.keys[0])
            row = rows.active[dearest.pop()]
            assert isinstance(row, RankOneRow)
            subsets.append(row.subset)
        self._pricer.take_prices(master.prices.reduced, subsets, vec[i64](penalties))

    def _tolerance(self) -> i64:
        return i64(2e-7 / self._master.scale * float(self._master.prices.unit))

    def _inspect(self, pool: RoutePool) -> list[vec[i64]]:
        master = self._master
        self.pool_costs = pool.reduced_costs(master.prices.reduced, self._pricer.cut_states, master.limits)
        self.exact, self._least = True, 0
        for cost in self.pool_costs:
            self._least = min(self._least, cost)
        return pool.cheapest(self.pool_costs, -self._tolerance(), POOL_ROUTES)

    def _label(self, effort: i64) -> list[vec[i64]]:
        pricer, limits = self._pricer, self._master.limits
        beam, sparse = BEAMS[effort], _FIRST < effort < _EXACT
        only = pricer.likely_arcs([column.arcs for column in self._columns.all]) if sparse else None
        began = limits.work
        budget = self.budget if pricer.cut_states.words > 0 else self.plain_budget
        finished = pricer.price(beam, self._tolerance(), budget, only)
        self.exact, self._least = finished and beam == EXACT, pricer.least
        if beam != EXACT:
            self.heuristic_passes += 1
            return pricer.routes
        self.work = limits.work - began
        self.exact_passes += 1 if finished else 0
        return pricer.routes if finished else []
