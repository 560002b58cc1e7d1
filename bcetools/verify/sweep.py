"""Grows paths from the depot in one direction, and keeps those that no label dominates.

By induction on its arcs, every beginning of a real route within the limit is dominated by a kept label.
"""

from collections.abc import Callable
from typing import Final, final

from librt.vecs import append, vec
from mypy_extensions import i64

from bcetools.verify.labels import BUCKETS, Labels
from bcetools.verify.paths import Path, Way, visit
from bcetools.verify.prices import filled
from bcetools.verify.records import Rejected, Undecided

STEPS_EACH: Final = 10_000  # comparisons, for each label of the limit
WORDS_EACH: Final = 20  # of memory, likewise


@final
class Budget:
    """For one sweep or listing. `on_progress` is called a few times a second."""

    def __init__(self, labels: int, on_progress: Callable[[], None]) -> None:
        self.labels = labels
        self._on_progress = on_progress
        self._reported = 0

    def check(self, labels: int, words: int, steps: int) -> None:
        if labels > self.labels or words > WORDS_EACH * self.labels or steps > STEPS_EACH * self.labels:
            raise Undecided(f"it takes more work than the limit of {self.labels:,} labels allows")
        if steps >> 24 != self._reported:
            self._reported = steps >> 24
            self._on_progress()


@final
class Sweep:
    """Up to the `turn` of the first resource every path counts. Past it, and at the depot, a path must join a
    label of the `other` direction: never under the `floor`, and within the `limit` for it to go on.
    The limit is at least the floor less 1.
    """

    def __init__(
        self, way: Way, budget: Budget, turn: i64, other: Labels | None, floor: i64, limit: i64
    ) -> None:
        self.labels = Labels(way)
        self.joined = filled(len(way.arcs), 0)  # by place: 1 if a path has joined over it within the limit
        self._way = way
        self._budget = budget
        self._turn = turn
        self._other = other
        self._floor = floor
        self._limit = limit
        self._path = way.new_path()
        self._next = way.new_path()
        self._waiting = vec[vec[i64]]([vec[i64]()] * BUCKETS)  # triples: a cost, a kept path and a place
        self._kept = vec[i64]()
        self._count: i64 = 0
        self._queued: i64 = 0

    def run(self) -> Labels:
        self._keep(self._next)
        for bucket in range(BUCKETS):
            while len(self._waiting[bucket]) > 0:
                batch = self._waiting[bucket]
                self._waiting[bucket] = vec[i64]()
                self._settle(batch)
                self._queued -= len(batch)
        return self.labels

    def _settle(self, batch: vec[i64]) -> None:
        """The cheapest first, though any order would be sound. Each step has passed its tests before."""
        size: int = len(batch)  # a Python integer, so that the keys cannot wrap
        keys: list[int] = []
        for at in range(0, size, 3):
            cost: int = batch[at] >> 20
            keys.append(cost * size + at)
        for key in sorted(keys):
            start: i64 = key % size
            self._unpack(batch[start + 1])
            self._way.reach(self._path, batch[start + 2], self._next)
            self._way.arrive(self._path, batch[start + 2], self._next)
            visit(self._next, self._way.cuts)
            if not self.labels.dominate(self._next):
                self._keep(self._next)

    def _keep(self, path: Path) -> None:
        kept: i64 = len(self._kept)
        self.labels.add(path)
        self._pack(path)
        self._path, self._next = path, self._path
        self._count += 1
        if self._count & 63 == 0:
            words = len(self._kept) + self.labels.words() + self._queued
            self._budget.check(
                self._count, words, self.labels.steps + (0 if self._other is None else self._other.steps)
            )
        first, end = self._way.starts[path.node], self._way.starts[path.node + 1]
        self.labels.steps += 2 * (end - first)
        for place in range(first, end):
            if self._extend(place):
                bucket = self.labels.bucket(self._next.amounts[0])
                self._waiting[bucket] = append(
                    append(append(self._waiting[bucket], self._next.cost), kept), place
                )
                self._queued += 3

    def _extend(self, place: i64) -> bool:
        """Whether `_path` with this arc is worth a place in the queue."""
        way, path, other = self._way, self._next, self._other
        if not way.reach(self._path, place, path):
            return False
        must_join = path.node == 0 or path.amounts[0] > self._turn
        if must_join and (other is None or other.least_join(path) > self._limit):
            return False
        if (not must_join and self.labels.surely_dominate(path)) or not way.arrive(self._path, place, path):
            return False
        if must_join and other is not None:
            if other.least_join(path) < self._floor and other.join(path, self._floor - 1):
                raise Rejected(
                    f"a route through {path.node or self._path.node} has a reduced cost under the floor"
                )
            if self._limit < self._floor or not other.join(path, self._limit):
                return False
            self.joined[place] = 1
        visit(path, way.cuts)
        return path.node > 0 and not self.labels.dominate(path)

    def _pack(self, path: Path) -> None:
        kept = append(append(append(self._kept, path.node), path.cost), path.memory)
        for amount in path.amounts:
            kept = append(kept, amount)
        self._kept = path.with_cuts(kept)

    def _unpack(self, at: i64) -> None:
        kept, path = self._kept, self._path
        path.node, path.cost, path.memory = kept[at], kept[at + 1], kept[at + 2]
        for k in range(self._way.width):
            path.amounts[k] = kept[at + 3 + k]
        path.forget()
        at += 3 + self._way.width
        while kept[at] != 0:
            path.gather(kept[at] >> 3, kept[at] & 7)
            at += 1
