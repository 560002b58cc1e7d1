"""Routes from a fractional LP solution, for the heuristic to start from."""

import random

from bcetools.cuts.flows import Flows
from bcetools.network import Network
from bcetools.records import Routes


def routes_along(network: Network, flows: Flows, noise: random.Random) -> Routes:
    """Routes that follow the LP's heaviest arcs, feasible or not."""
    starting = {customer: [customer] for customer in range(1, network.size)}
    ending = dict(starting)
    opened, closed = set(), set()
    for arc in sorted(flows.arcs.copy(), key=lambda arc: -flows.value[arc] * noise.uniform(0.5, 1)):
        tail, head = network.tail[arc], network.head[arc]
        if tail == 0:
            opened.add(head)
        elif head == 0:
            closed.add(tail)
        elif tail not in closed and head not in opened and ending[tail] is not starting[head]:
            route = ending.pop(tail)
            route += starting.pop(head)
            ending[route[-1]] = route
            closed.add(tail)
            opened.add(head)
    routes = sorted(starting.values(), key=len, reverse=True)
    while len(routes) > network.vehicles:
        extra = routes.pop()
        routes[-1] += extra
    return routes
