"""What a solution says beside its routes: their types, their times, and who is left out."""

from collections.abc import Iterator

from bcetools.checking.arcs import listed
from bcetools.errors import InputError
from bcetools.messages import counted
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
    routes, starts, claimed = solution.routes or [], given(solution.starts), given(solution.unserved)
    unserved = unserved_by(problem, routes)
    if claimed is not None and sorted(claimed) != unserved:
        said, found = (listed([*map(str, customers)]) or "nobody" for customers in (claimed, unserved))
        yield Violation(kind="unserved", message=f"unserved lists {said}, but the routes leave out {found}")
    # A script that edits the routes of a version 1 solution need not know of `starts`.
    if starts is None or solution.version == VERSION:
        return
    if [*map(len, starts)] != [*map(len, routes)] or not all(
        abs(t) <= MAX_VALUE for row in starts for t in row
    ):
        yield Violation(kind="start", message="starts does not have a time for each stop of each route")
        return
    for number, (route, times) in enumerate(zip(routes, starts, strict=True)):
        if route:
            vehicle = problem.fleet[types[number] if types else 0]
            yield from broken_starts(
                problem, vehicle, route, [to_grid(t, problem.scale) for t in times], number + 1
            )
