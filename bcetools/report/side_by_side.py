"""Runs side by side, in the layout of the paper's Table 3."""

from bcetools.messages import counted
from bcetools.report.labels import describe, shared
from bcetools.report.reference import Reference
from bcetools.report.results import Result, Runs, relative
from bcetools.report.table import Cell, Table, columns, distance, fixed, percent


def results_table(runs: Runs, reference: Reference | None, detailed: bool) -> Table:
    """Each group has Table 3's three columns, or with `detailed` all that we know."""
    names = ["lower", "upper", "proof s"]
    if detailed:
        names = ["status", "lower", "upper", "gap %", "routes", "nodes", "seconds", "memory MB"]
        names += [] if reference is None else ["below %", "above %"]
    header = columns("instance", "customers", "optimum")
    for group in runs.groups:
        header += columns(*names, group=group.label if len(runs.groups) > 1 else "")

    rows = []
    for row in runs.instances:
        results = [group.results.get(row) for group in runs.groups]
        optima = [reference.optimum(row, r) if reference and r else None for r in results]
        costs = [r.solution.objective for r in results if r and r.solution.objective is not None]
        best = min(costs) if costs and len(results) > 1 else None
        known = next((optimum for optimum in optima if optimum is not None), None)
        cells: list[Cell] = [runs.name_of(row), fixed(row.customers), distance(known)]
        for result, optimum in zip(results, optima, strict=True):
            values = {} if result is None else _cells(result, optimum, best, detailed)
            cells += [values.get(name) for name in names]
        rows.append(cells)
    return Table("Results", header, rows, _notes(runs))


def gaps_to(optimum: float | None, result: Result) -> tuple[float | None, float | None]:
    """How far the bound is below an optimum, and the objective above it, as shares of it."""
    if optimum is None:
        return None, None
    bound, cost = result.bound, result.solution.objective
    below = None if bound is None else relative(optimum - bound, optimum)
    return below, None if cost is None else relative(cost - optimum, optimum)


def _cells(result: Result, optimum: float | None, best: float | None, detailed: bool) -> dict[str, Cell]:
    solution = result.solution
    below, above = gaps_to(optimum, result)
    infeasible = solution.status == "infeasible" and not detailed
    return {
        "status": solution.status,
        "lower": distance(result.bound),
        "upper": "infeasible" if infeasible else distance(solution.objective, solution.objective == best),
        "proof s": fixed(solution.seconds, 2) if result.proved else None,
        "gap %": percent(result.gap),
        "routes": None if solution.routes is None else fixed(len(solution.routes)),
        "nodes": fixed(result.statistic("nodes")),
        "seconds": fixed(solution.seconds, 2),
        "memory MB": fixed(result.statistic("peak_memory_mb")),
        "below %": percent(below),
        "above %": percent(above),
    }


def _notes(runs: Runs) -> list[str]:
    notes = []
    common = shared([group.settings for group in runs.groups])
    if (limit := common.pop("time_limit", None)) is not None:
        notes.append(f"Time limit: {limit} s.")
    if common:
        notes.append(f"{'Shared settings' if len(runs.groups) > 1 else 'Settings'}: {describe(common)}.")
    if runs.replaced:
        notes.append(f"Not shown: {counted(runs.replaced, 'repeat')} of an instance within a file.")
    if any(runs.name_of(row) != row.name for row in runs.instances):
        notes.append("Names marked # differ in their data, such as rounding, capacity or fleet.")
    return notes
