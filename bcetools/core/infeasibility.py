"""Reasons, found without search, why an instance has no solution."""

from itertools import accumulate

import numpy as np

from bcetools.core.network import Network
from bcetools.core.obstacles import beyond_every_type
from bcetools.core.relaxation import FAR, NO_WAY
from bcetools.problem.scaled import Array, Problem

BY_SEARCH = "no single customer or simple count rules it out, but the search proved that no routes exist"
MAX_SEEDS = 30  # customers from which a set of conflicting ones is grown


def unservable_customer(problem: Problem, network: Network) -> str | None:
    """A customer who must be served, and whom no route can serve, even by way of others."""
    if problem.has_fleet or len(problem.demands) > 1:
        return beyond_every_type(problem)
    time, load, names = problem.moment, problem.load_text, problem.names
    customers = problem.required()
    earliest, latest = network.forward.ready, network.forward.due
    for customer in customers:
        if problem.demand[customer] > problem.capacity:
            demand, capacity = load(problem.demand[customer]), load(problem.capacity)
            return f"customer {names[customer]} has demand {demand}, but a vehicle carries {capacity}"
    for customer in customers:
        if earliest[customer] >= FAR:
            return f"no road leads to customer {names[customer]}, but by way of some who cannot be served"
        if earliest[customer] > problem.due[customer]:
            return (
                f"no vehicle reaches customer {names[customer]} before {time(earliest[customer])}, "
                f"but its window closes at {time(problem.due[customer])}"
            )
    for customer in customers:
        if latest[customer] <= -FAR:
            return f"no road leads back from customer {names[customer]} in time"
        if earliest[customer] > latest[customer]:
            start = f"service at customer {names[customer]} cannot start before {time(earliest[customer])}"
            if latest[customer] < problem.ready[0]:
                return (
                    f"{start}, but the depot closes at {time(problem.due[0])}, and its window bounds the "
                    "return too; if it is meant for leaving only, give the depot a later due time"
                )
            return (
                f"{start}, but must start by {time(latest[customer])} for the vehicle to be back when the "
                f"depot closes at {time(problem.due[0])}"
            )
    return None


def fewest_routes(problem: Problem, network: Network) -> tuple[int, str]:
    """How many routes any solution needs, and the evidence."""
    if not problem.required():
        return 0, "every customer is optional"
    apart = _conflicting_customers(problem, network)
    return max(
        (1, "there are customers to serve"),
        *(_routes_to_carry(problem, kind) for kind in range(len(problem.demands))),
        (
            len(apart),
            f"no two of the customers {', '.join(problem.names[k] for k in apart)} can share a route",
        ),
        key=lambda reason: reason[0],
    )


def _routes_to_carry(problem: Problem, kind: int) -> tuple[int, str]:
    demand, text = sum(problem.demands[kind][customer] for customer in problem.required()), problem.load_text
    total = f"the total demand {f'of load {kind + 1} ' * (len(problem.demands) > 1)}is {text(demand)}"
    if len(problem.fleet) == 1:
        capacity = problem.fleet[0].capacities[kind]
        return -(-demand // max(capacity, 1)), f"{total} and a vehicle carries {text(capacity)}"
    largest = sorted((one.capacities[kind] for one in problem.fleet for _ in range(one.count)), reverse=True)
    short = [load for load in accumulate(largest[: problem.vehicles], initial=0) if load < demand] or [0]
    whose = "all" if len(short) > len(largest) else f"the {len(short) - 1} largest"
    return len(short), f"{total} and {whose} vehicles together carry {text(short[-1])}"


def small_fleet(problem: Problem, routes: int, evidence: str) -> str | None:
    if routes <= problem.vehicles:
        return None
    needed = f"{routes} routes are" if routes > 1 else "a route is"
    return f"the fleet of {problem.vehicles} is too small: {evidence}, so at least {needed} needed"


def _conflicting_customers(problem: Problem, network: Network) -> list[int]:
    """A large set of customers of whom no two can share a route, found greedily."""
    required = np.array(problem.required())
    ready, due = np.asarray(network.forward.ready)[required], np.asarray(network.forward.due)[required]
    demand = np.array(problem.demand)[required]
    late = ready[:, None] + _least_times(problem)[np.ix_(required - 1, required - 1)] > due
    conflict = (late & late.T) | (demand[:, None] + demand > problem.capacity)
    for rule in problem.rules:
        if rule.kind == "apart":
            members = np.isin(required, rule.customers)
            conflict[np.ix_(members, members)] = True
    np.fill_diagonal(conflict, False)
    order = np.argsort(-conflict.sum(axis=1), kind="stable")
    conflict = conflict[np.ix_(order, order)]
    best: list[int] = []
    for seed in range(min(MAX_SEEDS, len(order))):
        chosen, candidates = [seed], conflict[seed].copy()
        while candidates.any():
            chosen.append(int(candidates.argmax()))
            candidates &= conflict[chosen[-1]]
        best = max(best, chosen, key=len)
    return sorted(int(required[order[member]]) for member in best)


def _least_times(problem: Problem) -> Array:
    """Lower bounds on the times between customers, exact unless there are too many to afford that."""
    part = slice(1, problem.customers + 1)
    times: Array = problem.duration[part, part] + np.array(problem.service[part])[:, None]
    times[~problem.road[part, part]] = NO_WAY
    if problem.customers <= 300:
        for via in range(problem.customers):
            np.minimum(times, times[:, via, None] + times[via], out=times)
        return times
    np.fill_diagonal(times, times.max())
    np.minimum(times, times.min(axis=1)[:, None] + times.min(axis=0), out=times)
    return times
