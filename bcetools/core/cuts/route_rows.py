"""Rules and nogoods as cuts over routes, which are far stronger than their forms in arcs.

Each is a rank-1 cut in halves, so pricing needs nothing new for them.
"""

from librt.vecs import append, vec
from mypy_extensions import i64

from bcetools.core.cuts.rank_one import HALF, RankOneCut
from bcetools.core.network import Network
from bcetools.core.packed import filled, scrambled


def _cut(members: vec[i64], memory: vec[i64], opens: bool, most: i64) -> RankOneCut:
    cut = RankOneCut(members, filled(len(members), HALF), memory)
    cut.most, cut.opening, cut.is_rule = most, HALF if opens else 0, True
    cut.key = -1 - cut.key - cut.opening
    for arc in memory:
        cut.key -= scrambled(-1 - arc) >> 8
    return cut


def apart_cut(members: vec[i64]) -> RankOneCut:
    """No route visits two of them."""
    return _cut(members, vec[i64](), False, 0)


def together_cut(one: i64, other: i64) -> RankOneCut:
    """At most one route visits either."""
    return _cut(vec[i64]([one, other]), vec[i64](), True, 1)


def stretch_cut(network: Network, arcs: vec[i64]) -> RankOneCut | None:
    """The arcs cannot all be used. So of the stretches that they form, routes drive at most all but one.

    A route gathers a whole from a stretch's two ends only if it drives all of it. None unless the arcs form
    paths that share no customer.
    """
    leaves, enters = filled(network.size, 0), filled(network.size, 0)
    for arc in arcs:
        leaves[network.tail[arc]] += 1
        enters[network.head[arc]] += 1
    members = vec[i64]([0]) if enters[0] > 0 else vec[i64]()
    stretches = leaves[0]
    for customer in range(1, network.size):
        if max(leaves[customer], enters[customer]) > 1:
            return None
        if leaves[customer] != enters[customer]:
            members = append(members, customer)
            stretches += leaves[customer]
    if stretches == 0:
        return None
    return _cut(members, arcs, leaves[0] > 0, stretches - 1)
