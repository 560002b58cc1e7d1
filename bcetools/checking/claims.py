"""What a solution says beside its routes: their types, their times, and who is left out."""

from collections.abc import Iterator
from itertools import chain

from bcetools.checking.timetables import broken_by
from bcetools.errors import InputError
from bcetools.messages import counted, listed
from bcetools.problem.evaluation import unserved_by
from bcetools.problem.route_rules import broken_starts
from bcetools.problem.scaled import Problem
from bcetools.problem.units import MAX_VALUE, to_grid
from bcetools.records import VERSION, Routes, Solution, Violation, given


def check_types(problem: Problem, routes: Routes, types: list[int]) -> None:
    if len(types) != len(routes):
        raise InputError(
            f"vehicle_types has {counted(len(types), 'value')} for {counted(len(routes), 'route')}"
        )
    for kind in types:
        if not 0 <= kind < len(problem.fleet):
            raise InputError(
                f"vehicle_types has {kind}, but the fleet's types are 0 to {len(problem.fleet) - 1}"
            )


def false_claims(problem: Problem, solution: Solution, types: list[int] | None) -> Iterator[Violation]:
    """Of a solution whose routes work."""
    routes, claimed = solution.routes or [], given(solution.unserved)
    unserved = unserved_by(problem, routes)
    if claimed is not None and sorted(claimed) != unserved:
        said, found = (listed([*map(str, customers)]) or "nobody" for customers in (claimed, unserved))
        yield Violation(kind="unserved", message=f"unserved lists {said}, but the routes leave out {found}")
    if given(solution.starts) is None or solution.version == VERSION:
        return
    if not (starts := claimed_starts(problem, solution)) and any(routes):
        yield Violation(kind="start", message="starts does not have a time for each stop of each route")
        return
    for number, route in enumerate(routes):
        if route:
            vehicle = problem.fleet[types[number] if types else 0]
            yield from broken_starts(problem, vehicle, route, [starts[stop] for stop in route], number + 1)
    yield from broken_by(problem, starts)


def claimed_starts(problem: Problem, solution: Solution) -> dict[int, int]:
    """By customer, if each has one. A script that edits a solution of version 1 need not know of them."""
    routes, starts = solution.routes or [], solution.starts or []
    times = [time for row in starts for time in row]
    if solution.version == VERSION or [*map(len, starts)] != [*map(len, routes)]:
        return {}
    if not all(abs(time) <= MAX_VALUE for time in times):
        return {}
    return dict(zip(chain(*routes), (to_grid(time, problem.scale) for time in times), strict=True))
