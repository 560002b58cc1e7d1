"""Branching on how many routes leave a set of customers, or the depot, and of which type they are."""

from typing import Final, final

from librt.vecs import append, vec
from mypy_extensions import i64

from bcetools.core.cp.literals import at_most
from bcetools.core.cuts.growth import GrowingSet
from bcetools.core.master.master import LEAST_VEHICLE, Master
from bcetools.core.packed import Marks, ranked
from bcetools.core.search.branching import Brancher, MostFractional

MAX_MEMBERS: Final = 20
MIN_FRACTION: Final = 0.1


def _split(master: Master, variable: i64, count: float, least: float = MIN_FRACTION) -> list[int]:
    """The literal that rounds a counter's fractional value down, if both sides are open."""
    if variable < 0 or not least < count - float(i64(count)) < 1 - least:
        return []
    literal = at_most(variable, i64(count))
    return [] if master.trail.is_true(literal) or master.trail.is_false(literal) else [literal]


def fleet_splits(master: Master) -> list[int]:
    return _split(master, master.rows.fleet, master.flows.routes())


def type_splits(master: Master, most: i64) -> list[int]:
    """On how many vehicles of a type there are, and on which type serves a few far customers."""
    counts: list[tuple[float, int, int, float]] = []
    visits: list[tuple[float, int, int, float]] = []
    for (kind, node), flow in master.type_flows().items():
        off = abs(flow - float(i64(flow)) - 0.5)
        if off < 0.5 - MIN_FRACTION:
            far = float(master.network.nearness(0, node) + 1) ** 0.5
            (visits if node > 0 else counts).append(((off - 0.5) * far, kind, node, flow))
    chosen = sorted(counts)[: 2 * most] + sorted(visits)[:most]
    return [
        literal
        for _, kind, node, flow in chosen
        for literal in _split(master, master.rows.type_counter(kind, node), flow)
    ]


def count_splits(master: Master) -> list[int]:
    """On the number of routes, and then on that of each type, by what its fraction costs."""
    types, counts = master.network.types, master.type_flows()
    worths = [
        (-abs(flow - float(round(flow))) * float(types[kind].fixed), kind)
        for (kind, node), flow in counts.items()
        if node == 0
    ]
    splits = _split(master, master.rows.fleet, master.flows.routes(), LEAST_VEHICLE)
    for _, number in sorted(worths):
        splits += _split(master, master.rows.type_counter(number, 0), counts[(number, 0)], LEAST_VEHICLE)
    return splits


def edge_splits(master: Master, most: i64) -> list[int]:
    """On whether two customers are neighbours, in either order. A route that can turn round evades an arc."""
    network, flows = master.network, master.flows
    edges: list[tuple[float, int, int, float]] = []
    for arc in flows.fractional():
        tail, head = network.tail[arc], network.head[arc]
        back = network.arc(head, tail)
        if (
            tail > 0
            and head > 0
            and tail != head
            and back >= 0
            and (flows.value[back], tail) < (flows.value[arc], head)
        ):
            flow = flows.value[arc] + flows.value[back]
            balance = max(flow * (1 - flow), 0.0)
            edges.append((-balance * balance * float(network.cost[arc] + 1) ** 0.5, tail, head, flow))
    literals: list[int] = []
    for _, one, other, both in sorted(edges)[:most]:
        literals += _split(master, master.rows.counter(vec[i64]([one, other])), 2.0 - both)
    return literals


def cutset_splits(master: Master, most: i64) -> list[int]:
    """On disjoint sets whose outflow is nearly half way between integers, and that lie far from the rest."""
    network, flows = master.network, master.flows
    growing = GrowingSet(network)
    sets: list[vec[i64]] = []
    outflows, scores = vec[float](), vec[float]()
    for seed in range(1, network.size):
        growing.start(flows, seed)
        while growing.members.size < MAX_MEMBERS and growing.grow(flows):
            off = abs(growing.inflow - float(i64(growing.inflow)) - 0.5)
            if off < 0.3 and 1.0 < growing.inflow < 3.0 and growing.members.size > 2:
                sets.append(growing.members.copy())
                outflows = append(outflows, growing.inflow)
                scores = append(scores, (off - 0.6) * _crossing_cost(master, growing) / growing.inflow)
    master.limits.poll(3e-7 * float(network.size * MAX_MEMBERS))
    literals: list[int] = []
    taken = Marks(network.size)
    for rank in ranked(scores):
        if len(literals) == most:
            break
        if 2 * sum([1 for customer in sets[rank] if taken.has(customer)]) < len(sets[rank]):
            for customer in sets[rank]:
                taken.add(customer)
            literals += _split(master, master.rows.counter(sets[rank]), outflows[rank])
    return literals


def _crossing_cost(master: Master, growing: GrowingSet) -> float:
    network, total = master.network, 0.0
    for graph in (network.forward, network.backward):
        support = master.flows.support(graph)
        for member in range(growing.members.size):
            customer = growing.members.items[member]
            for k in range(support.starts[customer], support.starts[customer + 1]):
                if not growing.has(graph.head[support.arcs[k]]):
                    total += master.flows.value[support.arcs[k]] * float(network.cost[support.arcs[k]])
    return total


@final
class Cutset(Brancher):
    def __init__(self, master: Master) -> None:
        self._master = master

    def choose(self, cutoff: i64) -> int | None:
        literals = (
            fleet_splits(self._master) or type_splits(self._master, 1) or cutset_splits(self._master, 1)
        )
        return literals[0] if literals else MostFractional(self._master).choose(cutoff)
