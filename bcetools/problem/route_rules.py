"""A plain evaluation of one route on one type of vehicle, which shares nothing with the search."""

from collections.abc import Iterator
from itertools import groupby, pairwise

from bcetools.messages import printable
from bcetools.problem.scaled import Problem, Vehicle
from bcetools.records import Violation

MAX_STOPS_SHOWN = 12


def stops_of(vehicle: Vehicle, route: list[int]) -> list[int]:
    return [vehicle.start, *route] + ([] if vehicle.end is None else [vehicle.end])


def distance_of(problem: Problem, vehicle: Vehicle, route: list[int]) -> int:
    return sum(int(problem.distance[arc]) for arc in pairwise(stops_of(vehicle, route)))


def route_cost(problem: Problem, vehicle: Vehicle, route: list[int]) -> int:
    return vehicle.fixed + vehicle.rate * distance_of(problem, vehicle, route)


def can_drive(problem: Problem, vehicle: Vehicle, route: list[int]) -> bool:
    return next(broken_rules(problem, vehicle, route), None) is None


def broken_rules(
    problem: Problem, vehicle: Vehicle, route: list[int], number: int | None = None
) -> Iterator[Violation]:
    """Of a route that is not empty. Its stops need not exist."""
    who = _subject(number) + (f" ({printable(vehicle.name)})" if problem.has_fleet else "")
    known = [stop for stop in route if 0 < stop <= problem.customers]
    for stop in known:
        if not vehicle.may_serve(stop):
            message = f"{who} visits customer {problem.names[stop]}, whom that vehicle may not serve"
            yield Violation(kind="not_allowed", message=message, route=number, customer=stop)
    for kind, capacity in enumerate(vehicle.capacities):
        yield from overload(problem, known, capacity, kind, who, number)
    if len(known) < len(route):
        # The time that an unknown stop takes is unknown too, so the stretches around it stand alone.
        stops = stops_of(vehicle, [stop if 0 < stop <= problem.customers else -1 for stop in route])
        for exists, stretch in groupby(stops, lambda stop: stop >= 0):
            yield from late_arrivals(problem, vehicle, list(stretch), who, number) if exists else ()
        return
    roadless = [arc for arc in pairwise(stops_of(vehicle, route)) if not problem.road[arc]]
    for tail, head in roadless:
        message = f"{who} goes from {problem.names[tail]} to {problem.names[head]}, but there is no road"
        yield Violation(kind="no_road", message=message, route=number)
    if not roadless:
        yield from _limits(problem, vehicle, route, who, number)


def overload(
    problem: Problem, stops: list[int], capacity: int, kind: int, who: str, route: int | None
) -> Iterator[Violation]:
    demand, text = problem.demands[kind], problem.load_text
    load = sum(demand[stop] for stop in stops)
    if load > capacity:
        demands = abridged([f"{problem.names[stop]} ({text(demand[stop])})" for stop in stops if stop], " + ")
        which = f" of load {kind + 1}" if len(problem.demands) > 1 else ""
        yield Violation(
            kind="overload",
            message=f"{who} carries {text(load)}{which}, but the capacity is {text(capacity)}: {demands}",
            route=route,
            value=problem.unscaled_load(load),
            limit=problem.unscaled_load(capacity),
        )


def late_arrivals(
    problem: Problem, vehicle: Vehicle, stops: list[int], who: str, route: int | None
) -> Iterator[Violation]:
    """Each stop that is reached too late, even if the first is served as soon as it can be."""
    since_waiting = [
        (stops[0], problem.ready[stops[0]] if 0 < stops[0] <= problem.customers else vehicle.ready)
    ]
    for tail, head in pairwise(stops):
        time, is_customer = (
            since_waiting[-1][1] + leg_time(problem, tail, head),
            0 < head <= problem.customers,
        )
        if is_customer and time <= problem.ready[head]:
            since_waiting, time = [], problem.ready[head]
        since_waiting.append((head, time))
        due = problem.due[head] if is_customer else vehicle.due
        if time > due:
            yield _late(problem, since_waiting, due, who, route)


def starts_of(problem: Problem, vehicle: Vehicle, route: list[int]) -> list[int]:
    """When service starts: as soon as it can, but for leaving as much later as a longest duration needs."""
    starts = _starts_from(problem, vehicle, route, vehicle.ready)
    if vehicle.max_duration is None:
        return starts
    leaves = _end(problem, vehicle, route, starts) - vehicle.max_duration
    return _starts_from(problem, vehicle, route, max(vehicle.ready, leaves))


def broken_starts(
    problem: Problem, vehicle: Vehicle, route: list[int], starts: list[int], number: int
) -> Iterator[Violation]:
    """What is wrong with these times, for a route that has no other fault."""
    text, since = problem.moment, vehicle.ready
    for (tail, head), start in zip(pairwise([vehicle.start, *route]), starts, strict=True):
        earliest = max(problem.ready[head], since + leg_time(problem, tail, head))
        if not earliest <= start <= problem.due[head]:
            limit = f"before {text(earliest)}" if start < earliest else f"after {text(problem.due[head])}"
            message = f"route {number} starts at {problem.names[head]} at {text(start)}, but cannot {limit}"
            yield Violation(
                kind="start", message=message, route=number, customer=head, value=problem.unscaled(start)
            )
        since = start
    leaves, end = (
        starts[0] - leg_time(problem, vehicle.start, route[0]),
        _end(problem, vehicle, route, starts),
    )
    latest = vehicle.due if vehicle.max_duration is None else min(vehicle.due, leaves + vehicle.max_duration)
    if end > latest:
        message = f"with these starts route {number} ends at {text(end)}, but it must end by {text(latest)}"
        yield Violation(
            kind="start",
            message=message,
            route=number,
            value=problem.unscaled(end),
            limit=problem.unscaled(latest),
        )


def abridged(parts: list[str], separator: str) -> str:
    half = MAX_STOPS_SHOWN // 2
    return separator.join(parts if len(parts) <= MAX_STOPS_SHOWN else [*parts[:half], "…", *parts[-half:]])


def _limits(
    problem: Problem, vehicle: Vehicle, route: list[int], who: str, number: int | None
) -> Iterator[Violation]:
    def over(kind: str, words: str, value: int, limit: int) -> Violation:
        text = problem.moment if kind == "late" else problem.text
        message = f"{who} {words.format(text(value), text(limit))}"
        return Violation(
            kind=kind,
            message=message,
            route=number,
            value=problem.unscaled(value),
            limit=problem.unscaled(limit),
        )

    late = list(late_arrivals(problem, vehicle, stops_of(vehicle, route), who, number))
    yield from late
    if vehicle.end is None or vehicle.max_duration is not None:
        end = _end(problem, vehicle, route, _starts_from(problem, vehicle, route, vehicle.ready))
        if vehicle.end is None and end > vehicle.due:
            yield over("late", "ends its last service at {}, but its hours end at {}", end, vehicle.due)
        elif not late and vehicle.max_duration is not None:
            duration = _least_duration(problem, vehicle, route)
            if duration > vehicle.max_duration:
                yield over(
                    "duration",
                    "takes at least {}, but the longest duration is {}",
                    duration,
                    vehicle.max_duration,
                )
    if (
        vehicle.max_distance is not None
        and (distance := distance_of(problem, vehicle, route)) > vehicle.max_distance
    ):
        yield over("distance", "is {} long, but the longest distance is {}", distance, vehicle.max_distance)


def leg_time(problem: Problem, tail: int, head: int | None) -> int:
    """From the start of service at the tail. An open route has no last head."""
    return problem.service[tail] + (0 if head is None else int(problem.duration[tail, head]))


def _starts_from(problem: Problem, vehicle: Vehicle, route: list[int], leaves: int) -> list[int]:
    starts = [leaves]
    for tail, head in pairwise([vehicle.start, *route]):
        starts.append(max(problem.ready[head], starts[-1] + leg_time(problem, tail, head)))
    return starts[1:]


def _end(problem: Problem, vehicle: Vehicle, route: list[int], starts: list[int]) -> int:
    return starts[-1] + leg_time(problem, route[-1], vehicle.end)


def _least_duration(problem: Problem, vehicle: Vehicle, route: list[int]) -> int:
    """Of a route that keeps its windows, when it leaves as late as they allow."""
    latest, head = vehicle.due, vehicle.end
    for stop in reversed(route):
        latest, head = min(problem.due[stop], latest - leg_time(problem, stop, head)), stop
    leaves = latest - leg_time(problem, vehicle.start, head)
    return _end(problem, vehicle, route, _starts_from(problem, vehicle, route, leaves)) - leaves


def _late(
    problem: Problem, starts: list[tuple[int, int]], due: int, who: str, route: int | None
) -> Violation:
    text, names, (last, time) = problem.moment, problem.names, starts[-1]
    shown = starts[:MAX_STOPS_SHOWN] + starts[max(MAX_STOPS_SHOWN, len(starts) - MAX_STOPS_SHOWN) :]
    steps = [
        f"{names[stop]} ({'' if k else 'earliest '}{text(start)})" for k, (stop, start) in enumerate(shown)
    ]
    is_customer = 0 < last <= problem.customers
    arrival = f"reaches customer {names[last]}" if is_customer else "is back at the depot"
    closing = (
        "its window closes" if is_customer else "it closes" if due == problem.due[last] else "its hours end"
    )
    return Violation(
        kind="late",
        message=f"{who} {arrival} at {text(time)}, but {closing} at {text(due)}: {abridged(steps, ' → ')}",
        route=route,
        customer=last if is_customer else None,
        value=problem.unscaled(time),
        limit=problem.unscaled(due),
    )


def _subject(route: int | None) -> str:
    return "the path" if route is None else f"route {route}"
