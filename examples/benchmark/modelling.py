"""What the peers' models have in common: the arcs worth a variable, and the shape of an answer."""

from collections.abc import Iterable
from typing import NamedTuple

from bcetools.problem.scaled import Problem
from bcetools.records import Arc, Routes


class Answer(NamedTuple):
    """`finished` with routes is a proof of optimality; without, of infeasibility. The bound is scaled."""

    finished: bool
    bound: float | None = None
    routes: Routes | None = None


class Graph:
    """Windows narrowed by the trips from and to the depot, and the arcs that windows and loads allow."""

    def __init__(self, problem: Problem) -> None:
        self.cost: list[list[int]] = problem.distance.tolist()
        self.duration = [
            [stay + d for d in row] for stay, row in zip(problem.service, self.cost, strict=True)
        ]
        self.customers = range(1, problem.customers + 1)
        self.opens, self.closes = list(problem.ready), list(problem.due)
        # Shortest times, because a detour can be quicker than the direct arc.
        outward = _quickest(self.duration)
        homeward = _quickest([list(column) for column in zip(*self.duration, strict=True)])
        for c in self.customers:
            self.opens[c] = max(self.opens[c], self.opens[0] + outward[c])
            self.closes[c] = min(self.closes[c], self.closes[0] - homeward[c])
        nodes = range(problem.customers + 1)
        self.arcs: list[Arc] = [
            (tail, head)
            for tail in nodes
            for head in nodes
            if tail != head
            and self.opens[tail] + self.duration[tail][head] <= self.closes[head]
            and problem.demand[tail] + problem.demand[head] <= problem.capacity
        ]

    def strands_a_customer(self) -> bool:
        """Whether some customer has an empty window, no way in or no way out."""
        tails, heads = {tail for tail, _ in self.arcs}, {head for _, head in self.arcs}
        return any(self.opens[c] > self.closes[c] or c not in tails or c not in heads for c in self.customers)


def routes_along(used: Iterable[Arc]) -> Routes:
    """Follow the used arcs from the depot until each route is back."""
    arcs = sorted(used)
    following = dict(arcs)
    routes = []
    for tail, stop in arcs:
        if tail == 0:
            route = []
            while stop:
                route.append(stop)
                stop = following[stop]
            routes.append(route)
    return routes


def _quickest(duration: list[list[int]]) -> list[int]:
    """Dijkstra's times from the depot."""
    times = list(duration[0])
    waiting = set(range(1, len(times)))
    while waiting:
        nearest = min(waiting, key=times.__getitem__)
        waiting.remove(nearest)
        for other in waiting:
            times[other] = min(times[other], times[nearest] + duration[nearest][other])
    return times
