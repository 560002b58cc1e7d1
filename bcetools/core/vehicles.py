"""The network as one type of vehicle sees it, and a route on it."""

from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

from bcetools.core.packed import scrambled

NO_TYPE: Final = -1


@final
class VehicleGraph:
    """All by the network's arcs. Those at the depot stand for this type's own start and end."""

    def __init__(
        self, cost: vec[i64], travel: vec[i64], count: i64, capacity: i64, ready: i64, due: i64
    ) -> None:
        self.cost = cost  # -1 where it may not drive
        self.travel = travel
        self.count = count
        self.capacity = capacity  # in the network's kind of load
        self.ready = ready
        self.due = due
        self.fixed: i64 = 0  # the part of its costs that it has on leaving the depot
        self.max_duration: i64 = -1  # if it has none
        # Further sums with a limit: the other kinds of load, and the distance.
        self.sums: list[vec[i64]] = []
        self.limits = vec[i64]()


@final
class Route:
    """From the depot and back. With NO_TYPE it is one customer's arc to itself, or no arc at all."""

    def __init__(self, arcs: vec[i64], kind: i64, cost: i64) -> None:
        key: i64 = scrambled(-2 - kind) * 1031
        for k in range(len(arcs)):
            key ^= scrambled(arcs[k]) * (1 + (k & 1023))
        self.arcs = arcs
        self.kind = kind  # the position of its vehicle's type
        self.cost = cost
        self.stops: i64 = max(1, len(arcs) - 1)
        self.key = key
