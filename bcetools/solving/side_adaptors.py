"""Shows a side constraint the CP model's trail, or complete routes."""

import math
from abc import abstractmethod
from collections.abc import Sequence
from itertools import chain, pairwise
from typing import NoReturn, Unpack

from bcetools.core.cp import literals
from bcetools.core.cp.engine import Propagator
from bcetools.core.cp.model import Model
from bcetools.core.cp.propagators.resource import Raises
from bcetools.core.limits import Limits
from bcetools.problem.scaled import Problem
from bcetools.problem.scheduling import Windows
from bcetools.records import Arc, Routes
from bcetools.side_constraints import Arcs, Reason, SideConstraint, timed_by

MAX_RAISES = 12
CALL_WORK = 2e-5


class _Failure(Exception):
    pass


class _TimedArcs(Arcs):
    """Starts in the file's units, over windows in the problem's."""

    def __init__(self, problem: Problem, timed: set[int]) -> None:
        self._problem = problem
        self._timed = timed

    def earliest(self, customer: int) -> float:
        return self._problem.unscaled(self._window(self._declared(customer))[0])

    def latest(self, customer: int) -> float:
        return self._problem.unscaled(self._window(self._declared(customer))[1])

    def not_before(self, customer: int, time: float, **reason: Unpack[Reason]) -> None:
        earliest, latest = self._window(self._declared(customer))
        start = math.ceil(min(max(self._on_grid(time), earliest), latest + 1))
        if start > earliest:
            self._narrow(customer, start, latest, reason)

    def not_after(self, customer: int, time: float, **reason: Unpack[Reason]) -> None:
        earliest, latest = self._window(self._declared(customer))
        start = math.floor(max(min(self._on_grid(time), latest), earliest - 1))
        if start < latest:
            self._narrow(customer, earliest, start, reason)

    def _on_grid(self, time: float) -> float:
        """Without the noise of the constraint's floating point."""
        return round(time * self._problem.scale, 2)

    def _known(self, arc: Arc) -> Arc:
        (tail, head), last = arc, self._problem.customers
        if not (0 <= tail <= last and 0 <= head <= last):
            raise ValueError(f"a side constraint names the arc {arc}, but the nodes are 0 to {last}")
        return tail, head

    def _declared(self, customer: int) -> int:
        if customer not in self._timed:
            raise ValueError(
                f"a side constraint uses the start of {customer}, but does not list it in `timed`"
            )
        return customer

    @abstractmethod
    def _window(self, customer: int) -> tuple[int, int]: ...

    @abstractmethod
    def _narrow(self, customer: int, earliest: int, latest: int, reason: Reason) -> None: ...


class _TrailArcs(_TimedArcs):
    def __init__(self, problem: Problem, timed: set[int], model: Model) -> None:
        super().__init__(problem, timed)
        self._model = model
        self._raises = Raises(model.trail, model.network.size, MAX_RAISES)

    def successor(self, customer: int) -> int | None:
        arc = self._model.successors.chosen(customer)
        return self._model.network.head[arc] if arc >= 0 else None

    def predecessor(self, customer: int) -> int | None:
        arc = self._model.predecessors.chosen(customer)
        return self._model.network.tail[arc] if arc >= 0 else None

    def is_used(self, arc: Arc) -> bool:
        return (number := self._number(arc)) >= 0 and self._model.trail.is_used(number)

    def is_unused(self, arc: Arc) -> bool:
        return (number := self._number(arc)) < 0 or self._model.trail.is_unused(number)

    def forbid(self, arc: Arc, **reason: Unpack[Reason]) -> None:
        if not self.is_unused(arc) and not self._model.trail.infer(
            literals.unused(self._number(arc)), self._state(reason)
        ):
            raise _Failure

    def fail(self, **reason: Unpack[Reason]) -> NoReturn:
        self._model.trail.fail(self._state(reason))
        raise _Failure

    def _window(self, customer: int) -> tuple[int, int]:
        variable = self._model.times.of(customer)
        return self._model.trail.lower(variable), self._model.trail.upper(variable)

    def _narrow(self, customer: int, earliest: int, latest: int, reason: Reason) -> None:
        model, variable = self._model, self._model.times.of(customer)
        for bound in (literals.at_least(variable, earliest), literals.at_most(variable, latest)):
            worthwhile = model.service.would_learn(customer, bound) and (
                earliest > latest or self._raises.allows(customer)
            )
            if worthwhile and not model.service.bound(customer, bound, self._state(reason)):
                raise _Failure

    def _number(self, arc: Arc) -> int:
        tail, head = self._known(arc)
        return self._model.network.arc(tail, head)

    def _state(self, reason: Reason) -> int:
        if unknown := reason.keys() - Reason.__annotations__.keys():
            raise TypeError(f"a reason has no part {unknown.pop()!r}")
        trail, times = self._model.trail, self._model.times
        start = trail.begin()
        for arc in reason.get("used", ()):
            if not self.is_used(arc):
                raise ValueError(f"a side constraint's reason says that {arc} is used, but it is not")
            trail.because(literals.used(self._number(arc)))
        for arc in reason.get("unused", ()):
            if not self.is_unused(arc):
                raise ValueError(f"a side constraint's reason says that {arc} is unused, but it is not")
            if self._number(arc) >= 0:
                trail.because(literals.unused(self._number(arc)))
        for customer in map(self._declared, reason.get("earliest", ())):
            trail.because(literals.at_least(times.of(customer), self._window(customer)[0]))
        for customer in map(self._declared, reason.get("latest", ())):
            trail.because(literals.at_most(times.of(customer), self._window(customer)[1]))
        return start


class RouteArcs(_TimedArcs):
    """Complete routes, with windows for the timed customers that they serve."""

    def __init__(self, problem: Problem, constraints: Sequence[SideConstraint], routes: Routes) -> None:
        super().__init__(problem, timed_by(constraints))
        self.broken: SideConstraint | None = None
        self.culprits: list[int] = []  # the customers in the reason why
        self._constraints = constraints
        self._successors, self._predecessors = (
            list(range(problem.customers + 1)),
            list(range(problem.customers + 1)),
        )
        for route in routes:
            for tail, head in pairwise([0, *route, 0]):
                self._successors[tail], self._predecessors[head] = head, tail
        self._windows: Windows = {}

    def narrowed(self, windows: Windows) -> Windows | None:
        """By each constraint in turn. None if one fails."""
        self._windows = dict(windows)
        self.broken = next(
            (constraint for constraint in self._constraints if not _holds(constraint, self)), None
        )
        return self._windows if self.broken is None else None

    def successor(self, customer: int) -> int | None:
        return self._successors[customer]

    def predecessor(self, customer: int) -> int | None:
        return self._predecessors[customer]

    def is_used(self, arc: Arc) -> bool:
        tail, head = self._known(arc)
        return self._successors[tail] == head if tail else head > 0 and self._predecessors[head] == 0

    def is_unused(self, arc: Arc) -> bool:
        return not self.is_used(arc)

    def forbid(self, arc: Arc, **reason: Unpack[Reason]) -> None:
        if self.is_used(arc):
            self._blame(reason, *arc)

    def fail(self, **reason: Unpack[Reason]) -> NoReturn:
        self._blame(reason)

    def _blame(self, reason: Reason, *others: int) -> NoReturn:
        arcs = chain(reason.get("used", ()), reason.get("unused", ()))
        named = chain(*arcs, reason.get("earliest", ()), reason.get("latest", ()), others)
        self.culprits = [int(node) for node in named if node]
        raise _Failure

    def _window(self, customer: int) -> tuple[int, int]:
        return self._windows.get(customer) or (self._problem.ready[customer], self._problem.due[customer])

    def _narrow(self, customer: int, earliest: int, latest: int, reason: Reason) -> None:
        if customer in self._windows:
            if earliest > latest:
                self._blame(reason, customer)
            self._windows[customer] = earliest, latest


class SidePropagator(Propagator):
    """Runs a side constraint inside the CP engine."""

    def __init__(self, problem: Problem, model: Model, constraint: SideConstraint, limits: Limits) -> None:
        super().__init__(type(constraint).__name__, False)
        timed = timed_by([constraint])
        self._trail = model.trail
        self._arcs = _TrailArcs(problem, timed, model)
        self._constraint = constraint
        self._is_timed = bool(timed)
        self._limits = limits

    def start(self) -> bool:
        self._limits.work += CALL_WORK
        return _holds(self._constraint, self._arcs)

    def propagate(self, start: int, end: int) -> bool:
        return not self._trail.has_news(start, end, self._is_timed) or self.start()


def _holds(constraint: SideConstraint, arcs: Arcs) -> bool:
    try:
        constraint.propagate(arcs)
    except _Failure:
        return False
    return True
