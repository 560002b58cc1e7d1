"""All routes within a limit, listed one after another as their arcs; and such a list under new prices."""

from librt.vecs import extend, vec
from mypy_extensions import i64

from bcetools.verify.labels import Labels
from bcetools.verify.paths import Path, Way, visit
from bcetools.verify.prices import LARGEST, Cuts, filled, remembers
from bcetools.verify.records import Rejected, Undecided
from bcetools.verify.sweep import Budget


def routes_within(way: Way, completions: Labels, limit: i64, budget: Budget) -> vec[i64]:
    """Depth first. `way` has the resources of the backward `completions` first, and then all others."""
    routes, paths = vec[i64](), [way.new_path() for _ in range(way.size + 1)]
    places, visited = filled(way.size + 1, 0), filled(way.size, 0)  # by depth: the next place to try
    arcs = filled(way.size + 1, 0)
    depth: i64 = 0
    tried: i64 = 0
    while depth >= 0:
        path, longer, place = paths[depth], paths[depth + 1], places[depth]
        if place == way.starts[path.node + 1]:
            visited[path.node] = 0
            depth -= 1
            continue
        places[depth] += 1
        tried += 1
        if tried & 0xFFFF == 0:
            budget.check(0, len(routes), 10 * tried + completions.steps)
        if visited[way.heads[place]] != 0 or not way.reach(path, place, longer):
            continue
        if completions.least_join(longer) > limit or not way.arrive(path, place, longer):
            continue
        for k in range(len(way.near[longer.node])):
            longer.memory |= visited[way.near[longer.node][k]] << k
        if completions.join(longer, limit):
            arcs[depth] = way.arcs[place]
            if longer.node == 0:
                routes = extend(routes, arcs[: depth + 1])
            else:
                visit(longer, way.cuts)
                visited[longer.node] = 1
                depth += 1
                places[depth] = way.starts[longer.node]
    return routes


def still_within(
    routes: vec[i64], size: i64, allowed: list[int], prices: vec[i64], cuts: Cuts, floor: i64, limit: i64
) -> vec[i64]:
    """Of the routes on allowed arcs, those within the limit. None of them may be under the floor."""
    is_allowed, kept = filled(size * size, 0), vec[i64]()
    for number in allowed:
        is_allowed[number] = 1
    path = Path(0, len(cuts.penalties))
    start: i64 = 0
    while start < len(routes):
        end, usable = start + 1, is_allowed[routes[start]]
        while routes[end - 1] % size != 0:
            usable &= is_allowed[routes[end]]
            end += 1
        if usable != 0:
            cost = _cost(routes[start:end], size, prices, cuts, path)
            if cost < floor:
                raise Rejected(
                    f"a listed route through {routes[start] % size} has a reduced cost under the floor"
                )
            if cost <= limit:
                kept = extend(kept, routes[start:end])
        start = end
    return kept


def arcs_on(routes: vec[i64], size: i64) -> list[int]:
    is_on = filled(size * size, 0)
    for arc in routes:
        is_on[arc] = 1
    return [arc for arc in range(size * size) if is_on[arc] != 0]


def _cost(route: vec[i64], size: i64, prices: vec[i64], cuts: Cuts, path: Path) -> i64:
    path.forget()
    path.cost = 0
    for arc in route:
        count, path.count = path.count, 0
        for k in range(count):
            cut = path.touched[k]
            if path.gathered[cut] > 0 and remembers(cuts.bits, cuts.starts[arc], cut):
                path.gather(cut, path.gathered[cut])
            else:
                path.gathered[cut] = 0
        path.node, path.cost = arc % size, path.cost + prices[arc]
        if not -LARGEST <= path.cost <= LARGEST:
            raise Undecided("a route's cost is too large for the checker's 64 bits")
        visit(path, cuts)
    return path.cost
