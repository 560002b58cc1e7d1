"""The paper's two branching rules."""

from typing import final

from librt.vecs import vec
from mypy_extensions import i64

from bcetools.core.cp.literals import used
from bcetools.core.master.master import Master
from bcetools.core.packed import ranked


class Brancher:
    def choose(self, cutoff: i64) -> int | None:
        """A literal that is neither true nor false, or None if the rule finds none."""
        raise NotImplementedError


def fractional_arcs(master: Master) -> vec[i64]:
    """The free arcs with fractional flow, the most fractional first."""
    arcs = vec[i64]([arc for arc in master.flows.fractional() if master.trail.is_free(arc)])
    distances = vec[float]([abs(master.flows.value[arc] - 0.5) for arc in arcs])
    return vec[i64]([arcs[rank] for rank in ranked(distances)])


def unsettled_arc(master: Master) -> int | None:
    """The last resort, for integral flows whose bound falls short of their cost: any free arc."""
    for arc in master.flows.arcs.copy():
        if master.trail.is_free(arc):
            return used(arc)
    for arc in range(master.network.arcs):
        if master.trail.is_free(arc):
            return used(arc)
    return None


@final
class MostFractional(Brancher):
    def __init__(self, master: Master) -> None:
        self._master = master

    def choose(self, cutoff: i64) -> int | None:
        arcs = fractional_arcs(self._master)
        return used(arcs[0]) if len(arcs) > 0 else None


@final
class MostActive(Brancher):
    """The fractional arc that has appeared in most nogoods."""

    def __init__(self, master: Master, activity: vec[float]) -> None:
        self._master = master
        self._activity = activity

    def choose(self, cutoff: i64) -> int | None:
        best: i64 = -1
        for arc in fractional_arcs(self._master):
            if best < 0 or self._activity[arc] > self._activity[best]:
                best = arc
        return used(best) if best >= 0 else None
