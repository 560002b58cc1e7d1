"""Precedence cuts, and their extension to several customers: reachability cuts (Lysgaard 2006)."""

from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

from bcetools.core.cuts.cut import (
    MAX_ROUND_TERMS,
    MIN_VIOLATION,
    Inequality,
    Separator,
    arcs_leaving,
    at_least_of,
)
from bcetools.core.cuts.flows import Flows
from bcetools.core.cuts.max_flow import MaxFlow
from bcetools.core.limits import Limits
from bcetools.core.network import Graph, Network
from bcetools.core.packed import Heap, Stack, scrambled

MAX_ANCHORS: Final = 8
NEIGHBOURS: Final = 60  # among which further anchors are sought


@final
class ReachabilityCuts(Separator):
    """A route that serves an *anchor* inside a set later leaves the set, by an arc that it can still reach.

    Anchors of which no two can share a route leave by different arcs. With one anchor, this is Proposition 1
    with a test on arcs in place of its test on nodes.
    """

    def __init__(self, network: Network, limits: Limits, single: bool, several: bool) -> None:
        self._network = network
        self._limits = limits
        self._single = single
        self._several = several
        self._flow = MaxFlow(network)
        self._round: i64 = 0
        self._seed: i64 = 0  # the last one tried; a round that was cut short goes on from there

    def separate(self, flows: Flows) -> list[Inequality]:
        cuts: list[Inequality] = []
        self._round += 1
        terms: i64 = 0
        for _ in range(1, self._network.size):
            self._seed = self._seed % (self._network.size - 1) + 1
            steps, known = self._flow.steps, len(cuts)
            anchors = self._anchors(self._seed)
            for graph in (self._network.forward, self._network.backward):
                self._try(flows, graph, anchors, cuts)
            steps = self._flow.steps - steps + len(anchors) * flows.arcs.size // 2
            self._limits.poll(2e-5 + 5e-8 * float(steps) + self._network.take_work())
            for cut in cuts[known:]:
                terms += len(cut.arcs)
            if terms > MAX_ROUND_TERMS:
                break
        return cuts

    def _anchors(self, seed: i64) -> vec[i64]:
        """The seed, and near customers that conflict pairwise. Each round shuffles the nearness a little."""
        network = self._network
        anchors = Stack()
        anchors.push(seed)
        nearest = Heap()
        for other in range(1, network.size if self._several else 0):
            if other != seed and network.conflict(seed, other):
                shuffle = 16 + (scrambled(other + network.size * (self._round & 1023)) >> 8 & 31)
                nearest.push(network.nearness(seed, other) * shuffle, other)
        for _ in range(min(NEIGHBOURS, nearest.size)):
            other = nearest.pop()
            k: i64 = 1
            while k < anchors.size and network.conflict(anchors.items[k], other):
                k += 1
            if k == anchors.size and k < MAX_ANCHORS:
                anchors.push(other)
        return anchors.copy()

    def _try(self, flows: Flows, graph: Graph, anchors: vec[i64], cuts: list[Inequality]) -> None:
        """Take ever more of the anchors, and keep the most violated cut."""
        flow = self._flow
        flow.reset()
        best = MIN_VIOLATION
        count: i64 = 0
        inside = vec[i64]()
        for anchor in anchors:
            flow.sources.push(anchor)
            shortest = graph.shortest_from(anchor)
            for k in range(flows.arcs.size):
                arc = flows.arcs.items[k]
                if not flow.is_open(arc) and self._reachable(graph, anchor, shortest, arc):
                    flow.open(arc)
            enough = float(flow.sources.size) - best
            flow.augment(graph, flows, enough)
            if flow.value < enough - 1e-3 and (self._single or flow.sources.size > 1):
                best, count, inside = (
                    float(flow.sources.size) - flow.value,
                    flow.sources.size,
                    flow.reached.copy(),
                )
        if count > 0:
            cuts.append(self._cut(graph, anchors[:count], inside))

    def _reachable(self, graph: Graph, anchor: i64, shortest: vec[i64], arc: i64) -> bool:
        tail, head, demand = graph.tail[arc], graph.head[arc], self._network.demand
        if tail == head:  # an anchor that is left out counts as having left
            return tail == anchor
        if tail == 0 or head == anchor:
            return False
        if tail != anchor and demand[anchor] + demand[tail] + demand[head] > self._network.capacity:
            return False
        start = max(graph.ready[tail], graph.ready[anchor] + shortest[tail])
        return start <= graph.due[tail] and start + graph.travel[arc] <= graph.due[head]

    def _cut(self, graph: Graph, anchors: vec[i64], inside: vec[i64]) -> Inequality:
        arcs = Stack()
        for arc in arcs_leaving(graph, inside):
            for anchor in anchors:
                if self._reachable(graph, anchor, graph.shortest_from(anchor), arc):
                    arcs.push(arc)
                    break
        return at_least_of("precedence" if len(anchors) == 1 else "reachability", arcs.copy(), len(anchors))
