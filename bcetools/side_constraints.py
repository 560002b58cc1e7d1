"""Constraints that the solver does not know, added from outside as propagators."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from contextlib import suppress
from itertools import pairwise
from typing import NoReturn, Protocol

from bcetools.core.cp import literals
from bcetools.core.cp.engine import Propagator
from bcetools.core.cp.model import Model
from bcetools.records import Arc, Routes


class _Failure(Exception):
    pass


class Arcs(ABC):
    """A partial assignment of the arcs, as a side constraint sees it.

    Every depot is 0, and an optional customer who is left out is its own successor.

    Each inference names its reason: arcs that are now `used` and arcs that are now `unused`, such that it
    holds in every solution that agrees on those.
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
    def forbid(self, arc: Arc, *, used: Iterable[Arc] = (), unused: Iterable[Arc] = ()) -> None:
        """Infer that the arc is unused. If it is used, this fails."""

    @abstractmethod
    def fail(self, *, used: Iterable[Arc] = (), unused: Iterable[Arc] = ()) -> NoReturn:
        """Report that no solution agrees with these arcs."""


class SideConstraint(Protocol):
    def propagate(self, arcs: Arcs) -> None:
        """Called at the start, and whenever more arcs are used. It must fail on routes that break it."""


class _TrailArcs(Arcs):
    def __init__(self, model: Model) -> None:
        self._model = model

    def successor(self, customer: int) -> int | None:
        arc = self._model.successors.chosen(customer)
        return self._model.network.head[arc] if arc >= 0 else None

    def predecessor(self, customer: int) -> int | None:
        arc = self._model.predecessors.chosen(customer)
        return self._model.network.tail[arc] if arc >= 0 else None

    def is_used(self, arc: Arc) -> bool:
        return self._number(arc) >= 0 and self._model.trail.is_used(self._number(arc))

    def is_unused(self, arc: Arc) -> bool:
        return self._number(arc) < 0 or self._model.trail.is_unused(self._number(arc))

    def forbid(self, arc: Arc, *, used: Iterable[Arc] = (), unused: Iterable[Arc] = ()) -> None:
        if not self.is_unused(arc):
            reason = self._reason(used, unused)
            if not self._model.trail.infer(literals.unused(self._number(arc)), reason):
                raise _Failure

    def fail(self, *, used: Iterable[Arc] = (), unused: Iterable[Arc] = ()) -> NoReturn:
        self._model.trail.fail(self._reason(used, unused))
        raise _Failure

    def _number(self, arc: Arc) -> int:
        size = self._model.network.size
        if not all(0 <= node < size for node in arc):
            raise ValueError(f"a side constraint names the arc {arc}, but the nodes are 0 to {size - 1}")
        return self._model.network.arc(*arc)

    def _reason(self, used: Iterable[Arc], unused: Iterable[Arc]) -> int:
        trail = self._model.trail
        start = trail.begin()
        for arc in used:
            if not self.is_used(arc):
                raise ValueError(f"a side constraint's reason says that {arc} is used, but it is not")
            trail.because(literals.used(self._number(arc)))
        for arc in unused:
            if not self.is_unused(arc):
                raise ValueError(f"a side constraint's reason says that {arc} is unused, but it is not")
            if self._number(arc) >= 0:
                trail.because(literals.unused(self._number(arc)))
        return start


class _RouteArcs(Arcs):
    def __init__(self, routes: Routes, unserved: Iterable[int]) -> None:
        self._used = {arc for route in routes if route for arc in pairwise([0, *route, 0])}
        self._used |= {(customer, customer) for customer in unserved}
        self._successors = dict(self._used)
        self._predecessors = {head: tail for tail, head in self._used}

    def successor(self, customer: int) -> int | None:
        return self._successors[customer]

    def predecessor(self, customer: int) -> int | None:
        return self._predecessors[customer]

    def is_used(self, arc: Arc) -> bool:
        return tuple(arc) in self._used

    def is_unused(self, arc: Arc) -> bool:
        return not self.is_used(arc)

    def forbid(self, arc: Arc, *, used: Iterable[Arc] = (), unused: Iterable[Arc] = ()) -> None:
        if self.is_used(arc):
            raise _Failure

    def fail(self, *, used: Iterable[Arc] = (), unused: Iterable[Arc] = ()) -> NoReturn:
        raise _Failure


class SidePropagator(Propagator):
    """Runs a side constraint inside the CP engine."""

    def __init__(self, model: Model, constraint: SideConstraint) -> None:
        super().__init__(type(constraint).__name__)
        self._trail = model.trail
        self._arcs = _TrailArcs(model)
        self._constraint = constraint

    def start(self) -> bool:
        return _holds(self._constraint, self._arcs)

    def propagate(self, start: int, end: int) -> bool:
        news = any(literals.is_used(literal) for literal in self._trail.literals[start:end])
        return not news or _holds(self._constraint, self._arcs)


def _holds(constraint: SideConstraint, arcs: Arcs) -> bool:
    with suppress(_Failure):
        constraint.propagate(arcs)
        return True
    return False


def broken_constraint(
    constraints: Sequence[SideConstraint], routes: Routes, unserved: Iterable[int] = ()
) -> SideConstraint | None:
    """The first constraint that complete routes break."""
    arcs = _RouteArcs(routes, unserved)
    return next((constraint for constraint in constraints if not _holds(constraint, arcs)), None)
