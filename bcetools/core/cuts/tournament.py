"""Tournament cuts: an infeasible path, with all the arcs that skip ahead along it."""

from typing import Final, final

from mypy_extensions import i64

from bcetools.core.cuts.cut import MIN_VIOLATION, Inequality, Separator
from bcetools.core.cuts.flows import Flows
from bcetools.core.cuts.path import infeasible_part, path_cuts
from bcetools.core.limits import Limits
from bcetools.core.network import Network
from bcetools.core.packed import Marks, Stack, filled

MAX_STEPS: Final = 300  # from each customer


@final
class TournamentCuts(Separator):
    """Of the forward arcs among a path's k customers, only the path itself uses k - 1."""

    def __init__(self, network: Network, limits: Limits) -> None:
        self._network = network
        self._limits = limits
        self._path = Stack()
        self._on_path = Marks(network.size)
        self._steps: i64 = 0

    def separate(self, flows: Flows) -> list[Inequality]:
        network = self._network
        cuts: list[Inequality] = []
        for first in range(1, network.size):
            self._path.clear()
            self._on_path.clear()
            self._steps = 0
            self._extend(flows, first, network.forward.ready[first], network.demand[first], 0.0, cuts)
        self._limits.poll(2e-6 * float(network.size))
        return cuts

    def _extend(
        self, flows: Flows, last: i64, time: i64, load: i64, missing: float, cuts: list[Inequality]
    ) -> None:
        """`missing` is how far the flow on the tournament so far falls short of the path's length."""
        network, graph = self._network, self._network.forward
        if time > graph.due[last] or load > network.capacity:
            if len(infeasible_part(network, self._path.copy())) == self._path.size:
                cuts.append(self._cut())
                for cut in path_cuts(network, self._path.copy()):
                    if cut.violation(flows) > MIN_VIOLATION:
                        cuts.append(cut)
                self._steps = MAX_STEPS
            return
        self._on_path.add(last)
        leaving, entering = flows.support(graph), flows.support(network.backward)
        for k in range(leaving.starts[last], leaving.starts[last + 1]):
            arc = leaving.arcs[k]
            head = graph.head[arc]
            if head == 0 or self._on_path.has(head) or self._steps >= MAX_STEPS:
                continue
            short = missing + 1.0
            for other in range(entering.starts[head], entering.starts[head + 1]):
                if self._on_path.has(graph.tail[entering.arcs[other]]):
                    short -= flows.value[entering.arcs[other]]
            if short < 1.0 - MIN_VIOLATION:
                self._steps += 1
                self._path.push(arc)
                self._extend(
                    flows, head, graph.start_after(arc, time), load + network.demand[head], short, cuts
                )
                self._path.pop()
        self._on_path.discard(last)

    def _cut(self) -> Inequality:
        network, path = self._network, self._path.items
        arcs = Stack()
        for earlier in range(self._path.size):
            for later in range(earlier, self._path.size):
                arc = network.arc(network.tail[path[earlier]], network.head[path[later]])
                if arc >= 0:
                    arcs.push(arc)
        return Inequality("tournament", arcs.copy(), filled(arcs.size, -1), 1 - self._path.size)
