"""Puts a customer into tours at the cheapest place that keeps every limit and rule."""

from typing import Final, final

from mypy_extensions import i64

from bcetools.core.packed import HUGE, Marks, Stack, fill, filled
from bcetools.core.repair.dice import Dice
from bcetools.core.repair.starts import Starts
from bcetools.core.repair.terms import Terms
from bcetools.core.repair.tours import NOWHERE, Tours

BLINK: Final = 100  # one place in so many is overlooked
MAX_TRIES: Final = 4  # of places whose windows fit, but which close a cycle of delays
_MAX_SUMS: Final = 11


@final
class Insertion:
    """After any other change to the tours, call `measure`."""

    def __init__(self, terms: Terms, tours: Tours, dice: Dice) -> None:
        vehicles: i64 = len(tours.kinds)
        self.cost: i64 = 0  # of the routes
        self.steps: i64 = 0
        self.forward = Starts(terms, tours, False)
        self.backward = Starts(terms, tours, True)
        self.in_use = filled(len(terms.types), 0)  # by type
        self._terms = terms
        self._tours = tours
        self._dice = dice
        self._loads = filled(vehicles, 0)
        self._sums = filled(vehicles * _MAX_SUMS, 0)
        self._barred = Marks(vehicles)
        self._failed = Stack()
        # The window of the customer at hand, and then its best place so far.
        self._opens: i64 = 0
        self._closes: i64 = 0
        self._extra: i64 = 0
        self._route: i64 = 0
        self._kind: i64 = 0
        self._before: i64 = 0
        self._earliest: i64 = 0
        self._latest: i64 = 0

    def measure(self) -> bool:
        """False if the tours break a limit, as they can without the triangle inequality."""
        tours = self._tours
        self.cost = 0
        fill(self.in_use, 0)
        for route in range(len(tours.kinds)):
            if tours.routes.first[route] > 0 and not self._measure(route):
                return False
        return self.forward.compute() and self.backward.compute()

    def insert(self, customer: i64, limit: i64, shunned: i64) -> bool:
        """If that costs less than the limit, and not on the `shunned` route."""
        self._failed.clear()
        for _ in range(MAX_TRIES):
            self._extra = limit
            self._search(customer, shunned)
            if self._extra == limit:
                return False
            if self._commit(customer):
                return True
        return False

    def insert_after(self, customer: i64, route: i64, before: i64) -> bool:
        """At one place. An empty route gets the cheapest type."""
        self._failed.clear()
        self._extra = HUGE
        self._prepare(customer)
        if not self._barred.has(route):
            if self._tours.routes.first[route] > 0:
                self._consider(customer, route, self._tours.kinds[route], before)
            else:
                self._consider_new(customer, route)
        return self._extra < HUGE and self._commit(customer)

    def remove(self, customer: i64) -> None:
        self._tours.routes.remove(customer)
        for slot in self._terms.slots[customer]:
            self._tours.docks.remove(slot)

    def _measure(self, route: i64) -> bool:
        terms, routes, kind = self._terms, self._tours.routes, self._tours.kinds[route]
        vehicle, at = terms.types[kind], route * _MAX_SUMS
        self._open(route, kind)
        tail: i64 = 0
        while True:
            head = routes.following(route, tail)
            arc = terms.arc(tail, head)
            if arc < 0 or vehicle.cost[arc] < 0:
                return False
            self.cost += vehicle.cost[arc]
            self._loads[route] += terms.demand[head]
            for k in range(len(vehicle.limits)):
                self._sums[at + k] += vehicle.sums[k][arc]
                if self._sums[at + k] > vehicle.limits[k]:
                    return False
            self.steps += 1
            if head == 0:
                return self._loads[route] <= vehicle.capacity and self.in_use[kind] <= vehicle.count
            tail = head

    def _open(self, route: i64, kind: i64) -> None:
        self.in_use[kind] += 1
        self._loads[route] = 0
        for k in range(len(self._terms.types[kind].limits)):
            self._sums[route * _MAX_SUMS + k] = 0

    def _prepare(self, customer: i64) -> None:
        """What the rules leave to the customer: a window, and routes."""
        terms, tours = self._terms, self._tours
        self._opens, self._closes = terms.ready[customer], terms.due[customer]
        later, sooner = terms.lags[0][customer], terms.lags[1][customer]
        for k in range(0, len(sooner), 2):
            if tours.is_served(sooner[k]):
                self._opens = max(self._opens, self.forward.time[sooner[k]] + sooner[k + 1])
        for k in range(0, len(later), 2):
            if tours.is_served(later[k]):
                self._closes = min(self._closes, -self.backward.time[later[k]] - later[k + 1])
        self._barred.clear()
        for other in terms.apart[customer]:
            if tours.is_served(other):
                self._barred.add(tours.routes.chain[other])
        wanted: i64 = NOWHERE  # served mates share a route
        for other in terms.together[customer]:
            if tours.is_served(other) and tours.routes.chain[other] != wanted:
                wanted = tours.routes.chain[other]
                for route in range(len(tours.kinds)):
                    if route != wanted:
                        self._barred.add(route)
        self.steps += len(terms.related[customer]) >> 2

    def _search(self, customer: i64, shunned: i64) -> None:
        terms, routes, kinds = self._terms, self._tours.routes, self._tours.kinds
        earliest, latest = self.forward.time, self.backward.time
        self._prepare(customer)
        spare: i64 = NOWHERE
        for route in range(len(kinds)):
            if self._barred.has(route):
                continue
            if routes.first[route] == 0:
                spare = route
            elif (
                route != shunned
                and self._loads[route] + terms.demand[customer] <= terms.types[kinds[route]].capacity
            ):
                before: i64 = 0
                after = routes.first[route]
                while before == 0 or earliest[before] <= self._closes:
                    if after == 0 or -latest[after] >= self._opens:
                        self._consider(customer, route, kinds[route], before)
                    self.steps += 1
                    if after == 0:
                        break
                    before, after = after, routes.after[after]
        if spare != NOWHERE:
            self._consider_new(customer, spare)

    def _consider_new(self, customer: i64, route: i64) -> None:
        """A cheap small vehicle may be a bad start, so now and then one type alone is tried."""
        types: i64 = len(self.in_use)
        only = self._dice.below(2 * types)
        for kind in range(types):
            if self.in_use[kind] < self._terms.types[kind].count and (only >= types or only == kind):
                self._consider(customer, route, kind, 0)
        for kind in range(types if self._extra == HUGE and only < types else 0):
            if self.in_use[kind] < self._terms.types[kind].count:
                self._consider(customer, route, kind, 0)

    def _consider(self, customer: i64, route: i64, kind: i64, before: i64) -> None:
        terms, routes = self._terms, self._tours.routes
        after = routes.following(route, before)
        into, out = terms.arc(before, customer), terms.arc(customer, after)
        if into < 0 or out < 0:
            return
        vehicle, old = terms.types[kind], terms.arc(before, after)
        extra = vehicle.cost[into] + vehicle.cost[out] - (vehicle.cost[old] if old >= 0 else 0)
        if extra >= self._extra or vehicle.cost[into] < 0 or vehicle.cost[out] < 0:
            return
        leaves = self.forward.time[before] if before > 0 else vehicle.ready
        needed = -self.backward.time[after] if after > 0 else vehicle.due
        earliest, latest = (
            max(self._opens, leaves + vehicle.travel[into]),
            min(self._closes, needed - vehicle.travel[out]),
        )
        if (
            earliest > latest
            or (self._loads[route] if old >= 0 else 0) + terms.demand[customer] > vehicle.capacity
        ):
            return
        for k in range(len(vehicle.limits)):
            sums = vehicle.sums[k]
            if (self._sums[route * _MAX_SUMS + k] - sums[old] if old >= 0 else 0) + sums[into] + sums[
                out
            ] > vehicle.limits[k]:
                return
        for k in range(self._failed.size):
            if self._failed.items[k] == self._place(route, kind, before):
                return
        if old >= 0 and self._dice.below(BLINK) == 0:
            return
        earliest, latest = self._dock(customer, earliest, latest, False)
        if earliest <= latest:
            self._extra, self._route, self._kind, self._before = extra, route, kind, before
            self._earliest = max(self._opens, leaves + vehicle.travel[into])
            self._latest = min(self._closes, needed - vehicle.travel[out])

    def _place(self, route: i64, kind: i64, before: i64) -> i64:
        return (route * self._terms.size + before) * len(self.in_use) + kind

    def _dock(self, customer: i64, earliest: i64, latest: i64, join: bool) -> tuple[i64, i64]:
        """What is left of a window once the customer takes the widest opening at each of its docks."""
        terms, docks = self._terms, self._tours.docks
        for slot in terms.slots[customer]:
            least, most = earliest, earliest - HUGE // 2
            best: i64 = 0
            place: i64 = 0
            for dock in range(terms.first_dock[slot], terms.end_dock[slot]):
                before: i64 = 0
                opens = earliest
                while opens <= latest:
                    after = docks.following(dock, before)
                    other = terms.customer[after]
                    closes = (
                        min(latest, -self.backward.time[other] - terms.service[customer])
                        if after > 0
                        else latest
                    )
                    if closes - opens > most - least:
                        least, most, best, place = opens, closes, dock, before
                    self.steps += 1
                    if after == 0:
                        break
                    before, opens = after, max(earliest, self.forward.time[other] + terms.service[other])
            earliest, latest = least, most
            if join:
                docks.insert(slot, best, place)
        return earliest, latest

    def _commit(self, customer: i64) -> bool:
        terms, tours, route, before = self._terms, self._tours, self._route, self._before
        vehicle, after = terms.types[self._kind], tours.routes.following(route, before)
        earliest, latest = self._dock(customer, self._earliest, self._latest, True)
        tours.kinds[route] = self._kind
        tours.routes.insert(customer, route, before)
        if vehicle.max_duration >= 0:  # a new end of the route has its own tie to the other end
            first, last = tours.routes.first[route], tours.routes.last[route]
            inner = (
                vehicle.max_duration
                - vehicle.travel[terms.arc(0, first)]
                - vehicle.travel[terms.arc(last, 0)]
            )
            earliest = max(earliest, self.forward.time[last] - inner) if before == 0 < after else earliest
            latest = min(latest, inner - self.backward.time[first]) if after == 0 < before else latest
        if earliest <= latest:
            if self.forward.admit(customer, earliest):
                if self.backward.admit(customer, -latest):
                    self._account(customer, before, after)
                    return True
                self.backward.undo()
            self.forward.undo()
        self.remove(customer)
        self._failed.push(self._place(route, self._kind, before))
        return False

    def _account(self, customer: i64, before: i64, after: i64) -> None:
        terms, route, vehicle = self._terms, self._route, self._terms.types[self._kind]
        old = terms.arc(before, after)
        if old < 0:
            self._open(route, self._kind)
        self.cost += self._extra
        self._loads[route] += terms.demand[customer]
        for k in range(len(vehicle.limits)):
            sums = vehicle.sums[k]
            added = sums[terms.arc(before, customer)] + sums[terms.arc(customer, after)]
            self._sums[route * _MAX_SUMS + k] += added - (sums[old] if old >= 0 else 0)
