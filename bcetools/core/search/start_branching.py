"""Branching on the start of a customer whose time a rule ties to another's (Dohn et al. 2011)."""

from mypy_extensions import i64

from bcetools.core.cp.literals import at_most
from bcetools.core.master.master import Master
from bcetools.core.vehicles import NO_TYPE, Route

MIN_WEIGHT = 0.02  # that each side of a split must rule out

Spans = dict[
    int, list[tuple[int, int, float]]
]  # by customer and route: its earliest and latest start, and weight


def start_splits(master: Master, most: i64) -> list[int]:
    """Times such that some of the LP's routes need the customer to start by then, and others later."""
    network, trail = master.network, master.trail
    own: Spans = {int(customer): [] for customer in network.timed}
    routes, weights = master.solution()
    for k in range(len(routes) if own else 0):
        _add_spans(master, routes[k], weights[k], own)
    felt = {customer: list(spans) for customer, spans in own.items()}
    for rule in network.rules:
        for first, second, lag in rule.lags():
            felt[second] += [(early + lag, network.horizon, weight) for early, _, weight in own[first]]
            felt[first] += [(-network.horizon, late - lag, weight) for _, late, weight in own[second]]
    splits: list[tuple[float, int]] = []
    for customer, spans in felt.items():
        variable = master.model.times.of(customer)
        best = (0.0, 0)
        for time in {late for _, late, _ in spans if trail.lower(variable) <= late < trail.upper(variable)}:
            sooner = sum([weight for _, late, weight in spans if late <= time], 0.0)
            later = sum([weight for early, _, weight in spans if early > time], 0.0)
            if min(sooner, later) > MIN_WEIGHT:
                until = min([early for early, _, _ in spans if early > time] + [trail.upper(variable)])
                best = min(best, (-sooner * later, at_most(variable, (time + until - 1) >> 1)))
        if best[0] < 0.0:
            splits.append(best)
    return [literal for _, literal in sorted(splits)[:most]]


def _add_spans(master: Master, route: Route, weight: float, spans: Spans) -> None:
    if route.kind == NO_TYPE:
        return
    trail, times, heads, arcs = master.trail, master.model.times, master.network.head, route.arcs
    vehicle = master.network.types[route.kind]
    earliest = [int(vehicle.ready)]
    for k in range(route.stops):
        earliest.append(max(earliest[-1] + vehicle.travel[arcs[k]], trail.lower(times.of(heads[arcs[k]]))))
    latest = vehicle.due
    for k in range(route.stops, 0, -1):
        customer = heads[arcs[k - 1]]
        latest = min(latest - vehicle.travel[arcs[k]], trail.upper(times.of(customer)))
        if customer in spans:
            spans[customer].append((earliest[k], latest, weight))
