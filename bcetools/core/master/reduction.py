"""Shrinks what the route master prices as the gap closes: by eliminating arcs, then by enumerating routes."""

from typing import Final, final

from librt.vecs import extend, vec
from mypy_extensions import i64

from bcetools.core.master.generation import ColumnGeneration
from bcetools.core.master.master import Master
from bcetools.core.master.warm_start import WarmStart
from bcetools.core.packed import copied
from bcetools.core.pricing.enumeration import Enumeration
from bcetools.core.pricing.pricer import Pricer

# An attempt may take a share of the work so far. The next waits until the gap has shrunk by a factor.
ELIMINATION_SHARE: Final = 0.1
ELIMINATE_AGAIN: Final = 0.8
ENUMERATION_SHARE: Final = 0.08
ENUMERATE_AGAIN: Final = 0.85
MAX_ENUMERATION: Final = 10.0  # work


@final
class Reduction:
    def __init__(
        self, master: Master, generation: ColumnGeneration, pricer: Pricer, enumeration: bool
    ) -> None:
        self.enumerated: i64 = 0
        self._master = master
        self._generation = generation
        self._pricer = pricer
        self._enumeration = enumeration

    def reduce(self, subtree: WarmStart, cutoff: i64) -> vec[i64]:
        """After an exact pass: narrow `subtree`, and return the arcs that no better solution uses.

        A pool may lack solutions that are no better than one it has. So it never eliminates an arc, which the
        CP model would take to hold for all of them.
        """
        master, pricer = self._master, self._pricer
        most = self._generation.max_reduced_cost(cutoff)
        gap = float(most) / float(master.prices.unit)
        if subtree.pool is not None:
            subtree.pool = subtree.pool.within(self._generation.pool_costs, most)
            return vec[i64]()
        if gap >= subtree.eliminate_at or gap > 0.2 * master.value + 10.0:
            return vec[i64]()
        survivors = pricer.arcs_within(
            most, 6 * self._generation.work + ELIMINATION_SHARE * master.limits.work
        )
        subtree.eliminate_at = gap * (ELIMINATE_AGAIN if survivors is not None else ELIMINATE_AGAIN**2)
        if survivors is None:
            return vec[i64]()
        if self._enumeration and gap < subtree.enumerate_at:
            self._enumerate(subtree, most, gap)
        eliminated = vec[i64]([arc for arc in pricer.forward.graph.arcs if not survivors.has(arc)])
        if master.trail.level > 0:
            subtree.removed = extend(copied(subtree.removed), eliminated)
        return eliminated

    def _enumerate(self, subtree: WarmStart, most: i64, gap: float) -> None:
        master = self._master
        # A cheaper route through the same customers may lie outside a cutset's or a window's branch.
        dominance = not master.rows.has_other_decisions()
        enumeration = Enumeration(master.network, self._pricer, master.limits, most, dominance)
        subtree.pool = enumeration.run(min(MAX_ENUMERATION, 0.02 + ENUMERATION_SHARE * master.limits.work))
        if subtree.pool is not None:
            self.enumerated += subtree.pool.size
            return
        progress = float(enumeration.length) * master.flows.routes() / float(master.network.size)
        subtree.enumerate_at = gap * min(ENUMERATE_AGAIN, 0.4 + progress)
