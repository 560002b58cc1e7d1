"""The routes of one solution, and its schedule."""

from collections import Counter
from typing import TYPE_CHECKING

from bcetools.messages import amount, counted, short
from bcetools.problem.naming import names_of
from bcetools.problem.units import is_geographic
from bcetools.records import Instance, Solution, customers_of, fleet_of, given
from bcetools.report.results import Result, is_number
from bcetools.report.table import Cell, Figure, Table, columns, distance, fixed

if TYPE_CHECKING:
    from bcetools.report.plan import Plan, Trip, Visit

_CAUSES = {
    "time_limit": "at the time limit",
    "node_limit": "at the node limit",
    "gap": "at the requested gap",
    "interrupted": "by an interrupt",
    "memory": "for lack of memory",
    "lp_failure": "when the LP solver failed",
}
_ROUNDINGS = {
    "dimacs": "are truncated to one decimal (rounding dimacs)",
    "round": "are rounded to whole numbers (rounding round)",
    "exact": "are kept to six decimals (rounding exact)",
}


def plan_of(solution: Solution) -> "Plan | None":
    """If the solution has routes, and an instance with every customer that they name."""
    instance = solution.instance
    if instance is None or solution.routes is None:
        return None
    customers = customers_of(instance)
    if not all(0 < stop <= customers for route in solution.routes for stop in route):
        return None
    from bcetools.report.plan import Plan

    return Plan(solution, instance)


def routes_table(result: Result, name: str) -> Table:
    plan, rows = plan_of(result.solution), list[list[Cell]]()
    fleet = ["vehicle", "from", "to", "cost"] if plan is not None and plan.problem.has_fleet else []
    if plan is None:
        routes = enumerate(result.solution.routes or [], 1)
        rows = [[fixed(k), fixed(len(route)), None, None, " ".join(map(str, route))] for k, route in routes]
    else:
        separator = ", " if any(node.label for node in plan.instance.nodes) else " "
        for number, trip in enumerate(plan.trips, 1):
            last, end = trip.visits[-1], trip.vehicle.end
            ends = [plan.names[trip.vehicle.start], "open" if end is None else plan.names[end]]
            vehicle: list[Cell] = [trip.name, *ends, distance(trip.cost)] if fleet else []
            stops = separator.join(plan.names[stop] for stop in trip.route)
            rows.append(
                [
                    fixed(number),
                    fixed(len(trip.route)),
                    _load(last.loads),
                    distance(last.distance),
                    *vehicle,
                    stops,
                ]
            )
    return Table(
        f"Routes of {name}", columns("route", "stops", "load", "distance", *fleet, "customers"), rows
    )


def schedule_table(plan: "Plan | None", name: str) -> Table:
    header = columns(
        "vehicle", "stop", "arrival", "wait", "start", "leave", "ready", "due", "load", "distance"
    )
    rows = [_schedule_row(plan, trip, visit) for trip in plan.trips for visit in trip.visits] if plan else []
    if plan is not None:
        rows += [
            ["unserved", plan.names[node], None, None, None, None, *_window(plan, node), None, None]
            for node in plan.unserved
        ]
    if plan is None or not plan.instance.rules:
        return Table(f"Schedule of {name}", header, rows)
    nodes = [visit.node for trip in plan.trips for visit in trip.visits] + plan.unserved
    for row, node in zip(rows, nodes, strict=True):
        row.append(" ".join(f"{plan.problem.rules[k].kind}[{k}]" for k in plan.rules_on(node)) or None)
    return Table(f"Schedule of {name}", header + columns("rules"), rows, rule_notes(plan))


def rule_notes(plan: "Plan") -> list[str]:
    return [f"{rule.kind}[{k}]: {rule.text}." for k, rule in enumerate(plan.problem.rules)]


def _schedule_row(plan: "Plan", trip: "Trip", visit: "Visit") -> list[Cell]:
    serves = plan.is_customer(visit.node)
    wait = visit.start - visit.arrival if serves and visit.arrival is not None else None
    return [
        trip.name,
        plan.names[visit.node],
        _time(plan, visit.arrival),
        fixed(wait) if plan.instance.clock else distance(wait and round(wait, 6)),
        _time(plan, visit.start if serves else None),
        _time(plan, visit.leave if serves or visit.arrival is None else None),
        *_window(plan, visit.node),
        _load(visit.loads),
        distance(visit.distance),
    ]


def _window(plan: "Plan", node: int) -> list[Cell]:
    ready, due = plan.instance.nodes[node].ready, plan.instance.nodes[node].due
    return [_time(plan, ready if ready or due is not None else None), _time(plan, due)]


def _time(plan: "Plan", value: float | None) -> Cell:
    return plan.time(value) if plan.instance.clock and value is not None else distance(value)


def _load(loads: list[float]) -> Cell:
    text = "/".join(map(short, loads))
    return Figure(loads[0], text) if len(loads) == 1 else text


def remarks(solution: Solution) -> list[str]:
    """What the columns of a lone result leave unsaid."""
    notes, instance = [solution.explanation] if solution.explanation else [], solution.instance
    if instance is not None and solution.routes is not None:
        notes.append(f"It uses {vehicles_used(solution, instance)}.")
    if unserved := given(solution.unserved):
        names = dict(enumerate(names_of(instance))) if instance else {}
        notes.append(f"Left out: {', '.join(names.get(node, str(node)) for node in unserved)}.")
    if is_number(least := solution.stats.get("vehicles_bound")) and solution.status != "optimal":
        notes.append(f"No plan has fewer routes than {least}.")
    if stopped := solution.stats.get("stopped"):
        notes.append(f"Stopped {_CAUSES.get(str(stopped), f'by {stopped}')}.")
    return notes


def vehicles_used(solution: Solution, instance: Instance) -> str:
    def share(used: int, count: int | None) -> str:
        return f"{used}, with no limit" if count is None else f"{used} of {count}"

    fleet, routes = fleet_of(instance), sum(map(bool, solution.routes or []))
    counts = [one.count for one in fleet if one.count is not None]
    total = (
        f"{counted(routes, 'vehicle')}, with no limit"
        if len(counts) < len(fleet)
        else f"{routes} of {counted(sum(counts), 'vehicle')}"
    )
    if len(fleet) == 1 or not solution.vehicle_types:
        return total
    used = Counter(solution.vehicle_types)
    parts = [(one.name or f"type {k}") + f": {share(used[k], one.count)}" for k, one in enumerate(fleet)]
    return f"{total} ({'; '.join(parts)})"


def rounding_rule(instance: Instance) -> str:
    if instance.distances is not None:
        return "Distances are those of the matrix."
    if is_geographic(instance):
        return "Distances are great circles in km, to the metre."
    return f"Distances {_ROUNDINGS[instance.rounding]}."


def headline(solution: Solution) -> str:
    if solution.objective is None:
        return solution.status
    routes = "" if solution.routes is None else f", {counted(len(solution.routes), 'route')}"
    return f"{solution.status} {amount(solution.objective)}{routes}"
