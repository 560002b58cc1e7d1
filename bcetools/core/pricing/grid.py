"""Least costs by node and by buckets of both resources."""

from typing import Final, final

from mypy_extensions import i64

from bcetools.core.packed import (
    HUGE,
    bit,
    filled,
)

_CELL_BITS: Final = 8
_SIDE_BITS: Final = 4  # with two resources, when a node has twice the cells


def shift_for(span: i64, buckets: i64) -> i64:
    """The least shift that leaves every amount up to `span` under `buckets`."""
    shift: i64 = 0
    while span >> shift >= buckets:
        shift += 1
    return shift


@final
class CostGrid:
    """A cell holds the least cost of those at or before it in both resources.

    Amounts count from the start of the node's windows.
    """

    def __init__(self, nodes: i64) -> None:
        self._costs = filled(nodes << (_CELL_BITS + 1), HUGE)
        self._nodes = nodes
        self._shift: i64 = 0
        self._side_shift: i64 = 0
        self._side_bits: i64 = 0
        self._node_bits: i64 = _CELL_BITS
        self._rows: i64 = 0
        self._columns: i64 = 0

    def reset(self, span: i64, side_span: i64) -> None:
        """The spans are the widest windows. With a `side_span` of 0, the side resource counts for nothing."""
        self._side_bits = _SIDE_BITS if side_span > 0 else 0
        self._node_bits = (
            self._side_bits if span == 0 else _CELL_BITS + 1 if side_span > 0 else _CELL_BITS - 1
        )
        self._shift = shift_for(span, bit(self._node_bits - self._side_bits))
        self._side_shift = shift_for(side_span, bit(_SIDE_BITS)) if side_span > 0 else 62
        self._rows, self._columns = (span >> self._shift) + 1, (side_span >> self._side_shift) + 1
        costs = self._costs
        for at in range(self._nodes << self._node_bits):
            costs[at] = HUGE

    def least(self, node: i64, main: i64, side: i64) -> i64:
        at = (node << self._node_bits) + (main >> self._shift << self._side_bits) + (side >> self._side_shift)
        return self._costs[at]

    def lower_after(self, node: i64, main: i64, side: i64, cost: i64) -> None:
        """Lower the cells that lie wholly at or after these amounts."""
        first: i64 = -(-side >> self._side_shift) if self._side_bits > 0 else 0
        for row in range(-(-main >> self._shift), self._rows if first < self._columns else 0):
            start = (node << self._node_bits) + (row << self._side_bits)
            at = start + first
            if self._costs[at] <= cost:
                return
            while at < start + self._columns and self._costs[at] > cost:
                self._costs[at] = cost
                at += 1

    def lower_from(self, node: i64, side: i64, cost: i64) -> None:
        """In a grid with no span of the main resource: lower the cell of this amount, and the later ones."""
        self.lower_after(node, 0, side >> self._side_shift << self._side_shift, cost)

    def note(self, node: i64, main: i64, side: i64, cost: i64) -> None:
        """Lower the cell of these amounts. The later cells follow at `spread`."""
        at = (node << self._node_bits) + (main >> self._shift << self._side_bits) + (side >> self._side_shift)
        self._costs[at] = min(self._costs[at], cost)

    def spread(self) -> None:
        costs, width = self._costs, bit(self._side_bits)
        for node in range(self._nodes):
            for row in range(self._rows):
                start = (node << self._node_bits) + (row << self._side_bits)
                least: i64 = HUGE
                for at in range(start, start + self._columns):
                    least = min(least, min(costs[at], costs[at - width]) if row > 0 else costs[at])
                    costs[at] = least
