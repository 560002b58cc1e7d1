"""A path from the depot, and how one more arc changes it."""

import math
from typing import Final, final

from librt.vecs import append, vec
from mypy_extensions import i64

from bcetools.verify.node import Node
from bcetools.verify.prices import LARGEST, WHOLE, Cuts, filled, native, remembers
from bcetools.verify.records import Undecided

TIME: Final = 0  # the resources after it are the kinds of load, and last the distance
MAX_NEIGHBOURS: Final = 31


class Resource:
    """A sum along a route, which waits for a node's `least` and may not pass its `most`. In `grain`s."""

    def __init__(self, node: Node, kind: int, number: int) -> None:
        problem, vehicle, size = node.problem, node.problem.fleet[kind], node.problem.size
        arcs = node.arcs[kind]
        if number == TIME:
            steps, least, most = [vehicle.time[arc] for arc in arcs], node.earliest[kind], node.latest[kind]
        elif number <= len(problem.demands):
            least, most = problem.demands[number - 1], [vehicle.capacities[number - 1]] * size
            steps = [least[arc % size] for arc in arcs]
        else:
            limit = vehicle.max_distance
            steps = [0 if limit is None else vehicle.distance[arc] for arc in arcs]
            least, most = [0] * size, [limit or 0] * size
        reached = {arc % size for arc in arcs} | {arc // size for arc in arcs}
        least = [value if k in reached else least[0] for k, value in enumerate(least)]
        most = [value if k in reached else least[0] for k, value in enumerate(most)]
        self.grain: int = math.gcd(*set(steps), *least) or 1  # it divides every sum, so `most` may round down
        self.steps = [step // self.grain for step in steps]  # in the order of the arcs
        self.least = [value // self.grain for value in least]
        self.most = [value // self.grain for value in most]


@final
class Path:
    def __init__(self, resources: int, cuts: int) -> None:
        self.node: i64 = 0
        self.cost: i64 = 0
        self.memory: i64 = 0  # a bit for each of its node's neighbours that it may not go on to
        self.amounts = filled(resources, 0)
        self.gathered = filled(cuts, 0)  # by cut: sixths
        self.touched = filled(cuts, 0)  # the first `count` include every cut in which it has gathered any
        self.count: i64 = 0

    def forget(self) -> None:
        for k in range(self.count):
            cut = self.touched[k]
            self.gathered[cut] = 0
        self.count = 0

    def with_cuts(self, words: vec[i64]) -> vec[i64]:
        """Appends 8 * cut + sixths for each cut in which it has gathered any, and then a 0."""
        for k in range(self.count):
            cut = self.touched[k]
            if self.gathered[cut] > 0:
                words = append(words, 8 * cut + self.gathered[cut])
        return append(words, 0)

    def gather(self, cut: i64, sixths: i64) -> None:
        self.touched[self.count] = cut
        self.gathered[cut] = sixths
        self.count += 1


@final
class Way:
    """One type's arcs in one direction. Backward, amounts are negated, so that the same code serves.

    The arcs that leave a node have the places from `starts[node]` up to `starts[node + 1]`.
    """

    def __init__(
        self,
        arcs: list[int],
        prices: vec[i64],
        resources: list[Resource],
        cuts: Cuts,
        near: list[list[int]],
        backward: bool,
    ) -> None:
        size: i64 = len(near)
        tails = [arc % size if backward else arc // size for arc in arcs]
        order = vec[i64](sorted(range(len(arcs)), key=tails.__getitem__))
        self.size = size
        self.width: i64 = len(resources)
        self.cuts = cuts
        self.starts = filled(size + 1, 0)
        for tail in tails:
            self.starts[tail + 1] += 1
        for node in range(size):
            self.starts[node + 1] += self.starts[node]
        self.arcs = vec[i64]([arcs[k] for k in order])
        self.heads = vec[i64]([arc // size if backward else arc % size for arc in self.arcs])
        self.prices = vec[i64]([prices[arc] for arc in self.arcs])
        self.steps = vec[i64]([native(one.steps[k]) for k in order for one in resources])
        self.least = vec[i64](
            [native(-one.most[k] if backward else one.least[k]) for k in range(size) for one in resources]
        )
        self.most = vec[i64](
            [native(-one.least[k] if backward else one.most[k]) for k in range(size) for one in resources]
        )
        self.near = vec[vec[i64]]([vec[i64](members) for members in near])
        self._bits = filled(size * size, 0)  # by customer and node: its bit in a memory there
        for node, members in enumerate(near):
            for k, member in enumerate(members):
                self._bits[member * size + node] = 1 << k

    def new_path(self) -> Path:
        """At the depot."""
        path = Path(self.width, len(self.cuts.penalties))
        for k in range(self.width):
            path.amounts[k] = self.least[k]
        return path

    def reach(self, path: Path, place: i64, into: Path) -> bool:
        """The first half of a step: its cost and amounts. False if it breaks a limit."""
        head = into.node = self.heads[place]
        for k in range(self.width):
            step, window = place * self.width + k, head * self.width + k
            amount = max(path.amounts[k] + self.steps[step], self.least[window])
            if amount > self.most[window]:
                return False
            into.amounts[k] = amount
        into.cost = path.cost + self.prices[place]
        if not -LARGEST <= into.cost <= LARGEST:
            raise Undecided("a path's cost is too large for the checker's 64 bits")
        return True

    def arrive(self, path: Path, place: i64, into: Path) -> bool:
        """The second half: what it remembers. False if it remembers the head."""
        if path.memory & self._bit(into.node, path.node) != 0:
            return False
        memory, rest, near = self._bit(path.node, into.node), path.memory, self.near[path.node]
        k: i64 = 0
        while rest != 0:
            if rest & 1 != 0:
                memory |= self._bit(near[k], into.node)
            rest >>= 1
            k += 1
        into.memory = memory
        into.forget()
        bits, start = self.cuts.bits, self.cuts.starts[self.arcs[place]]
        for k in range(path.count):
            cut = path.touched[k]
            if remembers(bits, start, cut) and path.gathered[cut] > 0:
                into.gather(cut, path.gathered[cut])
        return True

    def _bit(self, customer: i64, node: i64) -> i64:
        at = customer * self.size + node
        return self._bits[at]


def visit(path: Path, cuts: Cuts) -> None:
    """After arriving: gather the node's weights, and pay for each whole."""
    for member in cuts.members[path.node]:
        cut, weight = member >> 3, member & 7
        before = path.gathered[cut]
        if before == 0:
            path.gather(cut, weight)
        elif before + weight < WHOLE:
            path.gathered[cut] = before + weight
        else:
            path.gathered[cut] = before + weight - WHOLE
            path.cost += cuts.penalties[cut]
