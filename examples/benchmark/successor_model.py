"""The paper's CP baseline: a successor variable for each visit, on CP-SAT without its LP.

Visits 0 to n - 1 are the customers. A start visit for each vehicle follows, and then an end visit for each.
"""

import time

from cpsat_search import search
from modelling import Answer, Graph, routes_along
from ortools.sat.python import cp_model

from bcetools.problem.scaled import Problem
from bcetools.records import Routes


def solve(problem: Problem, graph: Graph, deadline: float) -> Answer:
    n, fleet = problem.customers, problem.vehicles
    starts, ends = range(n, n + fleet), range(n + fleet, n + 2 * fleet)
    place = [*graph.customers, *[0] * (2 * fleet)]
    allowed = set(graph.arcs)
    model = cp_model.CpModel()
    begins = [model.new_int_var(graph.opens[p], graph.closes[p], "") for p in place]
    carried = [model.new_int_var(problem.demand[p], problem.capacity, "") for p in place]

    # Each end leads to the next vehicle's start, so that all visits lie on one circuit.
    circuit: list[tuple[int, int, cp_model.LiteralT]] = [
        (end, starts[(k + 1) % fleet], True) for k, end in enumerate(ends)
    ]
    successors, costs = [], []
    for visit in range(n + fleet):
        options = [other for other in (*range(n), *ends) if (place[visit], place[other]) in allowed]
        if visit in starts:
            options.append(visit + fleet)  # the vehicle stays at home
        successor = model.new_int_var_from_domain(cp_model.Domain.from_values(options), "")
        successors.append(successor)
        for other in options:
            tail, head = place[visit], place[other]
            chosen = model.new_bool_var("")
            model.add(successor == other).only_enforce_if(chosen)
            model.add(successor != other).only_enforce_if(~chosen)
            circuit.append((visit, other, chosen))
            if tail != head:
                model.add(begins[visit] + graph.duration[tail][head] <= begins[other]).only_enforce_if(chosen)
                model.add(carried[visit] + problem.demand[head] <= carried[other]).only_enforce_if(chosen)
                costs.append(graph.cost[tail][head] * chosen)
    model.add_circuit(circuit)
    model.minimize(sum(costs))

    def routes_of(solver: cp_model.CpSolver) -> Routes:
        steps = [(place[visit], place[solver.value(successor)]) for visit, successor in enumerate(successors)]
        return routes_along(step for step in steps if step != (0, 0))

    return search(model, max(0.0, deadline - time.monotonic()), linearization=0, routes_of=routes_of)
