"""Constraint 10: y(i, j) implies load(j) >= load(i) + demand(j)."""

from bcetools.core.cp.propagators.degree import Degree
from bcetools.core.cp.propagators.resource import Amounts, Resource
from bcetools.core.cp.trail import Trail
from bcetools.core.network import Network
from bcetools.core.packed import filled


def load_variables(trail: Trail, network: Network) -> Amounts:
    """The load after service."""
    return Amounts(trail, network.demand, filled(network.size, network.capacity))


def load_propagators(
    trail: Trail, network: Network, loads: Amounts, successors: Degree, predecessors: Degree
) -> list[Resource]:
    if network.total_demand <= network.capacity:
        return []
    step = network.load_steps()
    return [Resource("load", trail, loads, step, degree, False) for degree in (successors, predecessors)]
