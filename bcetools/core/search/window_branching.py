"""Branching on a customer's time window.

The decision has no LP variable: it reaches the master through the arcs that it removes. Conflict analysis
keeps it in every clause that rests on it, and makes no cut from such a clause.
"""

from typing import Final, final

from librt.vecs import append, vec
from mypy_extensions import i64

from bcetools.core.cp.literals import at_most
from bcetools.core.master.master import Master
from bcetools.core.packed import ranked
from bcetools.core.search.branching import Brancher, MostFractional

MIN_FLOW: Final = 0.1  # that each side of a split must remove


def window_split(master: Master) -> int | None:
    """Split where the early half rules out arcs into a customer, and the late half arcs out of it."""
    network, trail, times, flows = master.network, master.trail, master.model.times, master.flows
    leaving, entering = flows.support(network.forward), flows.support(network.backward)
    literals: list[int] = []
    scores = vec[float]()
    for customer in range(1, network.size):
        into = entering.arcs[entering.starts[customer] : entering.starts[customer + 1]]
        out = leaving.arcs[leaving.starts[customer] : leaving.starts[customer + 1]]
        arrivals = vec[i64](
            [trail.lower(times.of(network.tail[arc])) + network.forward.travel[arc] for arc in into]
        )
        departures = vec[i64]([_latest_start(master, arc) for arc in out])
        best = MIN_FLOW
        split: i64 = 0
        for departure in departures:
            for arrival in arrivals:
                time = (departure + arrival) >> 1
                if departure < arrival and trail.lower(times.of(customer)) <= time < trail.upper(
                    times.of(customer)
                ):
                    late = sum([flows.value[into[k]] for k in range(len(into)) if arrivals[k] > time], 0.0)
                    early = sum([flows.value[out[k]] for k in range(len(out)) if departures[k] <= time], 0.0)
                    if min(late, early) > best:
                        best, split = min(late, early), time
        if best > MIN_FLOW:
            literals.append(at_most(times.of(customer), split))
            scores = append(scores, -best)
    return literals[ranked(scores)[0]] if literals else None


def _latest_start(master: Master, arc: i64) -> i64:
    head, graph = master.network.head[arc], master.network.forward
    return (master.trail.upper(master.model.times.of(head)) if head > 0 else graph.due[0]) - graph.travel[arc]


@final
class Window(Brancher):
    def __init__(self, master: Master) -> None:
        self._master = master

    def choose(self, cutoff: i64) -> int | None:
        literal = window_split(self._master)
        return MostFractional(self._master).choose(cutoff) if literal is None else literal
