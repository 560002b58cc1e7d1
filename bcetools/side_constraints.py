"""Constraints that the solver does not know, added from outside as propagators."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import NoReturn, Protocol, TypedDict, Unpack

from bcetools.records import Arc


class Reason(TypedDict, total=False):
    used: Iterable[Arc]
    unused: Iterable[Arc]
    earliest: Iterable[int]
    latest: Iterable[int]


class Arcs(ABC):
    """A partial assignment of the arcs, as a side constraint sees it.

    Every depot is 0, and an optional customer who is left out is its own successor.

    Each inference names its reason: arcs that are now `used` and arcs that are now `unused`, and customers
    whose present `earliest` and `latest` starts it rests on. It must hold in every solution that agrees.
    """

    @abstractmethod
    def successor(self, customer: int) -> int | None:
        """The node after the customer, or None while that is open."""

    @abstractmethod
    def predecessor(self, customer: int) -> int | None:
        """The node before the customer, or None while that is open."""

    @abstractmethod
    def is_used(self, arc: Arc) -> bool: ...

    @abstractmethod
    def is_unused(self, arc: Arc) -> bool: ...

    @abstractmethod
    def forbid(self, arc: Arc, **reason: Unpack[Reason]) -> None:
        """Infer that the arc is unused. If it is used, this fails."""

    @abstractmethod
    def fail(self, **reason: Unpack[Reason]) -> NoReturn:
        """Report that no solution agrees with the reason."""

    def earliest(self, customer: int) -> float:
        """The earliest that service can still start, if the customer is served."""
        raise NotImplementedError

    def latest(self, customer: int) -> float:
        raise NotImplementedError

    def not_before(self, customer: int, time: float, **reason: Unpack[Reason]) -> None:
        """Infer that service starts no sooner, if the customer is served."""
        raise NotImplementedError

    def not_after(self, customer: int, time: float, **reason: Unpack[Reason]) -> None:
        raise NotImplementedError


class SideConstraint(Protocol):
    """One that reads or narrows starts lists those customers in an attribute `timed`."""

    def propagate(self, arcs: Arcs) -> None:
        """Called at the start, and whenever more arcs are used. It must fail on routes that break it."""


def timed_by(constraints: Iterable[SideConstraint]) -> set[int]:
    return {int(customer) for constraint in constraints for customer in getattr(constraint, "timed", ())}
