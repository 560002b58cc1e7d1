"""The two-index master of Figure 1. Few arcs are in the LP at a time; the others are priced in."""

from typing import Final, final

from librt.vecs import append, vec
from mypy_extensions import i64

from bcetools.core.cp.model import Model
from bcetools.core.limits import Limits, Stopped
from bcetools.core.listener import Listener
from bcetools.core.master.lp import Batch, as_bound
from bcetools.core.master.master import Master
from bcetools.core.master.objective import Objective
from bcetools.core.master.rows import coefficient_of, number_of
from bcetools.core.packed import HUGE, Heap, Stack, filled, magnitude
from bcetools.core.strategy import Strategy

FIRST_ARCS: Final = 4  # the cheapest into and out of each customer
COLUMN_PATIENCE: Final = 30
ESTIMATE_ITERATIONS: Final = 32

_FREE: Final = 0
_USED: Final = 1
_UNUSED: Final = 2


@final
class ArcMaster(Master):
    def __init__(
        self, model: Model, strategy: Strategy, limits: Limits, listener: Listener, fewest_routes: i64
    ) -> None:
        super().__init__(
            "arcs", model, strategy, limits, listener, 2 * (model.network.size - 1), fewest_routes
        )
        self._objective = Objective(model, self.rows, self.prices)
        self._columns = filled(model.network.arcs, -1)  # by arc
        self._arcs = Stack()  # by column, as are the next two
        self._states = Stack()
        self._used_at = Stack()
        self._entering = Stack()
        self._clock: i64 = 0
        self._row_patience: i64 = strategy.tuning.cutting.row_patience
        self._infeasible = False
        self._solved = False
        self._choose_first_arcs()

    def solve(self, cutoff: i64) -> bool:
        retried = False
        if self._solved:
            self._retire()
        while True:
            self._update_lp()
            self._solved = self.lp.solve()
            self._infeasible = not self._solved
            self.prices.compute(self.lp.duals, self.scale if self._solved else 1.0, self._solved)
            total = self._objective.evaluate()
            self.limits.poll(1e-8 * float(self.network.arcs))
            if self._solved:
                self.bound = max(self.bound, self.prices.rounded_up(total))
                self.value = self.lp.objective / self.scale
                if self.prices.rounded_up(total) >= cutoff:
                    return False
                self._read_flows()
                priced = self._price(1e-6 / self.scale)
                if not self.rows.recall(self.flows) and not priced:
                    return True
            elif total > 0:
                self.bound = HUGE
                return False
            elif not self._price(1e-9):
                if retried:
                    raise Stopped("lp_failure")
                retried = True
                self.lp.forget_basis()

    def explain(self, cutoff: i64) -> bool:
        self._objective.fail(0 if self._infeasible else (cutoff - 1) * self.prices.unit)
        self.model.rests_on_incumbent |= not self._infeasible
        return True

    def tighten(self, cutoff: i64) -> bool:
        return self._objective.fix_arcs((cutoff - 1) * self.prices.unit)

    def is_quick(self) -> bool:
        return True

    def offer(self, routes: list[list[int]], types: list[int]) -> None:
        for route in routes:
            for arc in self.network.arcs_of(route):
                if arc >= 0:
                    self._want(arc)

    def begin_estimates(self) -> None:
        self._update_lp()
        self.lp.solve()
        self.lp.remember_basis()
        self._solved = False

    def estimate(self) -> float:
        self._follow_trail()
        value = self.lp.estimate(ESTIMATE_ITERATIONS)
        self.lp.recall_basis()
        return value / self.scale

    def _choose_first_arcs(self) -> None:
        cheapest = Heap()
        for graph in (self.network.forward, self.network.backward):
            for customer in range(1, graph.size):
                cheapest.size = 0
                for arc in graph.leaving[customer]:
                    if not self.trail.is_unused(arc):
                        cheapest.push(self.network.cost[arc] if graph.head[arc] > 0 else -1, arc)
                for _ in range(min(FIRST_ARCS + 1, cheapest.size)):
                    self._want(cheapest.pop())

    def _want(self, arc: i64) -> None:
        if self._columns[arc] == -1:
            self._columns[arc] = -2
            self._entering.push(arc)

    def _price(self, tolerance: float) -> bool:
        """Want the best arc of negative reduced cost into each node, and the best out of each."""
        network, reduced = self.network, self.prices.reduced
        threshold = -i64(tolerance * float(self.prices.unit))
        best = filled(2 * network.size, -1)
        for k in range(self._objective.negative.size):
            arc = self._objective.negative.items[k]
            if self._columns[arc] == -1 and reduced[arc] < threshold:
                out, into = 2 * network.tail[arc], 2 * network.head[arc] + 1
                if best[out] < 0 or reduced[arc] < reduced[best[out]]:
                    best[out] = arc
                if best[into] < 0 or reduced[arc] < reduced[best[into]]:
                    best[into] = arc
        for arc in best:
            if arc >= 0:
                self._want(arc)
        return self._entering.size > 0

    def _update_lp(self) -> None:
        for customer in range(1, self.network.size):
            for arc in (self.model.successors.chosen(customer), self.model.predecessors.chosen(customer)):
                if arc >= 0:
                    self._want(arc)
        self._add_columns()
        self._follow_trail()
        batch = Batch()
        for row in self.rows.take_pending():
            batch.open(as_bound(row.lower), as_bound(row.upper))
            for k in range(len(row.arcs)):
                if self._columns[row.arcs[k]] >= 0:
                    batch.put(self._columns[row.arcs[k]], row.coefficients[k])
        self.lp.add_rows(batch)

    def _add_columns(self) -> None:
        network, positions = self.network, self.rows.positions.items
        batch = Batch()
        while self._entering.size > 0:
            arc = self._entering.pop()
            self._columns[arc] = self._arcs.size
            self._arcs.push(arc)
            self._states.push(_FREE)
            self._used_at.push(self._clock)
            batch.open(0.0, 1.0, float(network.cost[arc]) * self.scale)
            if network.head[arc] > 0:
                batch.put(network.head[arc] - 1, 1)
            if network.tail[arc] > 0:
                batch.put(network.size - 2 + network.tail[arc], 1)
            for entry in self.rows.entries[arc]:
                if positions[number_of(entry)] >= 0:
                    batch.put(positions[number_of(entry)], coefficient_of(entry))
        self.lp.add_columns(batch)

    def _follow_trail(self) -> None:
        """The first channel: what the CP model has fixed is fixed in the LP."""
        columns, lower, upper = vec[i64](), vec[float](), vec[float]()
        for column in range(self._arcs.size):
            arc = self._arcs.items[column]
            state: i64 = _USED if self.trail.is_used(arc) else _UNUSED if self.trail.is_unused(arc) else _FREE
            if state != self._states.items[column]:
                self._states.items[column] = state
                columns = append(columns, column)
                lower = append(lower, 1.0 if state == _USED else 0.0)
                upper = append(upper, 0.0 if state == _UNUSED else 1.0)
        self.lp.bound_columns(columns, lower, upper)
        self.rows.follow_trail()

    def _read_flows(self) -> None:
        self.flows.clear()
        values = self.lp.values
        for column in range(self._arcs.size):
            self.flows.add(self._arcs.items[column], values[column])

    def _retire(self) -> None:
        """Take idle rows and columns out of the LP. They are slack or nonbasic, so the basis survives."""
        self._clock += 1
        arcs, used_at, states = self._arcs.items, self._used_at.items, self._states.items
        nearly_basic = i64(1e-3 * float(self.prices.unit) / self.scale)
        idle = Stack()
        for column in range(self._arcs.size):
            if self.lp.values[column] > 0.0 or magnitude(self.prices.reduced[arcs[column]]) <= nearly_basic:
                used_at[column] = self._clock
            elif self._clock - used_at[column] > COLUMN_PATIENCE:
                idle.push(column)
        self.rows.retire(self._row_patience)
        if idle.size < 16 + self._arcs.size // 8:
            return
        self.lp.delete_columns(idle.copy())
        for column in idle.copy():
            self._columns[arcs[column]] = -1
        kept: i64 = 0
        for column in range(self._arcs.size):
            if self._columns[arcs[column]] >= 0:
                self._columns[arcs[column]] = kept
                arcs[kept], used_at[kept], states[kept] = arcs[column], used_at[column], states[column]
                kept += 1
        self._arcs.size = self._used_at.size = self._states.size = kept
