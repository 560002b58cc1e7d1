"""CP-SAT at its best: the multiple-circuit constraint, with times and loads from which it derives cuts."""

import time

from cpsat_search import search
from modelling import Answer, Graph, routes_along
from ortools.sat.python import cp_model
from rule_model import add_rules

from bcetools.problem.scaled import Problem


def solve(problem: Problem, graph: Graph, deadline: float) -> Answer:
    model = cp_model.CpModel()
    begins = {c: model.new_int_var(graph.opens[c], graph.closes[c], f"begins_{c}") for c in graph.customers}
    carried = {
        c: model.new_int_var(problem.demand[c], problem.capacity, f"load_{c}") for c in graph.customers
    }
    takes = {arc: model.new_bool_var(f"takes_{arc}") for arc in graph.arcs}

    for (tail, head), taken in takes.items():
        duration = graph.duration[tail][head]
        if tail and head:
            model.add(begins[tail] + duration <= begins[head]).only_enforce_if(taken)
            model.add(carried[tail] + problem.demand[head] <= carried[head]).only_enforce_if(taken)
        elif head and graph.opens[0] + duration > graph.opens[head]:
            model.add(begins[head] >= graph.opens[0] + duration).only_enforce_if(taken)
        elif tail and graph.closes[tail] + duration > graph.closes[0]:
            model.add(begins[tail] <= graph.closes[0] - duration).only_enforce_if(taken)

    add_rules(model, problem, takes, begins)
    model.add_multiple_circuit([(*arc, taken) for arc, taken in takes.items()])
    model.add(sum(taken for (tail, _), taken in takes.items() if tail == 0) <= problem.vehicles)
    costs = [graph.cost[tail][head] for tail, head in takes]
    model.minimize(cp_model.LinearExpr.weighted_sum(list(takes.values()), costs))

    return search(
        model,
        max(0.0, deadline - time.monotonic()),
        linearization=2,
        routes_of=lambda solver: routes_along(arc for arc, taken in takes.items() if solver.value(taken)),
    )
