"""Annealing by the removal of strings and greedy insertion (Christiaens and Vanden Berghe 2020)."""

import math
from collections.abc import Callable
from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

from bcetools.core.limits import Limits
from bcetools.core.network import Network
from bcetools.core.packed import HUGE, Heap, Marks, filled
from bcetools.core.repair.dice import Dice
from bcetools.core.repair.insertion import Insertion
from bcetools.core.repair.terms import Terms
from bcetools.core.repair.tours import NOWHERE, Tours
from bcetools.core.tuning import Heuristics
from bcetools.problem.planning import Hint

NEIGHBOURS: Final = 100
STEP_WORK: Final = 1.5e-8

Found = Callable[[list[list[int]], Hint], bool]  # true if the routes are sound
Judge = Callable[[list[list[int]]], list[int] | None]  # None if the routes pass, or else customers to blame


@final
class Rebuilder:
    """Its tours always keep the rules, but may leave out customers who must be served, at a high price.

    Side constraints have only a `judge` of whole routes. A fault costs half that price, and the customers to
    blame are the next to move.
    """

    def __init__(
        self,
        network: Network,
        vehicles: i64,
        limits: Limits,
        tuning: Heuristics,
        seed: i64,
        found: Found,
        judge: Judge | None,
    ) -> None:
        terms, dice = Terms(network), Dice(seed)
        tours = Tours(network.size, vehicles, len(terms.customer), terms.docks)
        self._terms = terms
        self._dice = dice
        self._tours = tours
        self._kept = Tours(network.size, vehicles, len(terms.customer), terms.docks)
        self._insertion = Insertion(terms, tours, dice)
        self._near = vec[vec[i64]]([network.nearest(node, NEIGHBOURS) for node in range(network.size)])
        self._remoteness = vec[i64]([network.nearness(0, node) for node in range(network.size)])
        self._absence = 4.0 * float(max([max(one.cost) for one in network.types]) + 1)
        self._absences = filled(network.size, 0)
        self._limits = limits
        self._tuning = tuning
        self._found = found
        self._judge = judge
        self._best = math.inf
        self._missing: i64 = 0
        self._culprits: list[int] | None = None
        self._moved: i64 = 0  # a culprit, and the route that it may not return to
        self._shunned: i64 = NOWHERE
        self._ruined = Marks(vehicles)
        self._order = Heap()

    def run(self, iterations: i64, start: list[list[int]] | None, warmth: float, until_found: bool) -> None:
        """`start` may break any rule, but has no customer twice."""
        tuning, best = self._tuning, self._best
        self._load(start or [])
        current = self._recreate()
        current += self._fault(current)
        self._kept.become(self._tours)
        heat = warmth * tuning.first_heat * float(self._insertion.cost) / float(self._terms.size)
        cooling = (tuning.last_heat / (warmth * tuning.first_heat)) ** (1.0 / float(max(iterations, 1)))
        for iteration in range(iterations):
            if until_found and self._best < best:
                break
            bar, culprits = current - heat * math.log(self._dice.share()), self._culprits
            self._ruin()
            cost = self._recreate() if self._insertion.measure() else math.inf
            if cost < bar and cost != current:
                cost += self._fault(cost)
            elif culprits is not None:
                cost = math.inf
            if cost < bar:
                current = cost
                self._kept.become(self._tours)
            else:
                self._culprits = culprits
                self._tours.become(self._kept)
            heat *= cooling
            if iteration & 15 == 0 or self._insertion.steps > 100_000:
                self._poll()
        self._poll()

    def reseed(self, seed: i64) -> None:
        self._dice.reseed(seed)

    def _poll(self) -> None:
        insertion = self._insertion
        steps = insertion.steps + insertion.forward.steps + insertion.backward.steps
        insertion.steps = insertion.forward.steps = insertion.backward.steps = 0
        self._limits.poll(STEP_WORK * float(steps))

    def _load(self, routes: list[list[int]]) -> None:
        """Take over the stops that fit."""
        tours, insertion = self._tours, self._insertion
        for customer in range(1, self._terms.size):
            if tours.is_served(customer):
                insertion.remove(customer)
        insertion.measure()
        self._culprits, self._moved = None, 0
        for route, stops in enumerate(sorted(routes, key=len, reverse=True)[: len(tours.kinds)]):
            for stop in stops:
                if not insertion.insert_after(stop, route, tours.routes.last[route]):
                    self._retype(route, stop)

    def _retype(self, route: i64, stop: i64) -> None:
        """Try the stop on each other type of vehicle."""
        tours, insertion, kind = self._tours, self._insertion, self._tours.kinds[route]
        for other in range(len(self._terms.types) if tours.routes.first[route] > 0 else 0):
            tours.kinds[route] = other
            if (
                other != kind
                and insertion.measure()
                and insertion.insert_after(stop, route, tours.routes.last[route])
            ):
                return
        tours.kinds[route] = kind
        if len(self._terms.types) > 1:
            insertion.measure()

    def _ruin(self) -> None:
        terms, dice, tuning = self._terms, self._dice, self._tuning
        routes = max(1, sum(self._insertion.in_use))
        longest = min(tuning.string, max(float(terms.size) / float(routes), 2.0))
        strings = 1 + i64(dice.share() * (4.0 * tuning.ruined / (1.0 + longest) - 1.0))
        seed = self._seed()
        self._ruined.clear()
        self._remove_string(seed, longest)
        for other in terms.related[seed]:
            if dice.below(len(terms.related[seed]) + 1) == 0:
                self._remove_string(other, longest)
        for other in self._near[seed]:
            if strings > 1 and self._remove_string(other, longest):
                strings -= 1

    def _seed(self) -> i64:
        dice, culprits, size = self._dice, self._culprits, self._terms.size
        self._moved, seed = 0, 1 + dice.below(size - 1)
        if culprits and dice.below(4) > 0:
            seed = self._moved = culprits[dice.below(len(culprits)) if dice.below(2) == 0 else -dice.below(2)]
            self._shunned = self._tours.routes.chain[seed] if dice.below(2) == 0 else NOWHERE
        elif self._missing > 0 and dice.below(2) == 0:
            for _ in range(size):
                if self._tours.is_served(seed) or self._terms.penalty[seed] >= 0:
                    seed = seed % (size - 1) + 1
        return seed

    def _remove_string(self, customer: i64, longest: float) -> bool:
        """One that holds the customer, unless its route has lost one already."""
        tours, dice, routes = self._tours, self._dice, self._tours.routes
        route = routes.chain[customer]
        if route == NOWHERE or self._ruined.has(route):
            return False
        self._ruined.add(route)
        length = 1 + i64(dice.share() * longest)
        for _ in range(dice.below(length)):
            customer = routes.before[customer] if routes.before[customer] > 0 else customer
        while customer > 0 and length > 0:
            following, with_mates = routes.after[customer], dice.below(2) == 0
            if tours.is_served(customer):
                self._insertion.remove(customer)
                for mate in self._terms.together[customer]:
                    if with_mates and tours.is_served(mate):
                        self._insertion.remove(mate)
            customer, length = following, length - 1
        if len(self._terms.types) > 1 and dice.below(6) == 0:
            tours.kinds[route] = dice.below(len(self._terms.types))
        return True

    def _recreate(self) -> float:
        """Returns the cost, with the penalties."""
        terms, dice, order, insertion = self._terms, self._dice, self._order, self._insertion
        rule, eager = dice.below(12), dice.below(8) == 0
        for customer in range(1, terms.size):
            if not self._tours.is_served(customer):
                order.push(self._rank(customer, rule), customer)
        penalties = 0.0
        self._missing = 0
        while order.size > 0:
            customer = order.pop()
            penalty = terms.penalty[customer]
            limit = HUGE if penalty < 0 or eager else penalty
            if not insertion.insert(customer, limit, self._shunned if customer == self._moved else NOWHERE):
                penalties += self._absence if penalty < 0 else float(penalty)
                self._absences[customer] += 1
                self._missing += 1 if penalty < 0 else 0
        insertion.steps += 100 + 2 * terms.size
        return float(insertion.cost) + penalties

    def _rank(self, customer: i64, rule: i64) -> i64:
        terms = self._terms
        if rule < 4:
            return self._dice.below(1 << 20)
        if rule < 6:
            return self._dice.below(1 << 20) // (
                1 + min(len(terms.related[customer]), 1) * 20 + self._absences[customer]
            )
        if rule < 8:
            return -self._remoteness[customer]
        if rule < 9:
            return -terms.demand[customer] if terms.demand[customer] > 0 else -terms.service[customer]
        return terms.due[customer] - (terms.ready[customer] if rule < 11 else 0)

    def _fault(self, cost: float) -> float:
        """What the side constraints add to the cost of the tours. The best so far are reported."""
        self._culprits = None
        if self._missing > 0 or (self._judge is None and cost >= self._best):
            return 0.0
        routes = self._tours.listed()
        self._insertion.steps += 10 * self._terms.size
        if self._judge is not None:
            self._culprits = self._judge(routes)
            if self._culprits is not None:
                return self._absence / 2
        if cost < self._best and self._found(routes, self._hint(routes)):
            self._best = cost
        return 0.0

    def _hint(self, routes: list[list[int]]) -> Hint:
        starts, tours = self._insertion.forward.time, self._tours
        return Hint(
            {stop: starts[stop] for route in routes for stop in route},
            {route[0]: tours.kinds[tours.routes.chain[route[0]]] for route in routes},
        )
