"""The routes of one solution."""

from bcetools.messages import amount, counted
from bcetools.records import Instance, Solution, customers_of, given
from bcetools.report.results import Result, is_number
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
    instance = matching_instance(solution)
    fleet = ["vehicle", "from", "to", "cost"] if instance is not None and instance.fleet else []
    measures: list[list[Cell]] = [[None, None] for _ in routes]
    if instance is not None:
        measures = _measures(instance, routes, types_of(solution, instance))
    rows: list[list[Cell]] = [
        [fixed(k + 1), fixed(len(route)), *measures[k], " ".join(map(str, route))]
        for k, route in enumerate(routes)
    ]
    header = columns("route", "stops", "load", "distance", *fleet, "customers")
    return Table(f"Routes of {name}", header, rows)


def remarks(solution: Solution) -> list[str]:
    """What the columns of a lone result leave unsaid."""
    notes = [solution.explanation] if solution.explanation else []
    if unserved := given(solution.unserved):
        notes.append(f"Left out: {' '.join(map(str, unserved))}.")
    if is_number(least := solution.stats.get("vehicles_bound")) and solution.status != "optimal":
        notes.append(f"No plan has fewer routes than {least}.")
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
    customers = 0 if instance is None else customers_of(instance)
    return instance if all(0 < stop <= customers for stop in stops) else None


def types_of(solution: Solution, instance: Instance) -> list[int]:
    """The record's own, if they fit its routes and fleet."""
    routes, types = solution.routes or [], given(solution.vehicle_types) or []
    if not instance.fleet:
        return [0] * len(routes)
    if len(types) == len(routes) and all(0 <= kind < len(instance.fleet) for kind in types):
        return types
    from bcetools.problem.evaluation import types_for
    from bcetools.problem.scaled import scaled

    return types_for(scaled(instance), routes)


def _measures(instance: Instance, routes: list[list[int]], types: list[int]) -> list[list[Cell]]:
    from bcetools.problem.route_rules import distance_of, route_cost
    from bcetools.problem.scaled import scaled

    problem, rows = scaled(instance), []
    for route, kind in zip(routes, types, strict=True):
        vehicle = problem.fleet[kind]
        loads = [problem.unscaled_load(sum(demand[stop] for stop in route)) for demand in problem.demands]
        text = "/".join(amount(load).removesuffix(".0") for load in loads)
        row: list[Cell] = [Figure(loads[0], text) if len(loads) == 1 else text]
        row.append(distance(problem.unscaled(distance_of(problem, vehicle, route) if route else 0)))
        if problem.has_fleet:
            cost = problem.unscaled_cost(route_cost(problem, vehicle, route) if route else 0)
            row += [
                vehicle.name,
                _place(instance, vehicle.start),
                _place(instance, vehicle.end),
                distance(cost),
            ]
        rows.append(row)
    return rows


def _place(instance: Instance, depot: int | None) -> str:
    return "open" if depot is None else instance.nodes[depot].label or str(depot)
