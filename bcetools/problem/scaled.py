"""An instance in scaled integers."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from bcetools.problem.euclidean import grid_distances
from bcetools.problem.units import ROUNDING_SCALES, coarsest_scale, least_scale, scales_of, to_grid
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

    def unscaled(self, value: int) -> float:
        """A cost or a time in the file's units."""
        return int(value) / self.scale

    def unscaled_load(self, load: int) -> float:
        return int(load) / self.load_scale

    def text(self, value: int) -> str:
        """A cost or a time for a message: in the file's units, exact, with the scale's decimals."""
        return _decimal(int(value), self.scale)

    def load_text(self, load: int) -> str:
        return _decimal(int(load), self.load_scale)


def scaled(instance: Instance) -> Problem:
    """Scale an instance to integers. Nothing is lost up to the sixth decimal."""
    nodes = instance.nodes
    scale, load_scale = scales_of(instance)
    distance = _distances(instance, scale)
    times = least_scale(time for node in nodes for time in (node.ready, node.due or 0, node.service))
    while scale > max(times, coarsest_scale(instance)) and not (distance % 10).any():
        scale //= 10
        distance //= 10
    ready = [to_grid(node.ready, scale) for node in nodes]
    service = [to_grid(node.service, scale) for node in nodes]
    due = [None if node.due is None else to_grid(node.due, scale) for node in nodes]
    # A route leaves each node at most once, and waits for nothing after the last window has opened.
    horizon = max(ready) + sum(service) + int(distance.max(axis=1).sum())
    horizon = max(horizon, *(time or 0 for time in due))
    customers = len(nodes) - 1
    return Problem(
        scale=scale,
        load_scale=load_scale,
        capacity=to_grid(instance.capacity, load_scale),
        vehicles=customers if instance.vehicles is None else min(customers, instance.vehicles),
        demand=[0, *(to_grid(node.demand, load_scale) for node in nodes[1:])],
        ready=ready,
        due=[horizon if time is None else time for time in due],
        service=service,
        distance=distance,
    )


def _distances(instance: Instance, scale: int) -> NDArray[np.int64]:
    if instance.distances is not None:
        matrix = np.array(instance.distances, dtype=np.float64)
        np.fill_diagonal(matrix, 0)
        return np.asarray(np.rint(matrix * scale), dtype=np.int64)
    grid = ROUNDING_SCALES[instance.rounding]
    rounded = grid_distances(instance.nodes, grid, "down" if instance.rounding == "dimacs" else "nearest")
    return rounded * (scale // grid)


def _decimal(value: int, scale: int) -> str:
    whole, part = divmod(abs(value), scale)
    decimals = f".{part:0{len(str(scale)) - 1}}" if scale > 1 else ""
    return f"{'-' if value < 0 else ''}{whole}{decimals}"
