"""Reasons, found without search, why an instance has no solution."""

import numpy as np

from bcetools.core.network import Array, Network
from bcetools.problem.scaled import Problem

BY_SEARCH = "no single customer or simple count rules it out, but the search proved that no routes exist"
MAX_SEEDS = 30  # customers from which a set of conflicting ones is grown


def unservable_customer(problem: Problem, network: Network) -> str | None:
    """A customer whom no route can serve, even by way of others."""
    time, load = problem.text, problem.load_text
    customers = range(1, problem.customers + 1)
    earliest, latest = network.forward.ready, network.forward.due
    for customer in customers:
        if problem.demand[customer] > problem.capacity:
            demand, capacity = load(problem.demand[customer]), load(problem.capacity)
            return f"customer {customer} has demand {demand}, but a vehicle carries {capacity}"
    for customer in customers:
        if earliest[customer] > problem.due[customer]:
            return (
                f"no vehicle reaches customer {customer} before {time(earliest[customer])}, "
                f"but its window closes at {time(problem.due[customer])}"
            )
    for customer in customers:
        if earliest[customer] > latest[customer]:
            return (
                f"service at customer {customer} cannot start before {time(earliest[customer])}, but must "
                f"start by {time(latest[customer])} for the vehicle to be back when the depot closes "
                f"at {time(problem.due[0])}"
            )
    return None


def fewest_routes(problem: Problem, network: Network) -> tuple[int, str]:
    """How many routes any solution needs, and the evidence."""
    by_load = network.routes_for(network.total_demand)
    apart = _conflicting_customers(problem, network)
    if len(apart) > by_load:
        return len(apart), f"no two of the customers {', '.join(map(str, apart))} can share a route"
    if by_load == 1:
        return 1, "there are customers to serve"
    demand, capacity = problem.load_text(network.total_demand), problem.load_text(problem.capacity)
    return by_load, f"the total demand is {demand} and a vehicle carries {capacity}"


def small_fleet(problem: Problem, routes: int, evidence: str) -> str | None:
    if routes <= problem.vehicles:
        return None
    needed = f"{routes} routes are" if routes > 1 else "a route is"
    return f"the fleet of {problem.vehicles} is too small: {evidence}, so at least {needed} needed"


def _conflicting_customers(problem: Problem, network: Network) -> list[int]:
    """A large set of customers of whom no two can share a route, found greedily."""
    ready, due = np.asarray(network.forward.ready)[1:], np.asarray(network.forward.due)[1:]
    demand = np.array(problem.demand[1:])
    late = ready[:, None] + _least_times(problem) > due
    conflict = (late & late.T) | (demand[:, None] + demand > problem.capacity)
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
    return sorted(int(order[member]) + 1 for member in best)


def _least_times(problem: Problem) -> Array:
    """Lower bounds on the times between customers, exact unless there are too many to afford that."""
    times: Array = problem.distance[1:, 1:] + np.array(problem.service[1:])[:, None]
    if problem.customers <= 300:
        for via in range(problem.customers):
            np.minimum(times, times[:, via, None] + times[via], out=times)
        return times
    np.fill_diagonal(times, times.max())
    np.minimum(times, times.min(axis=1)[:, None] + times.min(axis=0), out=times)
    return times
