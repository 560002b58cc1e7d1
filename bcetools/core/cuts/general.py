"""General cuts: any nogood, written as an inequality."""

from librt.vecs import append
from mypy_extensions import i64

from bcetools.core.cp.analysis import ArcNogood
from bcetools.core.cuts.cut import Inequality
from bcetools.core.packed import copied, filled


def plain_cut(kind: str, nogood: ArcNogood) -> Inequality:
    """The sum of 1 - x over the used arcs and of x over the unused ones is at least 1."""
    arcs, coefficients = copied(nogood.used), filled(len(nogood.used), -1)
    at_least: i64 = 1 - len(nogood.used)
    for arc in nogood.unused:
        if arc in nogood.used:  # says nothing: 1 - x + x is always 1
            return Inequality(kind, filled(0, 0), filled(0, 0), 0)
        arcs, coefficients = append(arcs, arc), append(coefficients, 1)
    return Inequality(kind, arcs, coefficients, at_least)
