"""The route master: a set-partitioning LP over routes, which shows itself to the search as arc flows."""

from random import Random
from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

from bcetools.core.cp.literals import unused
from bcetools.core.cp.model import Model
from bcetools.core.cp.trail import OBJECTIVE
from bcetools.core.cuts.flows import Flows
from bcetools.core.cuts.rank_one import RankOneCut
from bcetools.core.limits import Limits
from bcetools.core.listener import Listener
from bcetools.core.master.ascent import Ascent
from bcetools.core.master.columns import Columns
from bcetools.core.master.cut_rounds import CutRounds
from bcetools.core.master.diving import dive
from bcetools.core.master.generation import ColumnGeneration
from bcetools.core.master.lagrangian import Lagrangian
from bcetools.core.master.master import LEAST_VEHICLE, Master
from bcetools.core.master.rank_one_rows import RankOneRows
from bcetools.core.master.reduction import Reduction
from bcetools.core.master.stabilisation import DualBox, shares_of
from bcetools.core.master.warm_start import WarmStart
from bcetools.core.packed import Heap
from bcetools.core.pricing.pricer import Pricer
from bcetools.core.strategy import Strategy
from bcetools.core.vehicles import NO_TYPE, Route

ESTIMATE_ITERATIONS: Final = 128
CLEARLY_FRACTIONAL: Final = 0.15


class PricingFailed(Exception):
    """Even the root cannot be priced exactly within the limits on work and memory."""


@final
class RouteMaster(Master):
    def __init__(
        self, model: Model, strategy: Strategy, limits: Limits, listener: Listener, fewest_routes: i64
    ) -> None:
        super().__init__("routes", model, strategy, limits, listener, model.network.size - 1, fewest_routes)
        self.subtree = WarmStart()
        tuning = strategy.tuning
        self._tuning = tuning.cutting
        self._pricer = Pricer(model, limits, tuning.pricing)
        if len(model.network.types) > 1:
            self._pricer.counters = [self.rows.type_counter(k, 0) for k in range(len(model.network.types))]
        self._columns = Columns(
            model.network,
            self._pricer.admission,
            self.lp,
            self.rows,
            self.scale,
            tuning.pricing.spare_columns,
        )
        self._rank_one = RankOneRows(model.network, self.rows, limits, tuning.cutting)
        self._box = DualBox(self._columns, tuning.ascent)
        self._lagrangian = Lagrangian(self, self._pricer)
        self._generation = ColumnGeneration(self, self._columns, self._lagrangian, self._box)
        self._ascent = Ascent(self, self._columns, self._pricer, self._lagrangian, self._box)
        self._approximate = False  # whether the solution is the ascent's
        self._reduction = Reduction(self, self._lagrangian, self._pricer, strategy.has("enumeration"))
        self._use_rank_one = strategy.has("subset-row-cuts")
        self._offered: list[Route] = []
        self._best: list[Route] = []  # the incumbent's, which keep the LP feasible
        self._loops = [
            Route(vec[i64]([loop]), NO_TYPE, model.network.cost[loop]) for loop in model.network.loops
        ]
        self._routes: list[Route] = []  # of the LP's solution
        self._values = vec[float]()
        self._affordable: list[RankOneCut] = []  # the cuts at the last exact pass
        self._rounds = CutRounds(tuning.cutting)
        self._fresh_pool = False
        self._bounded = False  # whether the last solve ended in an exact pass

    def solve(self, cutoff: i64) -> bool:
        while True:
            self._prepare()
            self._lagrangian.failed, pool = False, self.subtree.pool
            wanted = -1e30 if self._lagrangian.is_on_trial() else self._rounds.wanted(self.bound, cutoff)
            self._approximate = self._ascent.pays() and self._ascent.run(cutoff, pool, wanted)
            if self.subtree.pool is pool and self._needs_simplex(cutoff):
                self._approximate = False
                self._generation.run(cutoff, pool)
            if self.bound >= cutoff:
                return False
            if self.subtree.pool is not pool:
                self._take_pool()
                continue
            self._read_solution()
            if not self._repair():
                self.rows.retire(0)
                self._columns.drop_orphans()
                self._bounded = self._lagrangian.exact
                if self._bounded:
                    self._affordable = self._rank_one.active()
                return True

    def is_overtaken(self) -> bool:
        return self._reduction.collect(self.subtree, False)

    def tighten(self, cutoff: i64) -> bool:
        if not self._lagrangian.exact:
            return True
        self._lagrangian.exact = False  # the labels of that pass are about to be overwritten
        had_pool = self.subtree.pool is not None
        eliminated = self._reduction.reduce(self.subtree, cutoff, self._longest())
        if self.subtree.pool is not None and not had_pool:
            self._take_pool()
        return self._remove(eliminated)

    def _take_pool(self) -> None:
        self._rounds.restart()
        self._fresh_pool = True
        self._rank_one.become(
            [cut if cut.is_rule else cut.with_memory(vec[i64]()) for cut in self._rank_one.active()]
        )
        self._ban_outdated()

    def strengthen(self, cutoff: i64) -> bool:
        if self._cut(cutoff):
            return True
        if self._lagrangian.counts_side(self._routes, self._values, True):
            return self._ban_outdated()
        again = self._approximate and not self._bounded and not self._rounds.ended
        self._rounds.ended = True
        if not again and self._reduction.collect(self.subtree, True):
            self._take_pool()
            return self._cut(cutoff)
        return again

    def _cut(self, cutoff: i64) -> bool:
        if self._fresh_pool:
            self._fresh_pool = False
            return True
        limited, work = self.subtree.pool is None, self._lagrangian.work
        if self.has_split_fleet(cutoff) or not self._rounds.go_on(self.value, cutoff, not limited, work):
            return False
        tighter = self.rows.recall(self.flows)
        if limited:
            tighter |= self._forbid_cycles()
        short, quick = self._stops() <= self._tuning.short_routes, work < self._tuning.quick_pricing
        if (
            not self._rounds.rank_one_waits(tighter and limited and not short and not quick)
            and self._use_rank_one
        ):
            tighter |= self._rank_one.separate(
                [route.arcs for route in self._routes], self._values, limited, short and quick
            )
        return tighter

    def solution(self) -> tuple[list[Route], vec[float]]:
        return self._routes, self._values

    def add_route_cuts(self, cuts: list[RankOneCut]) -> bool:
        return not self._rounds.has_given_up and self._rank_one.add_rules(cuts, self._routes, self._values)

    def split_cost(self) -> float:
        types = self.network.types
        counts = [0.0] * len(types)
        for k, route in enumerate(self._routes):
            if route.kind != NO_TYPE:
                counts[route.kind] += self._values[k]
        saved = 0.0
        for kind, count in enumerate(counts):
            fraction = abs(count - float(round(count)))
            if fraction > LEAST_VEHICLE:
                saved += (fraction * (1 - fraction)) ** 0.5 * float(types[kind].fixed)
        return saved

    def offer(self, routes: list[list[int]], types: list[int]) -> None:
        known = [self.network.route(self.network.arcs_of(routes[k]), types[k]) for k in range(len(routes))]
        offered = [route for route in known if route is not None]
        self._best = offered
        if len(self._box.centre) == 0:
            self._box.centre = vec[float]([share * self.scale for share in shares_of(self.network, offered)])
            if offered:
                self._pricer.learn_from(offered)

    def begin_estimates(self) -> None:
        self._columns.add_pending_rows()
        self._columns.follow_trail()
        if self._approximate:
            self._ascent.begin(self.strategy.tuning.ascent.trial_step)
            self.value = self._ascent.estimate(None, 0)  # what the children's estimates are set against
        else:
            self.lp.solve()
            self.lp.remember_basis()

    def estimate(self) -> float:
        self.rows.follow_trail()
        if self._approximate:
            return self._ascent.estimate(None, 0)
        self._columns.follow_trail()
        value = self.lp.estimate(ESTIMATE_ITERATIONS)
        self.lp.recall_basis()
        return value / self.scale

    def priced_estimate(self) -> float:
        if not self._approximate:
            return self.estimate()
        pool = self.subtree.pool
        self.rows.follow_trail()
        self._pricer.follow_trail()
        passes = self.strategy.tuning.branching.priced_passes
        return self._ascent.estimate(None if pool is None else pool.allowed(self._pricer.admission), passes)

    def type_flows(self) -> dict[tuple[int, int], float]:
        flows: dict[tuple[int, int], float] = {}
        for k, route in enumerate(self._routes):
            if route.kind != NO_TYPE and len(self.network.types) > 1:
                for arc in route.arcs:
                    key = (int(route.kind), int(self.network.tail[arc]))
                    flows[key] = flows.get(key, 0.0) + self._values[k]
        return flows

    def dive(self, noise: Random) -> Flows:
        """On long routes, too few columns survive a fixing for that to pay."""
        if not self._approximate or self._stops() > self.strategy.tuning.heuristics.dive_stops:
            return self.flows
        return dive(self, self._ascent, self._pricer, self.subtree.pool, noise)

    def promising(self, routes: list[list[int]], cutoff: i64, most: i64) -> list[tuple[list[int], int]]:
        """By their reduced costs."""
        network, pricer = self.network, self._pricer
        slack = (cutoff - 1) * self.prices.unit - self.prices.constant
        typed = [
            network.route(arcs, kind)
            for arcs in map(network.arcs_of, routes)
            for kind in range(len(network.types))
        ]
        candidates = self._columns.routes() + [route for route in typed if route is not None]
        cheapest = Heap()
        for number, route in enumerate(candidates):
            if (
                route.kind != NO_TYPE
                and not self._columns.has_cycle(route.arcs)
                and pricer.is_feasible(route)
            ):
                cost = pricer.reduced_cost(route)
                if cost <= slack:
                    cheapest.push(cost, number)
        self.limits.poll(3e-6 * float(len(candidates)))
        chosen = [candidates[cheapest.pop()] for _ in range(min(most, cheapest.size))]
        return [([int(network.head[arc]) for arc in route.arcs][:-1], int(route.kind)) for route in chosen]

    def close(self) -> None:
        self._lagrangian.close()
        self._generation.close()
        self._ascent.close()
        self._reduction.close()

    def save(self) -> WarmStart | None:
        saved = self.subtree.copy()
        saved.duals = self._box.centre
        saved.cuts = self._rank_one.active()
        saved.routes = [
            column.route for column in self._columns.all if len(column.arcs) > 0 and not column.banned
        ]
        return saved

    def restore(self, saved: WarmStart | None) -> bool:
        self._rounds.restart()
        self._reduction.abandon()
        self._fresh_pool = False
        if saved is None:
            return True
        self.subtree = saved.copy()
        self._affordable = saved.cuts
        self._box.centre = saved.duals
        self._rank_one.become(saved.cuts)
        self._offered = list(saved.routes)
        return self._remove(saved.removed)

    def statistics(self) -> dict[str, int]:
        return super().statistics() | {
            "exact_pricings": self._lagrangian.exact_passes,
            "heuristic_pricings": self._lagrangian.heuristic_passes,
            "enumerated_routes": self._reduction.enumerated,
            "subset_rows": self._rank_one.added,
        }

    def _prepare(self) -> None:
        """Bring the LP and the pool in line with the trail."""
        self.rows.follow_trail()
        self._columns.add_pending_rows()
        self._columns.add(
            [route for route in self._offered + self._best + self._loops if self._is_current(route)]
        )
        self._offered = []
        self._columns.follow_trail()
        self._pricer.alive = self.subtree.alive
        self._pricer.follow_trail()
        if self.subtree.pool is not None:
            self.subtree.pool = self.subtree.pool.allowed(self._pricer.admission)

    def _stops(self) -> float:
        """On a route of the LP's solution, in the mean."""
        return float(self.network.size) / max(self.flows.routes(), 1.0)

    def _longest(self) -> float:
        """The stops on the longest route that matters in the LP's solution."""
        return float(
            max([route.stops for k, route in enumerate(self._routes) if self._values[k] > 0.05], default=0)
        )

    def _needs_simplex(self, cutoff: i64) -> bool:
        """Only the simplex method settles a node whose solution is integral, or worth about the cutoff."""
        if self.bound >= cutoff or self._lagrangian.failed:
            return False
        if not self._approximate:
            return True
        self._read_solution()
        for arc in self.flows.fractional():
            if abs(self.flows.value[arc] - 0.5) < 0.5 - CLEARLY_FRACTIONAL and self.trail.is_free(arc):
                return False
        return True

    def _read_solution(self) -> None:
        self._routes, self._values = self._columns.in_use()
        self.flows.clear()
        for k in range(len(self._routes)):
            for arc in self._routes[k].arcs:
                self.flows.add(arc, self._values[k])

    def _repair(self) -> bool:
        """Mend what makes the LP's solution unfit. True if it must be solved again."""
        columns = self._columns
        if self._lagrangian.failed and self._lagrangian.drops_side():
            return True
        if self._lagrangian.failed or not (self._lagrangian.exact or self._approximate):
            return self._withdraw_cuts()
        if self._lagrangian.counts_side(self._routes, self._values, False) | self._lagrangian.counts_extras(
            self._routes
        ):
            return self._ban_outdated()
        if columns.uses_artificial() and columns.penalty < 1e4 * self.scale * float(self.network.ceiling):
            columns.raise_penalty()
            return True
        return not all(self._is_current(route) for route in self._routes) and self._ban_outdated()

    def _withdraw_cuts(self) -> bool:
        """Exact pricing has become too dear. With no cuts left to blame, the node keeps the bound it has."""
        if self._lagrangian.exact_passes == 0:
            raise PricingFailed
        self._rounds.give_up()
        cuts = self._rank_one.active()
        if len(self._affordable) >= len(cuts):
            self._affordable = cuts[: len(cuts) // 2]
        self._rank_one.become(self._affordable)
        return len(cuts) > 0

    def _is_current(self, route: Route) -> bool:
        """Whether the route is still part of the relaxation here."""
        if not self._pricer.admission.admits(route):
            return False
        if self.subtree.pool is not None:
            return self._pricer.is_feasible(route) and not self._columns.has_cycle(route.arcs)
        return self._pricer.keeps_counted(route) and (
            not self._columns.has_cycle(route.arcs) or self._pricer.ng.allows(route.arcs)
        )

    def _ban_outdated(self) -> bool:
        banned = False
        for column in self._columns.all:
            if column.open and len(column.arcs) > 0 and not self._is_current(column.route):
                column.banned = banned = True
        return banned

    def _forbid_cycles(self) -> bool:
        grown, tuning = False, self.strategy.tuning.pricing
        for route in self._routes:
            grown |= self._pricer.ng.forbid_cycles(route.arcs, tuning.longest_cycle, tuning.grown_ng_size)
        return grown and self._ban_outdated()

    def _remove(self, arcs: vec[i64]) -> bool:
        """Hand eliminated arcs to the CP model. All that pricing saw follows from the decisions."""
        trail = self.trail
        trail.cause = OBJECTIVE
        reason = trail.begin()
        trail.because_of_decisions()
        self.model.rests_on_incumbent |= len(arcs) > 0
        for arc in arcs:
            if not trail.infer(unused(arc), reason):
                return False
        return True
