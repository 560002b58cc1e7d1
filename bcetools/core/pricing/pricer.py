"""Prices the routes of every type of vehicle, and the leaving out of optional customers."""

from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

from bcetools.core.cp.model import Model
from bcetools.core.cuts.rank_one import RankOneCut
from bcetools.core.limits import Limits
from bcetools.core.network import Network
from bcetools.core.packed import (
    Heap,
    Marks,
    Stack,
    fill,
    filled,
)
from bcetools.core.pricing.admission import Admission
from bcetools.core.pricing.cut_states import CutStates
from bcetools.core.pricing.joins import Joins
from bcetools.core.pricing.neighbourhoods import MAX_SIZE, Neighbourhoods
from bcetools.core.pricing.resources import LOAD, TIME, idle_groups
from bcetools.core.pricing.type_pricer import EXACT, Counted, TypePricer
from bcetools.core.tuning import Pricing
from bcetools.core.vehicles import NO_TYPE, Route

MAX_IDLE_GROUP: Final = MAX_SIZE // 2

_TYPE_BITS: Final = 8


def _can_bind(network: Network) -> list[bool]:
    """By resource."""
    return [network.windows_bind, network.total_demand > min([vehicle.capacity for vehicle in network.types])]


def _groups(network: Network, resource: i64) -> list[list[int]]:
    return idle_groups(network, network.load_steps() if resource == LOAD else network.forward.travel)


def _can_order(network: Network, resource: i64) -> bool:
    """Only the ng-sets stop a path from going round an idle cycle for ever, so they must hold it."""
    return all(len(group) <= MAX_IDLE_GROUP for group in _groups(network, resource))


def can_price(network: Network) -> bool:
    return _can_order(network, TIME) or (_can_bind(network)[LOAD] and _can_order(network, LOAD))


@final
class Pricer:
    """Prices ng-routes. Resources beyond the main one are left out until they are known to bind."""

    def __init__(self, model: Model, limits: Limits, tuning: Pricing) -> None:
        network = model.network
        ng, cut_states, can_bind = Neighbourhoods(network), CutStates(network), _can_bind(network)
        orders = [k for k in (TIME, LOAD) if can_bind[k] and _can_order(network, k)] or [TIME]
        by_windows = len(network.timed) > 0 and _can_order(network, TIME)
        orders = [TIME] if by_windows else orders
        for order in orders:
            for group in _groups(network, order):
                for node in group:
                    for other in group:
                        ng.add(node, other)
        for customer in range(1, network.size):
            ng.start(customer, tuning.ng_size)
            limits.poll(5e-8 * float(network.size))
        counted, loads = Counted(orders[0], can_bind), network.load_steps()
        self.admission = Admission(model, by_windows)
        self.ng = ng
        self.cut_states = cut_states
        self.counted = counted
        self.types = [
            TypePricer(model, kind, loads, counted, ng, cut_states, limits)
            for kind in range(len(network.types))
        ]
        # By customer, after an exact pass: numbers up to 0, such that each route of a solution has a customer
        # whose number is no more than its reduced cost. And the stops of the route that set the number.
        self.least = filled(network.size, 0)
        self.least_stops = filled(network.size, 0)
        self.routes: list[Route] = []
        self.labels = filled(len(network.types), 0)  # by type: of the last pass, or -1 if it sat that out
        self.counters: list[int] = []  # by type: the CP variable for its number, if there are several
        self.reduced = vec[i64]()  # of the network's own arcs, which is what loops cost
        self.alive: list[vec[i64]] = []  # by type: the arcs that elimination has left it, if that has run
        self._can_swap = len(orders) == 2
        self._model = model
        self._network = network
        self._tuning = tuning
        self._known = Marks(network.arcs)
        self._passes: i64 = 0
        self.follow_trail()

    def follow_trail(self) -> None:
        arcs = Stack()
        for node in range(0 if self.alive else self._network.size):
            for arc in self._network.forward.leaving[node]:
                arcs.push(arc)
        for pricer in self.types:
            if self.counters and self._model.trail.upper(self.counters[pricer.kind]) == 0:
                pricer.follow_trail(vec[i64]())
            else:
                pricer.follow_trail(self.alive[pricer.kind] if self.alive else arcs.copy())

    def learn_from(self, routes: list[Route]) -> None:
        """Guess from good routes which resources bind, and which of them should order the labels.

        On long routes a second resource multiplies the labels, so it waits until the LP shows a need.
        """
        tuning, counted = self._tuning, self.counted
        driven = [route for route in routes if route.kind != NO_TYPE]
        if not driven:
            return
        looseness = self.types[driven[0].kind].resources[TIME].looseness()
        load_binds = counted.can_bind[LOAD] and self._usage(driven, LOAD) > tuning.binding_usage
        time_binds = counted.can_bind[TIME] and (
            looseness < tuning.binding_usage or self._usage(driven, TIME) > tuning.binding_usage
        )
        short = sum([int(route.stops) for route in driven]) <= tuning.short_routes * len(driven)
        if self._can_swap and load_binds and (not time_binds or (short and looseness > tuning.loose_windows)):
            counted.main = LOAD
        counted.side = short and (time_binds if counted.main == LOAD else load_binds)

    def can_swap(self) -> bool:
        return self._can_swap and self.counted.side

    def swap(self) -> None:
        """Order the labels by the other resource."""
        self.counted.main = 1 - self.counted.main

    def excess(self, route: Route) -> float:
        """The share of the route's stops that lie beyond the limits of time and load."""
        return 0.0 if route.kind == NO_TYPE else self.types[route.kind].excess(route.arcs)

    def keeps_extras(self, route: Route) -> bool:
        return route.kind == NO_TYPE or self.types[route.kind].keeps_extras(route.arcs)

    def is_feasible(self, route: Route) -> bool:
        return self.excess(route) == 0.0 and self.keeps_extras(route)

    def keeps_counted(self, route: Route) -> bool:
        """Whether the route keeps the resources that have come to count."""
        counted = self.counted
        return (not counted.side or self.excess(route) == 0.0) and (
            not counted.extras or self.keeps_extras(route)
        )

    def take_prices(
        self, reduced: vec[i64], by_type: list[vec[i64]], cuts: list[RankOneCut], penalties: vec[i64]
    ) -> None:
        self.reduced = reduced
        for pricer in self.types:
            pricer.reduced = by_type[pricer.kind]
        self.cut_states.load(cuts, penalties)

    def reduced_cost(self, route: Route) -> i64:
        reduced = self.reduced if route.kind == NO_TYPE else self.types[route.kind].reduced
        cost = self.cut_states.price(route.arcs)
        for arc in route.arcs:
            cost += reduced[arc]
        return cost

    def loops_under(self, cost: i64) -> list[Route]:
        """The ways to leave a customer out whose reduced cost is under this."""
        network, trail = self._network, self._model.trail
        loops = [loop for loop in network.loops if self.reduced[loop] < cost and not trail.is_unused(loop)]
        return [Route(vec[i64]([loop]), NO_TYPE, network.cost[loop]) for loop in loops]

    def price_exactly(self, tolerance: i64, work: float) -> bool:
        """Set `routes` to some whose reduced cost is under -tolerance. False if it took too much work."""
        return self._price(
            [pricer.arcs for pricer in self.types], EXACT, [0] * len(self.types), tolerance, work
        )

    def price_quickly(
        self, known: list[Route], each: i64, beam: i64, margins: list[int], tolerance: i64
    ) -> None:
        """The same on the arcs of the known routes, and so many more out of each customer.

        A type that has none of the known routes is priced only now and then.
        """
        self._known.clear()
        self._passes += 1
        active = [
            not known or (self._passes + kind) % self._tuning.idle_passes == 0
            for kind in range(len(self.types))
        ]
        for route in known:
            active[max(route.kind, 0)] = True
            for arc in route.arcs:
                self._known.add(arc)
        arcs = [
            pricer.likely_arcs(self._known, each) if active[pricer.kind] else vec[i64]()
            for pricer in self.types
        ]
        self._price(arcs, beam, margins, tolerance, self._tuning.most_work)

    def _price(
        self, arcs: list[vec[i64]], beam: i64, margins: list[int], tolerance: i64, work: float
    ) -> bool:
        size: i64 = self._network.size
        fill(self.least, -tolerance)
        fill(self.least_stops, 0)
        self.least[0] = 0
        fill(self.labels, -1)
        cheapest, finished = Heap(), True
        for pricer in self.types:
            if len(arcs[pricer.kind]) == 0:
                continue
            joins = Joins(size, self._tuning.joins_each, -tolerance)
            finished = pricer.price(arcs[pricer.kind], beam, margins[pricer.kind], joins, work)
            work = pricer.forward.work_left
            self.labels[pricer.kind] = pricer.forward.labels + pricer.backward.labels
            for node in range(1, size):
                if joins.costs[joins.best(node)] < self.least[node]:
                    self.least[node] = joins.costs[joins.best(node)]
                    self.least_stops[node] = len(pricer.customers(joins.best(node)))
            for slot in range(len(joins.costs)):
                if joins.forward[slot] >= 0:
                    cheapest.push(joins.costs[slot], slot << _TYPE_BITS | pricer.kind)
            if not finished:
                break
        self.routes = self._varied(cheapest) + self.loops_under(-tolerance)
        return finished

    def _usage(self, routes: list[Route], resource: i64) -> float:
        """In the mean over customers."""
        total, stops = 0.0, 0.0
        for route in routes:
            total += float(route.stops) * self.types[route.kind].resources[resource].usage(route.arcs)
            stops += float(route.stops)
        return total / stops

    def _varied(self, cheapest: Heap) -> list[Route]:
        """The cheapest routes, but not too many through the same customers."""
        network = self._network
        routes: list[Route] = []
        visits = filled(network.size, 0)
        most_visits: i64 = self._tuning.visits_each
        most: i64 = max(self._tuning.routes, self._tuning.routes * network.size // 100)
        while cheapest.size > 0 and len(routes) < most:
            code = cheapest.pop()
            kind = code & ((1 << _TYPE_BITS) - 1)
            customers = self.types[kind].customers(code >> _TYPE_BITS)
            crowded: i64 = 0
            for customer in customers:
                crowded += 1 if visits[customer] >= most_visits else 0
            route = (
                network.route(network.arcs_of(customers), kind) if 4 * crowded < 3 * len(customers) else None
            )
            if route is not None:
                for customer in customers:
                    visits[customer] += 1
                routes.append(route)
        return routes
