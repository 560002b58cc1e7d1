"""The settled labels at one node."""

from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

from bcetools.core.packed import HUGE, enlarged, filled
from bcetools.core.pricing.cut_states import CutStates, overflows

_MEMORY_BITS: Final = 30
_MEMORY: Final = (1 << _MEMORY_BITS) - 1

# A label's record.
_TIME: Final = 0
_LOAD: Final = 1
_PARENT: Final = 2
_STATES: Final = 3


@final
class Label:
    """A path, unpacked. Its `parent` is the settled label that it extends."""

    def __init__(self) -> None:
        self.cost: i64 = 0
        self.time: i64 = 0
        self.load: i64 = 0
        self.memory: i64 = 0
        self.parent: i64 = -1
        self.states = vec[i64]()


@final
class LabelStore:
    """Labels are known by where their record starts. An index keeps them in order of cost, cheapest last."""

    def __init__(self, cut_states: CutStates) -> None:
        self.count: i64 = 0
        self.steps: i64 = 0
        self.partner: i64 = -1  # the label that `cheapest_join` found
        self._cut_states = cut_states
        self._index = filled(16, 0)  # pairs: the cost, and the record's start above the memory's bits
        self._records = filled(64, 0)

    def add(self, label: Label) -> i64:
        words = self._cut_states.words
        record = self.count * (_STATES + words)
        if record + _STATES + words > len(self._records):
            self._records = enlarged(self._records, 2 * (record + _STATES + words))
        if 2 * self.count == len(self._index):
            self._index = enlarged(self._index, 4 * self.count)
        records, index = self._records, self._index
        records[record + _TIME], records[record + _LOAD] = label.time, label.load
        records[record + _PARENT] = label.parent
        for word in range(words):
            records[record + _STATES + word] = label.states[word]
        at, cost = 2 * self.count, label.cost
        while at > 0 and index[at - 2] < cost:
            index[at], index[at + 1] = index[at - 2], index[at - 1]
            at -= 2
        index[at], index[at + 1] = cost, record << _MEMORY_BITS | label.memory
        self.count += 1
        return record

    def parent(self, record: i64) -> i64:
        return self._records[record + _PARENT]

    def dominates(self, label: Label, tries: i64) -> bool:
        """Whether one of the cheapest `tries` labels is as good as this one, however the two go on."""
        index, records, cut_states, states = self._index, self._records, self._cut_states, label.states
        cost, time, load, forgotten = label.cost, label.time, label.load, ~label.memory & _MEMORY
        at, end = 2 * self.count - 2, 2 * max(self.count - tries, 0)
        dominated = False
        while at >= end and index[at] <= cost:
            entry = index[at + 1]
            record = entry >> _MEMORY_BITS
            if entry & forgotten == 0 and records[record + _LOAD] <= load and records[record + _TIME] <= time:
                dominated = cut_states.covers(records, record + _STATES, states, cost - index[at])
                if dominated:
                    break
            at -= 2
        self.steps += self.count - (at >> 1)
        return dominated

    def cheapest_join(self, label: Label, capacity: i64, under: i64, any_will_do: bool) -> i64:
        """The least cost of a route made of one of our labels and `label`, or HUGE if not under `under`.

        The label comes from the other direction, and has arrived at our node without yet visiting it.
        """
        index, records, cut_states, states = self._index, self._records, self._cut_states, label.states
        time, load, memory, words = -label.time, capacity - label.load, label.memory, cut_states.words
        most = under - label.cost - 1
        best: i64 = HUGE
        at = 2 * self.count - 2
        while at >= 0 and index[at] <= most:
            entry = index[at + 1]
            record = entry >> _MEMORY_BITS
            if entry & memory == 0 and records[record + _TIME] <= time and records[record + _LOAD] <= load:
                slack = most - index[at]
                word: i64 = 0
                while word < words and slack >= 0:
                    slack -= cut_states.total(
                        overflows(records[record + _STATES + word], states[word]), word, slack
                    )
                    word += 1
                if slack >= 0:
                    best, self.partner = label.cost + most - slack, record
                    most -= slack + 1
                    if any_will_do:
                        break
            at -= 2
        self.steps += self.count - (at >> 1)
        return best
