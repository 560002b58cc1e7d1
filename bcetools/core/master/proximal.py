"""A first-order stand-in for the route LP, which finds good duals long before the simplex method would."""

import math
from typing import Final, final

from librt.vecs import append, vec
from mypy_extensions import i64

from bcetools.core.limits import Limits
from bcetools.core.master.lp import Batch
from bcetools.core.packed import Stack, ranked, zeros
from bcetools.core.pricing.admission import Admission
from bcetools.core.vehicles import Route

_FULL_SWEEPS: Final = 8  # one sweep in so many visits the columns that are not in use
_PRIMES: Final = [104_729, 1_299_709, 15_485_863, 179_424_673, 611_953]


@final
class ProximalMaster:
    """The LP's dual, less the squared distance from a centre over twice `step` (Rockafellar 1976).

    The duals are the centre plus `step` times what the columns' `weights` leave of each row. Hildreth's
    method (1957) sets one weight at a time, to make its reduced cost zero. Nothing here is exact, and nothing
    needs to be: any duals give a bound once they are priced.
    """

    def __init__(self, centre: vec[float], step: float, limits: Limits) -> None:
        """Each row is an equation with 1 on its right, until `bound_row` says otherwise."""
        self.step = step  # from the next move of the centre on
        self.duals = centre[:]
        self.targets = vec[float]([1.0] * len(centre))  # by row: the activity that is aimed at
        self.routes: list[Route] = []
        self.weights = vec[float]()
        self._lower = self.targets[:]
        self._upper = self.targets[:]
        self._scales = self.targets[:]  # by row: its share of the step
        self._centre = centre[:]
        self._step = step
        self._limits = limits
        self._batch = Batch()
        self._norms = vec[float]()  # by column; 0 if it is closed
        self._reduced = vec[float]()
        self._saved: list[vec[float]] = []
        self._batch.starts.push(0)

    def bound_row(self, row: i64, lower: float, upper: float) -> None:
        self._lower[row], self._upper[row] = lower, upper

    def add(self, routes: list[Route], batch: Batch) -> None:
        for column in range(len(routes)):
            end = batch.starts.items[column + 1] if column + 1 < len(routes) else batch.indices.size
            self._append(routes[column], batch, column, end, 0.0)

    def start_from(self, weights: vec[float]) -> None:
        """Of the first routes."""
        for column in range(len(weights)):
            self.weights[column] = max(weights[column], 0.0)

    def close(self, admission: Admission) -> None:
        """Until `restore`, do without the routes that the trail rules out."""
        for column in range(len(self.routes)):
            if not admission.admits(self.routes[column]):
                self.drop(column)

    def drop(self, column: i64) -> None:
        self.weights[column] = self._norms[column] = 0.0

    def scale_rows(self, first: i64, counts_rows: list[int], boost: float) -> None:
        """From this row on, those with large entries take smaller steps, or they would hold up the others.

        The duals of rows that count vehicles must move by a fixed cost, so their steps get a boost.
        """
        batch, squares, counts = self._batch, zeros(len(self.duals)), zeros(len(self.duals))
        for k in range(batch.indices.size):
            squares[batch.indices.items[k]] += batch.values[k] * batch.values[k]
            counts[batch.indices.items[k]] += 1.0
        for row in range(first, len(self.duals)):
            self._scales[row] = ((1.0 + counts[row]) / (1.0 + squares[row])) ** 0.75
        for counted in counts_rows:
            self._scales[counted] *= boost
        for column in range(len(self.routes)):
            self._norms[column] = self._norm(column)

    def _norm(self, column: i64) -> float:
        batch, norm = self._batch, 0.0
        for k in range(batch.starts.items[column], batch.starts.items[column + 1]):
            norm += batch.values[k] * batch.values[k] * self._scales[batch.indices.items[k]]
        return norm

    def save(self) -> None:
        self._saved = [self.duals[:], self.weights[:], self._norms[:]]

    def restore(self) -> None:
        """The routes that came since `save` stay."""
        self.duals, weights, norms = self._saved
        for column in range(len(self.routes)):
            self.weights[column] = weights[column] if column < len(weights) else 0.0
            self._norms[column] = norms[column] if column < len(norms) else self._norms[column]

    def residual(self) -> float:
        """By how much the weights miss a row, in the root mean square."""
        total = 0.0
        for row in range(len(self.duals)):
            total += (self.duals[row] - self._centre[row]) * (self.duals[row] - self._centre[row])
        return math.sqrt(total / float(len(self.duals))) / self._step

    def violation(self) -> float:
        """How far to lower each customer's dual, for no known route to have a negative reduced cost."""
        worst = 0.0
        for column in range(len(self.routes)):
            if self._norms[column] > 0.0 and self._reduced[column] < 1e-3 * self._batch.costs[column]:
                worst = max(worst, -self._reduced_cost(column) / float(self.routes[column].stops))
        return worst

    def value(self) -> float:
        """The duals' objective."""
        total = 0.0
        for row in range(len(self.duals)):
            total += self.duals[row] * self.targets[row]
        return total

    def iterate(self, steps: i64, sweeps: i64) -> None:
        """So many times: move the centre to the duals, and solve."""
        for _ in range(steps):
            self._step, self._centre = self.step, self.duals[:]
            for row in range(len(self.duals)):
                self.duals[row] += self._step * self._scales[row] * self.targets[row]
            for column in range(len(self.routes)):
                if self.weights[column] > 0.0:
                    self._shift(column, self._step * self.weights[column])
            self._aim()
            self.solve(sweeps)

    def _aim(self) -> None:
        """Within its bounds, a row's target is whatever makes its dual zero."""
        for row in range(len(self.duals)):
            step = self._step * self._scales[row]
            free = self.targets[row] - self.duals[row] / step
            target = min(max(free, self._lower[row]), self._upper[row])
            self.duals[row] = step * (target - free)
            self.targets[row] = target

    def solve(self, sweeps: i64) -> None:
        active = Stack()
        steps: i64 = 0
        for sweep in range(sweeps):
            if sweep % _FULL_SWEEPS == 0:
                active.clear()
                for column in range(len(self.routes)):
                    steps += self._adjust(column)
                    if self.weights[column] > 0.0:
                        active.push(column)
            else:
                at = sweep
                stride: i64 = _PRIMES[sweep % len(_PRIMES)]
                for _ in range(active.size):  # like routes lie together, and a mixed order converges sooner
                    at = (at + stride) % active.size
                    steps += self._adjust(active.items[at])
            self._aim()
            steps += 2 * len(self.duals)
        self._limits.poll(2e-9 * float(steps))

    def keep(self, spare: i64) -> None:
        """Forget all but the columns in use and the `spare` most promising."""
        routes, batch, weights, reduced, norms = (
            self.routes,
            self._batch,
            self.weights,
            self._reduced,
            self._norms,
        )
        self.routes, self._batch = [], Batch()
        self.weights, self._norms, self._reduced = vec[float](), vec[float](), vec[float]()
        self._batch.starts.push(0)
        for column in ranked(reduced):
            if weights[column] > 0.0 or (spare > 0 and norms[column] > 0.0):
                spare -= 0 if weights[column] > 0.0 else 1
                self._append(routes[column], batch, column, batch.starts.items[column + 1], weights[column])

    def _append(self, route: Route, batch: Batch, column: i64, end: i64, weight: float) -> None:
        own = self._batch
        for k in range(batch.starts.items[column], end):
            own.put(batch.indices.items[k], i64(batch.values[k]))
        own.starts.push(own.indices.size)
        own.costs = append(own.costs, batch.costs[column])
        self.routes.append(route)
        self.weights = append(self.weights, weight)
        self._norms = append(self._norms, self._norm(len(self._norms)))
        self._reduced = append(self._reduced, 0.0)

    def _reduced_cost(self, column: i64) -> float:
        batch, duals = self._batch, self.duals
        rows, values = batch.indices.items, batch.values
        reduced = batch.costs[column]
        for k in range(batch.starts.items[column], batch.starts.items[column + 1]):
            reduced -= values[k] * duals[rows[k]]
        return reduced

    def _adjust(self, column: i64) -> i64:
        """Returns the steps taken."""
        if self._norms[column] == 0.0:
            return 1
        reduced = self._reduced_cost(column)
        entries = self._batch.starts.items[column + 1] - self._batch.starts.items[column]
        self._reduced[column] = reduced
        change = max(-self.weights[column], -reduced / (self._step * self._norms[column]))
        if change == 0.0:
            return 5 + entries
        self.weights[column] += change
        self._shift(column, self._step * change)
        return 10 + 2 * entries

    def _shift(self, column: i64, amount: float) -> None:
        batch, duals = self._batch, self.duals
        rows, values = batch.indices.items, batch.values
        scales = self._scales
        for k in range(batch.starts.items[column], batch.starts.items[column + 1]):
            row = rows[k]
            duals[row] -= amount * values[k] * scales[row]
