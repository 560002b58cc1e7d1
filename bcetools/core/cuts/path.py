"""Infeasible path cuts, strengthened as in Section 4."""

from librt.vecs import vec
from mypy_extensions import i64

from bcetools.core.cuts.cut import Inequality
from bcetools.core.network import Graph, Network
from bcetools.core.packed import Marks, Stack, filled


def reversed_path(path: vec[i64]) -> vec[i64]:
    return vec[i64]([path[len(path) - 1 - k] for k in range(len(path))])


def _feasible_arcs(network: Network, graph: Graph, path: vec[i64], first: i64) -> i64:
    """The index of the first arc at which `path[first:]` is late or overloaded, or its length."""
    tail = graph.tail[path[first]]
    time, load = graph.ready[tail], network.demand[tail]
    for k in range(first, len(path)):
        head = graph.head[path[k]]
        time, load = graph.start_after(path[k], time), load + network.demand[head]
        if time > graph.due[head] or load > network.capacity:
            return k
    return len(path)


def infeasible_part(network: Network, path: vec[i64]) -> vec[i64]:
    """The shortest stretch of a path that no route can contain. Empty if a route can contain it all."""
    shortest = vec[i64]()
    for first in range(len(path)):
        last = _feasible_arcs(network, network.forward, path, first)
        if last == len(path):
            break
        if len(shortest) == 0 or last + 1 - first <= len(shortest):
            shortest = path[first : last + 1]
    return shortest


def path_cut(network: Network, graph: Graph, path: vec[i64]) -> Inequality:
    """A route that starts along an infeasible path must branch off it, to a node that it can still serve.

    Every solution visits the path's first customer, or uses its loop. If the path starts at the depot, only a
    solution that uses its first arc need branch off.
    """
    arcs = Stack()
    visited = Marks(graph.size)
    origin = graph.tail[path[0]]
    time, load = graph.ready[origin], network.demand[origin]
    for arc in path:
        tail = graph.tail[arc]
        if tail > 0:
            visited.add(tail)
            for other in graph.leaving[tail]:
                head = graph.head[other]
                fits = load + network.demand[head] <= network.capacity
                if (
                    other != arc
                    and fits
                    and not visited.has(head)
                    and time + graph.travel[other] <= graph.due[head]
                ):
                    arcs.push(other)
        time, load = graph.start_after(arc, time), load + network.demand[graph.head[arc]]
    if origin > 0:
        if graph.arc(origin, origin) >= 0:
            arcs.push(graph.arc(origin, origin))
        return Inequality("path", arcs.copy(), filled(arcs.size, 1), 1)
    arcs.push(path[0])
    coefficients = filled(arcs.size, 1)
    coefficients[arcs.size - 1] = -1
    return Inequality("path", arcs.copy(), coefficients, 0)


def path_cuts(network: Network, path: vec[i64]) -> list[Inequality]:
    """The cut by successors, and its mirror image by predecessors."""
    return [
        path_cut(network, network.forward, path),
        path_cut(network, network.backward, reversed_path(path)),
    ]
