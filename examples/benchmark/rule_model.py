"""The rules between customers for CP-SAT's circuit model, each by its native constraint."""

from itertools import combinations

from ortools.sat.python import cp_model

from bcetools.problem.scaled import Problem
from bcetools.records import Arc


def add_rules(
    model: cp_model.CpModel,
    problem: Problem,
    takes: dict[Arc, cp_model.IntVar],
    begins: dict[int, cp_model.IntVar],
) -> None:
    for rule in problem.rules:
        for first, second, lag in rule.lags():
            model.add(begins[second] >= begins[first] + lag)
        if rule.kind == "docks":
            spans = [
                model.new_fixed_size_interval_var(begins[c], problem.service[c], "") for c in rule.customers
            ]
            if rule.at_once == 1:
                model.add_no_overlap(spans)
            else:
                model.add_cumulative(spans, [1] * len(spans), rule.at_once)
        elif rule.kind != "gap":
            for one, other in combinations(rule.customers, 2):
                _add_pair(model, problem, takes, one, other, rule.kind == "together")


def _add_pair(
    model: cp_model.CpModel,
    problem: Problem,
    takes: dict[Arc, cp_model.IntVar],
    one: int,
    other: int,
    same: bool,
) -> None:
    """Each route has one of two colours."""
    colour = {c: model.new_bool_var("") for c in range(1, problem.customers + 1)}
    for (tail, head), taken in takes.items():
        if tail and head:
            model.add(colour[tail] == colour[head]).only_enforce_if(taken)
    model.add(colour[one] == 1)
    model.add(colour[other] == int(same))
    if same:  # and only one route has that colour
        firsts = {head: model.new_bool_var("") for tail, head in takes if tail == 0}
        for head, first in firsts.items():
            model.add_bool_or(~takes[0, head], ~colour[head], first)
        model.add_at_most_one(firsts.values())
