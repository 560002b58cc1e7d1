"""The paths that a sweep has kept, which are called labels."""

from typing import Final, final

from librt.vecs import append, vec
from mypy_extensions import i64

from bcetools.verify.paths import Path, Way
from bcetools.verify.prices import LARGEST, WHOLE, filled

BUCKETS: Final = 256
# A label's row in its node's table, which has the cheapest last.
_COST: Final = 0
_MEMORY: Final = 1
_CUTS: Final = 2  # where its entries start in `_gathered`
_AMOUNTS: Final = 3


@final
class Labels:
    def __init__(self, way: Way) -> None:
        self.steps: i64 = 0  # of work
        self._penalties = way.cuts.penalties
        self._width = way.width
        self._stride: i64 = _AMOUNTS + way.width
        self._tables = vec[vec[i64]]([vec[i64]()] * way.size)
        self._gathered = vec[i64]()
        self._cheapest = filled(way.size * BUCKETS, 4 * LARGEST)  # by node: up to each bucket
        self._ceilings = filled(way.size * BUCKETS, 4 * LARGEST)  # likewise: a cost that is surely dominated
        windows = [
            (way.least[node * way.width], way.most[node * way.width]) for node in set(way.heads) if node > 0
        ]
        self._first: i64 = min([least for least, _ in windows], default=0)
        span = max([most for _, most in windows], default=0) - self._first
        self._shift: i64 = (int(max(span, 0)) // BUCKETS).bit_length()

    def bucket(self, amount: i64) -> i64:
        """It never falls as the first resource's amount rises. Nothing else about it matters to soundness."""
        return min(max(amount - self._first, 0) >> self._shift, BUCKETS - 1)

    def words(self) -> i64:
        return len(self._gathered)

    def add(self, path: Path) -> None:
        table, stride = self._tables[path.node], self._stride
        at: i64 = len(table)
        for _ in range(stride):
            table = append(table, 0)
        while at > 0 and table[at - stride] < path.cost:
            at -= stride
        k = len(table) - 1
        while k >= at + stride:
            table[k] = table[k - stride]
            k -= 1
        self.steps += (len(table) - at) >> 2
        table[at + _COST], table[at + _MEMORY], table[at + _CUTS] = (
            path.cost,
            path.memory,
            len(self._gathered),
        )
        for k in range(self._width):
            table[at + _AMOUNTS + k] = path.amounts[k]
        self._tables[path.node] = table
        self._gathered = path.with_cuts(self._gathered)
        bucket = self.bucket(path.amounts[0])
        _lower(self._cheapest, path.node, bucket, path.cost)
        if path.memory == 0 and self._width == 1:
            ceiling = path.cost
            for k in range(path.count):
                ceiling += self._penalties[path.touched[k]]
            _lower(self._ceilings, path.node, bucket + 1, ceiling)

    def surely_dominate(self, path: Path) -> bool:
        """A shortcut of `dominate`, which holds whatever the path comes to remember, gather and pay."""
        at = path.node * BUCKETS + self.bucket(path.amounts[0])
        return self._ceilings[at] <= path.cost

    def dominate(self, path: Path) -> bool:
        """Whether a label has used no more, remembers no more, and is cheaper by what its cuts may cost."""
        table = self._tables[path.node]
        at = len(table) - self._stride
        while at >= 0 and table[at] <= path.cost:
            self.steps += 1
            if table[at + _MEMORY] & ~path.memory == 0:
                k: i64 = 0
                while k < self._width and table[at + _AMOUNTS + k] <= path.amounts[k]:
                    k += 1
                if k == self._width and self._covers(table[at + _CUTS], path, path.cost - table[at], False):
                    return True
            at -= self._stride
        return False

    def least_join(self, path: Path) -> i64:
        """No more than any route costs that is made of a label and this path of the other direction."""
        at = path.node * BUCKETS + self.bucket(-path.amounts[0])
        return path.cost + self._cheapest[at]

    def join(self, path: Path, limit: i64) -> bool:
        """Whether such a route costs at most the limit. The path has yet to visit its node."""
        table, stride = self._tables[path.node], self._stride
        # Those that are cheaper than the bound do not fit, and a bisection skips them.
        bound, low, high = self.least_join(path) - path.cost, i64(-1), len(table) // stride
        while high - low > 1:
            middle = (low + high) >> 1
            low, high = (middle, high) if table[middle * stride] >= bound else (low, middle)
        at = low * stride
        while at >= 0 and table[at] + path.cost <= limit:
            self.steps += 1
            if table[at + _MEMORY] & path.memory == 0:
                k: i64 = 0
                while k < self._width and table[at + _AMOUNTS + k] + path.amounts[k] <= 0:
                    k += 1
                if k == self._width and self._covers(
                    table[at + _CUTS], path, limit - path.cost - table[at], True
                ):
                    return True
            at -= stride
        return False

    def _covers(self, at: i64, path: Path, slack: i64, joining: bool) -> bool:
        """Whether the slack pays for each cut where a label makes a whole with the path, or leads it."""
        while self._gathered[at] != 0 and slack >= 0:
            cut, sixths = self._gathered[at] >> 3, self._gathered[at] & 7
            if (sixths + path.gathered[cut] >= WHOLE) if joining else (sixths > path.gathered[cut]):
                slack -= self._penalties[cut]
            at += 1
            self.steps += 1
        return slack >= 0


def _lower(costs: vec[i64], node: i64, bucket: i64, cost: i64) -> None:
    """The node's costs from this bucket on."""
    at = node * BUCKETS + bucket
    while at < (node + 1) * BUCKETS and costs[at] > cost:
        costs[at] = cost
        at += 1
