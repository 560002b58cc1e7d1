"""Euclidean distances on an integer grid, rounded as exact arithmetic would round them."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from bcetools.errors import InputError
from bcetools.problem.units import MAX_VALUE
from bcetools.records import Node, Number

Direction = Literal["down", "nearest", "up"]

BLOCK_ROWS = 32
# Bounds the error of a float distance, relative to the side of the nodes' bounding box.
FLOAT_ERROR = 2.0**-48


def grid_distances(nodes: Sequence[Node], scale: int, direction: Direction) -> NDArray[np.int64]:
    """Each distance times `scale`, rounded. Halves go up. A coordinate is the decimal that it prints as."""
    xs, ys = _from_origin([node.x or 0 for node in nodes]), _from_origin([node.y or 0 for node in nodes])
    if max(xs + ys) * scale > MAX_VALUE:
        raise InputError(f"the nodes are too far apart: the limit is {MAX_VALUE // scale:,}")
    factor = 2 * scale if direction == "nearest" else scale
    rounded = _roots([x * factor for x in xs], [y * factor for y in ys], up=direction == "up")
    return (rounded + 1) >> 1 if direction == "nearest" else rounded


def _from_origin(values: list[Number]) -> list[Fraction]:
    exact = [Fraction(str(value)) for value in values]
    least = min(exact)
    return [value - least for value in exact]


def _roots(xs: list[Fraction], ys: list[Fraction], up: bool) -> NDArray[np.int64]:
    """Floats settle each distance that is clear of an integer. The rest are settled by comparing squares."""
    side = float(max(xs + ys)) + 1
    error = side * FLOAT_ERROR
    unit = math.lcm(*(value.denominator for value in xs + ys))
    x, y = np.array(xs, dtype=np.float64), np.array(ys, dtype=np.float64)
    whole = np.array([[int(value * unit) for value in axis] for axis in (xs, ys)], dtype=object)
    # Squares that nearly agree have a small difference. If it fits 64 bits, wrapping arithmetic finds it.
    if unit**2 < 2**62 / (2 * error * 3 * side):
        whole = (whole % 2**64).astype(np.uint64).view(np.int64)
    result = np.empty((len(xs), len(xs)), dtype=np.int64)
    for first in range(0, len(xs), BLOCK_ROWS):
        rows = slice(first, first + BLOCK_ROWS)
        estimate = np.sqrt((x[rows, None] - x) ** 2 + (y[rows, None] - y) ** 2)
        result[rows] = np.ceil(estimate) if up else np.floor(estimate)
        nearest = np.rint(estimate)
        i, j = np.nonzero(np.abs(estimate - nearest) <= error)
        edge = nearest[i, j].astype(np.int64)
        i += first
        dx, dy = whole[0][i] - whole[0][j], whole[1][i] - whole[1][j]
        excess = dx * dx + dy * dy - (edge.astype(whole.dtype) * unit) ** 2
        result[i, j] = edge + (excess > 0) if up else edge - (excess < 0)
    return result
