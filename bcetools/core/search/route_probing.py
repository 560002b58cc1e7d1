"""Step 4 for the route master under rules: the CP model checks the LP's routes, alone and together."""

from itertools import combinations, pairwise
from typing import final

from librt.vecs import vec
from mypy_extensions import i64

from bcetools.core.cp.literals import arc_of, used
from bcetools.core.cuts.rank_one import RankOneCut
from bcetools.core.cuts.route_rows import apart_cut, stretch_cut, together_cut
from bcetools.core.master.master import Master
from bcetools.core.packed import Marks, ranked
from bcetools.core.vehicles import NO_TYPE, Route


@final
class RouteProbing:
    """Each nogood becomes a clause, and a cut over routes that holds below the node."""

    def __init__(self, master: Master) -> None:
        self._master = master
        self._tuning = master.strategy.tuning.cutting
        self._ordered = Marks(master.network.size)
        self._ordered.assign(master.model.ordered)
        self._taken = Marks(master.network.size)
        self._rounds: i64 = 0
        self._standing: list[RankOneCut] = []
        for rule in master.network.rules:
            if rule.kind == "apart":
                self._standing.append(apart_cut(vec[i64](list(rule.customers))))
            elif rule.kind == "together":
                pairs = (
                    combinations(rule.customers, 2) if len(rule.customers) < 10 else pairwise(rule.customers)
                )
                self._standing += [together_cut(one, other) for one, other in pairs]

    def begin(self, depth: i64) -> None:
        self._rounds = self._tuning.root_probes if depth == 0 else self._tuning.node_probes

    def separate(self) -> bool:
        """True if the master has taken a cut."""
        master = self._master
        cuts = list(self._standing)
        if self._rounds > 0 and len(master.model.ordered) > 0:
            routes = self._suspects()
            alone = [route for route in routes if self._try([route], cuts)]
            for _ in range(self._tuning.probe_orders):
                kept = self._try(alone, cuts)
                alone = [route for route in alone if route not in kept] + kept
        if not cuts or not master.add_route_cuts(cuts):
            return False
        self._rounds -= 1
        return True

    def _suspects(self) -> list[Route]:
        """The LP's routes whose order a constraint may mind, the heaviest first."""
        routes, weights = self._master.solution()
        heads = self._master.network.head
        return [
            routes[rank]
            for rank in ranked(vec[float]([-weight for weight in weights]))
            if weights[rank] > self._tuning.probed_weight
            and routes[rank].kind != NO_TYPE
            and any(self._ordered.has(heads[arc]) for arc in routes[rank].arcs)
        ]

    def _try(self, routes: list[Route], cuts: list[RankOneCut]) -> list[Route]:
        """Assume each route that shares no customer with those before it. Returns those that hold."""
        engine, heads = self._master.model.engine, self._master.network.head
        node = engine.trail.level
        kept: list[Route] = []
        self._taken.clear()
        for route in routes:
            stops = {heads[arc] for arc in route.arcs}
            if len(stops) < len(route.arcs) or any(self._taken.has(stop) for stop in stops if stop > 0):
                continue
            level = engine.trail.level
            if self._assume(route):
                kept.append(route)
                for stop in stops:
                    self._taken.add(stop)
            else:
                arcs = vec[i64]([arc_of(literal) for literal in self._master.model.analysis.since(node)])
                if cut := stretch_cut(self._master.network, arcs):
                    cuts.append(cut)
                engine.backtrack(level)
            self._master.limits.poll(4e-8 * float(len(route.arcs) * self._master.network.size))
        engine.backtrack(node)
        return kept

    def _assume(self, route: Route) -> bool:
        """The arcs at the depot come last, since a nogood is stronger without them."""
        model, arcs = self._master.model, route.arcs
        for k in range(1, len(arcs) + 1):
            literal = used(arcs[k % len(arcs)])
            if model.trail.is_false(literal):
                model.analysis.refute(literal)
                return False
            if not model.trail.is_true(literal) and not model.engine.assume(literal):
                model.engine.clauses.learn(model.analysis.first_uip())
                return False
        return True
