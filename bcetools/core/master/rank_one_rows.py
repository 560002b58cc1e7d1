"""The rank-1 cuts in the route master's LP."""

from typing import Final, final

from librt.vecs import extend, vec
from mypy_extensions import i64

from bcetools.core.cuts.rank_one import RankOneCut, RankOneReader
from bcetools.core.cuts.rank_one_separation import RankOneSeparator
from bcetools.core.limits import Limits
from bcetools.core.master.rows import Row, Rows
from bcetools.core.network import Network
from bcetools.core.packed import HUGE, copied, filled, ranked
from bcetools.core.tuning import Cutting
from bcetools.core.vehicles import Route

MAX_DUALS: Final = 20_000


@final
class RankOneRow(Row):
    def __init__(self, subset: RankOneCut) -> None:
        super().__init__(vec[i64](), vec[i64](), -HUGE, subset.most)
        self.cut = subset


@final
class RankOneRows:
    def __init__(self, network: Network, rows: Rows, limits: Limits, tuning: Cutting) -> None:
        self.added: i64 = 0
        self._rows = rows
        self._tuning = tuning
        self._limits = limits
        self._duals: dict[int, float] = {}  # by cut: where a row that replaces it starts from
        self._size = network.size
        self._heads = network.head
        self._search = RankOneSeparator(network, limits)
        self._reader = RankOneReader(network)

    def active(self) -> list[RankOneCut]:
        return [row.cut for row in self._wanted()]

    def become(self, subsets: list[RankOneCut]) -> None:
        """Have just these in the LP."""
        missing = {id(subset): subset for subset in subsets}
        self._duals |= {row.cut.key: row.dual for row in self._wanted()}
        self._rows.remove([row for row in self._wanted() if missing.pop(id(row.cut), None) is None])
        for subset in missing.values():
            row = RankOneRow(subset)
            row.dual = self._duals.pop(subset.key, 0.0)
            self._rows.want(row)
        if len(self._duals) > MAX_DUALS:
            self._duals = {}

    def separate(
        self, routes: list[vec[i64]], values: vec[float], limited: bool, by_nodes: bool = False
    ) -> bool:
        """Add violated cuts. One that the LP has with too short a memory is replaced."""
        tuning = self._tuning
        routes = [routes[k] for k in range(len(routes)) if values[k] > tuning.least_weight]
        values = vec[float]([value for value in values if value > tuning.least_weight])
        most: i64 = (tuning.round_cuts if limited else tuning.pool_cuts) * (1 + self._size // 150)
        each: i64 = tuning.round_cuts_each if limited else tuning.pool_cuts_each
        spare: i64 = tuning.candidates if limited else 1
        found = self._search.violated(routes, values, spare * most, spare * each)
        subsets = {subset.key: subset for subset in self.active()}
        if limited:
            found = self._cheapest(
                [subsets.get(cut.key, cut) for cut in found], routes, values, by_nodes, most, each
            )
        for subset in found:
            subsets[subset.key] = subset
        self.added += len(found)
        self.become(list(subsets.values()))
        return len(found) > 0

    def add_rules(self, cuts: list[RankOneCut], routes: list[Route], values: vec[float]) -> bool:
        """Add those that are violated. Some are never slack, so once they are many the idle ones make way."""
        rows = self._wanted()
        known, fresh = {row.cut.key for row in rows}, list[RankOneCut]()
        for cut in cuts:
            if cut.key not in known:
                known.add(cut.key)
                self._reader.take(cut)
                total = 0.0
                for k in range(len(routes)):
                    total += values[k] * float(self._reader.coefficient(routes[k].arcs))
                if total > float(cut.most) + self._tuning.least_rule_violation:
                    fresh.append(cut)
        self._limits.poll(6e-8 * float(len(cuts) * len(routes)))
        if not fresh:
            return False
        idle: list[Row] = [row for row in rows if row.cut.is_rule and row.dual == 0.0]
        self._rows.remove(idle[: max(0, len(idle) - self._tuning.idle_rule_cuts)])
        self.become(self.active() + fresh)
        self.added += len(fresh)
        return True

    def _cheapest(
        self,
        cuts: list[RankOneCut],
        routes: list[vec[i64]],
        values: vec[float],
        by_nodes: bool,
        most: i64,
        each: i64,
    ) -> list[RankOneCut]:
        """Give the cuts memories, and take those that are most violated for the arcs that they add."""
        reader = self._reader
        limited: list[RankOneCut] = []
        scores: list[float] = []
        heavy = [
            routes[k] for k in reversed(list(ranked(values))) if values[k] > self._tuning.least_remembered
        ]
        for cut in cuts:
            reader.take(cut)
            arcs = reader.memory_for(heavy, by_nodes)
            limited.append(cut.with_memory(extend(copied(cut.memory), arcs)))
            violation = -float(cut.most) - self._tuning.least_violation
            for k in range(len(routes)):
                violation += values[k] * float(reader.coefficient(routes[k]))
            scores.append(
                -violation / float(len(arcs) + len(cut.memory) // 2 + 1) ** self._tuning.memory_weight
            )
        self._limits.poll(6e-8 * float(len(cuts) * len(routes)))
        chosen: list[RankOneCut] = []
        counts, loads = filled(self._size, 0), filled(self._size, 0)
        most_load: i64 = self._tuning.round_memories_each
        for rank in ranked(vec[float](scores)):
            cut = limited[rank]
            if (
                len(chosen) < most
                and scores[rank] < 0.0
                and max([counts[member] for member in cut.members]) < each
            ):
                within = {self._heads[arc] for arc in cut.memory}
                if max([loads[node] for node in within], default=0) >= most_load:
                    continue
                for node in within:
                    loads[node] += 1
                chosen.append(cut)
                for member in cut.members:
                    counts[member] += 1
        return chosen

    def _wanted(self) -> list[RankOneRow]:
        return [row for row in self._rows.active + self._rows.pending if isinstance(row, RankOneRow)]
