"""Packed containers. Compiled, a `vec` of native integers runs about three times faster than a list.

mypyc reads `self.items[index]` without touching a reference count only if the index is a plain name, so
the hottest methods here and elsewhere work it out on a line of its own.
"""

from typing import Final, final

import numpy as np
from librt.vecs import append, vec
from mypy_extensions import i64
from numpy.typing import NDArray

HUGE: Final = 1 << 61


def bit(index: i64) -> i64:
    """1 << index. Written that way, mypyc would shift a 32-bit constant."""
    return _shifted(1, index)


def _shifted(value: i64, places: i64) -> i64:
    return value << places


def magnitude(value: i64) -> i64:
    return value if value >= 0 else -value


def filled(size: i64, value: i64) -> vec[i64]:
    return vec[i64]([value] * size)


def zeros(size: i64) -> vec[float]:
    return vec[float]([0.0] * size)


def packed(array: NDArray[np.integer]) -> vec[i64]:
    return vec[i64](np.ascontiguousarray(array, dtype=np.int64))


def copied(items: vec[i64]) -> vec[i64]:
    return items[0 : len(items)]


def gathered(items: vec[i64], indices: vec[i64]) -> vec[i64]:
    chosen = filled(len(indices), 0)
    for k in range(len(indices)):
        chosen[k] = items[indices[k]]
    return chosen


def enlarged(items: vec[i64], size: i64) -> vec[i64]:
    """A copy, padded with zeros to `size`."""
    larger = filled(size, 0)
    for k in range(len(items)):
        larger[k] = items[k]
    return larger


def fill(items: vec[i64], value: i64) -> None:
    for k in range(len(items)):
        items[k] = value


def ranked(keys: vec[float]) -> vec[i64]:
    """The indices of `keys` from the least key up; ties keep their order."""
    return packed(np.argsort(np.asarray(keys), kind="stable"))


def scrambled(value: i64) -> i64:
    """A fixed pseudo-random 50-bit number for a small one. Sums of these identify sets."""
    low: i64 = (value * 1103515245 + 12345) & 0x7FFFFFFF
    low = ((low ^ (low >> 15)) * 1664525077) & 0x7FFFFFFF
    high: i64 = ((low ^ (low >> 13)) * 2146121005) & 0x7FFFFFFF
    return ((high ^ (high >> 16)) << 19) ^ low ^ (low >> 14)


@final
class Stack:
    """Integers in `items[:size]`. Shrinking keeps the storage."""

    def __init__(self) -> None:
        self.items = vec[i64]()
        self.size: i64 = 0

    def push(self, value: i64) -> None:
        if self.size < len(self.items):
            self.items[self.size] = value
        else:
            self.items = append(self.items, value)
        self.size += 1

    def pop(self) -> i64:
        self.size -= 1
        return self.items[self.size]

    def top(self) -> i64:
        return self.items[self.size - 1]

    def clear(self) -> None:
        self.size = 0

    def copy(self) -> vec[i64]:
        return self.items[0 : self.size]


@final
class Heap:
    """A binary heap of values, least key first."""

    def __init__(self) -> None:
        self.keys = filled(16, 0)
        self.values = filled(16, 0)
        self.size: i64 = 0

    def push(self, key: i64, value: i64) -> None:
        if self.size == len(self.keys):
            self.keys = enlarged(self.keys, 2 * self.size)
            self.values = enlarged(self.values, 2 * self.size)
        keys, values = self.keys, self.values
        at = self.size
        self.size += 1
        while at > 0 and keys[(at - 1) >> 1] > key:
            parent = (at - 1) >> 1
            keys[at], values[at] = keys[parent], values[parent]
            at = parent
        keys[at], values[at] = key, value

    def pop(self) -> i64:
        keys, values = self.keys, self.values
        least = values[0]
        self.size -= 1
        size = self.size
        key, value = keys[size], values[size]
        at: i64 = 0
        while 2 * at + 1 < size:
            child = 2 * at + 1
            if child + 1 < size and keys[child + 1] < keys[child]:
                child += 1
            if keys[child] >= key:
                break
            keys[at], values[at] = keys[child], values[child]
            at = child
        keys[at], values[at] = key, value
        return least


@final
class Marks:
    """A set of small integers that empties in constant time."""

    def __init__(self, size: i64) -> None:
        self.stamps = filled(size, 0)
        self.stamp: i64 = 1

    def clear(self) -> None:
        self.stamp += 1

    def add(self, item: i64) -> None:
        self.stamps[item] = self.stamp

    def discard(self, item: i64) -> None:
        self.stamps[item] = 0

    def has(self, item: i64) -> bool:
        return self.stamps[item] == self.stamp

    def assign(self, items: vec[i64]) -> None:
        self.clear()
        for item in items:
            self.add(item)
