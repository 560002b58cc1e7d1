"""Bidirectional pricing, and arc elimination by reduced cost."""

from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

from bcetools.core.cp.model import Model
from bcetools.core.cuts.rank_one import RankOneCut
from bcetools.core.limits import Limits
from bcetools.core.packed import (
    HUGE,
    Heap,
    Marks,
    Stack,
    filled,
)
from bcetools.core.pricing.cut_states import CutStates
from bcetools.core.pricing.graph import PricingGraph
from bcetools.core.pricing.joins import Joins
from bcetools.core.pricing.labelling import Labelling
from bcetools.core.pricing.neighbourhoods import MAX_SIZE, Neighbourhoods
from bcetools.core.pricing.resources import LOAD, TIME, Resource, resources_of
from bcetools.core.tuning import Pricing

EXACT: Final = 0  # as a beam
MAX_IDLE_GROUP: Final = MAX_SIZE // 2


def _can_order(resource: Resource) -> bool:
    """Only the ng-sets stop a path from going round an idle cycle for ever, so they must hold it."""
    return resource.largest_idle_group() <= MAX_IDLE_GROUP


def can_price(model: Model) -> bool:
    time, load = resources_of(model)
    return _can_order(time) or (load.can_bind and _can_order(load))


@final
class Pricer:
    """Prices ng-routes, with labels in the order of the main resource.

    Until the other is known to bind, passes leave it out, which is still a relaxation.
    """

    def __init__(self, model: Model, limits: Limits, tuning: Pricing) -> None:
        network = model.network
        ng, cut_states, resources = Neighbourhoods(network), CutStates(network), resources_of(model)
        orders = [k for k in (TIME, LOAD) if resources[k].can_bind and _can_order(resources[k])] or [TIME]
        for order in orders:
            for group in resources[order].idle_groups():
                for node in group:
                    for other in group:
                        ng.add(node, other)
        for customer in range(1, network.size):
            ng.start(customer, tuning.ng_size)
            limits.poll(5e-8 * float(network.size))
        self.ng = ng
        self.cut_states = cut_states
        self.forward = Labelling(PricingGraph(network.forward, ng, cut_states), ng, cut_states, limits)
        self.backward = Labelling(PricingGraph(network.backward, ng, cut_states), ng, cut_states, limits)
        self.arcs = vec[i64]()  # those that the trail allows
        # By customer, after an exact pass: numbers up to 0, such that each route of a solution has a customer
        # whose number is no more than its reduced cost. And the stops of the route that set the number.
        self.least = filled(network.size, 0)
        self.least_stops = filled(network.size, 0)
        self.routes: list[vec[i64]] = []
        self.main: i64 = orders[0]
        self.side_binds = False
        self._can_swap = len(orders) == 2
        self._resources = resources
        self._model = model
        self._network = network
        self._limits = limits
        self._tuning = tuning
        self._shares = vec[float]([0.5, 0.5])  # by main resource: what the forward direction takes of it
        self._balancings = filled(2, 0)
        self._turn: i64 = 0
        self._reduced = vec[i64]()
        self._likely = Marks(network.arcs)
        self.follow_trail()

    def follow_trail(self) -> None:
        arcs, trail = Stack(), self._model.trail
        for node in range(self._network.size):
            for arc in self._network.forward.leaving[node]:
                if not trail.is_unused(arc):
                    arcs.push(arc)
        self.arcs = arcs.copy()
        for resource in self._resources:
            resource.read_windows()

    def learn_from(self, routes: list[vec[i64]]) -> None:
        """Guess from good routes which resources bind, and which of them should order the labels.

        On long routes a second resource multiplies the labels, so it waits until the LP shows a need.
        """
        tuning, (time, load) = self._tuning, self._resources
        looseness = time.looseness()
        load_binds = load.can_bind and load.usage(routes) > tuning.binding_usage
        time_binds = time.can_bind and (
            looseness < tuning.binding_usage or time.usage(routes) > tuning.binding_usage
        )
        short = sum([len(route) - 1 for route in routes]) <= tuning.short_routes * len(routes)
        if self._can_swap and load_binds and (not time_binds or (short and looseness > tuning.loose_windows)):
            self.main = LOAD
        self.side_binds = short and (time_binds if self.main == LOAD else load_binds)

    def can_swap(self) -> bool:
        return self._can_swap and self.side_binds

    def swap(self) -> None:
        """Order the labels by the other resource."""
        self.main = 1 - self.main

    def excess(self, route: vec[i64]) -> float:
        """The share of the route's stops that lie beyond a resource's limit."""
        return max([resource.excess(route) if resource.can_bind else 0.0 for resource in self._resources])

    def is_feasible(self, route: vec[i64]) -> bool:
        return self.excess(route) == 0.0

    def take_prices(self, reduced: vec[i64], cuts: list[RankOneCut], penalties: vec[i64]) -> None:
        self._reduced = reduced
        self.cut_states.load(cuts, penalties)

    def likely_arcs(self, routes: list[vec[i64]], each: i64) -> vec[i64]:
        """For a quick heuristic: the arcs of these routes, the depot's, and each customer's cheapest."""
        network, likely, reduced, trail = self._network, self._likely, self._reduced, self._model.trail
        likely.clear()
        for route in routes:
            for arc in route:
                likely.add(arc)
        dearest = Heap()
        for node in range(1, network.size):
            dearest.size = 0
            bar: i64 = HUGE
            for arc in network.forward.leaving[node]:
                if reduced[arc] < bar and network.head[arc] > 0 and not trail.is_unused(arc):
                    dearest.push(-reduced[arc], arc)
                    if dearest.size > each:
                        dearest.pop()
                        bar = -dearest.keys[0]
            for k in range(dearest.size):
                likely.add(dearest.values[k])
        for graph in (network.forward, network.backward):
            for arc in graph.leaving[0]:
                likely.add(arc)
        self._limits.poll(8e-9 * float(len(self.arcs)))
        return vec[i64]([arc for arc in self.arcs if likely.has(arc)])

    def price(self, arcs: vec[i64], beam: i64, tolerance: i64, work: float, margin: i64 = 0) -> bool:
        """Set `routes` to some whose reduced cost is under -tolerance. False if it took too much work."""
        forward, backward, graph = self.forward, self.backward, self.forward.graph
        for labelling in (forward, backward):
            self._build(labelling.graph, arcs, self.side_binds)
            labelling.beam, labelling.margin = beam, margin
        self._turn = graph.ready[0] + i64(self._shares[self.main] * float(graph.due[0] - graph.ready[0]))
        joins = Joins(graph.size, self._tuning.joins_each, -tolerance)
        backward.work_left = 0.6 * work
        finished = backward.run_to(-self._turn - 1)
        forward.work_left = 0.4 * work + backward.work_left
        finished = finished and forward.run_and_join(self._turn, backward, joins)
        for node in range(1, graph.size):
            slot = joins.best(node)
            self.least[node] = joins.costs[slot]
            self.least_stops[node] = len(self._customers(joins, slot)) if joins.forward[slot] >= 0 else 0
        self.routes = self._varied(joins)
        if finished and (beam == EXACT or self._balancings[self.main] == 0):
            self._balance(beam == EXACT)
        return finished

    def arcs_within(self, most: i64, work: float) -> Marks | None:
        """After an exact pass: the arcs of all routes whose reduced cost is at most `most`.

        This leaves the backward labels of all those routes, as completion bounds for enumeration, and a
        forward graph of those arcs with both resources.
        """
        forward, backward = self.forward, self.backward
        survivors = Marks(self._network.arcs)
        forward.work_left = 0.7 * work
        if not forward.run_within(self._turn, backward, most + 1, survivors):
            return None
        survivors.clear()
        backward.work_left = 0.3 * work + forward.work_left
        if not backward.run_within(-HUGE, forward, most + 1, survivors):
            return None
        self._build(forward.graph, vec[i64]([arc for arc in self.arcs if survivors.has(arc)]), True)
        return survivors

    def _build(self, graph: PricingGraph, arcs: vec[i64], with_side: bool) -> None:
        side = self._resources[1 - self.main]
        graph.build(arcs, self._reduced, self._resources[self.main], side, with_side and side.can_bind)

    def _balance(self, exact: bool) -> None:
        """Move the turn towards the direction with more labels, by ever smaller steps."""
        forward, backward = self.forward.labels, self.backward.labels
        self._balancings[self.main] += 1 if exact else 0
        step = max(0.04, 0.12 / float(self._balancings[self.main])) if exact else 0.04
        share = self._shares[self.main] + step * float(backward - forward) / float(backward + forward)
        self._shares[self.main] = min(max(share, 0.0), 1.0)

    def _customers(self, joins: Joins, slot: i64) -> list[int]:
        return self.forward.path(joins.forward[slot])[::-1] + self.backward.path(joins.backward[slot])

    def _varied(self, joins: Joins) -> list[vec[i64]]:
        """The cheapest routes, but not too many through the same customers."""
        routes: list[vec[i64]] = []
        visits = filled(self._network.size, 0)
        most_visits: i64 = self._tuning.visits_each
        most: i64 = max(self._tuning.routes, self._tuning.routes * self._network.size // 100)
        for slot in joins.slots():
            customers = self._customers(joins, slot)
            crowded: i64 = 0
            for customer in customers:
                crowded += 1 if visits[customer] >= most_visits else 0
            if 4 * crowded < 3 * len(customers):
                for customer in customers:
                    visits[customer] += 1
                routes.append(self._network.arcs_of(customers))
                if len(routes) >= most:
                    break
        return routes
