"""The routes of one solution."""

from bcetools.messages import amount, counted
from bcetools.records import Instance, Solution
from bcetools.report.results import Result
from bcetools.report.table import Cell, Figure, Table, columns, distance, fixed

_CAUSES = {
    "time_limit": "at the time limit",
    "node_limit": "at the node limit",
    "gap": "at the requested gap",
    "interrupted": "by an interrupt",
    "memory": "for lack of memory",
    "lp_failure": "when the LP solver failed",
}


def routes_table(result: Result, name: str) -> Table:
    solution = result.solution
    routes = solution.routes or []
    measures: list[list[Cell]] = [[None, None] for _ in routes]
    if (instance := matching_instance(solution)) is not None:
        measures = _measures(instance, routes)
    rows: list[list[Cell]] = [
        [fixed(k + 1), fixed(len(route)), *measures[k], " ".join(map(str, route))]
        for k, route in enumerate(routes)
    ]
    header = columns("route", "stops", "load", "distance", "customers")
    return Table(f"Routes of {name}", header, rows)


def remarks(solution: Solution) -> list[str]:
    """What the columns of a lone result leave unsaid."""
    notes = [solution.explanation] if solution.explanation else []
    if stopped := solution.stats.get("stopped"):
        notes.append(f"Stopped {_CAUSES.get(str(stopped), f'by {stopped}')}.")
    return notes


def headline(solution: Solution) -> str:
    if solution.objective is None:
        return solution.status
    routes = "" if solution.routes is None else f", {counted(len(solution.routes), 'route')}"
    return f"{solution.status} {amount(solution.objective)}{routes}"


def matching_instance(solution: Solution) -> Instance | None:
    """The solution's instance, if it has every customer that the routes name."""
    instance = solution.instance
    stops = [stop for route in solution.routes or [] for stop in route]
    return instance if instance and all(0 < stop < len(instance.nodes) for stop in stops) else None


def _measures(instance: Instance, routes: list[list[int]]) -> list[list[Cell]]:
    from bcetools.problem.evaluation import distance_of
    from bcetools.problem.scaled import scaled

    problem = scaled(instance)
    loads = [sum(problem.demand[stop] for stop in route) / problem.load_scale for route in routes]
    return [
        [
            Figure(load, amount(load).removesuffix(".0")),
            distance(distance_of(problem, [route]) / problem.scale),
        ]
        for route, load in zip(routes, loads, strict=True)
    ]
