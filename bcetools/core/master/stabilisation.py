"""Keeps the route LP's duals, which swing widely, near a centre."""

from typing import final

from librt.vecs import vec
from mypy_extensions import i64

from bcetools.core.master.columns import Columns
from bcetools.core.network import Network
from bcetools.core.packed import Marks
from bcetools.core.tuning import Ascending
from bcetools.core.vehicles import Route


def shares_of(network: Network, routes: list[Route]) -> vec[float]:
    """A first guess at the duals: each route's cost, shared out among its customers by the arcs next to them.

    A customer on no route gets its cheapest way in.
    """
    shares = vec[float](
        [
            float(min([network.cost[arc] for arc in network.forward.entering[customer]], default=0))
            for customer in range(1, network.size)
        ]
    )
    served = Marks(network.size)
    for route in routes:
        arcs = route.arcs
        inner = [float(network.types[route.kind].cost[arc]) for arc in arcs]
        depot_share = (inner[0] + inner[-1]) / float(route.stops)
        inner[0] = inner[-1] = 0.0
        for k in range(route.stops):
            served.add(network.head[arcs[k]])
            shares[network.head[arcs[k]] - 1] = (inner[k] + inner[k + 1]) / 2 + depot_share
    for loop in network.loops:
        customer, penalty = network.head[loop], float(network.cost[loop])
        shares[customer - 1] = (
            min(shares[customer - 1], penalty) if served.has(customer) or not routes else penalty
        )
    return shares


def mean_size(duals: vec[float]) -> float:
    return sum([abs(dual) for dual in duals], 0.0) / float(len(duals))


@final
class DualBox:
    """Confines the customers' duals to a box, which moves while it binds (Marsten et al. 1975)."""

    def __init__(self, columns: Columns, tuning: Ascending) -> None:
        self.centre = vec[float]()
        self._columns = columns
        self._tuning = tuning
        self._width = 0.0  # 0 while it is lifted
        self._moves: i64 = 0

    def place(self) -> None:
        self._width, self._moves = self._tuning.box * mean_size(self.centre), 0
        self._confine()

    def binds(self) -> bool:
        return self._width > 0.0 and self._columns.uses_artificial(True)

    def move(self, duals: vec[float]) -> None:
        """It widens ever faster, so that an infeasible node is soon seen to be."""
        self.centre = duals[: len(self.centre)]
        self._moves += 1
        self._width *= self._tuning.box_growth ** float(self._moves)
        self._confine()

    def lift(self) -> None:
        self._width = 0.0
        self._confine()

    def _confine(self) -> None:
        if 0.0 < self._width < self._columns.penalty:
            self._columns.confine_duals(self.centre, self._width)
        else:
            self._width = 0.0
            self._columns.free_duals()
