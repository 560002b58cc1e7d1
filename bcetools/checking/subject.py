"""An instance under examination."""

from functools import cached_property

from librt.vecs import vec
from mypy_extensions import i64

from bcetools.cp.analysis import ArcNogood
from bcetools.network import Network
from bcetools.problem import scaled
from bcetools.records import Arc, Assignment, Instance


class Subject:
    """Builds each form of the instance once, when it is first needed."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.problem = scaled(instance)

    @cached_property
    def whole(self) -> Network:
        """Every arc, and the file's windows: here the engine can say why an arc is impossible."""
        return Network(self.problem, reduce=False)

    @cached_property
    def reduced(self) -> Network:
        """The solver's network. No solution uses an arc that it lacks."""
        return Network(self.problem)


def numbers(network: Network, arcs: list[Arc]) -> vec[i64]:
    """The numbers of those arcs that the network has."""
    return vec[i64]([number for tail, head in arcs if (number := network.arc(tail, head)) >= 0])


def numbered(network: Network, assignment: Assignment) -> ArcNogood:
    """The network must have each used arc."""
    return ArcNogood(numbers(network, assignment.used), numbers(network, assignment.unused))
