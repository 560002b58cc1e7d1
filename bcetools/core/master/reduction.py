"""Shrinks what the route master prices as the gap closes: by eliminating arcs, then by enumerating routes."""

from typing import final

from librt.vecs import extend, vec
from mypy_extensions import i64

from bcetools.core.master.lagrangian import Lagrangian
from bcetools.core.master.master import Master
from bcetools.core.master.warm_start import WarmStart
from bcetools.core.packed import Marks, copied
from bcetools.core.pricing.enumeration import MAX_POOL_ARCS, Enumeration
from bcetools.core.pricing.pool import RoutePool
from bcetools.core.pricing.pricer import Pricer
from bcetools.core.vehicles import VehicleGraph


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
            smaller = subtree.pool.within(self._lagrangian.pool_costs, most)
            if master.proof is None or float(smaller.size) <= self._tuning.proved_share * float(
                subtree.pool.size
            ):
                subtree.pool = smaller
                self._lagrangian.note_reduction(False)
            return vec[i64]()
        overdue = self._enumeration and master.limits.work > self._retry_at
        if (gap >= subtree.eliminate_at and not overdue) or gap > 0.2 * master.value + 10.0:
            return vec[i64]()
        tuning, limits = self._tuning, master.limits
        deadline = (
            limits.work
            + tuning.elimination_passes * self._lagrangian.work
            + tuning.elimination_share * limits.work
        )
        alive: list[vec[i64]] = []
        for one in pricer.types:
            arcs = one.arcs_within(most, deadline - limits.work)
            if arcs is None:
                break
            alive.append(arcs)
        done = len(alive) == len(pricer.types)
        subtree.eliminate_at = gap * (tuning.eliminate_again if done else tuning.eliminate_again**2)
        self._retry_at = tuning.retry_growth * limits.work
        if not done:
            return vec[i64]()
        self._lagrangian.note_reduction(False)
        if self._enumeration and (gap < subtree.enumerate_at or overdue):
            self._enumerate(subtree, most, gap, stops)
        if len(alive) > 1:
            subtree.alive = alive
        eliminated = self._others(alive, self._lagrangian.max_loop_cost(cutoff))
        if master.trail.level > 0:
            subtree.removed = extend(copied(subtree.removed), eliminated)
        return eliminated

    def _others(self, alive: list[vec[i64]], most: i64) -> vec[i64]:
        """The arcs that no type is left with, and the loops whose reduced cost is over `most`."""
        network, trail = self._master.network, self._master.trail
        kept = Marks(network.arcs)
        for arcs in alive + [loop.arcs for loop in self._pricer.loops_under(max(most + 1, 0))]:
            for arc in arcs:
                kept.add(arc)
        return vec[i64](
            [
                arc
                for node in range(network.size)
                for arc in network.forward.leaving[node]
                if not kept.has(arc) and not trail.is_unused(arc)
            ]
        )

    def _enumerate(self, subtree: WarmStart, most: i64, gap: float, stops: float) -> None:
        master, tuning, limits = self._master, self._tuning, self._master.limits
        # Another route of the same cost and customers may lie outside a cutset's or a window's branch.
        ties = not master.rows.has_other_decisions()
        alone = master.trail.upper(master.rows.fleet) == 1 and len(master.network.loops) == 0
        alone &= master.proof is None
        ordered = master.model.ordered if master.proof is None else vec[i64](range(1, master.network.size))
        share = tuning.alone_share if alone else tuning.enumeration_share
        deadline = limits.work + min(tuning.max_enumeration, 0.02 + share * limits.work)
        whole: RoutePool | None = None
        for one in [one for one in self._pricer.types if len(one.arcs) > 0]:
            enumeration = Enumeration(master.network, one, limits, most, ties, alone, ordered)
            pool = enumeration.run(
                deadline - limits.work, 0.0 if alone else stops * self._length(one.vehicle)
            )
            if pool is None or (whole is not None and whole.words + pool.words > MAX_POOL_ARCS):
                progress = float(enumeration.length) / max(stops, 1.0)
                subtree.enumerate_at = gap * min(tuning.enumerate_again, 0.55 + progress)
                return
            whole = pool if whole is None else whole.joined(pool)
        subtree.pool = whole
        self._lagrangian.note_reduction(whole is not None)
        self.enumerated += 0 if whole is None else whole.size

    def _length(self, vehicle: VehicleGraph) -> float:
        """Of a type's routes, as a share of the largest type's."""
        return float(vehicle.capacity + 1) / float(self._master.network.capacity + 1)
