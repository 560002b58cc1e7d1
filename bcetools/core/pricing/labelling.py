"""Labelling in one direction: grows paths from the depot in order of time, and drops the dominated ones."""

from typing import Final, final

from mypy_extensions import i64

from bcetools.core.limits import Limits
from bcetools.core.network import Network
from bcetools.core.packed import HUGE, Marks, Stack, bit, fill, filled, magnitude
from bcetools.core.pricing.cut_states import CutStates, exceeds
from bcetools.core.pricing.graph import PricingGraph
from bcetools.core.pricing.joins import Joins
from bcetools.core.pricing.labels import Label, LabelStore
from bcetools.core.pricing.neighbourhoods import Neighbourhoods
from bcetools.core.pricing.queue import MAX_BUCKETS, LabelQueue

MAX_LABELS: Final = 2_000_000
MAX_QUEUE_WORDS: Final = 25_000_000
EARLY_TRIES: Final = 8  # labels that a new one is compared with before it is queued
BOUND_BUCKETS: Final = 128
STEP_WORK: Final = 3e-9

_NODE_BITS: Final = 12
_MAX_COST: Final = 1 << 59


@final
class Labelling:
    """After `run`, `stores` holds the labels and `least` gives completion bounds to the other direction.

    A `beam` above 0 makes it a heuristic: a node keeps only that many labels for each bucket of time, and
    with a beam of 1 only those cheaper than all before. Loads count only `with_load`.
    """

    def __init__(
        self, network: Network, graph: PricingGraph, ng: Neighbourhoods, cut_states: CutStates, limits: Limits
    ) -> None:
        self.graph = graph
        self.stores = [LabelStore(cut_states) for _ in range(network.size)]
        self.labels: i64 = 0
        self.beam: i64 = 0
        self.with_load = False
        self.work_left = 0.0
        self._network = network
        self._ng = ng
        self._cut_states = cut_states
        self._limits = limits
        self._queue = LabelQueue(network.size, cut_states)
        self._label = Label()
        self._next = Label()
        self._remembered = Stack()
        self._steps: i64 = 0
        self._bucket: i64 = 0
        self._shift: i64 = 0  # a bucket is 2 ** shift wide
        self._bound_shift: i64 = 0
        self._least = filled(network.size * BOUND_BUCKETS, HUGE)
        self._ceilings = filled(network.size, HUGE)  # by node: any later label of this cost is dominated
        self._demand = network.demand
        # What happens to labels after the time `_turn`.
        self._turn: i64 = 0
        self._other: Labelling | None = None
        self._joins: Joins | None = None
        self._survivors: Marks | None = None
        self._under: i64 = 0

    def run_to(self, turn: i64) -> bool:
        """Settle the labels up to a time. False, here and below, if that takes too much work or memory."""
        return self._run(turn, None, None, None)

    def run_and_join(self, turn: i64, other: "Labelling", joins: Joins) -> bool:
        """Also join the paths that pass that time to the other direction's, which must have run to it."""
        return self._run(turn, other, joins, None)

    def run_within(self, turn: i64, other: "Labelling", under: i64, survivors: Marks) -> bool:
        """Go on past the time, with the paths that the other direction completes to a cost under `under`.

        `survivors` gets the arcs by which those paths were extended.
        """
        self._under = under
        return self._run(turn, other, None, survivors)

    def least(self, node: i64, time: i64) -> i64:
        """A lower bound on the cost of the node's labels that are no later than `time`."""
        at = node * BOUND_BUCKETS + ((time - self.graph.ready[0]) >> self._bound_shift)
        return self._least[at]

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
        self._reset()
        queue, label = self._queue, self._label
        label.cost = label.load = label.memory = 0
        label.time = self.graph.ready[0]
        self._settle(0)
        for bucket in range(MAX_BUCKETS):
            self._bucket = bucket
            while queue.waiting[bucket] > 0:
                for node in range(1, self.graph.size):
                    count = queue.open(bucket, node)
                    if count > 0 and not self._settle_opened(node, count):
                        return False
        for start in range(0, len(self._least), BOUND_BUCKETS):
            for at in range(start + 1, start + BOUND_BUCKETS):
                self._least[at] = min(self._least[at], self._least[at - 1])
        return self._may_go_on()

    def _reset(self) -> None:
        graph, words = self.graph, self._cut_states.words
        for store in self.stores:
            store.count = 0
        self.labels = self._bucket = 0
        self._queue.reset(words)
        self._label.states, self._next.states = filled(words, 0), filled(words, 0)
        self._demand = self._network.demand if self.with_load else filled(graph.size, 0)
        fill(self._least, HUGE)
        fill(self._ceilings, HUGE)
        shortest: i64 = 0
        for node in range(1, graph.size):
            step: i64 = graph.due[0] - graph.ready[0]
            for place in range(graph.starts[node], graph.starts[node + 1]):
                step = min(step, graph.steps[place])
            shortest += step
        self._shift = self._bound_shift = 0
        horizon = graph.due[0] - graph.ready[0]
        while horizon >> self._shift >= MAX_BUCKETS or bit(self._shift + 1) <= shortest // graph.size:
            self._shift += 1
        while horizon >> self._bound_shift >= BOUND_BUCKETS:
            self._bound_shift += 1

    def _may_go_on(self) -> bool:
        work = STEP_WORK * float(self._steps)
        self._steps = 0
        self.work_left -= work
        self._limits.poll(work)
        return self.work_left > 0.0 and self.labels < MAX_LABELS and self._queue.used < MAX_QUEUE_WORDS

    def _settle_opened(self, node: i64, count: i64) -> bool:
        store, label = self.stores[node], self._label
        full: i64 = store.count + self.beam if self.beam > 0 else HUGE
        for _ in range(count):
            if store.count == full:
                self._queue.drop_opened()
                break
            self._queue.pop(label)
            if magnitude(label.cost) > _MAX_COST:
                return False
            hopeful = self.beam != 1 or label.cost <= self._ceilings[node]
            if hopeful and not store.dominates(label, HUGE):
                self._settle(node)
            self._steps += 30 + store.steps
            store.steps = 0
            if self._steps > 1_000_000 and not self._may_go_on():
                return False
        return True

    def _settle(self, node: i64) -> None:
        label = self._label
        self.labels += 1
        self._next.parent = self.stores[node].add(label) << _NODE_BITS | node
        at = node * BOUND_BUCKETS + ((label.time - self.graph.ready[0]) >> self._bound_shift)
        self._least[at] = min(self._least[at], label.cost)
        self._lower_ceiling(node, label)
        self._remembered.clear()
        self._remembered.push(node * self.graph.size)
        members = self._ng.members[node]
        for k in range(len(members)):
            if label.memory >> k & 1 != 0:
                self._remembered.push(members[k] * self.graph.size)
        self._extend(node)

    def _extend(self, node: i64) -> None:
        graph, label, other, joins = self.graph, self._label, self._other, self._joins
        heads, steps, reduced, ready, due = graph.heads, graph.steps, graph.reduced, graph.ready, graph.due
        later = ready[0] + ((self._bucket + 1) << self._shift)  # than all the settled labels
        self._steps += 50 + 2 * (graph.starts[node + 1] - graph.starts[node])
        for place in range(graph.starts[node], graph.starts[node + 1]):
            head = heads[place]
            time, cost = max(label.time + steps[place], ready[head]), label.cost + reduced[place]
            if time > due[head]:
                continue
            if time <= self._turn and head > 0:
                if (cost < self._ceilings[head] or time < later) and self._arrive(node, place, time, cost):
                    self._enqueue(head)
            elif other is not None:
                under = self._under if joins is None else joins.under
                if cost + other.least(head, -time) < under and self._arrive(node, place, time, cost):
                    self._complete(other, place, under)

    def _arrive(self, node: i64, place: i64, time: i64, cost: i64) -> bool:
        """Make `_next` the label at an arc's end, before its visit there. False if it may not go there."""
        label, following, bits, head = self._label, self._next, self._ng.bits, self.graph.heads[place]
        if label.memory & bits[head * self.graph.size + node] != 0:
            return False
        if label.load + self._demand[head] > self._network.capacity:
            return False
        memory: i64 = 0
        for k in range(self._remembered.size):
            memory |= bits[self._remembered.items[k] + head]
        following.cost, following.time, following.load, following.memory = cost, time, label.load, memory
        for word in range(self._cut_states.words):
            following.states[word] = self._cut_states.kept(label.states[word], self.graph.arcs[place], word)
        self._steps += 8 + 3 * self._cut_states.words
        return True

    def _enqueue(self, node: i64) -> None:
        label = self._next
        label.load += self._demand[node]
        label.cost += self._cut_states.visit(label.states, 0, node)
        if self.stores[node].dominates(label, EARLY_TRIES):
            return
        bucket = (label.time - self.graph.ready[0]) >> self._shift
        if self.beam == 0 or self._queue.admits(bucket, node, label.cost, self.beam):
            self._queue.push(bucket, node, label)
            self._steps += 10
            if label.time == self.graph.ready[node]:
                self._lower_ceiling(node, label)

    def _lower_ceiling(self, node: i64, label: Label) -> None:
        """No label that is still to be queued at the node is earlier than this one."""
        ceiling = label.cost
        if self.beam != 1:
            if label.memory != 0 or self.with_load or ceiling >= self._ceilings[node]:
                return
            for word in range(self._cut_states.words):
                ceiling += self._cut_states.total(exceeds(label.states[word], 0), word, HUGE)
        self._ceilings[node] = min(self._ceilings[node], ceiling)

    def _complete(self, other: "Labelling", place: i64, under: i64) -> None:
        head, joins, survivors = self.graph.heads[place], self._joins, self._survivors
        if survivors is not None and survivors.has(self.graph.arcs[place]):  # the table's bound will do
            if head > 0:
                self._enqueue(head)
            return
        store = other.stores[head]
        cost = store.cheapest_join(self._next, self._network.capacity, under, joins is None)
        self._steps += store.steps
        store.steps = 0
        if cost < under and joins is not None:
            joins.add(cost, self._next.parent, store.partner << _NODE_BITS | head)
        elif cost < under and survivors is not None:
            survivors.add(self.graph.arcs[place])
            if head > 0:
                self._enqueue(head)
