"""From the search's proof to the lines of a certificate, for a target that is known only at the end."""

from collections import defaultdict
from collections.abc import Iterator

from bcetools.certifying.statement import in_units
from bcetools.core.cp.literals import arc_of, is_bound, is_used, value_of, variable_of
from bcetools.core.cuts.rank_one import RankOneCut
from bcetools.core.master.master import Master
from bcetools.core.master.proof import PriceStep, ProofNode
from bcetools.core.master.rank_one_rows import RankOneRow
from bcetools.core.master.rows import Row
from bcetools.core.pricing.resources import TIME
from bcetools.core.vehicles import NO_TYPE
from bcetools.problem.scaled import Problem
from bcetools.verify.records import Branch, Cut, Leaf, Neighbours, Price, Set, Step


def proved_bound(root: ProofNode) -> int:
    """The least over the leaves, each with the best bound on its way down."""
    waiting, bounds = [(root, 0)], []
    while waiting:
        node, above = waiting.pop()
        waiting += [(child, max(above, node.bound)) for child in node.children]
        bounds += [] if node.children else [max(above, node.bound)]
    return min(bounds)


class Transcript:
    """Sets, cuts and neighbours are written just before their first use."""

    def __init__(self, problem: Problem, master: Master, target: int) -> None:
        self._problem = problem
        self._master = master
        self._target = target
        self._sets: dict[tuple[frozenset[int], int], int] = {}
        self._cuts: dict[RankOneCut, int] = {}
        self._neighbours: list[list[int]] = []
        self._pending: list[Step] = []

    def steps(self, root: ProofNode) -> Iterator[Step]:
        """Each branch ends at its first bound that reaches the target."""
        waiting = [(root, False)]
        while waiting:
            node, pooled = waiting.pop()
            lines: list[Step] = []
            for step in node.steps if self._target > 0 else ():
                if step.reduces or step.bound >= self._target:
                    price = self._price(step, pooled)
                    lines, self._pending = [*lines, *self._pending, price], []
                    pooled |= step.enumerates
                if step.bound >= self._target:
                    break
            last = Leaf() if node.bound >= self._target else self._branch(node.literal, node.counted)
            if isinstance(last, Branch):
                # The search's first child is our second if it uses an arc or raises a count.
                swapped = (
                    not variable_of(node.literal) & 1 if is_bound(node.literal) else is_used(node.literal)
                )
                waiting += [(child, pooled) for child in (node.children if swapped else node.children[::-1])]
            yield from (*lines, *self._pending, last)
            self._pending = []

    def _branch(self, literal: int, counted: Row | None) -> Branch:
        network = self._master.network
        if counted is None:
            return Branch(arc=(network.tail[arc_of(literal)], network.head[arc_of(literal)]))
        variable, value = variable_of(literal), value_of(literal)
        return Branch(set=self._set(counted), count=-value if variable & 1 else value - 1)

    def _price(self, step: PriceStep, pooled: bool) -> Price:
        """The degree equations that made a row sparse go back into the customers' duals."""
        price = Price(unit=step.unit, floor=step.floor, duals=list(step.duals), sets=[], cuts=[])
        for row, dual in step.rows:
            if isinstance(row, RankOneRow):
                price.cuts.append((self._cut(row.cut), -dual))
            else:
                price.sets.append((self._set(row), dual))
                for customer, multiple in enumerate(row.multiples[1:]):
                    price.duals[customer] -= dual * multiple
        price.enumerate = step.enumerates and step.bound < self._target
        if not pooled:
            self._add_hints(price, step)
        return price

    def _add_hints(self, price: Price, step: PriceStep) -> None:
        problem, load = self._problem, 1 + self._problem.main_kind
        extras = [number for number in range(1, len(problem.demands) + 2) if number != load]
        ordered = [0, load] if step.main == TIME else [load, 0]
        price.resources = ordered[: 1 + step.side] + extras * step.extras
        price.turns = [
            in_units(turn, problem.scale if step.main == TIME else problem.load_scale) for turn in step.turns
        ]
        if (neighbours := [list(members) for members in step.neighbours]) != self._neighbours:
            self._neighbours = neighbours
            self._pending.append(Neighbours(sets=neighbours))

    def _set(self, row: Row) -> int:
        key = (frozenset(row.members), row.kind)
        if key not in self._sets:
            self._sets[key] = len(self._sets)
            self._pending.append(Set(nodes=sorted(key[0]), vehicle=None if row.kind == NO_TYPE else row.kind))
        return self._sets[key]

    def _cut(self, cut: RankOneCut) -> int:
        if cut not in self._cuts:
            self._cuts[cut] = len(self._cuts)
            network, heads = self._master.network, defaultdict(list)
            for arc in sorted(cut.memory):
                heads[network.tail[arc]].append(network.head[arc])
            memory = [[tail, *ends] for tail, ends in heads.items()] or None
            self._pending.append(Cut(customers=list(cut.members), weights=list(cut.weights), memory=memory))
        return self._cuts[cut]
