"""Gives each route a type of vehicle: a transportation problem, solved by shortest augmenting paths."""

from collections.abc import Sequence


def cheapest_assignment(costs: Sequence[dict[int, int]], counts: Sequence[int]) -> list[int | None]:
    """`costs[route]` has the types that can drive it. None for each route that is left without a vehicle.

    If all routes get one, no other choice of types is cheaper.
    """
    chosen: list[int | None] = [None] * len(costs)
    holders: list[set[int]] = [set() for _ in counts]
    for route, offers in enumerate(costs):
        # By type: the least extra cost of needing one more of it, and the last move on the way there.
        extra = dict(offers)
        last = dict.fromkeys(offers, route)
        pending = {kind for kind in offers if len(holders[kind]) >= counts[kind]}
        while pending:
            full = pending.pop()
            for moved in holders[full]:
                for kind, cost in costs[moved].items():
                    total = extra[full] - costs[moved][full] + cost
                    if kind not in extra or total < extra[kind]:
                        extra[kind], last[kind] = total, moved
                        pending |= {kind} if len(holders[kind]) >= counts[kind] else set()
        target = min(
            (kind for kind in extra if len(holders[kind]) < counts[kind]),
            key=lambda kind: (extra[kind], kind),
            default=None,
        )
        while target is not None:
            moved = last[target]
            holders[target].add(moved)
            chosen[moved], target = target, chosen[moved]
            if target is not None:
                holders[target].remove(moved)
    return chosen
