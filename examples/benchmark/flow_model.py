"""The paper's MIP baseline: the three-index flow model, with big-M time constraints, on HiGHS."""

import math
import time

import highspy
import numpy as np
from modelling import Answer, Graph, routes_along

from bcetools.problem.scaled import Problem

Terms = list[tuple[int, int]]  # column, coefficient
Row = tuple[float, Terms, float]


def solve(problem: Problem, graph: Graph, deadline: float) -> Answer:
    """Each vehicle has a block of columns: one for each arc, then each node's service time."""
    arcs, fleet = graph.arcs, problem.vehicles
    width = len(arcs) + problem.customers + 1
    highs = highspy.Highs()  # type: ignore[no-untyped-call]
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", 1)
    highs.setOptionValue("mip_rel_gap", 0.0)
    highs.setOptionValue("mip_abs_gap", 0.99)  # costs are whole numbers

    lower = np.tile([0.0] * len(arcs) + graph.opens, fleet)
    upper = np.tile([1.0] * len(arcs) + graph.closes, fleet)
    highs.addVars(fleet * width, lower, upper)
    flows = np.array([k * width + a for k in range(fleet) for a in range(len(arcs))], dtype=np.int32)
    highs.changeColsCost(len(flows), flows, np.tile([float(graph.cost[i][j]) for i, j in arcs], fleet))
    highs.changeColsIntegrality(len(flows), flows, np.ones(len(flows), dtype=np.uint8))

    leaving: list[list[int]] = [[] for _ in problem.demand]
    entering: list[list[int]] = [[] for _ in problem.demand]
    for a, (tail, head) in enumerate(arcs):
        leaving[tail].append(a)
        entering[head].append(a)
    visits = [[(k * width + a, 1) for k in range(fleet) for a in leaving[c]] for c in graph.customers]
    _add(highs, [(1, terms, 1) for terms in visits], 0)
    rows = _vehicle_rows(problem, graph, leaving, entering)
    for k in range(fleet):
        _add(highs, rows, k * width)

    highs.setOptionValue("time_limit", max(0.0, deadline - time.monotonic()))
    highs.run()
    status, info = highs.getModelStatus(), highs.getInfo()
    if status == highspy.HighsModelStatus.kInfeasible:
        return Answer(finished=True)
    routes = None
    if info.primal_solution_status == int(highspy.kSolutionStatusFeasible):
        values = np.asarray(highs.getSolution().col_value)[flows]
        routes = routes_along(arcs[a % len(arcs)] for a in np.flatnonzero(values > 0.5))
    bound = info.mip_dual_bound if math.isfinite(info.mip_dual_bound) else None
    return Answer(status == highspy.HighsModelStatus.kOptimal, bound, routes)


def _vehicle_rows(
    problem: Problem, graph: Graph, leaving: list[list[int]], entering: list[list[int]]
) -> list[Row]:
    """One vehicle leaves at most once, conserves flow, and respects its capacity and the windows."""
    rows: list[Row] = [(0, [(a, 1) for a in leaving[0]], 1)]
    rows += [(0, [(a, 1) for a in leaving[c]] + [(a, -1) for a in entering[c]], 0) for c in graph.customers]
    rows.append((0, [(a, problem.demand[c]) for c in graph.customers for a in leaving[c]], problem.capacity))
    clock = len(graph.arcs)
    for a, (tail, head) in enumerate(graph.arcs):
        # A vehicle leaves the depot when it opens, and may come back as late as it closes.
        latest = graph.closes[tail] if tail else graph.opens[0]
        earliest = graph.opens[head] if head else graph.closes[0]
        big = latest + graph.duration[tail][head] - earliest
        if big > 0:
            terms = [(a, big)] + [(clock + node, sign) for node, sign in ((tail, 1), (head, -1)) if node]
            rows.append((-math.inf, terms, (latest if tail else 0) - (earliest if head else 0)))
    return rows


def _add(highs: highspy.Highs, rows: list[Row], first_column: int) -> None:
    lower, terms, upper = zip(*rows, strict=True)
    starts = np.cumsum([0, *map(len, terms[:-1])], dtype=np.int32)
    entries = np.array([term for row in terms for term in row])
    columns, values = (entries[:, 0] + first_column).astype(np.int32), entries[:, 1].astype(float)
    highs.addRows(
        len(rows), np.array(lower, float), np.array(upper, float), len(values), starts, columns, values
    )
