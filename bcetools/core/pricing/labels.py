"""The settled labels at one node."""

from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

from bcetools.core.packed import (
    HUGE,
    enlarged,
    filled,
)
from bcetools.core.pricing.cut_states import CutStates, overflows
from bcetools.core.pricing.extras import Extras

DOMINATED: Final = -1

_MEMORY_BITS: Final = 30
_MEMORY: Final = (1 << _MEMORY_BITS) - 1

# An entry of the index, after its cost.
_ENTRY: Final = 1  # the record's start, above the memory's bits
_SIDE: Final = 2
_STRIDE: Final = 3
# A label's record.
_MAIN: Final = 0
_PARENT: Final = 1
_STATES: Final = 2


@final
class Label:
    """A path, unpacked. Its `parent` is the settled label that it extends."""

    def __init__(self) -> None:
        self.cost: i64 = 0
        self.main: i64 = 0
        self.side: i64 = 0
        self.memory: i64 = 0
        self.parent: i64 = -1
        self.states = vec[i64]()  # of the cuts, and then the extra resources


@final
class LabelStore:
    """Labels are known by where their record starts. An index keeps them in order of cost, cheapest last."""

    def __init__(self, cut_states: CutStates, extras: Extras) -> None:
        self.count: i64 = 0
        self.steps: i64 = 0
        self.partner: i64 = -1  # the label that `cheapest_join` found
        self._cut_states = cut_states
        self._extras = extras
        self._index = filled(8 * _STRIDE, 0)
        self._records = filled(64, 0)

    def add(self, label: Label) -> i64:
        words: i64 = len(label.states)
        record = self.count * (_STATES + words)
        if record + _STATES + words > len(self._records):
            self._records = enlarged(self._records, 2 * (record + _STATES + words))
        if _STRIDE * self.count == len(self._index):
            self._index = enlarged(self._index, 2 * _STRIDE * self.count)
        records, index = self._records, self._index
        records[record + _MAIN], records[record + _PARENT] = label.main, label.parent
        for word in range(words):
            records[record + _STATES + word] = label.states[word]
        at, cost = _STRIDE * self.count, label.cost
        while at > 0 and index[at - _STRIDE] < cost:
            at -= _STRIDE
            index[at + _STRIDE] = index[at]
            index[at + _STRIDE + _ENTRY] = index[at + _ENTRY]
            index[at + _STRIDE + _SIDE] = index[at + _SIDE]
        index[at], index[at + _SIDE] = cost, label.side
        index[at + _ENTRY] = record << _MEMORY_BITS | label.memory
        self.steps += self.count - at // 4
        self.count += 1
        return record

    def parent(self, record: i64) -> i64:
        return self._records[record + _PARENT]

    def rank(self, label: Label, floor: i64, barred: i64, beam: i64, margin: i64, tries: i64) -> i64:
        """DOMINATED if one of the cheapest `tries` labels is as good as this one, however the two go on.

        Otherwise the number that *outdo* it, being as good but for their memory and cut states. Without a
        `beam` that count stops at 1; with one, that many count as dominating it. No label under `floor`
        fits it, and `barred` has the members of the ng-set that it cannot go on to.
        """
        index, records, cut_states, states = self._index, self._records, self._cut_states, label.states
        side = label.side
        cost, main, open_to_it = label.cost + margin, label.main, ~barred & _MEMORY
        top = at = self._start(floor)
        end = max(top - _STRIDE * (tries - 1), 0)
        outdone: i64 = 0
        while at >= end and index[at] <= cost and (outdone == 0 or beam > 0):
            if index[at + _SIDE] <= side:
                entry = index[at + _ENTRY]
                record = entry >> _MEMORY_BITS
                if records[record + _MAIN] <= main and (
                    self._extras.count == 0 or self._uses_no_more(record, label)
                ):
                    outdone += 1
                    if outdone == beam or (
                        entry & open_to_it == 0
                        and cut_states.covers(records, record + _STATES, states, cost - index[at])
                    ):
                        self.steps += (top - at) >> 1
                        return DOMINATED
            at -= _STRIDE
        while at >= end and index[at] <= cost:
            entry = index[at + _ENTRY]
            if entry & open_to_it == 0 and index[at + _SIDE] <= side:
                record = entry >> _MEMORY_BITS
                if (
                    cut_states.covers(records, record + _STATES, states, cost - index[at])
                    and records[record + _MAIN] <= main
                    and self._uses_no_more(record, label)
                ):
                    outdone = DOMINATED
                    break
            at -= _STRIDE
        self.steps += (top - at) >> 1
        return outdone

    def cheapest_join(self, label: Label, floor: i64, under: i64, any_will_do: bool) -> i64:
        """The least cost of a route made of one of our labels and `label`, or HUGE if not under `under`.

        The label comes from the other direction, and has arrived at our node without yet visiting it. None
        of ours that costs under `floor` fits it.
        """
        index, records, cut_states, states = self._index, self._records, self._cut_states, label.states
        main, side, memory, words = -label.main, -label.side, label.memory, cut_states.words
        most = under - label.cost - 1
        best: i64 = HUGE
        top = at = self._start(floor)
        while at >= 0 and index[at] <= most:
            entry = index[at + _ENTRY]
            record = entry >> _MEMORY_BITS
            if entry & memory == 0 and index[at + _SIDE] <= side and records[record + _MAIN] <= main:
                slack = most - index[at]
                word: i64 = 0
                while word < words and slack >= 0:
                    slack -= cut_states.total(
                        overflows(records[record + _STATES + word], states[word]), word, slack
                    )
                    word += 1
                if slack >= 0 and self._extras.fit(records, record + _STATES + words, states, words):
                    best, self.partner = label.cost + most - slack, record
                    most -= slack + 1
                    if any_will_do:
                        break
            at -= _STRIDE
        self.steps += (top - at) >> 1
        return best

    def _uses_no_more(self, record: i64, label: Label) -> bool:
        words = self._cut_states.words
        return self._extras.within(self._records, record + _STATES + words, label.states, words)

    def _start(self, floor: i64) -> i64:
        """The index of the cheapest label that costs at least this."""
        low: i64 = -1
        high = self.count - 1
        at = _STRIDE * high
        if high < 0 or self._index[at] >= floor:
            return at
        while high - low > 1:
            middle = (low + high) >> 1
            at = _STRIDE * middle
            if self._index[at] >= floor:
                low = middle
            else:
                high = middle
        self.steps += 8
        return _STRIDE * low
