"""A plain evaluation of routes, which shares nothing with the search."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import chain

from bcetools.messages import counted, listed, printable
from bcetools.problem.assignment import cheapest_assignment
from bcetools.problem.route_rules import abridged, broken_rules, can_drive, route_cost
from bcetools.problem.scaled import Problem
from bcetools.records import Routes, Violation


def types_for(problem: Problem, routes: Routes) -> list[int]:
    """The cheapest types that work, if there are any. Otherwise types that leave few faults to report."""
    fleet = problem.fleet
    if len(fleet) == 1:
        return [0] * len(routes)
    driven = [route for route in routes if route]
    chosen = cheapest_assignment(offers_for(problem, driven), [one.count for one in fleet])
    used = Counter(chosen)
    for k, route in enumerate(driven):
        if chosen[k] is None:
            faults = [
                (
                    len(list(broken_rules(problem, one, route))),
                    used[kind] >= one.count,
                    -sum(one.capacities),
                    kind,
                )
                for kind, one in enumerate(fleet)
            ]
            chosen[k] = min(faults)[-1]
            used[chosen[k]] += 1
    remaining = iter(chosen)
    return [(next(remaining) or 0) if route else 0 for route in routes]


def offers_for(problem: Problem, routes: Routes) -> list[dict[int, int]]:
    """By route, and by each type that can drive it: the cost."""
    return [
        {
            kind: route_cost(problem, one, route)
            for kind, one in enumerate(problem.fleet)
            if can_drive(problem, one, route)
        }
        for route in routes
    ]


def unserved_by(problem: Problem, routes: Routes) -> list[int]:
    return sorted(set(range(1, problem.customers + 1)).difference(chain(*routes)))


def cost_of(problem: Problem, routes: Routes, types: list[int] | None = None) -> int:
    """The scaled cost of routes whose customers all exist, with the penalties of those left out."""
    types = types_for(problem, routes) if types is None else types
    driving = (
        route_cost(problem, problem.fleet[kind], route)
        for route, kind in zip(routes, types, strict=True)
        if route
    )
    return sum(driving) + sum(problem.penalty[customer] or 0 for customer in unserved_by(problem, routes))


def violations_of(problem: Problem, routes: Routes, types: list[int] | None = None) -> list[Violation]:
    """Every fault but those against rules on times, which `planning` finds. Empty routes are idle."""
    types = types_for(problem, routes) if types is None else types
    found = [
        *_visits(problem, routes),
        *_counts(problem, [kind for route, kind in zip(routes, types, strict=True) if route]),
    ]
    for number, (route, kind) in enumerate(zip(routes, types, strict=True), 1):
        found += broken_rules(problem, problem.fleet[kind], route, number) if route else ()
    return found + list(_sharing(problem, routes))


def cited(problem: Problem, position: int) -> str:
    return f"rules[{position}] says that {problem.rules[position].text}"


def _sharing(problem: Problem, routes: Routes) -> Iterator[Violation]:
    """The rules on who shares a route."""
    numbers = (
        {stop: number for number, route in enumerate(routes, 1) for stop in route} if problem.rules else {}
    )
    for position, rule in enumerate(problem.rules):
        groups = defaultdict(list)
        for customer in () if rule.ties_times() else rule.customers:
            if customer in numbers:
                groups[numbers[customer]].append(problem.names[customer])
        if rule.kind == "apart":
            groups = defaultdict(list, {number: names for number, names in groups.items() if names[1:]})
        if len(groups) > (rule.kind == "together"):
            facts = abridged(
                [f"route {number} has {listed(names)}" for number, names in groups.items()], "; "
            )
            yield Violation(
                kind=rule.kind, message=f"{cited(problem, position)}, but {facts}", route=min(groups)
            )


def _counts(problem: Problem, types: list[int]) -> Iterator[Violation]:
    limits = [
        (types.count(kind), one.count, f" for {printable(one.name)}")
        for kind, one in enumerate(problem.fleet)
    ]
    if not problem.has_fleet or all(count <= limit for count, limit, _ in limits):
        limits = [(len(types), problem.vehicles, "")]
    for count, limit, whose in limits:
        if count > limit:
            routes = f"{'is' if count == 1 else 'are'} {counted(count, 'route')}"
            message = f"there {routes}{whose}, but the limit is {limit}"
            yield Violation(kind="fleet", message=message, value=count, limit=limit)


def _visits(problem: Problem, routes: Routes) -> Iterator[Violation]:
    visitors = defaultdict(list)
    for number, route in enumerate(routes, 1):
        for stop in route:
            if 0 < stop <= problem.customers:
                visitors[stop].append(number)
            else:
                known = (
                    f"the customers are 1 to {problem.customers}" if problem.customers else "there are none"
                )
                cause = known if stop else "0 is the depot, which routes leave out"
                message = f"route {number} visits customer {stop}, but {cause}"
                yield Violation(kind="unknown", message=message, route=number, customer=stop)
    for customer in range(1, problem.customers + 1):
        numbers = visitors[customer]
        if not numbers and not problem.is_optional(customer):
            message = f"no route serves customer {problem.names[customer]}"
            yield Violation(kind="missing", message=message, customer=customer)
        elif len(numbers) > 1:
            where = abridged([f"route {number}" for number in numbers], ", ")
            message = f"customer {problem.names[customer]} is served {len(numbers)} times: {where}"
            yield Violation(kind="repeated", message=message, customer=customer, value=len(numbers), limit=1)
