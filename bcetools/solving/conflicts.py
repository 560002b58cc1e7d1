"""The few customers and rules to blame for an infeasible problem, found by leaving the others out."""

from contextlib import suppress

from bcetools.core.limits import Limits, Stopped
from bcetools.core.tuning import Tuning
from bcetools.messages import counted, listed
from bcetools.problem.evaluation import cited
from bcetools.problem.parts import part_of, shortcuts
from bcetools.problem.scaled import Problem
from bcetools.records import Conflict
from bcetools.solving.run import has_plan

_CUSTOMER, _RULE = 0, 1
Suspect = tuple[int, int]  # which of the two, and its position


class ConflictSearch:
    """Whatever it drops, a solve has proved the rest infeasible without. So it can stop at any moment."""

    def __init__(self, problem: Problem, limits: Limits, tuning: Tuning) -> None:
        self._problem = problem
        self._limits = limits
        self._tuning = tuning
        self._deadline = limits.work + tuning.blaming.work + tuning.blaming.share * limits.work
        self._optional: set[int] = set()
        self._suspects = [(_RULE, k) for k in range(len(problem.rules))] + [
            (_CUSTOMER, k) for k in problem.required()
        ]
        self._needed: set[Suspect] = set()  # a plan exists without it, and so also once others have gone

    def run(self, is_proved: bool) -> Conflict | None:
        """Unless it `is_proved`, the verdict may be owed to side constraints, and then there is none."""
        with suppress(Stopped, MemoryError):
            self._optional = shortcuts(self._problem, self._limits.poll)
            is_proved = is_proved or self._has_plan(self._suspects, self._tuning.blaming.work) is False
            work = self._tuning.blaming.first_trial
            while is_proved and len(self._needed) < len(self._suspects):
                self._sweep(work)
                work *= self._tuning.blaming.growth
        customers, rules = ([k for what, k in self._suspects if what == kind] for kind in (_CUSTOMER, _RULE))
        minimal = len(self._needed) == len(self._suspects)
        return Conflict(customers=customers, rules=rules, minimal=minimal) if is_proved else None

    def _sweep(self, work: float) -> None:
        """Try to drop halves, then quarters, down to single ones."""
        size = 2 * len(self._suspects)
        while size > 1:
            undecided = [suspect for suspect in self._suspects if suspect not in self._needed]
            size = (min(size, len(undecided)) + 1) // 2
            for first in range(0, len(undecided), max(size, 1)):
                dropped = set(undecided[first : first + size])
                rest = [suspect for suspect in self._suspects if suspect not in dropped]
                has_plan = self._has_plan(rest, work)
                if has_plan is False:
                    self._suspects = rest
                elif has_plan and len(dropped) == 1:
                    self._needed |= dropped

    def _has_plan(self, suspects: list[Suspect], work: float) -> bool | None:
        """None if this much work does not tell."""
        self._limits.poll()
        if self._limits.work > self._deadline:
            raise Stopped("work")
        required, rules = ({k for what, k in suspects if what == kind} for kind in (_CUSTOMER, _RULE))
        if not required:
            return True
        return has_plan(
            part_of(self._problem, required, self._optional, rules), self._limits, self._tuning, work
        )


def in_words(problem: Problem, conflict: Conflict) -> str:
    names = [problem.names[customer] for customer in conflict.customers]
    everyone = len(names) == len(problem.required()) > 2
    whom = f"all {len(names)} customers" if everyone else f"customer{'s' * (len(names) > 1)} {listed(names)}"
    fleet = f" with {counted(problem.vehicles, 'vehicle')}" * (problem.vehicles < len(names))
    rules = listed([cited(problem, position) for position in conflict.rules])
    text = f"no plan serves {whom}{fleet}" + (f" while {rules}" if rules else "")
    if len(names) + len(conflict.rules) == 1:
        return text
    rest = (
        "drop any one of these, and there is a plan for the rest"
        if conflict.minimal
        else "fewer may already conflict"
    )
    return f"{text}; {rest}"
