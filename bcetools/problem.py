"""An instance in scaled integers."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from bcetools.records import Instance


@dataclass(frozen=True)
class Problem:
    """Node 0 is the depot. Distances and times are the file's times `scale`; loads, times `load_scale`.

    Going from i to j takes `service[i] + distance[i, j]`, at the depot too. Every `due` is finite, the
    depot's demand is 0, the diagonal is 0, and `vehicles` is at most the number of customers.
    """

    scale: int
    load_scale: int
    capacity: int
    vehicles: int
    demand: list[int]
    ready: list[int]
    due: list[int]
    service: list[int]
    distance: NDArray[np.int64]

    @property
    def customers(self) -> int:
        return len(self.demand) - 1


def scaled(instance: Instance) -> Problem:
    """Scale an instance to integers, without loss."""
    nodes = instance.nodes
    points = [(int(node.x or 0), int(node.y or 0)) for node in nodes]
    if instance.distances is None:
        rows = [[math.isqrt(100 * ((x - u) ** 2 + (y - v) ** 2)) for u, v in points] for x, y in points]
    else:
        rows = [[round(10 * d) for d in row] for row in instance.distances]
    n = len(nodes) - 1
    return Problem(
        10,
        1,
        int(instance.capacity),
        n if instance.vehicles is None else min(n, instance.vehicles),
        [int(node.demand) for node in nodes],
        [round(10 * node.ready) for node in nodes],
        [10**9 if node.due is None else round(10 * node.due) for node in nodes],
        [round(10 * node.service) for node in nodes],
        np.array(rows, dtype=np.int64),
    )
