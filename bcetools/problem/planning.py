"""From routes to a plan: the cheapest types of vehicle, with starts that keep the rules on times."""

import heapq
from collections.abc import Iterator
from dataclasses import replace
from itertools import count, pairwise
from typing import NamedTuple

from bcetools.problem.assignment import cheapest_assignment
from bcetools.problem.evaluation import cost_of, offers_for, types_for, unserved_by, violations_of
from bcetools.problem.route_rules import starts_of
from bcetools.problem.scaled import Problem, Vehicle
from bcetools.problem.scheduling import STEP_WORK, UNKNOWN, Guide, Scheduler
from bcetools.problem.temporal import Blame
from bcetools.records import Arc, Routes

UNGUIDED = Guide()


class Plan(NamedTuple):
    cost: int
    types: list[int]
    starts: list[list[int]]


class Hint(NamedTuple):
    """What whoever found some routes believes to work. It saves a search, and is not trusted."""

    starts: dict[int, int]  # by customer
    types: dict[int, int]  # by each route's first customer


NO_HINT = Hint({}, {})


class Refutation(NamedTuple):
    """No plan uses these arcs and serves these customers, because of these rules."""

    arcs: list[Arc]
    served: list[int]
    rules: list[int]


def whole(problem: Problem, routes: Routes) -> Refutation:
    """The refutation that says no more than that these very routes fail."""
    arcs = [arc for route in routes if route for arc in pairwise([0, *route, 0])]
    return Refutation(arcs + [(customer, customer) for customer in unserved_by(problem, routes)], [], [])


def plan_for(
    problem: Problem, routes: Routes, guide: Guide = UNGUIDED, hint: Hint = NO_HINT
) -> Plan | Refutation | None:
    """None if the routes fail even without the rules on times. Under those, hinted types that work stay."""
    guide, types = (
        replace(guide, starts=hint.starts),
        [hint.types.get(route[0], 0) for route in routes if route],
    )
    if hint.types and problem.timed and len(problem.fleet) > 1 and not violations_of(problem, routes, types):
        plan = timed_plan(problem, routes, types, guide, False)
        if isinstance(plan, Plan):
            return plan
    types = types_for(problem, routes)
    return None if violations_of(problem, routes, types) else timed_plan(problem, routes, types, guide, True)


def timed_plan(
    problem: Problem, routes: Routes, types: list[int], guide: Guide, may_retype: bool
) -> Plan | Refutation:
    """The routes work on these types, but for the rules on times. With `may_retype`, they are the cheapest.

    Each failure that rests on some vehicles' hours splits the other choices of types by which of those
    vehicles is the first to have other hours. Choices are tried cheapest first.
    """
    if not problem.timed:
        starts = [
            starts_of(problem, problem.fleet[kind], route) for route, kind in zip(routes, types, strict=True)
        ]
        return Plan(cost_of(problem, routes, types), types, starts)
    may_retype &= len({_hours(vehicle) for vehicle in problem.fleet}) > 1
    offers = offers_for(problem, routes) if may_retype else []
    choices, tiebreak, blamed = [(cost_of(problem, routes, types), 0, types, offers)], count(1), set()
    while choices:
        cost, _, types, offers = heapq.heappop(choices)
        found = Scheduler(problem, routes, types, guide).run()
        if isinstance(found, dict):
            return Plan(cost, types, [[found[customer] for customer in route] for route in routes])
        culprits = {link.source for link in found if link.kind in ("hours", "duration")}
        if not may_retype or not (culprits or UNKNOWN in found):
            return _refutation(problem, routes, found)
        blamed |= {link.source for link in found if link.kind == "rule"}
        for narrowed in _others(problem, types, offers, range(len(routes)) if UNKNOWN in found else culprits):
            guide.poll(STEP_WORK * problem.customers)
            chosen = cheapest_assignment(narrowed, [vehicle.count for vehicle in problem.fleet])
            if None not in chosen:
                retyped = [kind or 0 for kind in chosen]
                heapq.heappush(
                    choices, (cost_of(problem, routes, retyped), next(tiebreak), retyped, narrowed)
                )
    return whole(problem, routes)._replace(rules=sorted(blamed))


def _hours(vehicle: Vehicle) -> tuple[int | None, ...]:
    """All of a type that bears on times."""
    return vehicle.start, vehicle.end, vehicle.ready, vehicle.due, vehicle.max_duration


def _others(
    problem: Problem, types: list[int], offers: list[dict[int, int]], culprits: range | set[int]
) -> Iterator[list[dict[int, int]]]:
    offers = offers[:]
    for route in sorted(culprits):
        hours, costs = _hours(problem.fleet[types[route]]), offers[route]
        offers[route] = {kind: cost for kind, cost in costs.items() if _hours(problem.fleet[kind]) != hours}
        yield offers[:]
        offers[route] = {kind: cost for kind, cost in costs.items() if kind not in offers[route]}


def _refutation(problem: Problem, routes: Routes, blame: Blame) -> Refutation:
    rules = sorted({link.source for link in blame if link.kind == "rule"})
    if UNKNOWN in blame:
        return whole(problem, routes)._replace(rules=rules)
    arcs = {(link.tail, link.head) for link in blame if link.kind in ("drive", "hours")}
    for link in blame:
        arcs.update(pairwise([0, *routes[link.source], 0]) if link.kind == "duration" else ())
    named = {node for link in blame for node in (link.tail, link.head)}
    return Refutation(sorted(arcs), sorted(named.difference([0], *arcs)), rules)
