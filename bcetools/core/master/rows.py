"""A master's rows beyond its degree equations: a pool of cuts, and the few of them that are in the LP."""

from typing import Final, final

from librt.vecs import append, vec
from mypy_extensions import i64

from bcetools.core.cp.literals import is_bound, variable_of
from bcetools.core.cp.trail import Trail
from bcetools.core.cuts.cut import Inequality, exits_of
from bcetools.core.cuts.flows import EPSILON, Flows
from bcetools.core.master.lp import LinearProgram
from bcetools.core.master.sparse import Sparsifier
from bcetools.core.network import Network
from bcetools.core.packed import HUGE, Stack, filled, magnitude, ranked, scrambled, zeros
from bcetools.core.vehicles import NO_TYPE

MAX_CUTS: Final = 8000
MAX_TERMS: Final = 8_000_000
MAX_COUNTERS: Final = 4000
MAX_RECALLED: Final = 40
MIN_RECALL_VIOLATION: Final = 1e-3

_COEFFICIENT_BITS: Final = 16
_COEFFICIENT_OFFSET: Final = 1 << (_COEFFICIENT_BITS - 1)


class Row:
    """lower <= the sum of coefficients[k] * x[arcs[k]] <= upper.

    A counter is a row whose sum, plus `offset`, is the CP model's `variable`, and takes its bounds from it.
    """

    def __init__(self, arcs: vec[i64], coefficients: vec[i64], lower: i64, upper: i64) -> None:
        weight: i64 = 0
        for coefficient in coefficients:
            weight += magnitude(coefficient)
        self.arcs = arcs
        self.coefficients = coefficients
        self.lower = lower
        self.upper = upper
        self.weight = weight  # the sum of the coefficients' sizes
        self.variable: i64 = -1
        self.offset: i64 = 0
        self.kind: i64 = NO_TYPE  # or the one type of vehicle whose routes count in it
        self.members = vec[i64]()  # these two as in `Inequality`
        self.multiples = vec[i64]()
        self.number: i64 = -1  # in the pool
        self.key: i64 = 0
        self.wanted = False  # in the LP, or about to be
        self.used_at: i64 = 0
        self.dual = 0.0  # at the last optimum


def number_of(entry: i64) -> i64:
    return entry >> _COEFFICIENT_BITS


def coefficient_of(entry: i64) -> i64:
    return (entry & (2 * _COEFFICIENT_OFFSET - 1)) - _COEFFICIENT_OFFSET


@final
class Rows:
    """`active[k]` is row `first + k` of the LP."""

    def __init__(
        self, network: Network, trail: Trail, lp: LinearProgram, first: i64, fewest_routes: i64
    ) -> None:
        self.first = first
        self.version: i64 = 0  # changes with `active`
        self.active: list[Row] = []
        self.pending: list[Row] = []
        # By arc: the pool's terms on it, to be read with `number_of` and `coefficient_of`.
        self.entries = vec[vec[i64]]([vec[i64]()] * network.arcs)
        self.kinds = Stack()  # by pool number
        self.positions = Stack()  # by pool number: the LP's row, or -1
        self.fleet: i64 = trail.new_variable(min(fewest_routes, network.vehicles), network.vehicles)
        self._network = network
        self._trail = trail
        self._lp = lp
        self._sparsifier = Sparsifier(network, trail)
        self._pool: list[Row] = []
        self._by_key: dict[int, Row] = {}
        self._terms: i64 = 0
        self._counters: dict[int, Row] = {}
        self._counted: dict[bytes, int] = {}
        self._typed: dict[int, int] = {}  # by type and node: the variable
        self._clock: i64 = 0
        self._add_counter(exits_of("fleet", network.forward, vec[i64]([0]), 0), self.fleet)
        for kind in range(len(network.types) if len(network.types) > 1 else 0):
            self.type_counter(kind, 0)
        self._lasting: i64 = len(self._pool)

    def add_cut(self, cut: Inequality) -> bool:
        """False if the LP has it already."""
        cut = self._sparsifier.sparsest(cut)
        key = cut.at_least
        for k in range(len(cut.arcs)):
            key = (key + scrambled(8 * cut.arcs[k] + (cut.coefficients[k] & 7))) & (HUGE - 1)
        row = self._by_key.get(key)
        if row is None:
            row = Row(cut.arcs, cut.coefficients, cut.at_least, HUGE)
            row.key, row.members, row.multiples = key, cut.members, cut.multiples
            self._by_key[key] = row
            self._index(row)
        return self.want(row)

    def counter(self, customers: vec[i64]) -> i64:
        """A CP variable for the number of times that routes leave the set, or -1 if there are too many."""
        members = bytearray(self._network.size)
        for customer in customers:
            members[customer] = 1
        variable = self._counted.get(bytes(members), -1)
        if variable < 0 and len(self._counters) < MAX_COUNTERS:
            variable = self._counted[bytes(members)] = self._trail.new_variable(1, len(customers))
            self._add_counter(exits_of("cutset", self._network.forward, customers, 0), variable)
        elif variable >= 0:
            self.want(self._counters[variable])
        return variable

    def type_counter(self, kind: i64, node: i64) -> i64:
        """A CP variable for the number of times that vehicles of one type leave the node, or -1."""
        variable = self._typed.get(kind * self._network.size + node, -1)
        if variable >= 0:
            self.want(self._counters[variable])
        elif len(self._counters) < MAX_COUNTERS:
            vehicle = self._network.types[kind]
            arcs = vec[i64]([arc for arc in self._network.forward.leaving[node] if vehicle.cost[arc] >= 0])
            row = Row(arcs, filled(len(arcs), 1), -HUGE, HUGE)
            row.variable = variable = self._trail.new_variable(0, 1 if node > 0 else vehicle.count)
            row.kind, row.members = kind, vec[i64]([node])
            self._typed[kind * self._network.size + node] = variable
            self._register(row)
        return variable

    def counted_by(self, literal: i64) -> Row | None:
        """The counter that a literal bounds, if it bounds one."""
        return self._counters.get(variable_of(literal) & ~1) if is_bound(literal) else None

    def has_other_decisions(self) -> bool:
        """Whether any decision is on something other than an arc, a type or the number of routes."""
        for literal in self._trail.decisions.copy():
            if is_bound(literal) and variable_of(literal) & ~1 != self.fleet:
                row = self._counters.get(variable_of(literal) & ~1)
                if row is None or row.kind == NO_TYPE:
                    return True
        return False

    def want(self, row: Row) -> bool:
        row.used_at = self._clock
        if row.wanted:
            return False
        row.wanted = True
        self.pending.append(row)
        return True

    def follow_trail(self) -> None:
        """Give the counters the CP model's bounds."""
        for row in self._decided():
            self.want(row)
        for position, row in enumerate(self.active):
            if row.variable >= 0 and self._update(row):
                self._lp.bound_row(self.first + position, row.lower, row.upper)

    def take_pending(self) -> list[Row]:
        """The rows that the master must now append to the LP."""
        rows, self.pending = self.pending, []
        self.version += len(rows)
        for row in rows:
            if row.variable >= 0:
                self._update(row)
            if row.number >= 0:
                self.positions.items[row.number] = self.first + len(self.active)
            self.active.append(row)
        return rows

    def recall(self, flows: Flows) -> bool:
        """Want the pool's most violated cuts. False if there are none."""
        totals = zeros(len(self._pool))
        for k in range(flows.arcs.size):
            arc = flows.arcs.items[k]
            flow = flows.value[arc]
            for entry in self.entries[arc]:
                totals[number_of(entry)] += flow * float(coefficient_of(entry))
        violated: list[Row] = []
        slacks = vec[float]()
        for row in self._pool:
            slack = totals[row.number] - float(row.lower)
            if slack < -MIN_RECALL_VIOLATION and not row.wanted and row.variable < 0:
                violated.append(row)
                slacks = append(slacks, slack)
        if not violated:
            return False
        for rank in ranked(slacks)[:MAX_RECALLED]:
            self.want(violated[rank])
        return True

    def retire(self, patience: i64) -> None:
        """After an optimal solve: move the rows that have long been slack from the LP to the pool."""
        self._clock += 1
        activities = self._lp.activities
        idle: list[Row] = []
        for position, row in enumerate(self.active):
            activity = activities[self.first + position]
            tight = activity < float(row.lower) + EPSILON or activity > float(row.upper) - EPSILON
            if tight or 0 <= row.number < self._lasting:
                row.used_at = self._clock
            elif self._clock - row.used_at > patience:
                idle.append(row)
        if len(idle) >= 8 + len(self.active) // 16:
            self.remove(idle)
        if len(self._pool) > MAX_CUTS + len(self._counters) or self._terms > MAX_TERMS:
            self._purge()

    def remove(self, rows: list[Row]) -> None:
        for row in rows:
            row.wanted = False
        gone = Stack()
        kept: list[Row] = []
        for position, row in enumerate(self.active):
            if row.number >= 0:
                self.positions.items[row.number] = self.first + len(kept) if row.wanted else -1
            if row.wanted:
                kept.append(row)
            else:
                gone.push(self.first + position)
        self.active = kept
        self.version += gone.size
        self.pending = [row for row in self.pending if row.wanted]
        self._lp.delete_rows(gone.copy())

    def _decided(self) -> list[Row]:
        rows: list[Row] = []
        for literal in self._trail.decisions.copy():
            if is_bound(literal) and variable_of(literal) & ~1 in self._counters:
                rows.append(self._counters[variable_of(literal) & ~1])
        return rows

    def _update(self, row: Row) -> bool:
        lower = self._trail.lower(row.variable) - row.offset
        upper = self._trail.upper(row.variable) - row.offset
        changed = lower != row.lower or upper != row.upper
        row.lower, row.upper = lower, upper
        return changed

    def _add_counter(self, total: Inequality, variable: i64) -> None:
        sparse = self._sparsifier.sparsest(total)
        row = Row(sparse.arcs, sparse.coefficients, -HUGE, HUGE)
        row.variable, row.offset = variable, -sparse.at_least
        row.members, row.multiples = sparse.members, sparse.multiples
        self._register(row)

    def _register(self, row: Row) -> None:
        self._counters[row.variable] = row
        self._index(row)
        self.want(row)

    def _index(self, row: Row) -> None:
        row.number = len(self._pool)
        self._pool.append(row)
        self.positions.push(-1)
        self.kinds.push(row.kind)
        self._terms += len(row.arcs)
        for k in range(len(row.arcs)):
            entry = (row.number << _COEFFICIENT_BITS) + row.coefficients[k] + _COEFFICIENT_OFFSET
            self.entries[row.arcs[k]] = append(self.entries[row.arcs[k]], entry)

    def _purge(self) -> None:
        """Forget the half of the spare cuts that has been idle longest."""
        spare = [row for row in self._pool if not row.wanted and row.variable < 0]
        if len(spare) < len(self._pool) // 4:
            return
        forgotten = filled(len(self._pool), 0)
        for rank in ranked(vec[float]([float(row.used_at) for row in spare]))[: len(spare) // 2 + 1]:
            forgotten[spare[rank].number] = 1
            del self._by_key[spare[rank].key]
        kept = [row for row in self._pool if forgotten[row.number] == 0]
        self.entries = vec[vec[i64]]([vec[i64]()] * self._network.arcs)
        self._pool = []
        self.positions.clear()
        self.kinds.clear()
        self._terms = 0
        for row in kept:
            self._index(row)
        for position, row in enumerate(self.active):
            if row.number >= 0:
                self.positions.items[row.number] = self.first + position
