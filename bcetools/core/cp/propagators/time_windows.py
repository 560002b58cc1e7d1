"""Constraint 11: y(i, j) implies time(j) >= time(i) + travel(i, j)."""

from bcetools.core.cp.propagators.degree import Degree
from bcetools.core.cp.propagators.resource import Amounts, Resource
from bcetools.core.cp.trail import Trail
from bcetools.core.network import Network


def time_variables(trail: Trail, network: Network) -> Amounts:
    """The time at which service starts."""
    return Amounts(trail, network.forward.ready, network.forward.due)


def time_propagators(
    trail: Trail, network: Network, times: Amounts, successors: Degree, predecessors: Degree, both_sides: bool
) -> list[Resource]:
    """As in the paper's example, a customer's earliest time is the least over its remaining predecessors.

    With `both_sides`, its latest time is likewise the greatest over its remaining successors.
    """
    travel = network.forward.travel
    return [
        Resource("time", trail, times, travel, successors, True),
        Resource("time", trail, times, travel, predecessors, both_sides),
    ]
