"""Judges whole routes: by the plain evaluation, and by the caller's side constraints."""

from collections.abc import Sequence

from bcetools.core.limits import Limits
from bcetools.errors import InputError
from bcetools.problem.evaluation import cited, types_for, violations_of
from bcetools.problem.planning import NO_HINT, Hint, Plan, Refutation, plan_for, whole
from bcetools.problem.scaled import Problem
from bcetools.problem.scheduling import Guide
from bcetools.records import Routes
from bcetools.side_constraints import SideConstraint, timed_by
from bcetools.solving.side_adaptors import RouteArcs

GRACE = 0.05  # work
STOP_WORK = 6e-7  # to show one stop to the side constraints


class Referee:
    def __init__(self, problem: Problem, constraints: Sequence[SideConstraint], limits: Limits) -> None:
        self.problem = problem
        self.constraints = constraints
        self.has_rules = bool(problem.rules or constraints)
        self._limits = limits
        self._work = 0.0
        self._is_timed = bool(timed_by(constraints))

    def plan(self, routes: Routes, hint: Hint) -> Plan | Refutation | None:
        return self._judged(routes, hint)[0]

    def culprits(self, routes: Routes) -> list[int] | None:
        """For routes that keep all else: None if they keep the side constraints, or who is to blame."""
        self._limits.work += STOP_WORK * self.problem.customers
        arcs = RouteArcs(self.problem, self.constraints, routes)
        if not self._is_timed:
            return arcs.culprits if arcs.narrowed({}) is None else None
        plan = plan_for(self.problem, routes, Guide(self._limits.poll, arcs.narrowed))
        return None if isinstance(plan, Plan) else arcs.culprits or sorted(timed_by(self.constraints))

    def refuse(self, routes: Routes) -> InputError:
        """Why initial routes do not work."""
        plan, broken = self._judged(routes, NO_HINT)
        if violations := violations_of(self.problem, routes, types_for(self.problem, routes)):
            return InputError(f"the initial routes do not work: {violations[0].message}")
        if broken is None and isinstance(plan, Refutation) and plan.rules:
            return InputError(
                f"the initial routes have no starts that work: {cited(self.problem, plan.rules[0])}"
            )
        return InputError(
            f"the initial routes break the side constraint {type(broken or self.constraints[0]).__name__}"
        )

    def _judged(self, routes: Routes, hint: Hint) -> tuple[Plan | Refutation | None, SideConstraint | None]:
        problem, poll, self._work = self.problem, self._poll, 0.0
        if not self.constraints:
            return plan_for(problem, routes, Guide(poll), hint), None
        if violations_of(problem, routes):
            return None, None
        arcs = RouteArcs(problem, self.constraints, routes)
        if self._is_timed:
            return plan_for(problem, routes, Guide(poll, arcs.narrowed), hint), arcs.broken
        if arcs.narrowed({}) is None:
            return whole(problem, routes), arcs.broken
        return plan_for(problem, routes, Guide(poll), hint), None

    def _poll(self, work: float) -> None:
        """Routes that take no search are not lost to a limit that has just passed."""
        self._limits.work += work
        self._work += work
        if self._work > GRACE:
            self._limits.poll()
