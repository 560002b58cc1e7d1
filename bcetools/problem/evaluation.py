"""A plain evaluation of routes, which shares nothing with the search."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import groupby, pairwise

from bcetools.problem.scaled import Problem
from bcetools.records import Routes, Violation

MAX_STOPS_SHOWN = 12


def distance_of(problem: Problem, routes: Routes) -> int:
    """The scaled distance of routes whose customers all exist."""
    return sum(int(problem.distance[arc]) for route in routes for arc in pairwise([0, *route, 0]))


def violations_of(problem: Problem, routes: Routes) -> list[Violation]:
    """Every rule that the routes break. An empty route needs no vehicle."""
    found = list(_visits(problem, routes))
    count = sum(map(bool, routes))
    if count > problem.vehicles:
        are = "is 1 route" if count == 1 else f"are {count} routes"
        message = f"there {are}, but the limit is {problem.vehicles}"
        found.append(Violation(kind="fleet", message=message, value=count, limit=problem.vehicles))
    for number, route in enumerate(routes, 1):
        stops = [0, *route, 0] if route else []
        found += overload(problem, [stop for stop in route if 0 < stop <= problem.customers], number)
        # The time that an unknown stop takes is unknown too, so the stretches around it stand alone.
        for known, stretch in groupby(stops, lambda stop: 0 <= stop <= problem.customers):
            if known:
                found += late_arrivals(problem, list(stretch), number)
    return found


def overload(problem: Problem, stops: list[int], route: int | None = None) -> Iterator[Violation]:
    """The violation, if one vehicle cannot carry the demand of these stops."""
    load = sum(problem.demand[stop] for stop in stops)
    if load > problem.capacity:
        text = problem.load_text
        demands = _abridged([f"{stop} ({text(problem.demand[stop])})" for stop in stops if stop], " + ")
        yield Violation(
            kind="overload",
            message=f"{_subject(route)} carries {text(load)}, but the capacity is "
            f"{text(problem.capacity)}: {demands}",
            route=route,
            value=problem.unscaled_load(load),
            limit=problem.unscaled_load(problem.capacity),
        )


def late_arrivals(problem: Problem, stops: list[int], route: int | None = None) -> Iterator[Violation]:
    """Each stop that is reached too late, even if the first is served as soon as its window opens."""
    since_waiting = [(stops[0], problem.ready[stops[0]])]
    for tail, head in pairwise(stops):
        time = since_waiting[-1][1] + problem.service[tail] + int(problem.distance[tail, head])
        if time <= problem.ready[head]:
            since_waiting, time = [], problem.ready[head]
        since_waiting.append((head, time))
        if time > problem.due[head]:
            yield _late(problem, since_waiting, route)


def _late(problem: Problem, starts: list[tuple[int, int]], route: int | None) -> Violation:
    text, (last, time) = problem.text, starts[-1]
    shown = starts[:MAX_STOPS_SHOWN] + starts[max(MAX_STOPS_SHOWN, len(starts) - MAX_STOPS_SHOWN) :]
    steps = [f"{stop} ({'' if k else 'earliest '}{text(start)})" for k, (stop, start) in enumerate(shown)]
    arrival = f"reaches customer {last}" if last else "is back at the depot"
    return Violation(
        kind="late",
        message=f"{_subject(route)} {arrival} at {text(time)}, but {'its window' if last else 'it'} closes "
        f"at {text(problem.due[last])}: {_abridged(steps, ' → ')}",
        route=route,
        customer=last or None,
        value=problem.unscaled(time),
        limit=problem.unscaled(problem.due[last]),
    )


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
        if not numbers:
            yield Violation(kind="missing", message=f"no route serves customer {customer}", customer=customer)
        elif len(numbers) > 1:
            where = _abridged([f"route {number}" for number in numbers], ", ")
            message = f"customer {customer} is served {len(numbers)} times: {where}"
            yield Violation(kind="repeated", message=message, customer=customer, value=len(numbers), limit=1)


def _subject(route: int | None) -> str:
    return "the path" if route is None else f"route {route}"


def _abridged(parts: list[str], separator: str) -> str:
    half = MAX_STOPS_SHOWN // 2
    return separator.join(parts if len(parts) <= MAX_STOPS_SHOWN else [*parts[:half], "…", *parts[-half:]])
