"""The powers of ten that turn an instance's numbers into integers, and how large those may get."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from bcetools.errors import InputError
from bcetools.records import Instance, Node, Number, Rounding

MAX_VALUE = 10**13
MAX_DECIMALS = 6
ROUNDING_SCALES: dict[Rounding, int] = {"dimacs": 10, "round": 1, "exact": 10**6}

# From here up, a float has no digits to spare beyond the sixth decimal.
_COARSE = 1e9


class Scales(NamedTuple):
    """`time` serves distances too."""

    time: int
    load: int


def to_grid(value: Number, scale: int) -> int:
    return round(round(value, MAX_DECIMALS) * scale)


def least_scale(values: Iterable[Number]) -> int:
    """The least power of ten that makes the values whole, once they are rounded to six decimals."""
    decimals = 0
    for value in values:
        while round(value, decimals) != round(value, MAX_DECIMALS):
            decimals += 1
    return int(10**decimals)


def scales_of(instance: Instance) -> Scales:
    """Scales that lose nothing. Refuses an instance that would exceed `MAX_VALUE` under them."""
    nodes = instance.nodes
    times = [time for node in nodes for time in (node.ready, node.due or 0, node.service)]
    loads = [instance.capacity, *(node.demand for node in nodes)]
    if instance.distances is None:
        distance_scale, longest = ROUNDING_SCALES[instance.rounding], _diagonal(nodes)
    else:
        distance_scale, longest = _measure(instance.distances)
    scales = Scales(max(distance_scale, least_scale(times), coarsest_scale(instance)), least_scale(loads))
    _limit("a load of", max(loads), scales.load)
    _limit("a time of", max(times), scales.time)
    _limit("a distance of up to", longest, scales.time)
    if any(node.due is None for node in nodes):
        busy = sum(node.service for node in nodes) + len(nodes) * longest
        _limit(
            "with no due time, a route's end at up to", max(node.ready for node in nodes) + busy, scales.time
        )
    return scales


def coarsest_scale(instance: Instance) -> int:
    return 10 if instance.rounding == "dimacs" else 1


def _diagonal(nodes: list[Node]) -> float:
    """No rounded distance is longer."""
    xs, ys = [node.x or 0 for node in nodes], [node.y or 0 for node in nodes]
    return math.ceil(math.hypot(max(xs) - min(xs), max(ys) - min(ys)))


def _measure(rows: list[list[Number]]) -> tuple[int, float]:
    """The least scale of a matrix and its largest entry, leaving out the diagonal."""
    import numpy as np

    matrix = np.array(rows, dtype=np.float64)
    np.fill_diagonal(matrix, 0)
    pending = matrix[matrix != np.rint(matrix)]
    pending = np.where(pending < _COARSE, pending.round(MAX_DECIMALS), pending)
    decimals = 0
    while decimals < MAX_DECIMALS and (pending.round(decimals) != pending).any():
        decimals += 1
    return 10**decimals, float(matrix.max())


def _limit(what: str, value: Number, scale: int) -> None:
    if not value * scale <= MAX_VALUE:
        raise InputError(
            f"{what} {value:.15g} is too large: in steps of {1 / scale:g} "
            f"the limit is {MAX_VALUE // scale:,}; use larger units or fewer decimals"
        )
