"""Bidirectional pricing, and arc elimination by reduced cost, for one type of vehicle."""

from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

from bcetools.core.cp.model import Model
from bcetools.core.limits import Limits
from bcetools.core.packed import (
    HUGE,
    Heap,
    Marks,
    Stack,
    filled,
)
from bcetools.core.pricing.cut_states import CutStates
from bcetools.core.pricing.extras import Extras
from bcetools.core.pricing.graph import PricingGraph
from bcetools.core.pricing.joins import Joins
from bcetools.core.pricing.labelling import Labelling
from bcetools.core.pricing.neighbourhoods import Neighbourhoods
from bcetools.core.pricing.resources import TIME, resources_of

EXACT: Final = 0  # as a beam


@final
class Counted:
    """Which resources the labels of all types carry. To leave one out is a relaxation."""

    def __init__(self, main: i64, can_bind: list[bool]) -> None:
        self.main = main  # orders the labels
        self.side = False
        self.extras = False
        self.can_bind = can_bind  # by resource

    def has_side(self) -> bool:
        return self.can_bind[1 - self.main]


@final
class TypePricer:
    def __init__(
        self,
        model: Model,
        kind: i64,
        loads: vec[i64],
        counted: Counted,
        ng: Neighbourhoods,
        cut_states: CutStates,
        limits: Limits,
    ) -> None:
        network, vehicle = model.network, model.network.types[kind]
        resources = resources_of(model, vehicle, loads)
        forward = PricingGraph(network.forward, ng, cut_states, Extras(vehicle, resources[TIME], False))
        backward = PricingGraph(network.backward, ng, cut_states, Extras(vehicle, resources[TIME], True))
        # Under the root's windows, so that what it allows never changes.
        first_time = resources_of(model, vehicle, loads)[TIME]
        first_time.read_windows()
        judge = Extras(vehicle, first_time, False)
        judge.switch(True)
        self.kind = kind
        self.vehicle = vehicle
        self.ng = ng
        self.cut_states = cut_states
        self.resources = resources
        self.forward = Labelling(forward, ng, cut_states, limits)
        self.backward = Labelling(backward, ng, cut_states, limits)
        self.arcs = vec[i64]()  # those that it may still drive
        self.reduced = vec[i64]()
        self.joins = Joins(0, 1, 0)  # of the last pass
        self._judge = judge
        self._counted = counted
        self._model = model
        self._network = network
        self._limits = limits
        self._shares = vec[float]([0.5, 0.5])  # by main resource: what the forward direction takes of it
        self._balancings = filled(2, 0)
        self.turn: i64 = 0

    def follow_trail(self, candidates: vec[i64]) -> None:
        trail, cost = self._model.trail, self.vehicle.cost
        self.arcs = vec[i64]([arc for arc in candidates if cost[arc] >= 0 and not trail.is_unused(arc)])
        for resource in self.resources:
            resource.read_windows()

    def excess(self, route: vec[i64]) -> float:
        """The share of the route's stops that lie beyond the limits of time and load."""
        can_bind = self._counted.can_bind
        return max([self.resources[k].excess(route) if can_bind[k] else 0.0 for k in range(2)])

    def keeps_extras(self, route: vec[i64]) -> bool:
        return self._judge.count == 0 or self._judge.allows(route, self._network.head)

    def likely_arcs(self, known: Marks, each: i64) -> vec[i64]:
        """For a quick heuristic: the known arcs, the depot's, and each customer's cheapest."""
        tails, heads, reduced = self._network.tail, self._network.head, self.reduced
        likely, dearest = Stack(), Heap()
        node: i64 = 0
        bar: i64 = HUGE
        for arc in self.arcs:  # they come in the order of their tails
            if tails[arc] != node:
                _add_unknown(dearest, known, likely)
                node, bar = tails[arc], HUGE
            if node == 0 or heads[arc] == 0 or known.has(arc):
                likely.push(arc)
            if reduced[arc] < bar and node > 0 and heads[arc] > 0:
                dearest.push(-reduced[arc], arc)
                if dearest.size > each:
                    dearest.pop()
                    bar = -dearest.keys[0]
        _add_unknown(dearest, known, likely)
        self._limits.poll(8e-9 * float(len(self.arcs)))
        return likely.copy()

    def price(self, arcs: vec[i64], beam: i64, margin: i64, joins: Joins, work: float) -> bool:
        """Fill the joins. False if it took too much work."""
        forward, backward, graph, counted = self.forward, self.backward, self.forward.graph, self._counted
        for labelling in (forward, backward):
            self._build(labelling.graph, arcs, counted.side, counted.extras)
            labelling.beam, labelling.margin = beam, margin
        self.turn = graph.ready[0] + i64(self._shares[counted.main] * float(graph.due[0] - graph.ready[0]))
        self.joins = joins
        backward.work_left = 0.6 * work
        finished = backward.run_to(-self.turn - 1)
        forward.work_left = 0.4 * work + backward.work_left
        finished = finished and forward.run_and_join(self.turn, backward, joins)
        if finished and (beam == EXACT or self._balancings[counted.main] == 0):
            self._balance(beam == EXACT)
        return finished

    def customers(self, slot: i64) -> list[int]:
        """Of one of the joins."""
        return self.forward.path(self.joins.forward[slot])[::-1] + self.backward.path(
            self.joins.backward[slot]
        )

    def arcs_within(self, most: i64, work: float) -> vec[i64] | None:
        """After an exact pass: the arcs of all routes whose reduced cost is at most `most`.

        This leaves the backward labels of all those routes, as completion bounds for enumeration, and a
        forward graph of those arcs with every resource.
        """
        forward, backward = self.forward, self.backward
        if len(self.arcs) == 0:
            return self.arcs
        survivors = Marks(self._network.arcs)
        forward.work_left = 0.7 * work
        if not forward.run_within(self.turn, backward, most + 1, survivors):
            return None
        survivors.clear()
        backward.work_left = 0.3 * work + forward.work_left
        if not backward.run_within(-HUGE, forward, most + 1, survivors):
            return None
        arcs = vec[i64]([arc for arc in self.arcs if survivors.has(arc)])
        self._build(forward.graph, arcs, True, True)
        return arcs

    def _build(self, graph: PricingGraph, arcs: vec[i64], with_side: bool, with_extras: bool) -> None:
        main = self._counted.main
        graph.extras.switch(with_extras)
        graph.build(
            arcs,
            self.reduced,
            self.resources[main],
            self.resources[1 - main],
            with_side and self._counted.has_side(),
        )

    def _balance(self, exact: bool) -> None:
        """Move the turn towards the direction with more labels, by ever smaller steps."""
        forward, backward, main = self.forward.labels, self.backward.labels, self._counted.main
        self._balancings[main] += 1 if exact else 0
        step = max(0.04, 0.12 / float(self._balancings[main])) if exact else 0.04
        share = self._shares[main] + step * float(backward - forward) / float(backward + forward)
        self._shares[main] = min(max(share, 0.0), 1.0)


def _add_unknown(arcs: Heap, known: Marks, likely: Stack) -> None:
    for k in range(arcs.size):
        if not known.has(arcs.values[k]):
            likely.push(arcs.values[k])
    arcs.size = 0
