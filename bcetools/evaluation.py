"""A plain evaluation of routes, which shares nothing with the search."""

from collections import Counter
from itertools import pairwise

from bcetools.problem import Problem
from bcetools.records import Routes, Violation


def distance_of(problem: Problem, routes: Routes) -> int:
    """The scaled distance of routes whose customers all exist."""
    return sum(int(problem.distance[arc]) for route in routes for arc in pairwise([0, *route, 0]))


def violations_of(problem: Problem, routes: Routes) -> list[Violation]:
    """Every rule that the routes break."""
    found = []
    if Counter(stop for route in routes for stop in route) != Counter(range(1, problem.customers + 1)):
        return [Violation(kind="missing", message="not every customer is served exactly once")]
    if sum(map(bool, routes)) > problem.vehicles:
        found.append(Violation(kind="fleet", message="too many routes"))
    for number, route in enumerate(routes, 1):
        if sum(problem.demand[stop] for stop in route) > problem.capacity:
            found.append(Violation(kind="overload", message=f"route {number} is overloaded"))
        time = problem.ready[0]
        for tail, head in pairwise([0, *route, 0] if route else []):
            time = max(problem.ready[head], time + problem.service[tail] + int(problem.distance[tail, head]))
            if time > problem.due[head]:
                found.append(Violation(kind="late", message=f"route {number} is late at {head}"))
    return found
