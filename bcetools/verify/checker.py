"""Reads a certificate, and walks its tree depth first. Every leaf must be closed."""

from collections.abc import Callable, Iterator
from typing import BinaryIO, Final

from bcetools.verify.node import ANY, Counter, Node, root_of
from bcetools.verify.paths import MAX_NEIGHBOURS
from bcetools.verify.prices import Cuts, Prices
from bcetools.verify.pricing import Pricing
from bcetools.verify.problem import COST_UNIT, Problem, whole
from bcetools.verify.records import (
    Branch,
    Claim,
    Cut,
    Neighbours,
    Price,
    Rejected,
    Set,
    Undecided,
    Unreadable,
    decoded_claim,
    decoded_step,
)
from bcetools.verify.sweep import Budget

MAX_BYTES: Final = 1 << 27
MAX_STEP_BYTES: Final = 1 << 20
MAX_DEPTH: Final = 5000
MAX_HELD: Final = 200_000_000  # words, in the nodes that wait for their turn
MAX_TERMS: Final = 5000  # sets, and cuts, in one step
MAX_LABELS: Final = 4_000_000


def read_claim(file: BinaryIO) -> Claim:
    line = file.readline(MAX_BYTES // 2)
    if len(line) == MAX_BYTES // 2:
        raise Unreadable("its first line is longer than the checker's limit")
    return decoded_claim(line)


class Checker:
    """`run` returns only if the claim is proved. `line` tells how far it has come."""

    def __init__(self, claim: Claim, file: BinaryIO, labels: int, on_progress: Callable[[], None]) -> None:
        self.line = 1
        self.cost: int | None = (
            None  # of the routes, if there are any; in units of 1 / COST_UNIT, as is the next
        )
        self.bound: int | None = None  # that no solution costs less than; None if there is no solution
        self._claim = claim
        self._file = file
        self._budget = Budget(labels, on_progress)
        self._on_progress = on_progress
        self._counters: list[Counter] = []
        self._cuts: list[Cut] = []
        self._near: list[list[int]] = []
        self._grid = 1
        self._target = 0

    def run(self) -> None:
        claim, problem = self._claim, Problem(self._claim.instance)
        node = root_of(problem)
        self._near = [[] for _ in range(problem.size)]
        self._set_target(node)
        if claim.routes is not None:
            self.cost = problem.cost_of(claim.routes, claim.vehicle_types)
            if self.bound is None or self.cost < self.bound:
                raise Rejected("its own routes refute its claim")
        node.closed |= self._target == 0  # no cost is negative
        open_nodes = [node]
        for line in self._lines():
            step = decoded_step(line)
            if not open_nodes:
                raise Rejected("the tree has ended before this line")
            node = open_nodes[-1]
            if isinstance(step, Set | Cut | Neighbours):
                self._define(step, problem)
            elif isinstance(step, Price):
                self._price(node, step)
            elif isinstance(step, Branch):
                open_nodes.insert(-1, self._branch(node, step))
                if len(open_nodes) > MAX_DEPTH or sum([one.weight() for one in open_nodes]) > MAX_HELD:
                    raise Undecided("the tree is deeper than the checker's limit")
            elif not open_nodes.pop().closed:
                raise Rejected("this leaf may still hold a solution under the target")
        if open_nodes:
            raise Rejected("the file ends before its tree does")

    def _lines(self) -> Iterator[bytes]:
        read = 0
        while line := self._file.readline(MAX_STEP_BYTES):
            self.line, read = self.line + 1, read + len(line)
            if read > MAX_BYTES or len(line) == MAX_STEP_BYTES:
                raise Undecided("the file, or this line, is longer than the checker's limit")
            self._on_progress()
            yield line

    def _set_target(self, root: Node) -> None:
        """Every solution's cost is a multiple of the grid, and under the ceiling."""
        problem, target, size = root.problem, self._claim.target, root.problem.size
        grid = self._grid = whole(self._claim.grid, COST_UNIT)
        costs = [
            (arc, one.cost[arc]) for one, arcs in zip(problem.fleet, root.arcs, strict=True) for arc in arcs
        ]
        costs += [(k * size + k, problem.penalties[k]) for k in root.optional]
        if grid == 0 or (not root.closed and any(cost % grid != 0 for _, cost in costs)):
            raise Rejected("its grid does not divide every cost")
        entering, returning = [0] * size, [0] * size  # by customer: the dearest way in, and back to the depot
        for arc, cost in costs:
            tail, head = arc // size, arc % size
            if head > 0:
                entering[head] = max(entering[head], cost // grid)
            else:
                returning[tail] = max(returning[tail], cost // grid)
        self._target = sum(entering) + sum(returning) + 1 if target is None else target
        self.bound = None if target is None else target * grid

    def _define(self, step: Set | Cut | Neighbours, problem: Problem) -> None:
        size = problem.size
        if isinstance(step, Set):
            known = step.vehicle is None or step.vehicle < len(problem.fleet)
            _require(known and bool(step.nodes) and (step.nodes == [0] or _are_customers(step.nodes, size)))
            self._counters.append((frozenset(step.nodes), ANY if step.vehicle is None else step.vehicle))
        elif isinstance(step, Cut):
            _require(_are_customers(step.customers, size) and len(step.weights) == len(step.customers))
            _require(all(node < size for row in step.memory or [] for node in row))
            self._cuts.append(step)
        else:
            _require(len(step.sets) == size and not step.sets[0])
            for node, members in enumerate(step.sets):
                _require(
                    _are_customers(members, size) and node not in members and len(members) <= MAX_NEIGHBOURS
                )
            self._near = step.sets

    def _price(self, node: Node, step: Price) -> None:
        problem = node.problem
        _require(len(step.duals) == problem.size - 1 and all(k < len(self._counters) for k, _ in step.sets))
        _require(all(k < len(self._cuts) for k, _ in step.cuts) and len(dict(step.cuts)) == len(step.cuts))
        if max(len(step.sets), len(step.cuts)) > MAX_TERMS:
            raise Undecided("the step has more terms than the checker's limit")
        if not node.closed:
            if node.listed is None:
                _require(
                    len(step.turns) == len(problem.fleet)
                    and 0 < len(step.resources) == len(set(step.resources))
                )
                _require(max(step.resources) <= len(problem.demands) + 1)
            prices = Prices(node, step, self._counters, self._cuts, self._grid)
            cuts = Cuts(problem.size, step, self._cuts)
            Pricing(node, step, cuts, self._near, self._budget).apply(prices, self._target)

    def _branch(self, node: Node, step: Branch) -> Node:
        """The node becomes its first child. Returns the second."""
        if step.arc is not None:
            _require(step.set is None and 0 < max(step.arc) < node.problem.size)
            other = node.copy() if node.closed else node.split_arc(step.arc[0], step.arc[1])
        else:
            _require(step.set is not None and step.set < len(self._counters))
            other = node.split_count(self._counters[step.set or 0], step.count)
        node.tidy()
        other.tidy()
        return other


def _are_customers(nodes: list[int], size: int) -> bool:
    return len(set(nodes)) == len(nodes) and all(0 < node < size for node in nodes)


def _require(condition: bool) -> None:
    if not condition:
        raise Rejected(
            "the step is malformed: a list has the wrong length, a repeat, or a number out of range"
        )
