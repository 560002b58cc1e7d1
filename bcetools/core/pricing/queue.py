"""Labels that wait for their turn, in buckets by node and main resource."""

from typing import Final, final

from mypy_extensions import i64

from bcetools.core.packed import Heap, enlarged, fill, filled
from bcetools.core.pricing.cut_states import CutStates
from bcetools.core.pricing.extras import Extras
from bcetools.core.pricing.labels import Label

MAX_BUCKETS: Final = 512

_NEXT: Final = 0
_COST: Final = 1
_MAIN: Final = 2
_SIDE: Final = 3
_MEMORY: Final = 4
_PARENT: Final = 5
_STATES: Final = 6


@final
class LabelQueue:
    def __init__(self, nodes: i64, cut_states: CutStates, extras: Extras) -> None:
        self._cut_states = cut_states
        self._extras = extras
        self.used: i64 = 0  # words of storage
        self.waiting = filled(MAX_BUCKETS, 0)  # by bucket
        self._nodes = nodes
        self._firsts = filled(MAX_BUCKETS * nodes, -1)
        self._records = filled(1024, 0)
        self._free: i64 = -1
        self._words: i64 = 0
        self._batch = Heap()

    def reset(self, words: i64) -> None:
        if max(self.waiting) > 0:
            fill(self._firsts, -1)
            fill(self.waiting, 0)
        self.used = self._batch.size = 0
        self._free, self._words = -1, words

    def push(self, bucket: i64, node: i64, label: Label) -> None:
        """Each list keeps its cheapest label first, and turns away the labels that this one dominates."""
        slot = bucket * self._nodes + node
        first = self._firsts[slot]
        if first >= 0 and self._dominates(first, label):
            return
        record = self._free
        if record >= 0:
            self._free = self._records[record + _NEXT]
        else:
            record = self.used
            self.used += _STATES + self._words
            if self.used > len(self._records):
                self._records = enlarged(self._records, 2 * self.used)
        records = self._records
        if first >= 0 and records[first + _COST] <= label.cost:
            records[record + _NEXT], records[first + _NEXT] = records[first + _NEXT], record
        else:
            records[record + _NEXT], self._firsts[slot] = first, record
        records[record + _COST], records[record + _MAIN] = label.cost, label.main
        records[record + _SIDE], records[record + _MEMORY] = label.side, label.memory
        records[record + _PARENT] = label.parent
        for word in range(self._words):
            records[record + _STATES + word] = label.states[word]
        self.waiting[bucket] += 1

    def _dominates(self, record: i64, label: Label) -> bool:
        records = self._records
        if records[record + _MAIN] > label.main or records[record + _SIDE] > label.side:
            return False
        if records[record + _MEMORY] & ~label.memory != 0:
            return False
        words = self._cut_states.words
        if not self._extras.within(records, record + _STATES + words, label.states, words):
            return False
        return self._cut_states.covers(
            records, record + _STATES, label.states, label.cost - records[record + _COST]
        )

    def open(self, bucket: i64, node: i64) -> i64:
        """Take out the labels in one bucket at one node, and return how many times to `pop`."""
        slot = bucket * self._nodes + node
        record, self._firsts[slot] = self._firsts[slot], -1
        while record >= 0:
            self._batch.push(self._records[record + _COST], record)
            record = self._records[record + _NEXT]
        self.waiting[bucket] -= self._batch.size
        return self._batch.size

    def pop(self, label: Label) -> None:
        """The cheapest of the opened labels, which none of the others is likely to dominate."""
        records, record = self._records, self._batch.pop()
        label.cost, label.main = records[record + _COST], records[record + _MAIN]
        label.side, label.memory = records[record + _SIDE], records[record + _MEMORY]
        label.parent = records[record + _PARENT]
        for word in range(self._words):
            label.states[word] = records[record + _STATES + word]
        records[record + _NEXT], self._free = self._free, record
