"""Subtour elimination cuts, strengthened by precedences (Proposition 1)."""

from librt.vecs import vec
from mypy_extensions import i64

from bcetools.core.cuts.cut import Inequality, arcs_leaving, at_least_of
from bcetools.core.network import Graph, Network
from bcetools.core.packed import HUGE, Marks, Stack


def may_follow(graph: Graph, anchor: i64, node: i64) -> bool:
    """Whether `node` is outside π(anchor), by shortest times. The end depot always is."""
    return node == 0 or node == anchor or graph.can_follow(anchor, node)


def precedence_cut(kind: str, graph: Graph, customers: vec[i64], anchor: i64) -> Inequality:
    """After `anchor`, its route leaves the set by an arc between nodes that need not precede it."""
    arcs = Stack()
    for arc in arcs_leaving(graph, customers):
        if may_follow(graph, anchor, graph.tail[arc]) and may_follow(graph, anchor, graph.head[arc]):
            arcs.push(arc)
    return at_least_of(kind, arcs.copy(), 1)


def _best_anchor(graph: Graph, customers: vec[i64]) -> i64:
    """The customer whose cut has about the fewest terms."""
    members = Marks(graph.size)
    members.assign(customers)
    best = customers[0]
    fewest: i64 = HUGE
    for anchor in customers:
        inside: i64 = 0
        outside: i64 = 0
        for node in range(graph.size):
            if may_follow(graph, anchor, node):
                if members.has(node):
                    inside += 1
                else:
                    outside += 1
        if inside * outside < fewest:
            best, fewest = anchor, inside * outside
    return best


def subtour_cuts(network: Network, cycle: vec[i64]) -> list[Inequality]:
    """The cut strengthened by predecessors, and the one strengthened by successors."""
    customers = vec[i64]([network.tail[arc] for arc in cycle])
    return [
        precedence_cut("subtour", graph, customers, _best_anchor(graph, customers))
        for graph in (network.forward, network.backward)
    ]
