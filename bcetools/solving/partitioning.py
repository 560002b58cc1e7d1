"""The best solution among given routes, as HiGHS's MIP solver suggests it. It never gives a bound."""

from typing import Any

import numpy as np

from bcetools.core.limits import Limits
from bcetools.core.master.lp import Batch, LinearProgram
from bcetools.problem.route_rules import route_cost
from bcetools.problem.scaled import Problem
from bcetools.records import Routes

_OPTIONS = {
    "solver": "choose",
    "mip_rel_gap": 0.0,
    "mip_detect_symmetry": False,
    "mip_allow_restart": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_pscost_minreliable": 0,
    "mip_allow_cut_separation_at_nodes": False,
}


Typed = tuple[list[int], int]  # a route, and the type of its vehicle


def partition(
    problem: Problem, routes: list[Typed], best: list[Typed], nodes: int, limits: Limits
) -> Routes | None:
    """The cheapest solution that it finds in so many nodes, from `best` on."""
    cheapest: dict[tuple[frozenset[int], int], tuple[int, list[int]]] = {}
    for route, kind in [*best, *routes]:
        saved = sum(problem.penalty[customer] or 0 for customer in route)
        offer, key = (
            (route_cost(problem, problem.fleet[kind], route) - saved, route),
            (frozenset(route), kind),
        )
        cheapest[key] = min(offer, cheapest.get(key, offer))
    if not frozenset().union(*(served for served, _ in cheapest)).issuperset(problem.required()):
        return None
    scale = min(1.0, 1e5 / max(1, *(abs(cost) for cost, _ in cheapest.values())))
    program, rows, columns = LinearProgram(limits), Batch(), Batch()
    rows.open(0.0, float(problem.vehicles))
    for customer in range(1, problem.customers + 1):
        rows.open(float(not problem.is_optional(customer)), 1.0)
    typed = len(problem.fleet) > 1
    for vehicle in problem.fleet if typed else ():
        rows.open(0.0, float(vehicle.count))
    for (_, kind), (cost, route) in cheapest.items():
        columns.open(0.0, 1.0, cost * scale)
        for row in (0, *route, *[problem.customers + 1 + kind] * typed):
            columns.put(row, 1)
    program.add_rows(rows)
    program.add_columns(columns)
    began = limits.work
    values = _solved(program, len(best), nodes, limits)
    if any(vehicle.fixed for vehicle in problem.fleet):  # HiGHS then spends as much again on its own cuts
        limits.work += limits.work - began
    return [
        route for (_, route), value in zip(cheapest.values(), values, strict=False) if value > 0.5
    ] or None


def _solved(program: LinearProgram, known: int, nodes: int, limits: Limits) -> list[float]:
    """The first `known` columns are a solution."""
    highs, count = program.highs, program.highs.getNumCol()
    stops: list[BaseException] = []

    def watch(event: Any) -> None:
        try:
            limits.poll()
        except BaseException as stop:  # it cannot pass through HiGHS
            stops.append(stop)
            event.interrupt()

    columns = np.arange(count, dtype=np.int32)
    highs.changeColsIntegrality(count, columns, np.ones(count, dtype=np.uint8))
    if known:
        highs.setSolution(count, columns, (columns < known).astype(np.float64))
    highs.cbMipInterrupt.subscribe(watch)

    program.run_as(_OPTIONS | {"mip_max_nodes": nodes})
    highs.cbMipInterrupt.unsubscribe(watch)
    if stops:
        raise stops[0]
    limits.work += highs.getNumNz() * (8e-6 + 1.2e-8 * max(0, highs.getInfo().simplex_iteration_count))
    solution = highs.getSolution()
    return list(solution.col_value) if solution.value_valid else []
