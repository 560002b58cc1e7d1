#!/usr/bin/env python3
"""Writes a random VRPTW instance in Solomon's format. The same arguments give the same file.

Routes are laid out first, and the windows, the capacity and the fleet are fitted around them, so every
instance is feasible under every rounding rule.

    examples/generate.py --customers 40 --layout mixed --windows wide --seed 3 > mixed40.txt
"""

import argparse
import math
import random
from dataclasses import dataclass

SIDE = 100
SERVICE = 10
CLUSTER_SIZE = 8
CLUSTER_RADIUS = 9
CLUSTERED_SHARE = {"random": 0.0, "mixed": 0.5, "clustered": 1.0}
# The customers on a planted route, and the most that a window extends to either side of its visit.
WINDOWS = {"narrow": (6, 30), "wide": (10, 120)}


@dataclass
class Stop:
    x: int
    y: int
    demand: int = 0
    ready: int = 0
    due: int = 0
    service: int = 0


def between(dice: random.Random, least: int, most: int) -> int:
    """Only `random()` is promised to stay the same from one Python version to the next."""
    return least + int(dice.random() * (most - least + 1))


def travel(one: Stop, other: Stop) -> int:
    """More than the distance, however that is rounded."""
    return math.isqrt((one.x - other.x) ** 2 + (one.y - other.y) ** 2) + 1


def scatter(dice: random.Random, count: int, layout: str) -> list[Stop]:
    clustered = int(count * CLUSTERED_SHARE[layout])
    inner = (CLUSTER_RADIUS, SIDE - CLUSTER_RADIUS)
    centres = [(between(dice, *inner), between(dice, *inner)) for _ in range(-(-clustered // CLUSTER_SIZE))]
    customers = []
    for k in range(count):
        if k < clustered:
            x, y = (between(dice, c - CLUSTER_RADIUS, c + CLUSTER_RADIUS) for c in centres[k % len(centres)])
        else:
            x, y = between(dice, 0, SIDE), between(dice, 0, SIDE)
        customers.append(Stop(x, y, demand=between(dice, 1, 30), service=SERVICE))
    return customers


def plant_routes(dice: random.Random, depot: Stop, customers: list[Stop], length: int) -> list[list[Stop]]:
    """Each route starts at a random customer, and goes on to one of the two nearest that remain."""
    remaining, routes = list(customers), []
    while remaining:
        route = [remaining.pop(between(dice, 0, len(remaining) - 1))]
        while remaining and len(route) < length:
            remaining.sort(key=lambda stop: travel(route[-1], stop))
            route.append(remaining.pop(between(dice, 0, min(1, len(remaining) - 1))))
        routes.append(min(route, route[::-1], key=lambda way: travel(depot, way[0])))
    return routes


def fit_windows(dice: random.Random, depot: Stop, routes: list[list[Stop]], reach: int) -> None:
    for route in routes:
        clock, here = between(dice, 0, reach), depot
        for stop in route:
            clock += here.service + travel(here, stop)
            stop.ready = max(0, clock - between(dice, reach // 6, reach))
            stop.due = clock + between(dice, reach // 6, reach)
            depot.due = max(depot.due, stop.due + stop.service + travel(stop, depot))
            here = stop


def generate(
    customers: int,
    layout: str = "random",
    windows: str = "narrow",
    seed: int = 0,
    tight_capacity: bool = False,
    tight_fleet: bool = False,
    name: str | None = None,
) -> str:
    dice = random.Random(seed)
    length, reach = WINDOWS[windows]
    depot = Stop(SIDE // 2, SIDE // 2)
    stops = scatter(dice, customers, layout)
    routes = plant_routes(dice, depot, stops, length)
    fit_windows(dice, depot, routes, reach)
    heaviest = max((sum(stop.demand for stop in route) for route in routes), default=0)
    capacity = heaviest if tight_capacity else 50 * (2 * heaviest // 50 + 1)
    vehicles = len(routes) if tight_fleet else 2 * len(routes) + 1
    titles = ("CUST NO.", "XCOORD.", "YCOORD.", "DEMAND", "READY TIME", "DUE DATE", "SERVICE TIME")
    rows = [(k, s.x, s.y, s.demand, s.ready, s.due, s.service) for k, s in enumerate([depot, *stops])]
    table = [
        "".join(f"{cell:>{len(title) + 2}}" for cell, title in zip(row, titles, strict=True))
        for row in [titles, *rows]
    ]
    fleet = ["VEHICLE", "NUMBER  CAPACITY", f"{vehicles:6}{capacity:10}"]
    return "\n".join([name or f"{layout}{customers}", "", *fleet, "", "CUSTOMER", *table, ""])


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--customers", type=int, default=25, metavar="N", help="default: 25")
    parser.add_argument("--layout", choices=CLUSTERED_SHARE, default="random", help="default: random")
    parser.add_argument("--windows", choices=WINDOWS, default="narrow", help="default: narrow")
    parser.add_argument("--seed", type=int, default=0, help="default: 0")
    parser.add_argument("--tight-capacity", action="store_true", help="just enough for the planted routes")
    parser.add_argument("--tight-fleet", action="store_true", help="one vehicle for each planted route")
    parser.add_argument("--name", help="default: the layout and the number of customers")
    arguments = parser.parse_args()
    if arguments.customers < 0:
        parser.error("--customers must be at least 0")
    print(generate(**vars(arguments)), end="")


if __name__ == "__main__":
    main()
