"""The cheapest routes that a pricing pass has met, each as a forward and a backward label."""

from typing import final

from librt.vecs import vec
from mypy_extensions import i64

from bcetools.core.packed import Heap, filled


@final
class Joins:
    def __init__(self, most: i64) -> None:
        self.under: i64 = 0  # what a route must cost less than to be kept
        self.least: i64 = 0
        self.forward = filled(most, 0)
        self.backward = filled(most, 0)
        self._dearest = Heap()

    def add(self, cost: i64, forward: i64, backward: i64) -> None:
        heap, most = self._dearest, len(self.forward)
        slot = heap.pop() if heap.size == most else heap.size
        self.forward[slot], self.backward[slot] = forward, backward
        heap.push(-cost, slot)
        self.least = min(self.least, cost)
        if heap.size == most:
            self.under = -heap.keys[0]

    def take_slots(self) -> vec[i64]:
        """The cheapest first."""
        slots = filled(self._dearest.size, 0)
        for at in range(len(slots) - 1, -1, -1):
            slots[at] = self._dearest.pop()
        return slots
