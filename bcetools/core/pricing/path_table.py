"""The enumeration's paths of one length, hashed by their customers and their end."""

from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

from bcetools.core.packed import Stack, bit, filled, scrambled
from bcetools.core.pricing.labels import Label

_SET_BITS: Final = 5  # a word holds 2 ** _SET_BITS customers

_NODE: Final = 0  # -1 once the path is dominated
_NEXT: Final = 1
_UNCHAINED: Final = -2  # as its next
_KEY: Final = 2
_MAIN: Final = 3
_SIDE: Final = 4
_COST: Final = 5
_REDUCED: Final = 6
_TRACE: Final = 7
_SET: Final = 8


@final
class PathTable:
    """Of the paths through the same customers to the same end, it drops those that a cheaper one beats.

    With `ties`, one of the same cost beats it too. None beats a path through an `ordered` customer.
    """

    def __init__(self, nodes: i64, words: i64, extras: i64, ties: bool, ordered: vec[i64]) -> None:
        set_words: i64 = (nodes >> _SET_BITS) + 1
        self.count: i64 = 0
        self._states: i64 = _SET + set_words
        self._stride: i64 = _SET + set_words + words
        self._extras: i64 = _SET + set_words + words - extras
        self._least_saving: i64 = 0 if ties else 1
        self._records = Stack()
        self._chains = filled(256, -1)
        self._ordered = filled(set_words if len(ordered) > 0 else 0, 0)
        for customer in ordered:
            self._ordered[customer >> _SET_BITS] |= bit(customer & 31)

    def node(self, path: i64) -> i64:
        return self._field(path, _NODE)

    def main(self, path: i64) -> i64:
        return self._field(path, _MAIN)

    def side(self, path: i64) -> i64:
        return self._field(path, _SIDE)

    def reduced(self, path: i64) -> i64:
        return self._field(path, _REDUCED)

    def trace(self, path: i64) -> i64:
        return self._field(path, _TRACE)

    def state(self, path: i64, word: i64) -> i64:
        return self._field(path, self._states + word)

    def visits(self, path: i64, customer: i64) -> bool:
        return self._field(path, _SET + (customer >> _SET_BITS)) >> (customer & 31) & 1 != 0

    def add_origin(self, label: Label) -> None:
        for field in range(self._states):
            self._records.push(label.main if field == _MAIN else label.side if field == _SIDE else 0)
        for state in label.states:
            self._records.push(state)
        self.count += 1

    def add(self, before: "PathTable", path: i64, node: i64, label: Label, cost: i64) -> bool:
        """Extend a path of the table before, with `label.parent` as its trace. False if it is dominated."""
        records = self._records
        record = records.size
        records.push(node)
        records.push(-1)
        records.push(before._field(path, _KEY) ^ scrambled(node))
        records.push(label.main if node > 0 else 0)
        records.push(label.side if node > 0 else 0)
        records.push(before._field(path, _COST) + cost)
        records.push(label.cost)
        records.push(label.parent)
        for field in range(_SET, self._states):
            records.push(before._field(path, field))
        for state in label.states:
            records.push(state)
        records.items[record + _SET + (node >> _SET_BITS)] |= bit(node & 31)
        if not self._enter(record):
            records.size = record
            return False
        self.count += 1
        if self.count > len(self._chains):
            self._rehash()
        return True

    def _field(self, path: i64, field: i64) -> i64:
        at = path * self._stride + field
        return self._records.items[at]

    def _slot(self, record: i64) -> i64:
        items = self._records.items
        return (items[record + _KEY] + 7919 * items[record + _NODE]) & (len(self._chains) - 1)

    def _enter(self, record: i64) -> bool:
        items, slot = self._records.items, self._slot(record)
        for word in range(len(self._ordered)):
            if items[record + _SET + word] & self._ordered[word] != 0:
                items[record + _NEXT] = _UNCHAINED
                return True
        other = self._chains[slot]
        while other >= 0:
            if self._alike(record, other):
                if self._beats(other, record):
                    return False
                if self._beats(record, other):
                    items[other + _NODE] = -1
            other = items[other + _NEXT]
        items[record + _NEXT], self._chains[slot] = self._chains[slot], record
        return True

    def _beats(self, one: i64, other: i64) -> bool:
        items = self._records.items
        if items[other + _COST] - items[one + _COST] < self._least_saving:
            return False
        if items[one + _MAIN] > items[other + _MAIN] or items[one + _SIDE] > items[other + _SIDE]:
            return False
        for field in range(self._extras, self._stride if items[one + _NODE] > 0 else 0):
            if items[one + field] > items[other + field]:
                return False
        return True

    def _alike(self, one: i64, other: i64) -> bool:
        items = self._records.items
        if items[one + _NODE] != items[other + _NODE]:
            return False
        for field in range(_SET, self._states):
            if items[one + field] != items[other + field]:
                return False
        return True

    def _rehash(self) -> None:
        items = self._records.items
        self._chains = filled(4 * len(self._chains), -1)
        for path in range(self.count):
            record = path * self._stride
            if items[record + _NODE] >= 0 and items[record + _NEXT] != _UNCHAINED:
                slot = self._slot(record)
                items[record + _NEXT], self._chains[slot] = self._chains[slot], record
