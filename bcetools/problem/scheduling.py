"""Start times for given routes on given vehicles that keep every rule, or the reason why there are none.

Routes and gaps are difference constraints. Docks are not: where too many services overlap, the search decides
which ends before which starts. It learns from each failure, and jumps back to the last decision to blame.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import pairwise, permutations

from bcetools.problem.route_rules import leg_time
from bcetools.problem.scaled import Problem, ScaledRule
from bcetools.problem.temporal import Blame, Link, State, Times
from bcetools.records import Routes

Windows = dict[int, tuple[int, int]]
STEP_WORK = 3e-6  # for each customer
UNKNOWN = Link(0, 0, 0, "side")  # stands for whatever a side constraint has seen


@dataclass(frozen=True)
class Guide:
    """`poll` counts work, and may raise. `side` narrows the windows of the timed customers, or fails with
    None. `starts` may be a schedule: if it works, no decision is wrong."""

    poll: Callable[[float], None] = lambda work: None
    side: Callable[[Windows], Windows | None] | None = None
    starts: Mapping[int, int] = field(default_factory=dict)


def links_of(problem: Problem, routes: Routes, types: list[int]) -> Iterator[Link]:
    served = {customer for route in routes for customer in route}
    for customer in sorted(served):
        yield Link(0, customer, problem.ready[customer], "window")
        yield Link(customer, 0, -problem.due[customer], "window")
    for number, (route, kind) in enumerate(zip(routes, types, strict=True)):
        if route:
            vehicle, first, last = problem.fleet[kind], route[0], route[-1]
            out, back = leg_time(problem, vehicle.start, first), leg_time(problem, last, vehicle.end)
            yield Link(0, first, vehicle.ready + out, "hours", number)
            yield from (Link(*arc, leg_time(problem, *arc), "drive", number) for arc in pairwise(route))
            yield Link(last, 0, back - vehicle.due, "hours", number)
            if vehicle.max_duration is not None:
                yield Link(last, first, out + back - vehicle.max_duration, "duration", number)
    for position, rule in enumerate(problem.rules):
        if served.issuperset(rule.customers):
            yield from (Link(*lag, "rule", position) for lag in rule.lags())


def crowd(problem: Problem, rule: ScaledRule, starts: Mapping[int, int]) -> list[int]:
    """The first customers to be in service at once that are one too many for the docks, if any are."""
    busy: list[int] = []
    for start, customer in sorted((starts[member], member) for member in rule.customers if member in starts):
        busy = [other for other in busy if starts[other] + problem.service[other] > start] + [customer]
        if len(busy) > rule.at_once:
            return busy
    return []


class Scheduler:
    def __init__(self, problem: Problem, routes: Routes, types: list[int], guide: Guide) -> None:
        self._problem = problem
        self._links = links_of(problem, routes, types)
        self._served = [customer for route in routes for customer in route]
        self._timed = sorted(problem.timed.intersection(self._served))
        self._guide = guide
        self._times = Times(problem.customers + 1)
        self._decided: dict[Link, tuple[State, int]] = {}  # each with the state and the denials before it
        self._has_failed = False
        self._denied: dict[Link, Blame] = {}
        self._nogoods: dict[Link, list[Blame]] = defaultdict(list)  # by each decision in them

    def run(self) -> dict[int, int] | Blame:
        """By customer, the start; or links of the routes and the rules that cannot all hold."""
        if blame := next(filter(None, map(self._times.add, self._links)), None):
            return blame
        while True:
            self._guide.poll(STEP_WORK * len(self._served))
            step = self._next_step()
            if step is None:
                return {customer: self._times.earliest(customer) for customer in self._served}
            blame = self._decide(step) if isinstance(step, Link) else step
            while blame is not None:
                if blame.isdisjoint(self._decided):
                    return blame
                blame = self._jump_back(blame)

    def _next_step(self) -> Link | Blame | None:
        """A decision to take, a failure, or None if the earliest starts work."""
        if blame := self._narrow():
            return blame
        starts = {customer: self._times.earliest(customer) for customer in self._timed}
        for position, rule in enumerate(self._problem.rules):
            if rule.kind == "docks" and (busy := crowd(self._problem, rule, starts)):
                doubtful = self._has_failed or not self._guide.starts
                members = [member for member in rule.customers if member in starts and doubtful]
                return self._overload(position, members) or self._order(position, busy)
        fixed = {customer: (start, start) for customer, start in starts.items()}
        if self._guide.side is None or self._guide.side(fixed) == fixed:
            return None
        # The side constraints cannot say which start is wrong, so the widest window is halved.
        width, customer = max(((self._times.latest(c) - starts[c], c) for c in starts), default=(0, 0))
        return Link(customer, 0, -starts[customer] - width // 2, "decision") if width else self._all()

    def _narrow(self) -> Blame | None:
        times = self._times
        while self._guide.side is not None:
            self._guide.poll(STEP_WORK * len(self._served))
            windows = {
                customer: (times.earliest(customer), times.latest(customer)) for customer in self._timed
            }
            narrowed = self._guide.side(windows)
            if narrowed is None or narrowed == windows:
                return self._all() if narrowed is None else None
            for customer, (earliest, latest) in narrowed.items():
                for tail, head, lag in ((0, customer, earliest), (customer, 0, -latest)):
                    if blame := times.add(Link(tail, head, lag, "derived", grounds=self._all())):
                        return blame
        return None

    def _all(self) -> Blame:
        return frozenset([UNKNOWN, *self._decided])

    def _overload(self, position: int, members: list[int]) -> Blame | None:
        """Services that must lie within a span of time, and are too long or too many for its docks."""
        times, service, docks = self._times, self._problem.service, self._problem.rules[position].at_once
        members.sort(key=lambda customer: times.latest(customer) + service[customer])
        for opens in {times.earliest(customer) for customer in members}:
            self._guide.poll(STEP_WORK * len(members) / 5)
            inside, total, shortest = [], 0, max(service)
            for customer in members:
                if times.earliest(customer) >= opens:
                    inside.append(customer)
                    total, shortest = total + service[customer], min(shortest, service[customer])
                    span = times.latest(customer) + service[customer] - opens
                    if total > docks * span or len(inside) > docks * (span // shortest):
                        return _docked(position, inside).union(*map(times.window_blame, inside))
        return None

    def _order(self, position: int, busy: list[int]) -> Link | Blame:
        """Services that overlap in pairs all overlap at some moment, so one must precede another."""
        orders = [
            Link(one, other, self._problem.service[one], "decision") for one, other in permutations(busy, 2)
        ]
        untried = [order for order in orders if order not in self._denied]
        if not untried:
            return _docked(position, busy).union(*(self._denied[order] for order in orders))
        return max(untried, key=self._promise)

    def _promise(self, order: Link) -> tuple[bool, int]:
        starts = self._guide.starts
        hinted = order.tail in starts and starts[order.tail] + order.lag <= starts[order.head]
        return hinted, self._times.latest(order.head) - self._times.earliest(order.tail) - order.lag

    def _decide(self, link: Link) -> Blame | None:
        self._decided[link] = self._times.save(), len(self._denied)
        for nogood in self._nogoods[link]:
            if all(other in self._decided for other in nogood if other.kind == "decision"):
                return nogood
        return self._times.add(link)

    def _jump_back(self, blame: Blame) -> Blame | None:
        """Undo the decisions up to the last that is to blame, and assert its opposite."""
        self._has_failed = True
        for link in blame.intersection(self._decided):
            self._nogoods[link] = [*self._nogoods[link][-20:], blame]
        link, (state, denials) = self._decided.popitem()
        while link not in blame:
            link, (state, denials) = self._decided.popitem()
        self._times.restore(state)
        while len(self._denied) > denials:
            self._denied.popitem()
        grounds = self._denied[link] = blame - {link}
        return self._times.add(Link(link.head, link.tail, 1 - link.lag, "derived", grounds=grounds))


def _docked(position: int, customers: list[int]) -> Blame:
    """That these customers are served, and share the docks."""
    return frozenset(Link(customer, customer, 0, "rule", position) for customer in customers)
