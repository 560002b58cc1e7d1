"""A linear inequality in arc variables."""

from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

from bcetools.core.cuts.flows import Flows
from bcetools.core.network import Graph
from bcetools.core.packed import Marks, Stack, filled

MIN_VIOLATION: Final = 0.02  # of a cut at a fractional point, to be worth a row
MAX_ROUND_TERMS: Final = 10_000_000  # in the cuts of one call of `separate`, which bounds its memory


@final
class Inequality:
    """The sum of coefficients[k] * x[arcs[k]] is at least `at_least`. No arc appears twice."""

    def __init__(self, kind: str, arcs: vec[i64], coefficients: vec[i64], at_least: i64) -> None:
        self.kind = kind
        self.arcs = arcs
        self.coefficients = coefficients
        self.at_least = at_least
        self.members = vec[i64]()  # if it counts just the ways out of a set of nodes
        self.multiples = vec[i64]()  # by customer: of its degree equations, that have been taken from it

    def violation(self, flows: Flows) -> float:
        total = 0.0
        for k in range(len(self.arcs)):
            total += float(self.coefficients[k]) * flows.value[self.arcs[k]]
        return float(self.at_least) - total


class Separator:
    def separate(self, flows: Flows) -> list[Inequality]:
        """Inequalities that the flows violate and no solution does."""
        raise NotImplementedError


def round_size(graph: Graph) -> i64:
    """How many of a separator's cuts one round takes."""
    return 10 + graph.size // 5


def at_least_of(kind: str, arcs: vec[i64], count: i64) -> Inequality:
    """At least `count` of the arcs are used."""
    return Inequality(kind, arcs, filled(len(arcs), 1), count)


def exits_of(kind: str, graph: Graph, nodes: vec[i64], count: i64) -> Inequality:
    """At least `count` ways out of the set are used."""
    cut = at_least_of(kind, arcs_leaving(graph, nodes), count)
    cut.members = nodes
    return cut


def arcs_leaving(graph: Graph, customers: vec[i64]) -> vec[i64]:
    """With the members' loops: leaving one out spares a set at most one route, so it counts as a way out."""
    inside = Marks(graph.size)
    inside.assign(customers)
    arcs = Stack()
    for customer in customers:
        for arc in graph.leaving[customer]:
            if not inside.has(graph.head[arc]) or graph.head[arc] == customer:
                arcs.push(arc)
    return arcs.copy()
