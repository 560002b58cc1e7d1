"""Lists of arcs as users give them: their faults, their shape, and how they read."""

from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import NamedTuple

from bcetools.errors import InputError
from bcetools.messages import listed
from bcetools.problem.scaled import Problem
from bcetools.records import Arc, Assignment, Nogood, Routes


class Tours(NamedTuple):
    routes: Routes
    cycles: list[list[int]]  # of customers only


def tidied(record: Assignment | Nogood, problem: Problem) -> Assignment:
    """The record's arcs, once each. Unused loops say nothing of required customers, and are left out."""
    customers = problem.customers
    for arc in (*record.used, *record.unused):
        for node in arc:
            if not 0 <= node <= customers:
                raise InputError(
                    f"the arc {arrow(arc)} names node {node}, but the nodes are 0 to {customers}"
                )
    if (0, 0) in record.used:
        raise InputError("0 → 0 is not an arc; leave idle vehicles out")
    used = dict.fromkeys(record.used)
    unused = dict.fromkeys(
        arc for arc in record.unused if arc[0] != arc[1] or arc in used or problem.is_optional(arc[0])
    )
    return Assignment(used=list(used), unused=list(unused))


def contradictions(assignment: Assignment) -> list[Arc]:
    return sorted(set(assignment.used) & set(assignment.unused))


def loops(arcs: Iterable[Arc], problem: Problem) -> list[Arc]:
    """Those of required customers. An optional customer's loop means that it is left out."""
    return [(tail, head) for tail, head in arcs if tail == head and not problem.is_optional(tail)]


def around(cycle: list[int]) -> list[Arc]:
    return list(pairwise([*cycle, cycle[0]]))


def tours(arcs: list[Arc]) -> Tours | None:
    """None unless each customer that the arcs touch is entered once and left once."""
    onward = {tail: head for tail, head in arcs if tail}
    tails, heads = sorted(tail for tail, _ in arcs if tail), sorted(head for _, head in arcs if head)
    if tails != heads or len(onward) < len(tails):
        return None

    def follow(node: int) -> list[int]:
        stops = []
        while node in onward:
            stops.append(node)
            node = onward.pop(node)
        return stops

    routes = [follow(head) for tail, head in arcs if tail == 0]
    return Tours(routes, [follow(node) for node in sorted(onward) if node in onward])


def against_sharing(problem: Problem, routes: Routes) -> Iterator[list[Arc]]:
    """For each rule `apart` or `together` that the routes break, some of their arcs that do so."""
    for rule in problem.rules:
        places = [(route, [k for k, stop in enumerate(route) if stop in rule.customers]) for route in routes]
        if rule.kind == "apart":
            ways = [route[one : other + 1] for route, found in places for one, other in pairwise(found)]
            yield from ([*pairwise(way)] for way in sorted(ways, key=len)[:1])
        elif rule.kind == "together":
            ways = sorted(([0, *route[: found[0] + 1]] for route, found in places if found), key=len)
            yield from [[*pairwise(ways[0]), *pairwise(ways[1])]] if ways[1:] else ()


def arrow(stops: Iterable[object]) -> str:
    return " → ".join(map(str, stops))


def statement(nogood: Assignment | Nogood) -> str:
    """What a nogood of these arcs says."""
    used, unused = listed([*map(arrow, nogood.used)]), listed([*map(arrow, nogood.unused)], "or")
    if used:
        return f"no solution uses {used}" + (f" without {unused}" if unused else "")
    return f"every solution uses {unused}" if unused else "the instance has no solution"
