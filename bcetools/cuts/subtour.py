"""Subtour elimination cuts, strengthened by precedences (Proposition 1)."""

from typing import Final

from librt.vecs import append, vec
from mypy_extensions import i64

from bcetools.cuts.cut import Inequality, arcs_leaving, at_least_of
from bcetools.network import Graph, Network
from bcetools.packed import Marks, Stack, ranked
from bcetools.tune import tune

ANCHORS: Final[int] = tune("ANCH", 1)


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


def _best_anchors(graph: Graph, customers: vec[i64]) -> vec[i64]:
    """The customers whose cuts have about the fewest terms."""
    members = Marks(graph.size)
    members.assign(customers)
    terms = vec[float]()
    for anchor in customers:
        inside, outside = 0.0, 0.0
        for node in range(graph.size):
            if may_follow(graph, anchor, node):
                if members.has(node):
                    inside += 1.0
                else:
                    outside += 1.0
        terms = append(terms, inside * outside)
    return vec[i64]([customers[rank] for rank in ranked(terms)[:ANCHORS]])


def subtour_cuts(network: Network, cycle: vec[i64]) -> list[Inequality]:
    """Cuts strengthened by predecessors, and then cuts strengthened by successors."""
    customers = vec[i64]([network.tail[arc] for arc in cycle])
    return [
        precedence_cut("subtour", graph, customers, anchor)
        for graph in (network.forward, network.backward)
        for anchor in _best_anchors(graph, customers)
    ]
