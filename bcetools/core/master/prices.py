"""Reduced costs in exact integer arithmetic.

Any multipliers of the right signs give a valid bound. So we round the LP's duals to multiples of 1 / `unit`
and compute from there without error: a wrong answer from the LP solver can weaken a bound, but not break it.
"""

from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

from bcetools.core.master.rows import Rows
from bcetools.core.network import Network
from bcetools.core.packed import HUGE, copied, filled
from bcetools.core.vehicles import NO_TYPE

_MAX_UNIT: Final = 1 << 30
_MAX_TOTAL: Final = 2.0**56  # of all terms' sizes, so that no sum overflows


def lp_scale(network: Network) -> float:
    """What the LP's costs are multiplied by: HiGHS's tolerances suit short arcs that cost up to 1,000."""
    total = 0.0
    for customer in range(1, network.size):
        costs = sorted([network.cost[arc] for arc in network.forward.entering[customer][:64]])
        total += float(costs[len(costs) // 8]) if costs else 0.0
    typical = max(total / float(network.size), 1e-6 * float(network.ceiling))
    return min(1.0, 1000.0 / typical)


@final
class Prices:
    """A solution costs at least (`constant` + the sum of `reduced` over its arcs) / `unit`.

    The LP's first rows are the degree equations: one for entering each customer, and in the arc master then
    one for leaving each.
    """

    def __init__(self, network: Network, rows: Rows) -> None:
        self.unit: i64 = 1
        self.constant: i64 = 0
        self.duals = vec[i64]()  # by row of the LP
        self.reduced = filled(network.arcs, 0)
        self._network = network
        self._rows = rows

    def compute(self, duals: vec[float], scale: float, with_costs: bool = True) -> None:
        """From the duals of an LP whose costs are ours times `scale`. Without costs, from a Farkas ray."""
        network, rows = self._network, self._rows
        self._round(duals, scale, float(network.ceiling) if with_costs else 0.0)
        rounded, reduced = self.duals, self.reduced
        customers = network.size - 1
        entering, leaving = filled(network.size, 0), filled(network.size, 0)
        self.constant = 0
        for row in range(rows.first):
            self.constant += rounded[row]
            if row < customers:
                entering[row + 1] = rounded[row]
            else:
                leaving[row - customers + 1] = rounded[row]
        unit: i64 = self.unit if with_costs else 0
        cost, head, tail = network.cost, network.head, network.tail
        for arc in range(network.arcs):
            reduced[arc] = cost[arc] * unit - entering[head[arc]] - leaving[tail[arc]]
        position = rows.first
        for cut in rows.active:
            dual = rounded[position]
            if (dual > 0 and cut.lower <= -HUGE) or (dual < 0 and cut.upper >= HUGE):
                rounded[position] = 0
            elif dual != 0:
                self.constant += dual * (cut.lower if dual > 0 else cut.upper)
                arcs, coefficients = cut.arcs, cut.coefficients
                for k in range(len(arcs) if cut.kind == NO_TYPE else 0):
                    reduced[arcs[k]] -= dual * coefficients[k]
            position += 1

    def by_type(self) -> list[vec[i64]]:
        """`reduced` with each type's own costs and rows, on the arcs that it may drive."""
        network, rows = self._network, self._rows
        if len(network.types) == 1:
            return [self.reduced]
        typed = [copied(self.reduced) for _ in network.types]
        for kind, vehicle in enumerate(network.types):
            reduced, cost, least = typed[kind], vehicle.cost, network.cost
            for arc in range(network.arcs):
                reduced[arc] += max(cost[arc] - least[arc], 0) * self.unit
        for position, row in enumerate(rows.active):
            if row.kind != NO_TYPE:
                reduced = typed[row.kind]
                for arc in row.arcs:
                    reduced[arc] -= self.duals[rows.first + position]
        return typed

    def rounded_up(self, total: i64) -> i64:
        """A bound in `unit`s, on the integer cost grid."""
        return -(-total // self.unit)

    def _round(self, duals: vec[float], scale: float, costs: float) -> None:
        """`costs` is the most that the arcs' own costs can add to a total."""
        rows = self._rows
        spread = 4.0 * float(self._network.size)  # at least any right-hand side
        mass = 0.0
        for row in range(len(duals)):
            weight = float(rows.active[row - rows.first].weight) if row >= rows.first else 0.0
            mass += abs(duals[row]) * (spread + weight) / scale
        self.unit = _MAX_UNIT
        while self.unit > 1 and (mass + costs) * float(self.unit) > _MAX_TOTAL:
            self.unit >>= 1
        factor = min(float(self.unit), _MAX_TOTAL / (mass + 1.0)) / scale
        rounded = filled(len(duals), 0)
        for row in range(len(duals)):
            dual = duals[row] * factor
            rounded[row] = i64(dual + 0.5 if dual > 0.0 else dual - 0.5)
        self.duals = rounded
