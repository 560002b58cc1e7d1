"""Bidirectional pricing, and arc elimination by reduced cost."""

from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

from bcetools.core.cp.model import Model
from bcetools.core.cuts.rank_one import RankOneCut
from bcetools.core.limits import Limits
from bcetools.core.packed import HUGE, Heap, Marks, filled
from bcetools.core.pricing.cut_states import CutStates
from bcetools.core.pricing.graph import PricingGraph, goes_by_load, steps_of
from bcetools.core.pricing.idle_cycles import idle_groups
from bcetools.core.pricing.joins import Joins
from bcetools.core.pricing.labelling import Labelling
from bcetools.core.pricing.neighbourhoods import Neighbourhoods

LIKELY_ARCS: Final = 5
EXACT: Final = 0  # as a beam
MAX_JOINS: Final = 600
MAX_ROUTES: Final = 60
MAX_VISITS: Final = 15  # of one customer, by the routes of one pass


@final
class Pricer:
    """Prices ng-routes. Until `enforce_load`, they may be overloaded, which is still a relaxation."""

    def __init__(self, model: Model, limits: Limits) -> None:
        network, steps = model.network, steps_of(model)
        ng, cut_states = Neighbourhoods(network), CutStates(network)
        for group in idle_groups(model):
            for node in group:
                for other in group:
                    ng.add(node, other)
        for customer in range(1, network.size):
            ng.start(customer)
            limits.poll(network.take_work())
        self.ng = ng
        self.cut_states = cut_states
        self.forward = Labelling(network, PricingGraph(model, network.forward, steps), ng, cut_states, limits)
        self.backward = Labelling(
            network, PricingGraph(model, network.backward, steps), ng, cut_states, limits
        )
        self.least: i64 = 0  # after an exact pass: no route's reduced cost is less, and this is at most 0
        self.routes: list[vec[i64]] = []
        self._model = model
        self._network = network
        self._share = 0.5  # of the horizon that the forward direction takes
        self._turn: i64 = 0
        self._balanced = False  # by an exact pass, which then alone moves the share
        self._reduced = vec[i64]()
        self._likely = Marks(network.arcs)

    def enforce_load(self) -> None:
        self.forward.with_load = self.backward.with_load = not goes_by_load(self._model)

    def take_prices(self, reduced: vec[i64], subsets: list[RankOneCut], cut_states: vec[i64]) -> None:
        self._reduced = reduced
        self.cut_states.load(subsets, cut_states)

    def likely_arcs(self, routes: list[vec[i64]]) -> Marks:
        """For a quick heuristic: the arcs of these routes, the depot's, and each customer's cheapest."""
        network, likely, reduced = self._network, self._likely, self._reduced
        likely.clear()
        for route in routes:
            for arc in route:
                likely.add(arc)
        dearest = Heap()
        for node in range(network.size):
            dearest.size = 0
            for arc in network.forward.leaving[node]:
                if node == 0 or network.head[arc] == 0:
                    likely.add(arc)
                elif dearest.size < LIKELY_ARCS or reduced[arc] < -dearest.keys[0]:
                    if self._model.trail.is_unused(arc):
                        continue
                    dearest.push(-reduced[arc], arc)
                    if dearest.size > LIKELY_ARCS:
                        dearest.pop()
            for k in range(dearest.size):
                likely.add(dearest.values[k])
        return likely

    def price(self, beam: i64, tolerance: i64, work: float, only: Marks | None = None) -> bool:
        """Set `routes` to some whose reduced cost is under -tolerance. False if it took too much work."""
        forward, backward, graph = self.forward, self.backward, self.forward.graph
        forward.graph.build(self._reduced, only)
        backward.graph.build(self._reduced, only)
        forward.beam = backward.beam = beam
        forward.work_left = backward.work_left = work / 2
        self._turn = graph.ready[0] + i64(self._share * float(graph.due[0] - graph.ready[0]))
        joins = Joins(MAX_JOINS)
        joins.under = joins.least = -tolerance
        finished = backward.run_to(-self._turn - 1) and forward.run_and_join(self._turn, backward, joins)
        self.least = joins.least
        self.routes = self._varied(joins)
        if finished and beam != 1 and (beam == EXACT or not self._balanced):
            self._balanced |= beam == EXACT
            self._share += (
                0.1 * float(backward.labels - forward.labels) / float(backward.labels + forward.labels)
            )
            self._share = min(max(self._share, 0.0), 1.0)
        return finished

    def arcs_within(self, most: i64, work: float) -> Marks | None:
        """After an exact pass: the arcs of all routes whose reduced cost is at most `most`.

        This leaves the backward labels of all those routes, as completion bounds for enumeration.
        """
        forward, backward = self.forward, self.backward
        forward.work_left = backward.work_left = work / 2
        survivors = Marks(self._network.arcs)
        if not forward.run_within(self._turn, backward, most + 1, survivors):
            return None
        survivors.clear()
        return survivors if backward.run_within(-HUGE, forward, most + 1, survivors) else None

    def _varied(self, joins: Joins) -> list[vec[i64]]:
        """The cheapest routes, but not too many through the same customers."""
        routes: list[vec[i64]] = []
        visits = filled(self._network.size, 0)
        for slot in joins.take_slots():
            customers = self.forward.path(joins.forward[slot])[::-1] + self.backward.path(
                joins.backward[slot]
            )
            crowded: i64 = 0
            for customer in customers:
                crowded += 1 if visits[customer] >= MAX_VISITS else 0
            if 4 * crowded < 3 * len(customers):
                for customer in customers:
                    visits[customer] += 1
                routes.append(self._network.arcs_of(customers))
                if len(routes) >= MAX_ROUTES * (1 + self._network.size // 150):
                    break
        return routes
