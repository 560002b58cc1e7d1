"""What a solution under the target must obey at one node of the tree. Rules 1 and 2: tidy, and branch."""

import heapq
from typing import Final

from librt.vecs import vec
from mypy_extensions import i64

from bcetools.verify.problem import NO_ROAD, Problem

ANY: Final = -1  # type of vehicle

Counter = tuple[frozenset[int], int]  # the nodes whose exits it counts, and by which type
ROUTES: Final[Counter] = (frozenset([0]), ANY)


class Node:
    """Its lists are replaced and never changed, so a child may share them."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.closed = False  # there is no such solution
        self.arcs: list[list[int]] = []  # by type: those that it may drive
        self.optional: set[int] = set()  # the customers who may be left out
        # By type and node: when service can start, if that type serves it. At 0, when it leaves and is back.
        self.earliest: list[list[int]] = []
        self.latest: list[list[int]] = []
        self.intervals: dict[Counter, tuple[int, int]] = {}  # that branching has narrowed
        self.listed: list[vec[i64]] | None = None  # by type: all its routes' arcs, one route after another

    def copy(self) -> "Node":
        twin = Node(self.problem)
        twin.closed, twin.optional, twin.listed, twin.intervals = (
            self.closed,
            self.optional,
            self.listed,
            self.intervals,
        )
        twin.arcs, twin.earliest, twin.latest = list(self.arcs), list(self.earliest), list(self.latest)
        return twin

    def weight(self) -> int:
        """About the words of memory that it holds."""
        return self._choices() + sum([len(routes) for routes in self.listed or []])

    def interval(self, counter: Counter) -> tuple[int, int]:
        """The least and the most that it can count. For ANY type, being left out counts as an exit."""
        problem, (nodes, kind) = self.problem, counter
        if counter in self.intervals:
            return self.intervals[counter]
        if kind != ANY:
            return 0, problem.fleet[kind].count if 0 in nodes else len(nodes)
        if 0 not in nodes:
            return self._routes_for(nodes), len(nodes)
        required = frozenset(range(1, problem.size)).difference(problem.penalties)
        most = min(problem.size - 1, sum([vehicle.count for vehicle in problem.fleet]))
        return self._routes_for(required) if required else 0, most

    def split_count(self, counter: Counter, count: int) -> "Node":
        """This node keeps the counts up to `count`, and the one returned has the rest."""
        (least, most), other = self.interval(counter), self.copy()
        self.intervals = self.intervals | {counter: (least, min(most, count))}
        other.intervals = other.intervals | {counter: (max(least, count + 1), most)}
        return other

    def split_arc(self, tail: int, head: int) -> "Node":
        """This node does without the arc, and the one returned uses it. A loop means being left out."""
        size, other = self.problem.size, self.copy()
        self.arcs = [[arc for arc in arcs if arc != tail * size + head] for arcs in self.arcs]
        self.optional = self.optional - {tail} if tail == head else self.optional
        other._drop_rivals([tail * size + head])
        return other

    def tidy(self) -> None:
        """Until nothing more follows."""
        size, before = self.problem.size, -1
        self.closed |= any(least > most for least, most in map(self.interval, [ROUTES, *self.intervals]))
        while not self.closed and before != self._choices():
            before = self._choices()
            for kind in range(len(self.arcs)):
                self._narrow(kind)
            ways = {arc for arcs in self.arcs for arc in arcs} | {k * size + k for k in self.optional}
            exits, entries = [0] * size, [0] * size
            for arc in ways:
                exits[arc // size] += 1
                entries[arc % size] += 1
            self.closed = 0 in exits[1:] or 0 in entries[1:]
            exits[0] = entries[0] = 0
            self._drop_rivals([arc for arc in ways if exits[arc // size] == 1 or entries[arc % size] == 1])

    def _choices(self) -> int:
        return sum([len(arcs) for arcs in self.arcs]) + len(self.optional)

    def _routes_for(self, customers: frozenset[int]) -> int:
        """A customer who is too heavy for any vehicle is left out, which counts as one."""
        least = 1
        for kind, demand in enumerate(self.problem.demands):
            capacity = max([vehicle.capacities[kind] for vehicle in self.problem.fleet])
            load = sum([min(demand[customer], capacity) for customer in customers])
            least = max(least, -(-load // max(capacity, 1)))
        return least

    def _drop_rivals(self, used: list[int]) -> None:
        """No other arc leaves their tails or enters their heads, unless that is the depot."""
        if not used:
            return
        size = self.problem.size
        exit, entry = [-1] * size, [-1] * size
        for arc in used:
            exit[arc // size] = entry[arc % size] = arc
        exit[0] = entry[0] = -1

        def stays(arc: int) -> bool:
            return exit[arc // size] in (-1, arc) and entry[arc % size] in (-1, arc)

        self.arcs = [[arc for arc in arcs if stays(arc)] for arcs in self.arcs]
        self.optional = {customer for customer in self.optional if stays(customer * size + customer)}

    def _narrow(self, kind: int) -> None:
        """Cut a type's windows to what its arcs allow, and its arcs to what its windows allow."""
        size, time = self.problem.size, self.problem.fleet[kind].time
        arcs = self.arcs[kind] if self.interval((ROUTES[0], kind))[1] > 0 else []
        early = _soonest(size, arcs, time, self.earliest[kind], self.latest[kind], False)
        negated = _soonest(size, arcs, time, [-t for t in self.latest[kind]], [-t for t in early], True)
        late = [-t for t in negated]
        is_open = [node == 0 or early[node] <= late[node] for node in range(size)]
        self.earliest[kind], self.latest[kind] = early, late
        self.arcs[kind] = [
            arc
            for arc in arcs
            if is_open[arc // size]
            and is_open[arc % size]
            and early[arc // size] + time[arc] <= late[arc % size]
        ]


def _soonest(
    size: int, arcs: list[int], time: list[int], ready: list[int], due: list[int], backward: bool
) -> list[int]:
    """By Dijkstra's method from the depot. Whoever cannot be reached in time gets a time past its due."""
    onward: list[list[int]] = [[] for _ in range(size)]
    for arc in arcs:
        onward[arc % size if backward else arc // size].append(arc)
    soonest = [ready[0]] + [latest + 1 for latest in due[1:]]
    waiting = [(ready[0], 0)]
    while waiting:
        start, node = heapq.heappop(waiting)
        for arc in onward[node] if start == soonest[node] else []:
            other = arc // size if backward else arc % size
            arrival = max(start + time[arc], ready[other])
            if other > 0 and arrival < soonest[other]:
                soonest[other] = arrival
                heapq.heappush(waiting, (arrival, other))
    return soonest


def root_of(problem: Problem) -> Node:
    """With the arcs whose two ends fit into the vehicle."""
    node, size = Node(problem), problem.size
    node.optional = set(problem.penalties)
    for vehicle in problem.fleet:
        arcs = [arc for arc, cost in enumerate(vehicle.cost) if cost != NO_ROAD]
        for demand, capacity in zip(problem.demands, vehicle.capacities, strict=True):
            arcs = [arc for arc in arcs if demand[arc // size] + demand[arc % size] <= capacity]
        node.arcs.append(arcs)
        node.earliest.append([vehicle.ready, *problem.ready[1:size]])
        node.latest.append([vehicle.due, *problem.due[1:size]])
    node.tidy()
    return node
