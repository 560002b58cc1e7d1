"""2-path cuts, and their refinement by the arcs through which a single route could not serve a set."""

from typing import Final, final

from librt.vecs import append, vec
from mypy_extensions import i64

from bcetools.core.cuts.cut import MIN_VIOLATION, Inequality, Separator, at_least_of
from bcetools.core.cuts.flows import Flows
from bcetools.core.cuts.growth import GrowingSet
from bcetools.core.cuts.single_visit import MAX_MEMBERS, SingleVisit
from bcetools.core.limits import Limits
from bcetools.core.network import Graph, Network
from bcetools.core.packed import HUGE, filled

MAX_INFLOW: Final = 2.0 - MIN_VIOLATION


@final
class RouteCountCuts(Separator):
    """A set of required customers that is entered once is served in a row by one route.

    Call an arc into the set *bad* if time or load rules that out after it: a solution that uses a bad arc
    enters the set again. So twice the good arcs plus the bad ones make at least 2, which is the 2-path cut
    when all are bad. And since only one arc enters a customer, the bad arcs into any one member can be
    dropped from the subtour cut. On the backward graph, the same holds for leaving the set.
    """

    def __init__(self, network: Network, limits: Limits) -> None:
        self._network = network
        self._limits = limits
        self._set = GrowingSet(network)
        self._visit = SingleVisit()
        self._too_late = filled(MAX_MEMBERS, 0)  # by member: arcs that arrive from this time on are bad

    def separate(self, flows: Flows) -> list[Inequality]:
        network, growing = self._network, self._set
        cuts: list[Inequality] = []
        seen: set[int] = set()
        for seed in range(1, network.size):
            growing.start(flows, seed)
            found, steps = len(cuts), self._visit.steps
            required = network.arc(seed, seed) < 0
            while (
                required and len(cuts) == found and growing.members.size < MAX_MEMBERS and growing.grow(flows)
            ):
                required = network.arc(growing.members.top(), growing.members.top()) < 0
                if required and growing.inflow < MAX_INFLOW and growing.key not in seen:
                    seen.add(growing.key)
                    self._try(flows, network.forward, cuts)
                    self._try(flows, network.backward, cuts)
            self._limits.poll(2e-5 + 1e-7 * float(self._visit.steps - steps) + network.take_work())
        return cuts

    def _try(self, flows: Flows, graph: Graph, cuts: list[Inequality]) -> None:
        growing = self._set
        customers = growing.members.copy()
        self._visit.take(graph, customers)
        entering = flows.support(self._network.mirror(graph))
        total, most = 0.0, 0.0
        worst: i64 = -1
        for member in range(len(customers)):
            self._too_late[member] = HUGE
            bad = 0.0
            for k in range(entering.starts[customers[member]], entering.starts[customers[member] + 1]):
                arc = entering.arcs[k]
                if growing.has(graph.tail[arc]):
                    continue
                arrival = graph.ready[graph.tail[arc]] + graph.travel[arc]
                if not self._is_bad(graph, arc, member) and not self._visit.possible(member, arrival):
                    self._too_late[member] = arrival
                if self._is_bad(graph, arc, member):
                    bad += flows.value[arc]
            total += bad
            if bad > most:
                most, worst = bad, member
        if 1.0 - growing.inflow + max(most, total / 2) > MIN_VIOLATION:
            cuts.append(self._cut(graph, customers, worst if most >= total / 2 else -1))

    def _is_bad(self, graph: Graph, arc: i64, member: i64) -> bool:
        tail = graph.tail[arc]
        if self._set.load + self._network.demand[tail] > self._network.capacity:
            return True
        return graph.ready[tail] + graph.travel[arc] >= self._too_late[member]

    def _cut(self, graph: Graph, customers: vec[i64], dropped: i64) -> Inequality:
        """Without the bad arcs into the member `dropped`, or if that is -1, with all at half weight."""
        arcs, weights = vec[i64](), vec[i64]()
        for member in range(len(customers)):
            if dropped < 0 or member == dropped:
                self._too_late[member] = self._visit.too_late(member, self._too_late[member])
            for arc in graph.entering[customers[member]]:
                bad = self._is_bad(graph, arc, member)
                if not self._set.has(graph.tail[arc]) and not (bad and member == dropped):
                    arcs, weights = append(arcs, arc), append(weights, 1 if bad else 2)
        if dropped >= 0:
            return at_least_of("route-count", arcs, 1)
        return Inequality("route-count" if 2 in weights else "2-path", arcs, weights, 2)
