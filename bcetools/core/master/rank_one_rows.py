"""The subset-row cuts in the route master's LP."""

from typing import Final, final

from librt.vecs import extend, vec
from mypy_extensions import i64

from bcetools.core.cuts.rank_one import RankOneCut, RankOneReader
from bcetools.core.cuts.rank_one_separation import RankOneSeparator
from bcetools.core.limits import Limits
from bcetools.core.master.rows import Row, Rows
from bcetools.core.network import Network
from bcetools.core.packed import HUGE, copied

ROUND_CUTS: Final = 50
ROUND_CUTS_EACH: Final = 4  # on one customer
POOL_FACTOR: Final = 2  # more are affordable when routes are priced by inspection


@final
class RankOneRow(Row):
    def __init__(self, subset: RankOneCut) -> None:
        super().__init__(vec[i64](), vec[i64](), -HUGE, subset.most)
        self.subset = subset


@final
class RankOneRows:
    def __init__(self, network: Network, rows: Rows, limits: Limits) -> None:
        self.added: i64 = 0
        self._rows = rows
        self._size = network.size
        self._search = RankOneSeparator(network, limits)
        self._reader = RankOneReader(network)

    def active(self) -> list[RankOneCut]:
        return [row.subset for row in self._wanted()]

    def become(self, subsets: list[RankOneCut]) -> None:
        """Have just these in the LP."""
        missing = {id(subset): subset for subset in subsets}
        self._rows.remove([row for row in self._wanted() if missing.pop(id(row.subset), None) is None])
        for subset in missing.values():
            self._rows.want(RankOneRow(subset))

    def separate(
        self, routes: list[vec[i64]], values: vec[float], limited: bool, by_nodes: bool = False
    ) -> bool:
        """Add violated cuts. One that the LP has with too short a memory is replaced."""
        factor: i64 = 1 if limited else POOL_FACTOR
        most = factor * ROUND_CUTS * (1 + self._size // 150)
        found = self._search.violated(routes, values, most, factor * ROUND_CUTS_EACH)
        subsets = {subset.key: subset for subset in self.active()}
        for subset in found:
            if limited:
                known = subsets.get(subset.key, subset)
                self._reader.take(known)
                subset = known.with_memory(
                    extend(copied(known.memory), self._reader.memory_for(routes, by_nodes))
                )
            subsets[subset.key] = subset
        self.added += len(found)
        self.become(list(subsets.values()))
        return len(found) > 0

    def _wanted(self) -> list[RankOneRow]:
        return [row for row in self._rows.active + self._rows.pending if isinstance(row, RankOneRow)]
