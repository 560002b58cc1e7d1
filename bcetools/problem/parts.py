"""The problem in which only some customers must be served, under only some of the rules."""

from collections.abc import Callable, Collection
from dataclasses import replace
from typing import TypeVar

import numpy as np

from bcetools.problem.scaled import Array, Problem

T = TypeVar("T")
_NO_WAY = 1 << 50


def shortcuts(problem: Problem, poll: Callable[[float], None]) -> set[int]:
    """The customers by way of whom some trip is quicker, or shorter if that is limited, than it is direct.

    Any other customer can be left out of a plan, and the plan still works.
    """
    measures: list[tuple[Array, list[int]]] = [(problem.duration, problem.service)]
    if any(vehicle.max_distance is not None for vehicle in problem.fleet):
        measures.append((problem.distance, [0] * len(problem.service)))
    found = set()
    for matrix, stays in measures:
        ways = np.where(problem.road, matrix, _NO_WAY)
        for via in range(1, problem.customers + 1):
            poll(2e-9 * ways.size)
            if (ways[:, via, None] + (ways[via] + stays[via]) < ways).any():
                found.add(via)
    return found


def part_of(
    problem: Problem, required: Collection[int], optional: Collection[int], rules: Collection[int]
) -> Problem:
    """With no other customers. It costs nothing to leave the optional ones out."""
    customers = sorted({*required, *optional})
    nodes = [0, *customers, *range(problem.customers + 1, len(problem.ready))]
    number, square = {node: k for k, node in enumerate(nodes)}, np.ix_(nodes, nodes)

    def picked(values: list[T]) -> list[T]:
        return [values[node] for node in nodes]

    def renumbered(members: Collection[int]) -> tuple[int, ...]:
        return tuple(number[member] for member in members if member in number)

    fleet = [
        replace(
            one,
            count=min(one.count, len(customers)),
            start=number[one.start],
            end=one.end and number[one.end],
            serves=one.serves and frozenset(renumbered(one.serves)),
        )
        for one in problem.fleet
    ]
    kept = [
        replace(problem.rules[k], customers=renumbered(problem.rules[k].customers)) for k in sorted(rules)
    ]
    kept = [rule for rule in kept if len(rule.customers) > 1]
    free = set(customers).difference(required)
    return replace(
        problem,
        customers=len(customers),
        fleet=fleet,
        demands=[picked(demand) for demand in problem.demands],
        ready=picked(problem.ready),
        due=picked(problem.due),
        service=picked(problem.service),
        penalty=[0 if node in free else None for node in nodes],
        distance=problem.distance[square],
        duration=problem.duration[square],
        road=problem.road[square],
        vehicles=min(problem.vehicles, len(customers)),
        names=picked(problem.names),
        rules=kept,
        timed=frozenset(customer for rule in kept if rule.ties_times() for customer in rule.customers),
    )
