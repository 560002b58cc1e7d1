"""Labelling in one direction: grows paths from the depot, and drops the dominated ones."""

from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

from bcetools.core.limits import Limits
from bcetools.core.packed import (
    Marks,
    Stack,
    bit,
    filled,
    magnitude,
)
from bcetools.core.pricing.cut_states import CutStates
from bcetools.core.pricing.graph import PricingGraph
from bcetools.core.pricing.grid import CostGrid, shift_for
from bcetools.core.pricing.joins import Joins
from bcetools.core.pricing.labels import DOMINATED, Label, LabelStore
from bcetools.core.pricing.neighbourhoods import Neighbourhoods
from bcetools.core.pricing.queue import MAX_BUCKETS, LabelQueue

MAX_LABELS: Final = 5_000_000
MAX_QUEUE_WORDS: Final = 25_000_000
STEP_WORK: Final = 3e-9

_EARLY_TRIES: Final = 12  # labels that a new one is compared with before it is queued
_ALL_TRIES: Final = MAX_LABELS
_NODE_BITS: Final = 12
_MAX_COST: Final = 1 << 59


@final
class Labelling:
    """After a run, `stores` holds the labels and `completion_bound` serves the other direction.

    A `beam` above 0 makes it a heuristic: a label is dropped once that many outdo it.
    """

    def __init__(
        self, graph: PricingGraph, ng: Neighbourhoods, cut_states: CutStates, limits: Limits
    ) -> None:
        self.graph = graph
        self.stores = [LabelStore(cut_states, graph.extras) for _ in range(graph.size)]
        self.labels: i64 = 0
        self.beam: i64 = 0
        self.margin: i64 = 0  # in a heuristic, by how much a label must beat the others
        self.work_left = 0.0
        self._ng = ng
        self._cut_states = cut_states
        self._limits = limits
        self._queue = LabelQueue(graph.size, cut_states, graph.extras)
        self._label = Label()
        self._next = Label()
        self._remembered = Stack()
        self._steps: i64 = 0
        self._shift: i64 = 0  # a bucket is 2 ** shift wide
        self._completions = CostGrid(graph.size)
        self._ceilings = CostGrid(graph.size)  # a label that arrives at this cost is dominated
        self._floors = CostGrid(graph.size)  # of the settled labels, by the side resource alone
        # What happens to labels beyond `_turn`.
        self._turn: i64 = 0
        self._other: Labelling | None = None
        self._joins: Joins | None = None
        self._survivors: Marks | None = None
        self._under = vec[i64]()  # by node

    def run_to(self, turn: i64) -> bool:
        """Settle the labels up to an amount. False, here and below, if that takes too much work or memory."""
        return self._run(turn, None, None, None)

    def run_and_join(self, turn: i64, other: "Labelling", joins: Joins) -> bool:
        """Also join the paths that pass it to the other direction's, which must have run to it."""
        self._under = joins.under
        return self._run(turn, other, joins, None)

    def run_within(self, turn: i64, other: "Labelling", under: i64, survivors: Marks) -> bool:
        """Go on past it, with the paths that the other direction completes to a cost under `under`.

        `survivors` gets the arcs by which those paths were extended.
        """
        self._under = filled(self.graph.size, under)
        return self._run(turn, other, None, survivors)

    def completion_bound(self, node: i64, main: i64, side: i64) -> i64:
        """The least cost, or less, of our labels that fit these amounts of the other direction."""
        graph = self.graph
        return self._completions.least(node, -main - graph.ready[node], -side - graph.side_ready[node])

    def path(self, label: i64) -> list[int]:
        """The customers of a settled label's path, the last one first."""
        customers: list[int] = []
        while label & ((1 << _NODE_BITS) - 1) != 0:
            node = label & ((1 << _NODE_BITS) - 1)
            customers.append(node)
            label = self.stores[node].parent(label >> _NODE_BITS)
        return customers

    def _run(
        self, turn: i64, other: "Labelling | None", joins: Joins | None, survivors: Marks | None
    ) -> bool:
        self._turn, self._other, self._joins, self._survivors = turn, other, joins, survivors
        try:
            self._reset()
            return self._settle_all()
        finally:
            self._other = None  # or the two directions would keep each other alive

    def _settle_all(self) -> bool:
        queue, label = self._queue, self._label
        label.cost = label.memory = 0
        label.main, label.side = self.graph.ready[0], self.graph.side_ready[0]
        self._cut_states.start(label.states, self.graph.backward)
        self.graph.extras.start(label.states, self._cut_states.words)
        self._settle(0, 0)
        for bucket in range(MAX_BUCKETS):
            while queue.waiting[bucket] > 0:
                self._steps += self.graph.size
                for node in range(1, self.graph.size):
                    count = queue.open(bucket, node)
                    if count > 0 and not self._settle_opened(node, count):
                        return False
        self._completions.spread()
        return self._may_go_on()

    def _reset(self) -> None:
        graph, words = self.graph, self._cut_states.words + self.graph.extras.count
        for store in self.stores:
            store.count = 0
        self.labels = 0
        self._queue.reset(words)
        self._label.states, self._next.states = filled(words, 0), filled(words, 0)
        span = graph.due[0] - graph.ready[0]
        side_span: i64 = graph.side_due[0] - graph.side_ready[0] if graph.with_side else 0
        self._completions.reset(span, side_span)
        self._ceilings.reset(span, side_span)
        self._floors.reset(0, side_span)
        shortest: i64 = 0
        for node in range(1, graph.size):
            shortest += graph.least_steps[node]
        self._shift = shift_for(span, MAX_BUCKETS)
        while bit(self._shift + 1) <= shortest // graph.size:
            self._shift += 1
        self._steps += 200 * graph.size + 5 * len(graph.arcs)

    def _may_go_on(self) -> bool:
        work = STEP_WORK * float(self._steps)
        self._steps = 0
        self.work_left -= work
        self._limits.poll(work)
        return self.work_left > 0.0 and self.labels < MAX_LABELS and self._queue.used < MAX_QUEUE_WORDS

    def _settle_opened(self, node: i64, count: i64) -> bool:
        store, label, members, graph = self.stores[node], self._label, self._ng.members[node], self.graph
        for _ in range(count):
            self._queue.pop(label)
            if magnitude(label.cost) > _MAX_COST:
                return False
            barred, onward = label.memory, label.main + graph.least_steps[node]
            for k in range(len(members)):
                member = members[k]
                if onward > graph.due[member]:
                    barred |= bit(k)
            outdone = self._rank(node, label, barred, _ALL_TRIES)
            if outdone != DOMINATED:
                self._settle(node, outdone)
            self._steps += 40 + store.steps
            store.steps = 0
            if self._steps > 1_000_000 and not self._may_go_on():
                return False
        return True

    def _rank(self, node: i64, label: Label, barred: i64, tries: i64) -> i64:
        floor = self._floors.least(node, 0, label.side - self.graph.side_ready[node])
        if floor > label.cost + self.margin:
            return 0
        return self.stores[node].rank(label, floor, barred, self.beam, self.margin, tries)

    def _settle(self, node: i64, outdone: i64) -> None:
        """On a far arc, a label that is outdone here would be dominated."""
        label, graph = self._label, self.graph
        self.labels += 1
        self._next.parent = self.stores[node].add(label) << _NODE_BITS | node
        main, side = label.main - graph.ready[node], label.side - graph.side_ready[node]
        self._completions.note(node, main, side, label.cost)
        self._floors.lower_from(node, side, label.cost)
        if outdone + 1 == self.beam:
            self._ceilings.lower_after(node, main, side, label.cost - self.margin)
        self._remembered.clear()
        self._remembered.push(node * graph.size)
        members = self._ng.members[node]
        for k in range(len(members)):
            if label.memory >> k & 1 != 0:
                self._remembered.push(members[k] * graph.size)
        self._extend(node, graph.fars[node] if outdone > 0 else graph.starts[node + 1])

    def _extend(self, node: i64, end: i64) -> None:
        graph, label, other, ceilings, following = (
            self.graph,
            self._label,
            self._other,
            self._ceilings,
            self._next,
        )
        self._steps += 50 + 3 * (end - graph.starts[node])
        for place in range(graph.starts[node], end):
            head = graph.heads[place]
            ready, side_ready = graph.ready[head], graph.side_ready[head]
            main = max(label.main + graph.steps[place], ready)
            side = max(label.side + graph.side_steps[place], side_ready)
            if main > graph.due[head] or side > graph.side_due[head]:
                continue
            cost = label.cost + graph.reduced[place]
            following.cost, following.main, following.side = cost, main, side
            if main <= self._turn and head > 0:
                if cost < ceilings.least(head, main - ready, side - side_ready) and self._arrive(node, place):
                    self._enqueue(head)
            elif other is not None:
                floor, key = other.completion_bound(head, main, side), head if head > 0 else node
                if cost + floor < self._under[key]:
                    self._complete(other, node, place, floor)

    def _arrive(self, node: i64, place: i64) -> bool:
        """Give `_next` its memory and states at an arc's end, before its visit. False if it is barred."""
        label, following, ng, graph = self._label, self._next, self._ng, self.graph
        head, arc = graph.heads[place], graph.arcs[place]
        at = head * graph.size + node
        if label.memory & ng.bits[at] != 0:
            return False
        memory: i64 = 0
        for k in range(self._remembered.size):
            at = self._remembered.items[k] + head
            memory |= ng.bits[at]
        following.memory = memory
        for word in range(self._cut_states.words):
            following.states[word] = self._cut_states.kept(label.states[word], arc, word)
        words = self._cut_states.words
        self._steps += 8 + 3 * words
        return graph.extras.count == 0 or graph.extras.extend(
            label.states, following.states, words, arc, head
        )

    def _enqueue(self, node: i64) -> None:
        label, graph = self._next, self.graph
        if (label.memory == 0 and graph.extras.count == 0) or self.beam == 1:
            main, side = label.main - graph.ready[node], label.side - graph.side_ready[node]
            slack = self._ceilings.least(node, main, side) - label.cost
            burden = self._cut_states.burden(label.states, slack)
            if burden < slack:
                self._ceilings.lower_after(node, main, side, label.cost + burden)
        label.cost += self._cut_states.visit(label.states, 0, node)
        if self._rank(node, label, label.memory, _EARLY_TRIES + self.beam) != DOMINATED:
            self._queue.push((label.main - graph.ready[0]) >> self._shift, node, label)
        self._steps += 15

    def _complete(self, other: "Labelling", node: i64, place: i64, floor: i64) -> None:
        graph, label, joins, survivors = self.graph, self._next, self._joins, self._survivors
        head, arc = graph.heads[place], graph.arcs[place]
        # Once the arc is known to survive, the completion bound will do.
        known = survivors is not None and survivors.has(arc)
        main, side = label.main - graph.ready[head], label.side - graph.side_ready[head]
        hopeful = head > 0 and label.cost < self._ceilings.least(head, main, side)
        if (known and not hopeful) or not self._arrive(node, place):
            return
        key = head if head > 0 else node
        store, under = other.stores[head], self._under[key]
        cost = under - 1 if known else store.cheapest_join(label, floor, under, joins is None)
        self._steps += 5 + store.steps
        store.steps = 0
        if cost < under and joins is not None:
            joins.add(key, cost, label.parent, store.partner << _NODE_BITS | head)
        elif cost < under and survivors is not None:
            survivors.add(arc)
            if hopeful:
                self._enqueue(head)
