"""The numbers of a price step: what each arc costs under it, and what every solution pays besides."""

from typing import Final, final

from librt.vecs import append, vec
from mypy_extensions import i64

from bcetools.verify.node import ANY, Counter, Node
from bcetools.verify.records import Cut, Price, Undecided

WHOLE: Final = 6
# No native integer starts larger than this, and no sum of them has over 16 terms. So none can wrap.
LARGEST: Final = 1 << 58


def native(value: int) -> i64:
    if not -LARGEST <= value <= LARGEST:
        raise Undecided("a number is too large for the checker's 64 bits")
    return value


def filled(size: int, value: i64) -> vec[i64]:
    return vec[i64]([value] * size)


class Prices:
    """A solution's cost times the unit is at least `constant`, plus the reduced costs of its routes, plus the
    `left_out` price of each customer that it leaves out."""

    def __init__(self, node: Node, step: Price, counters: list[Counter], cuts: list[Cut], grid: int) -> None:
        self._node = node
        self._unit: int = step.unit
        self._grid = grid
        self._duals: list[int] = [0, *step.duals]
        self._terms = [(counters[number], dual) for number, dual in step.sets]
        self.constant = sum(self._duals)
        self.left_out = {
            k: self._unit * (node.problem.penalties[k] // grid) - self._duals[k] for k in node.optional
        }
        for counter, dual in self._terms:
            least, most = node.interval(counter)
            self.constant += dual * (least if dual > 0 else most)
            for customer in counter[0] & node.optional if counter[1] == ANY else frozenset():
                self.left_out[customer] -= dual
        for number, penalty in step.cuts:
            self.constant -= penalty * (sum(cuts[number].weights) // WHOLE)

    def of_arcs(self, kind: int) -> vec[i64]:
        """By arc, for those that the type may drive."""
        size, cost = self._node.problem.size, self._node.problem.fleet[kind].cost
        holding: list[list[tuple[bytes, int]]] = [[] for _ in range(size)]  # by node: the sets that it is in
        for (nodes, counted), dual in self._terms:
            if counted in (ANY, kind):
                inside = bytes([node in nodes for node in range(size)])
                for node in nodes:
                    holding[node].append((inside, dual))
        prices = filled(size * size, 0)
        for arc in self._node.arcs[kind]:
            head = arc % size
            price = self._unit * (cost[arc] // self._grid) - self._duals[head]
            for inside, dual in holding[arc // size]:
                if not inside[head]:
                    price -= dual
            prices[arc] = native(price)
        return prices


@final
class Cuts:
    """The rank-1 cuts of a step, numbered afresh, the dearest first."""

    def __init__(self, size: int, step: Price, cuts: list[Cut]) -> None:
        chosen = sorted([(-penalty, number) for number, penalty in step.cuts])
        native(sum([penalty for penalty, _ in chosen]))
        self.penalties = vec[i64]([native(-penalty) for penalty, _ in chosen])
        self.members = vec[vec[i64]]([vec[i64]()] * size)  # by customer: 8 * cut + weight
        self.starts = filled(size * size, 0)  # by arc: where its `bits` start, one for each cut
        full = [0] * (len(chosen) // 32 + 1)  # the cuts that every arc remembers, which are the bits at 0
        for k, (_, number) in enumerate(chosen):
            full[k // 32] |= int(cuts[number].memory is None) << k % 32
        bits = list(full)
        for k, (_, number) in enumerate(chosen):
            cut = cuts[number]
            for customer, weight in zip(cut.customers, cut.weights, strict=True):
                self.members[customer] = append(self.members[customer], 8 * k + weight)
            for row in cut.memory or []:
                for head in row[1:]:
                    arc = row[0] * size + head
                    if self.starts[arc] == 0:
                        self.starts[arc] = len(bits)
                        bits += full
                    bits[self.starts[arc] + k // 32] |= 1 << k % 32
        self.bits = vec[i64](bits)


def remembers(bits: vec[i64], start: i64, cut: i64) -> bool:
    word = start + (cut >> 5)
    return bits[word] >> (cut & 31) & 1 != 0
