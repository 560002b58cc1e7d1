"""The rules on times: whether given starts keep them, and whether any starts can."""

from collections.abc import Iterator
from dataclasses import replace

from bcetools.checking.arcs import arrow
from bcetools.core.limits import Stopped
from bcetools.messages import listed
from bcetools.problem.evaluation import cited
from bcetools.problem.planning import Plan, Refutation, timed_plan
from bcetools.problem.scaled import Problem
from bcetools.problem.scheduling import Guide, crowd
from bcetools.records import Arc, Assignment, Routes, Violation

MAX_WORK = 20.0  # about seconds, after which the search for starts is given up
MAX_REPORTED = 50


class Timetable:
    """Of routes that have no other fault. It has a `plan` or `refutations`, unless it was `given_up`."""

    def __init__(
        self, problem: Problem, routes: Routes, types: list[int], may_retype: bool, starts: dict[int, int]
    ) -> None:
        self.plan: Plan | None = None
        self.refutations: list[Refutation] = []
        self.given_up = False
        self._problem = problem
        self._work = 0.0
        kept = [k for k, route in enumerate(routes) if route]
        driven, kinds, guide = (
            [routes[k] for k in kept],
            [types[k] for k in kept],
            Guide(self._poll, None, starts),
        )
        try:
            found = timed_plan(problem, driven, kinds, guide, may_retype)
            if isinstance(found, Plan):
                back = {k: number for number, k in enumerate(kept)}
                self.plan = Plan(
                    found.cost,
                    [found.types[back[k]] if k in back else kind for k, kind in enumerate(types)],
                    [found.starts[back[k]] if k in back else [] for k in range(len(routes))],
                )
            # Without the rules that are to blame, others may still fail.
            while isinstance(found, Refutation) and len(self.refutations) < MAX_REPORTED:
                self.refutations.append(found)
                rules = [
                    replace(rule, kind="apart", customers=(), least=None, most=None)
                    if k in found.rules
                    else rule
                    for k, rule in enumerate(problem.rules)
                ]
                problem = replace(problem, rules=rules)
                found = timed_plan(problem, driven, kinds, guide, may_retype)
        except Stopped:
            self.given_up = not self.refutations

    def violations(self) -> list[Violation]:
        if self.given_up:
            message = "the search for starts that keep the docks was given up; give the starts"
            return [Violation(kind="undecided", message=message)]
        return [self._violation(refutation) for refutation in self.refutations]

    def _violation(self, refutation: Refutation) -> Violation:
        problem = self._problem
        stretches = [arrow(problem.names[stop] for stop in path) for path in _stretches(refutation.arcs)]
        rules = listed([cited(problem, position) for position in refutation.rules])
        driving = f"drive {listed(stretches)}" if stretches else "serve them"
        kinds = {problem.rules[position].kind for position in refutation.rules}
        return Violation(kind=min(kinds), message=f"{rules}, but then no starts {driving} in time")

    def _poll(self, work: float) -> None:
        self._work += work
        if self._work > MAX_WORK:
            raise Stopped("time_limit")


def assignment_of(problem: Problem, refutation: Refutation) -> Assignment:
    loops = [(customer, customer) for customer in refutation.served if problem.is_optional(customer)]
    return Assignment(used=sorted(refutation.arcs), unused=loops)


def _stretches(arcs: list[Arc]) -> Iterator[list[int]]:
    onward = {tail: head for tail, head in arcs if 0 != tail != head}
    entered = {head for tail, head in arcs if tail != head}
    for tail, head in arcs:
        if tail != head and (tail == 0 or tail not in entered):
            path = [tail, head]
            while path[-1] in onward:
                path.append(onward[path[-1]])
            yield path


def broken_by(problem: Problem, starts: dict[int, int]) -> Iterator[Violation]:
    for position, rule in enumerate(problem.rules):
        if rule.kind == "docks":
            culprits = crowd(problem, rule, starts)
        else:
            lags = rule.lags() if starts.keys() >= set(rule.customers) else []
            culprits = [*rule.customers] * any(starts[head] < starts[tail] + lag for tail, head, lag in lags)
        if culprits:
            facts = [f"{problem.names[c]} starts at {problem.moment(starts[c])}" for c in culprits]
            overlap = ", before any of the others has ended" * (rule.kind == "docks")
            message = f"{cited(problem, position)}, but {', '.join(facts[:-1])} and {facts[-1]}{overlap}"
            yield Violation(kind=rule.kind, message=message, customer=culprits[-1])
