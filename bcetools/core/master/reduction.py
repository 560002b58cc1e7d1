"""Shrinks what the route master prices as the gap closes: by eliminating arcs, then by enumerating routes."""

from typing import final

from librt.vecs import extend, vec
from mypy_extensions import i64

from bcetools.core.master.lagrangian import Lagrangian
from bcetools.core.master.master import Master
from bcetools.core.master.warm_start import WarmStart
from bcetools.core.packed import copied
from bcetools.core.pricing.enumeration import Enumeration
from bcetools.core.pricing.pricer import Pricer


@final
class Reduction:
    __deletable__ = ["_master"]  # noqa: RUF012

    def __init__(self, master: Master, lagrangian: Lagrangian, pricer: Pricer, enumeration: bool) -> None:
        self.enumerated: i64 = 0
        self._master = master
        self._lagrangian = lagrangian
        self._tuning = master.strategy.tuning.reducing
        self._pricer = pricer
        self._enumeration = enumeration
        self._retry_at = 1e30  # the work at which enumeration is tried again, even at the same gap

    def close(self) -> None:
        del self._master

    def reduce(self, subtree: WarmStart, cutoff: i64, stops: float) -> vec[i64]:
        """After an exact pass: narrow `subtree`, and return the arcs that no better solution uses.

        A pool may lack solutions that are no better than one it has. So it never eliminates an arc, which the
        CP model would take to hold for all of them.
        """
        master, pricer = self._master, self._pricer
        most = self._lagrangian.max_reduced_cost(cutoff)
        gap = float(most) / float(master.prices.unit)
        if subtree.pool is not None:
            subtree.pool = subtree.pool.within(self._lagrangian.pool_costs, most)
            return vec[i64]()
        overdue = self._enumeration and master.limits.work > self._retry_at
        if (gap >= subtree.eliminate_at and not overdue) or gap > 0.2 * master.value + 10.0:
            return vec[i64]()
        survivors = pricer.arcs_within(
            most,
            self._tuning.elimination_passes * self._lagrangian.work
            + self._tuning.elimination_share * master.limits.work,
        )
        subtree.eliminate_at = gap * (
            self._tuning.eliminate_again if survivors is not None else self._tuning.eliminate_again**2
        )
        self._retry_at = self._tuning.retry_growth * master.limits.work
        if survivors is None:
            return vec[i64]()
        if self._enumeration and (gap < subtree.enumerate_at or overdue):
            self._enumerate(subtree, most, gap, stops)
        eliminated = vec[i64]([arc for arc in pricer.arcs if not survivors.has(arc)])
        if master.trail.level > 0:
            subtree.removed = extend(copied(subtree.removed), eliminated)
        return eliminated

    def _enumerate(self, subtree: WarmStart, most: i64, gap: float, stops: float) -> None:
        master = self._master
        # A cheaper route through the same customers may lie outside a cutset's or a window's branch.
        dominance = not master.rows.has_other_decisions()
        alone = master.trail.upper(master.rows.fleet) == 1
        share = self._tuning.alone_share if alone else self._tuning.enumeration_share
        enumeration = Enumeration(master.network, self._pricer, master.limits, most, dominance, alone)
        subtree.pool = enumeration.run(
            min(self._tuning.max_enumeration, 0.02 + share * master.limits.work), 0.0 if alone else stops
        )
        if subtree.pool is not None:
            self.enumerated += subtree.pool.size
            return
        progress = float(enumeration.length) / max(stops, 1.0)
        subtree.enumerate_at = gap * min(self._tuning.enumerate_again, 0.55 + progress)
