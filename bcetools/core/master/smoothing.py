"""Dual stabilisation: pricing sees a moving average of the LP's duals, which swing widely (Neame 1999)."""

from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

from bcetools.core.master.rows import Rows
from bcetools.core.network import Network
from bcetools.core.packed import zeros

FIRST_WEIGHT: Final = 0.9  # of the average, until the LP first converges
LATER_WEIGHT: Final = 0.5
FORGET: Final = 0.5  # a smoothed dual this small is dropped once the LP has none, to keep labels short


@final
class Smoothing:
    def __init__(self, network: Network, rows: Rows, scale: float) -> None:
        self._weight = FIRST_WEIGHT
        self._network = network
        self._rows = rows
        self._scale = scale
        self.centre = zeros(rows.first)  # for the degree equations; other rows keep their own
        self._started = False

    def start_from(self, routes: list[vec[i64]]) -> None:
        """Share each route's cost out among its customers, by the arcs next to them."""
        network = self._network
        for route in [] if self._started else routes:
            inner = [float(network.cost[arc]) for arc in route]
            depot_share = (inner[0] + inner[-1]) / float(len(route) - 1)
            inner[0] = inner[-1] = 0.0
            for k in range(len(route) - 1):
                own = (inner[k] + inner[k + 1]) / 2
                self.centre[network.head[route[k]] - 1] = (own + depot_share) * self._scale

    def towards(self, duals: vec[float], smooth: bool) -> vec[float]:
        """Move the average towards the LP's duals, all the way unless `smooth`."""
        weight = self._weight if smooth else 0.0
        self._started = True
        first = self._rows.first
        smoothed = zeros(len(duals))
        for position in range(first):
            smoothed[position] = weight * self.centre[position] + (1 - weight) * duals[position]
            self.centre[position] = smoothed[position]
        for position, row in enumerate(self._rows.active):
            dual = duals[first + position]
            if dual == 0.0 and abs(row.centre) < FORGET:
                row.centre = 0.0
            row.centre = smoothed[first + position] = weight * row.centre + (1 - weight) * dual
        return smoothed

    def settle(self) -> None:
        self._weight = LATER_WEIGHT
