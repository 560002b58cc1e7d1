"""Seeded instances, small enough for brute force and awkward on purpose."""

import math
import random

import brute
from hypothesis import strategies as st

from bcetools import Instance, Node

LAYOUTS = ["plane", "far depot", "few spots", "asymmetric", "shortcuts"]
WINDOWS = ["none", "wide", "narrow", "exact", "random"]
LOADS = ["loose", "tight", "threes", "zeros"]
FLEETS = ["free", "tight", "short"]


def matrix_instance(distances, capacity=10, vehicles=None, **columns):
    """`columns` are the nodes' fields, each a list that starts with the depot."""
    nodes = [
        Node(id=k, **{field: values[k] for field, values in columns.items()}) for k in range(len(distances))
    ]
    return Instance(
        name="tiny", capacity=capacity, vehicles=vehicles, rounding="round", nodes=nodes, distances=distances
    )


def _distances(dice, size, layout):
    if layout == "asymmetric":
        rows = [[dice.randint(1, 30) + 15 * (i * j == 0) for j in range(size)] for i in range(size)]
    elif layout == "shortcuts":
        rows = [[dice.choice([0, 1, 3, 8, 20, 45]) for _ in range(size)] for _ in range(size)]
    else:
        points = [(dice.randint(0, 40), dice.randint(0, 40)) for _ in range(size)]
        if layout == "few spots":
            points = [dice.choice(points[: 1 + size // 2]) for _ in points]
        if layout == "far depot":
            points[0] = (-30, 20)
        rows = [[round(math.dist(one, other)) for other in points] for one in points]
    return [[0 if i == j else rows[i][j] for j in range(size)] for i in range(size)]


def _demands(dice, customers, loads):
    choices = {"threes": [3, 3, 4], "zeros": [0, 0, 4, 5]}.get(loads, range(1, 7))
    return [0, *(dice.choice(choices) for _ in range(customers))]


def _plant_routes(dice, instance):
    """Routes within the capacity, which mostly go on to a near customer."""
    left, routes = list(range(1, len(instance.nodes))), []
    while left:
        route, room = [left.pop(dice.randrange(len(left)))], instance.capacity
        room -= instance.nodes[route[0]].demand
        while (fitting := [k for k in left if instance.nodes[k].demand <= room]) and dice.random() < 0.85:
            route.append(min(fitting, key=lambda k: instance.distances[route[-1]][k] + dice.randint(0, 25)))
            left.remove(route[-1])
            room -= instance.nodes[route[-1]].demand
        routes.append(route)
    return routes


def _set_windows(dice, instance, routes, windows):
    """Around the times of the planted routes; "exact" ones close just as those arrive."""
    depot, width = instance.nodes[0], {"wide": 70, "narrow": 25, "exact": 30, "random": 40}[windows]
    back = depot.ready
    for route in routes:
        start = depot.ready
        for tail, head in brute.arcs_of(route):
            start, node = brute.start_after(instance, tail, start, head), instance.nodes[head]
            if head > 0:
                start += dice.choice([0, 0, 10])
                centre = dice.randint(20, 110) if windows == "random" else start
                node.ready = max(0, centre - dice.randint(0, width))
                node.due = centre + (0 if windows == "exact" else dice.randint(0, width))
        back = max(back, start)
    depot.due = back + (0 if windows == "exact" else dice.randint(0, 2 * width))


def tiny(seed, customers, layout=None, windows=None, loads=None, fleet=None):
    """The seed chooses the traits that are not given. Only "random" windows or a "short" fleet can make the
    instance infeasible."""
    dice = random.Random(seed)
    layout, windows = layout or dice.choice(LAYOUTS), windows or dice.choice(WINDOWS)
    loads, fleet = loads or dice.choice(LOADS), fleet or dice.choice(FLEETS)
    size, services = customers + 1, dice.choice([[0], [0, 5], [2, 7]])
    instance = matrix_instance(
        _distances(dice, size, layout),
        capacity={"loose": 6 * size, "tight": dice.randint(8, 16)}.get(loads, 10),
        demand=_demands(dice, customers, loads),
        service=[dice.choice(services) for _ in range(size)],
        ready=[dice.choice([0, 0, 6]), *[0] * customers],
    )
    routes = _plant_routes(dice, instance)
    if windows != "none":
        _set_windows(dice, instance, routes, windows)
    instance.vehicles = {"free": None, "tight": len(routes), "short": max(0, len(routes) - 1)}[fleet]
    instance.name = f"tiny({seed}, {customers}): {layout}, {windows}, {loads}, {fleet}"
    return instance


def knotty(seed, customers):
    """An instance whose relaxations tend to be fractional, and whose routes are few enough to list."""
    dice = random.Random(-seed)
    layout, loads = dice.choice(["plane", "far depot", "asymmetric", "shortcuts"]), dice.choice(LOADS)
    roomy = loads in ("loose", "zeros")
    windows = dice.choice(["narrow", "exact"] if roomy else ["none", "wide", "wide", "narrow"])
    return tiny(seed, customers, layout, windows, loads, dice.choice(["free", "tight"]))


seeds = st.integers(0, 10**6)


def instances(least=0, most=8):
    """Eight customers come only as `knotty` instances, since brute force is slow on the loosest."""
    return st.one_of(
        st.builds(tiny, seeds, st.integers(least, min(most, 7))),
        st.builds(knotty, seeds, st.integers(max(least, most - 2), most)),
    )
