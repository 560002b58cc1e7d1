"""Lends open nodes to workers, and takes back the nodes that they leave open.

A lent node stays in the tree's bound until then, so a stop or a lost worker costs only the work.
"""

from contextlib import suppress
from dataclasses import dataclass
from functools import partial

from bcetools.core.cp.literals import at_least, value_of, variable_of
from bcetools.core.limits import Limits, Stopped
from bcetools.core.master.parcels import packed_up, unpacked
from bcetools.core.master.proof import ProofNode
from bcetools.core.master.rows import Row, Rows
from bcetools.core.master.warm_start import WarmStart
from bcetools.core.search.search import Search
from bcetools.core.search.tree import Node
from bcetools.core.vehicles import NO_TYPE
from bcetools.core.workers import URGENT, Lost, Task, Workers

IDLE_WORK = 0.005  # by which time moves on, while the solve has no node of its own


@dataclass
class _Loan:
    search: Search
    node: Node
    shared: list[object]
    task: Task


class Subtrees:
    def __init__(self, workers: Workers, work: float) -> None:
        self._workers = workers
        self._work = work
        self._loans: list[_Loan] = []
        self._resting = False  # after a loss, until the solve has taken up a node itself
        self._until = 0.0  # in a worker

    def on_node(self, search: Search) -> None:
        self._resting = False
        if self._workers.in_worker and search.master.limits.work > self._until:
            raise Stopped("work")

    def on_idle(self, limits: Limits) -> None:
        if self._workers.in_worker:
            raise Stopped("done")
        limits.poll(IDLE_WORK)
        self.collect()

    def collect(self) -> None:
        for loan in [] if self._workers.in_worker else list(self._loans):
            if loan.task.is_due():
                self._take_back(loan)

    def lend(self, search: Search) -> None:
        while self._workers.free() > 0 and not self._resting and (node := search.tree.lend()):
            if node.bound >= search.incumbent.cost:
                search.tree.lent.remove(node)
                continue
            start, pool = node.warm_start, node.warm_start and node.warm_start.pool
            shared: list[object] = [search.master.network, *(start.cuts + start.routes if start else ())]
            shared += [pool.source or pool] if pool else []
            if task := self._workers.start(partial(self._explore, search, node, shared), URGENT):
                self._loans.append(_Loan(search, node, shared, task))
            else:
                search.tree.lent.remove(node)
                search.tree.add(node)

    def _explore(self, search: Search, node: Node, shared: list[object]) -> bytes:
        """In the worker. Its counters are its own, so each decision on one goes with its row."""
        rows, incumbent, nodes = search.master.rows, search.incumbent, search.nodes
        self._until = search.master.limits.work + self._work
        search.keep_only(node)
        with suppress(Stopped):
            search.run()
        left = [
            (
                [(one, rows.counted_by(one)) for one in leaf.decisions()[node.depth :]],
                leaf.bound,
                leaf.warm_start,
                leaf.proof,
            )
            for leaf in search.open_nodes()
        ]
        return packed_up((left, node.proof, search.nodes - nodes, incumbent.as_offer()), shared)

    def _take_back(self, loan: _Loan) -> None:
        search, lent, tree = loan.search, loan.node, loan.search.tree
        try:
            left, proof, nodes, offer = unpacked(self._workers.finish(loan.task), loan.shared)
            search.incumbent.take(offer)
            limit = search.master.strategy.node_limit
            if limit is not None and search.nodes + nodes >= limit:
                raise Lost
            leaves = [_leaf(search.master.rows, lent, *leaf) for leaf in left]
            if lent.proof is not None:
                lent.proof.become(proof)
                for leaf in leaves:
                    leaf.proof = lent.proof if leaf.proof is proof else leaf.proof
            search.nodes += nodes
        except Lost:
            leaves, self._resting = [lent], True
        self._loans.remove(loan)
        if lent in tree.lent:  # unless the whole tree has been closed meanwhile
            tree.lent.remove(lent)
            for leaf in leaves:
                tree.add(leaf)


def _leaf(
    rows: Rows,
    lent: Node,
    path: list[tuple[int, Row | None]],
    bound: int,
    start: WarmStart | None,
    proof: ProofNode | None,
) -> Node:
    node = Node(lent.parent, lent.decision, bound, None)
    for literal, row in path:
        node = Node(node, literal if row is None else _on_counter(rows, literal, row), bound, None)
    node.warm_start, node.proof = start, proof
    return node


def _on_counter(rows: Rows, literal: int, row: Row) -> int:
    if row.kind != NO_TYPE:
        variable = rows.type_counter(row.kind, row.members[0])
    else:
        variable = rows.counter(row.members) if row.members[0] else rows.fleet
    if variable < 0:
        raise Lost
    return at_least(variable | variable_of(literal) & 1, value_of(literal))
