"""Between the search's numbered arcs and records."""

from librt.vecs import vec
from mypy_extensions import i64

from bcetools.core.cp.analysis import ArcNogood
from bcetools.core.cuts.cut import Inequality
from bcetools.core.network import Network
from bcetools.problem.planning import Refutation
from bcetools.records import Arc, Assignment, Cut, Nogood


def ends(network: Network, arc: int) -> Arc:
    return network.tail[arc], network.head[arc]


def nogood_record(network: Network, nogood: ArcNogood, cheaper_than: float | None = None) -> Nogood:
    return Nogood(
        used=sorted(ends(network, arc) for arc in nogood.used),
        unused=sorted(ends(network, arc) for arc in nogood.unused),
        cheaper_than=cheaper_than,
    )


def cut_record(network: Network, cut: Inequality, cheaper_than: float | None = None) -> Cut:
    terms = [(*ends(network, arc), weight) for arc, weight in zip(cut.arcs, cut.coefficients, strict=True)]
    return Cut(kind=cut.kind, terms=sorted(terms), at_least=cut.at_least, cheaper_than=cheaper_than)


def _numbers(network: Network, arcs: list[Arc]) -> vec[i64]:
    """The numbers of those arcs that the network has."""
    return vec[i64]([number for tail, head in arcs if (number := network.arc(tail, head)) >= 0])


def numbered(network: Network, assignment: Assignment) -> ArcNogood:
    """The network must have each used arc."""
    return ArcNogood(_numbers(network, assignment.used), _numbers(network, assignment.unused))


def nogood_of(network: Network, refutation: Refutation) -> ArcNogood | None:
    """None if the network no longer has one of the arcs."""
    loops = [(customer, customer) for customer in refutation.served]
    nogood = numbered(network, Assignment(used=refutation.arcs, unused=loops))
    return nogood if len(nogood.used) == len(refutation.arcs) else None
