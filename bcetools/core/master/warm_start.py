"""What a node of the route master hands to its children."""

from typing import final

from librt.vecs import vec
from mypy_extensions import i64

from bcetools.core.cuts.rank_one import RankOneCut
from bcetools.core.pricing.pool import RoutePool
from bcetools.core.vehicles import Route


@final
class WarmStart:
    """What holds in a node's subtree, and what its children start from."""

    def __init__(self) -> None:
        self.removed = vec[i64]()  # arcs eliminated below the root
        self.alive: list[vec[i64]] = []  # by type, if there are several: the arcs that are left to it
        self.pool: RoutePool | None = None
        self.cuts: list[RankOneCut] = []
        self.routes: list[Route] = []
        self.duals = vec[float]()  # the customers'
        self.eliminate_at = 1e30  # the gap at which to try next
        self.enumerate_at = 1e30

    def copy(self) -> "WarmStart":
        twin = WarmStart()
        twin.removed, twin.alive, twin.pool = self.removed, self.alive, self.pool
        twin.eliminate_at, twin.enumerate_at = self.eliminate_at, self.enumerate_at
        return twin
