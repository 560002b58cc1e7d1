"""Verdicts on solutions and assignments, with the nogoods that go with them."""

from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain

from bcetools.checking import arcs
from bcetools.checking.derivation import Step
from bcetools.checking.probe import Conflict, Probe
from bcetools.checking.solutions import check_routes, check_solution
from bcetools.checking.subject import Subject
from bcetools.checking.timetables import Timetable, assignment_of
from bcetools.checking.wording import inferences
from bcetools.core.conversion import ends, nogood_record
from bcetools.core.cuts.nogood import classify
from bcetools.core.cuts.path import infeasible_part
from bcetools.core.infeasibility import unservable_customer
from bcetools.formats.rule_validation import KINDS
from bcetools.messages import listed
from bcetools.problem.evaluation import cited, types_for
from bcetools.problem.route_rules import can_drive, late_arrivals, overload
from bcetools.problem.scaled import Problem
from bcetools.records import VERSION, Arc, Assignment, Instance, Nogood, Routes, Solution, Verdict, Violation

NO_PROOF = "propagation found no conflict, which does not prove that the assignment can be completed"


@dataclass
class Finding:
    verdict: Verdict
    nogoods: list[Nogood] = field(default_factory=list)
    steps: list[Step] = field(default_factory=list)


class Examiner:
    def __init__(self, instance: Instance) -> None:
        self.subject = Subject(instance)

    def solution(self, solution: Solution) -> Finding:
        verdict = check_solution(self.subject.instance, self.subject.problem, solution)
        return Finding(verdict, self._nogoods_of(solution.routes or [], verdict))

    def assignment(self, record: Assignment) -> Finding:
        """A complete assignment is checked as a solution, and a partial one by propagation."""
        problem = self.subject.problem
        customers, assignment = problem.customers, arcs.tidied(record, problem)
        if both := arcs.contradictions(assignment):
            messages = [f"{arcs.arrow(arc)} is both used and forbidden" for arc in both]
            return Finding(self._failed([Violation(kind="contradiction", message=text) for text in messages]))
        tours, loops = arcs.tours(assignment.used), arcs.loops(assignment.used, problem)
        every_arc = len(assignment.used) + len(assignment.unused) - len(loops) == customers * (customers + 1)
        every_arc &= len(problem.required()) == customers
        if tours is not None and (every_arc or sum(map(len, chain(*tours))) == customers):
            return self._complete(tours)
        if loops:
            violations = [_subtour([node]) for node, _ in loops]
            return Finding(self._failed(violations), [Nogood(used=[loop]) for loop in loops])
        if barred := self._barred(assignment.used):
            messages = [f"no vehicle can drive {arcs.arrow(arc)}" for arc in barred]
            violations = [Violation(kind="not_allowed", message=text) for text in messages]
            return Finding(self._failed(violations), [Nogood(used=[arc]) for arc in barred])
        outcome = self._probe.examine(assignment)
        if isinstance(outcome, Conflict):
            return self._conflict(outcome)
        name = self.subject.instance.name
        return Finding(
            Verdict(name=name, feasible=True, conclusive=False, explanation=NO_PROOF, implied=outcome)
        )

    def steps_of(self, finding: Finding) -> list[Step]:
        """The finding's derivation. For a complete solution, that of its first nogood."""
        for nogood in [] if finding.steps else finding.nogoods:
            if not self._barred(nogood.used):
                outcome = self._probe.examine(Assignment(used=nogood.used, unused=nogood.unused))
                if isinstance(outcome, Conflict):
                    return outcome.steps
        return finding.steps

    @cached_property
    def _probe(self) -> Probe:
        return Probe(self.subject)

    def _barred(self, used: list[Arc]) -> list[Arc]:
        """No road, no vehicle that may serve both ends, or the loop of a required customer."""
        return [arc for arc in used if self.subject.whole.arc(*arc) < 0]

    def _failed(self, violations: list[Violation]) -> Verdict:
        return Verdict(name=self.subject.instance.name, feasible=False, violations=violations)

    def _complete(self, tours: arcs.Tours) -> Finding:
        problem = self.subject.problem
        tours = tours._replace(
            cycles=[c for c in tours.cycles if len(c) > 1 or not problem.is_optional(c[0])]
        )
        verdict = check_routes(self.subject.instance, problem, tours.routes)
        nogoods = [Nogood(used=sorted(arcs.around(cycle))) for cycle in tours.cycles]
        if tours.cycles:
            stranded = set(chain(*tours.cycles))
            others = [found for found in verdict.violations if found.customer not in stranded]
            verdict.violations = [*map(_subtour, tours.cycles), *others]
            stops = [*([0, *route] for route in tours.routes), *tours.cycles]
            distance = sum(int(problem.distance[arc]) for tour in stops for arc in arcs.around(tour))
            verdict.feasible = False
            is_plain = self.subject.instance.version == VERSION
            verdict.objective = problem.unscaled(distance) if is_plain else None
        return Finding(verdict, nogoods + self._nogoods_of(tours.routes, verdict))

    def _nogoods_of(self, routes: Routes, verdict: Verdict) -> list[Nogood]:
        """The shortest infeasible stretch of each route that fails, and the starts of too many routes."""
        problem, nogoods = self.subject.problem, []
        customers = set(range(1, problem.customers + 1))
        failing = {found.route for found in verdict.violations if found.route is not None}
        for number, route in enumerate(routes, 1):
            if number in failing and len(customers.intersection(route)) == len(route):
                nogoods += [Nogood(used=sorted(part))] if (part := self._undrivable_part(route)) else []
        firsts = sorted(customers.intersection(route[0] for route in routes if route))
        if len(firsts) > problem.vehicles:
            nogoods.append(Nogood(used=[(0, first) for first in firsts[: problem.vehicles + 1]]))
        if verdict.violations and all(found.kind in KINDS for found in verdict.violations):
            nogoods += self._by_rules([route for route in routes if route])
        return nogoods

    def _by_rules(self, routes: Routes) -> list[Nogood]:
        """For routes whose only fault is to break rules."""
        problem = self.subject.problem
        parts = [Assignment(used=part) for part in arcs.against_sharing(problem, routes)]
        if problem.timed:
            timetable = Timetable(problem, routes, types_for(problem, routes), True, {})
            parts += [assignment_of(problem, refutation) for refutation in timetable.refutations]
        return [Nogood(used=sorted(part.used), unused=part.unused) for part in parts]

    def _undrivable_part(self, route: list[int]) -> list[Arc]:
        """Empty if some type of vehicle can drive the route."""
        network, problem, whole = self.subject.whole, self.subject.problem, arcs.around([0, *route])
        if barred := self._barred(whole):
            return barred[:1]
        if part := [ends(network, arc) for arc in infeasible_part(network, network.arcs_of(route))]:
            return part
        return [] if any(can_drive(problem, vehicle, route) for vehicle in problem.fleet) else whole

    def _conflict(self, conflict: Conflict) -> Finding:
        given, first_uip = (
            nogood_record(self.subject.whole, n) for n in (conflict.given, conflict.first_uip)
        )
        verdict = self._failed([self._violation(conflict, given)])
        verdict.inferences = inferences(self.subject, conflict.steps)
        as_short = len(conflict.first_uip.literals()) <= len(conflict.given.literals())
        return Finding(
            verdict, [first_uip, given] if as_short and first_uip != given else [given], conflict.steps
        )

    def _violation(self, conflict: Conflict, nogood: Nogood) -> Violation:
        problem, network = self.subject.problem, self.subject.whole
        kind, path = classify(network, conflict.given)
        tails = [network.tail[arc] for arc in path]
        if kind == "subtour":
            return _subtour(tails)
        if kind == "path":
            stops = [*tails, network.head[path[len(path) - 1]]]
            return _undrivable(problem, stops)
        message = arcs.statement(nogood)
        if not (nogood.used or nogood.unused) and (why := unservable_customer(problem, self.subject.reduced)):
            message += f": {why}"
        names = {step.rule for step in conflict.steps}
        rules = [cited(problem, k) for k in range(len(problem.rules)) if f"rules[{k}]" in names]
        return Violation(kind="conflict", message=message + f", since {listed(rules)}" * bool(rules))


def _undrivable(problem: Problem, stops: list[int]) -> Violation:
    faults = overload(problem, stops, problem.capacity, problem.main_kind, "the path", None)
    if not problem.has_fleet:
        faults = chain(late_arrivals(problem, problem.fleet[0], stops, "the path", None), faults)
    return next(faults, Violation(kind="late", message=f"no vehicle can drive {arcs.arrow(stops)} in time"))


def _subtour(cycle: list[int]) -> Violation:
    message = f"the cycle {arcs.arrow([*cycle, cycle[0]])} misses the depot"
    return Violation(kind="subtour", message=message, customer=cycle[0])
