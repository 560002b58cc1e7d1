"""Shrinks what the route master prices as the gap closes: by eliminating arcs, then by enumerating routes."""

from typing import final

from librt.vecs import extend, vec
from mypy_extensions import i64

from bcetools.core.master.lagrangian import Lagrangian
from bcetools.core.master.master import Master
from bcetools.core.master.parcels import packed_up, unpacked
from bcetools.core.master.proof import PriceStep
from bcetools.core.master.warm_start import WarmStart
from bcetools.core.packed import Marks, copied
from bcetools.core.pricing.enumeration import MAX_POOL_ARCS, Enumeration
from bcetools.core.pricing.pool import RoutePool
from bcetools.core.pricing.pricer import Pricer
from bcetools.core.vehicles import VehicleGraph
from bcetools.core.workers import Lost, Task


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
        self._task: Task | None = None  # an enumeration at this node
        self._step: PriceStep | None = None  # whose prices it has, for a proof
        self._alone = False  # whether the next must do without a worker, as one was lost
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
                self._lagrangian.note_reduction()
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
        self._lagrangian.note_reduction()
        if self._enumeration and self._task is None and (gap < subtree.enumerate_at or overdue):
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

    def collect(self, subtree: WarmStart, wait: bool) -> bool:
        """Take up a worker's enumeration if it is due, or if told to `wait`. True if it gave a pool."""
        task, workers = self._task, self._master.listener.workers
        if task is None or workers is None or not (wait or task.is_due()):
            return False
        self._task = None
        try:
            self._adopt(subtree, unpacked(workers.finish(task), [self._master.network]))
        except Lost:
            self._alone, subtree.eliminate_at = True, 1e30
        return subtree.pool is not None

    def abandon(self) -> None:
        """The search has left the node."""
        if self._task is not None and self._master.listener.workers is not None:
            self._master.listener.workers.cancel(self._task)
        self._task = None

    def _enumerate(self, subtree: WarmStart, most: i64, gap: float, stops: float) -> None:
        """With a worker, the search goes on cutting meanwhile."""
        workers, network = self._master.listener.workers, self._master.network
        self._step = self._lagrangian.step
        if workers is not None and not self._alone and self._master.limits.work > self._tuning.first_shared:
            self._task = workers.start(lambda: packed_up(self._listed(most, gap, stops), [network]))
        if self._task is None:
            self._alone = False
            self._adopt(subtree, self._listed(most, gap, stops))

    def _adopt(self, subtree: WarmStart, outcome: RoutePool | float) -> None:
        if isinstance(outcome, float):
            subtree.enumerate_at = outcome
            return
        subtree.pool = outcome
        self.enumerated += outcome.size
        if self._step is not None:
            self._step.enumerates = True

    def _listed(self, most: i64, gap: float, stops: float) -> RoutePool | float:
        """The pool, or else the gap at which to try again."""
        master, tuning, limits = self._master, self._tuning, self._master.limits
        # Another route of the same cost and customers may lie outside a cutset's or a window's branch.
        ties = not master.rows.has_other_decisions()
        # The checker of certificates lists every order of a route's customers, and must find no more routes.
        ordered = master.model.ordered if master.proof is None else vec[i64](range(1, master.network.size))
        alone = (
            master.trail.upper(master.rows.fleet) == 1
            and len(master.network.loops) == 0
            and master.proof is None
        )
        share = tuning.alone_share if alone else tuning.enumeration_share
        deadline = limits.work + min(tuning.max_enumeration, 0.02 + share * limits.work)
        whole: RoutePool | None = None
        for one in [one for one in self._pricer.types if len(one.arcs) > 0]:
            enumeration = Enumeration(master.network, one, limits, most, ties, alone, ordered)
            pool = enumeration.run(
                deadline - limits.work, 0.0 if alone else stops * self._length(one.vehicle)
            )
            if pool is None or (whole is not None and whole.words + pool.words > MAX_POOL_ARCS):
                return gap * min(tuning.enumerate_again, 0.55 + float(enumeration.length) / max(stops, 1.0))
            whole = pool if whole is None else whole.joined(pool)
        return gap if whole is None else whole

    def _length(self, vehicle: VehicleGraph) -> float:
        """Of a type's routes, as a share of the largest type's."""
        return float(vehicle.capacity + 1) / float(self._master.network.capacity + 1)
