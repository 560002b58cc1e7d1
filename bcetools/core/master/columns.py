"""The route master's columns."""

from typing import final

from librt.vecs import append, vec
from mypy_extensions import i64

from bcetools.core.cuts.rank_one import RankOneReader
from bcetools.core.master.lp import INFINITY, Batch, LinearProgram, as_bound
from bcetools.core.master.rank_one_rows import RankOneRow
from bcetools.core.master.rows import Row, Rows, coefficient_of, number_of
from bcetools.core.network import Network
from bcetools.core.packed import Marks, Stack, filled, ranked, zeros
from bcetools.core.pricing.admission import Admission
from bcetools.core.pricing.cut_states import CutStates
from bcetools.core.vehicles import NO_TYPE, Route


@final
class Column:
    """A route; or without arcs, an artificial variable, which keeps the LP feasible at a price."""

    def __init__(self, route: Route, row: Row | None = None) -> None:
        self.route = route
        self.arcs = route.arcs
        self.row = row  # that an artificial variable relaxes, unless that is a degree equation
        self.key = route.key
        self.open = True  # whether the LP may use it
        self.weight = 0.0  # at the last optimum
        self.banned = False  # since the relaxation has become tighter


@final
class Columns:
    """`all[k]` is column k of the LP."""

    def __init__(
        self, network: Network, admission: Admission, lp: LinearProgram, rows: Rows, scale: float, spare: i64
    ) -> None:
        self.all = [Column(Route(vec[i64](), NO_TYPE, 0)) for _ in range(2 * rows.first)]
        self.penalty = scale * float(
            3 * max([max(one.cost) for one in network.types] + [max(network.cost)]) + 1
        )  # the cost of an artificial variable
        self._network = network
        self._admission = admission
        self._lp = lp
        self._rows = rows
        self._scale = scale
        self._spare: i64 = max(spare, spare * rows.first // 150)
        self._by_key: dict[int, Column] = {}
        self._reader = RankOneReader(network)
        self._rank_one = CutStates(network)
        self._cuts_version: i64 = -1
        self._coefficients = filled(network.arcs, 0)
        self._totals = vec[i64]()
        self._touched = Stack()
        self._seen = Marks(network.size)
        batch = Batch()
        for sign in (1, -1):
            for row in range(rows.first):
                # With a limit on serving a customer twice, no box for the duals can make the LP unbounded.
                batch.open(0.0, INFINITY if sign > 0 else 2.0, self.penalty)
                batch.put(row, sign)
        lp.add_columns(batch)

    def add(self, routes: list[Route]) -> i64:
        """Add the routes that the LP lacks, and count them."""
        fresh: list[Route] = []
        revived: i64 = 0
        for route in routes:
            column = Column(route)
            known = self._by_key.get(column.key)
            if known is None:
                self._by_key[column.key] = column
                self.all.append(column)
                fresh.append(route)
            elif known.banned:
                known.banned = False
                revived += 1
        self._lp.add_columns(self.written(fresh))
        if revived > 0:
            self.follow_trail()
        return len(fresh) + revived

    def written(self, routes: list[Route]) -> Batch:
        """The routes' costs, and their entries in the rows that the LP has."""
        self._load_cuts()
        self._totals = filled(self._rows.first + len(self._rows.active), 0)
        batch = Batch()
        for route in routes:
            self._write(route, batch)
        self._lp.limits.poll(3e-8 * float(batch.indices.size))
        return batch

    def routes(self) -> list[Route]:
        """Those that the LP may use."""
        return [column.route for column in self.all if column.open and len(column.arcs) > 0]

    def add_pending_rows(self) -> None:
        batch, artificial = Batch(), Batch()
        position: i64 = self._rows.first + len(self._rows.active)
        relaxed: list[Column] = []
        for row in self._rows.take_pending():
            batch.open(as_bound(row.lower), as_bound(row.upper))
            self._write_row(row, batch)
            for sign in [1, -1] if row.variable >= 0 else [1] if row.lower > 0 else []:
                relaxed.append(Column(Route(vec[i64](), NO_TYPE, 0), row))
                artificial.open(0.0, INFINITY, self.penalty)
                artificial.put(position, sign)
            position += 1
        self._lp.add_rows(batch)
        self._lp.add_columns(artificial)
        self.all += relaxed

    def follow_trail(self) -> bool:
        """Close the routes that use a removed arc, and open the others. True if any changed."""
        changed, upper = vec[i64](), vec[float]()
        for position, column in enumerate(self.all):
            allowed = not column.banned and self._admission.admits(column.route)
            if allowed != column.open:
                column.open = allowed
                changed, upper = append(changed, position), append(upper, INFINITY if allowed else 0.0)
        self._lp.bound_columns(changed, vec[float]([0.0] * len(changed)), upper)
        return len(changed) > 0

    def adopt(self, routes: list[Route], weights: vec[float]) -> None:
        """Have just these routes, with these weights in place of the LP's solution."""
        by_key: dict[int, float] = {}
        for k in range(len(routes)):
            key = routes[k].key
            by_key[key] = by_key.get(key, 0.0) + weights[k]
        doomed = Marks(len(self.all))
        for position, column in enumerate(self.all):
            if len(column.arcs) > 0 and column.key not in by_key:
                doomed.add(position)
        self._delete(doomed)
        self.add(routes)
        self._lp.values = vec[float]([by_key[one.key] if len(one.arcs) > 0 else 0.0 for one in self.all])

    def note_solution(self) -> None:
        """Keep it in the columns and rows, where it outlasts changes to the LP."""
        for position, column in enumerate(self.all):
            column.weight = self._lp.values[position]
        for position, row in enumerate(self._rows.active):
            row.dual = self._lp.duals[self._rows.first + position]

    def weights(self) -> vec[float]:
        """Of `routes`."""
        return vec[float]([column.weight for column in self.all if column.open and len(column.arcs) > 0])

    def in_use(self) -> tuple[list[Route], vec[float]]:
        """The routes of the LP's solution, and their values."""
        routes: list[Route] = []
        values = vec[float]()
        for position in range(len(self._lp.values)):
            if self._lp.values[position] > 1e-9 and len(self.all[position].arcs) > 0:
                routes.append(self.all[position].route)
                values = append(values, self._lp.values[position])
        return routes, values

    def uses_artificial(self, of_customers: bool = False) -> bool:
        for position in range(2 * self._rows.first if of_customers else len(self._lp.values)):
            if self._lp.values[position] > 1e-7 and len(self.all[position].arcs) == 0:
                return True
        return False

    def raise_penalty(self) -> None:
        self.penalty *= 4.0
        artificial = [position for position, column in enumerate(self.all) if len(column.arcs) == 0]
        self._lp.price_columns(vec[i64](artificial), vec[float]([self.penalty] * len(artificial)))

    def confine_duals(self, centre: vec[float], width: float) -> None:
        """Price the customers' artificial variables so that their duals stay within `width` of the centre."""
        costs = [dual + width for dual in centre] + [width - dual for dual in centre]
        self._lp.price_columns(vec[i64](range(len(costs))), vec[float](costs))

    def free_duals(self) -> None:
        self.confine_duals(zeros(self._rows.first), self.penalty)

    def has_cycle(self, route: vec[i64]) -> bool:
        self._seen.clear()
        for arc in route:
            if self._seen.has(self._network.head[arc]):
                return True
            self._seen.add(self._network.head[arc])
        return False

    def clean(self) -> None:
        """After a solve: once there are many, delete the nonbasic columns that promise least."""
        if len(self.all) < 3 * self._rows.first + len(self._rows.active) + 2 * self._spare:
            return
        reduced = self._lp.reduced_costs()
        spare, scores = Stack(), vec[float]()
        doomed = Marks(len(self.all))
        for position in range(len(reduced)):
            column = self.all[position]
            if abs(reduced[position]) > 1e-7 and len(column.arcs) > 0:
                if column.open:
                    spare.push(position)
                    scores = append(scores, reduced[position])
                else:
                    doomed.add(position)
        for rank in ranked(scores)[self._spare :]:
            doomed.add(spare.items[rank])
        self._delete(doomed)

    def drop_orphans(self) -> None:
        """Delete the artificial variables of rows that have left the LP."""
        doomed = Marks(len(self.all))
        for position, column in enumerate(self.all):
            if column.row is not None and not column.row.wanted:
                doomed.add(position)
        self._delete(doomed)

    def _delete(self, doomed: Marks) -> None:
        gone = Stack()
        kept: list[Column] = []
        for position, column in enumerate(self.all):
            if doomed.has(position):
                gone.push(position)
                self._by_key.pop(column.key, None)
            else:
                kept.append(column)
        self.all = kept
        self._lp.delete_columns(gone.copy())

    def _load_cuts(self) -> None:
        if self._cuts_version != self._rows.version:
            self._cuts_version = self._rows.version
            active = self._rows.active
            positions = [self._rows.first + k for k, row in enumerate(active) if isinstance(row, RankOneRow)]
            self._rank_one.load(
                [row.cut for row in active if isinstance(row, RankOneRow)], vec[i64](positions)
            )

    def _write(self, route: Route, batch: Batch) -> None:
        network, totals, touched, positions = (
            self._network,
            self._totals,
            self._touched,
            self._rows.positions.items,
        )
        touched.clear()
        self._rank_one.wholes(route.arcs, touched)
        for k in range(touched.size):
            totals[touched.items[k]] += 1
        kinds = self._rows.kinds.items
        for arc in route.arcs:
            if network.head[arc] > 0:
                totals[network.head[arc] - 1] += 1
                touched.push(network.head[arc] - 1)
            for entry in self._rows.entries[arc]:
                position = positions[number_of(entry)]
                if position >= 0 and (
                    kinds[number_of(entry)] == NO_TYPE or kinds[number_of(entry)] == route.kind
                ):
                    totals[position] += coefficient_of(entry)
                    touched.push(position)
        batch.open(0.0, INFINITY, float(route.cost) * self._scale)
        for k in range(touched.size):
            position = touched.items[k]
            if totals[position] != 0:
                batch.put(position, totals[position])
                totals[position] = 0

    def _write_row(self, row: Row, batch: Batch) -> None:
        coefficients = self._coefficients
        rank_one = isinstance(row, RankOneRow)
        if isinstance(row, RankOneRow):
            self._reader.take(row.cut)
        for k in range(len(row.arcs)):
            coefficients[row.arcs[k]] = row.coefficients[k]
        for position, column in enumerate(self.all):
            total: i64 = 0
            if rank_one:
                total = self._reader.coefficient(column.arcs)
            elif row.kind == NO_TYPE or row.kind == column.route.kind:
                for arc in column.arcs:
                    total += coefficients[arc]
            if total != 0:
                batch.put(position, total)
        for arc in row.arcs:
            coefficients[arc] = 0
