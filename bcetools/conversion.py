"""From the search's numbered arcs to records."""

from bcetools.cp.analysis import ArcNogood
from bcetools.cuts.cut import Inequality
from bcetools.network import Network
from bcetools.records import Arc, Cut, Nogood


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
