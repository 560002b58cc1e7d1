"""Checks what the CP model and the cuts claim against every solution of an instance."""

from collections import Counter
from unittest.mock import patch

import numpy as np

from bcetools.core.conversion import cut_record, ends
from bcetools.core.cp.engine import Propagator
from bcetools.core.cp.literals import arc_of, is_bound, is_used, negation, value_of, variable_of
from bcetools.core.cp.model import Model
from bcetools.core.cp.trail import CLAUSE, DECISION, OBJECTIVE
from bcetools.core.tuning import Tuning
from bcetools.monitor import Monitor
from bcetools.problem.scaled import scaled
from bcetools.solving.run import Run


def assert_valid(solutions, network, cut):
    record = cut_record(network, cut)
    assert len({(tail, head) for tail, head, _ in record.terms}) == len(record.terms)
    assert solutions.breaking(record.terms, record.at_least) is None, record


class Auditor(Propagator):
    """Infers nothing. A reason together with its negated conclusion must leave no solution."""

    def __init__(self, model, solutions):
        super().__init__("auditor")
        self.model = model
        self.solutions = solutions
        self.seen = Counter()
        self.counters = {}  # the master's rows, by variable
        self.cheaper_than = lambda: None
        self._checked = set()
        problem = scaled(solutions.instance)
        size = len(problem.demand)
        travel = problem.distance + np.array(problem.service)[:, None]
        self._resources = [
            (model.times, travel, problem.ready, problem.due),
            (model.loads, np.tile(problem.demand, (size, 1)), problem.demand, [problem.capacity] * size),
        ]
        # It goes first, to see each entry before a conflict takes it off the trail.
        model.engine.add(self)
        model.engine.propagators.insert(0, model.engine.propagators.pop())

    def propagate(self, start, end):
        trail = self.model.trail
        for entry in range(start, end):
            literal, cause, reason = trail.literals[entry], trail.causes[entry], list(trail.reason(entry))
            if cause == DECISION:
                self.seen[f"decision on {self._subject(literal)}"] += 1
                continue
            name = {CLAUSE: "clause", OBJECTIVE: "objective"}.get(cause)
            self.seen[name or self.model.engine.propagators[cause].name] += 1
            assert all(trail.is_true(premise) and trail.entry_of(premise) < entry for premise in reason)
            self.refute([*reason, negation(literal)])
        return True

    def backtrack(self):
        if self.model.trail.conflict.size > 0:
            self.refute(self.model.trail.conflict.copy())

    def audit_clauses(self):
        for nogood in self.model.engine.clauses.nogoods():
            self.refute(nogood)
            self.seen.update(f"clause on {self._subject(literal)}" for literal in nogood)

    def refute(self, literals):
        key = frozenset(literals)
        if key not in self._checked:
            self._checked.add(key)
            left = self.satisfying(key)
            assert len(left) == 0, (list(map(self._text, key)), self.solutions.routes(left[0]))

    def satisfying(self, literals):
        """The solutions that have times and loads to make all the literals true."""
        network, solutions = self.model.network, self.solutions
        arcs = [(ends(network, arc_of(one)), is_used(one)) for one in literals if not is_bound(one)]
        numbers = solutions.agreeing(
            [arc for arc, used in arcs if used], [arc for arc, used in arcs if not used], self.cheaper_than()
        )
        bounds = [(variable_of(one), value_of(one)) for one in literals if is_bound(one)]
        for amounts, step, least, most in self._resources:
            ours = [bound for bound in bounds if amounts.first <= bound[0] <= amounts.last + 1]
            if ours and len(numbers) > 0:
                numbers = self._within(numbers, amounts, ours, step, np.array(least), np.array(most))
        for variable, value in bounds:
            if variable > self.model.loads.last + 1:
                row = self.counters[variable & ~1]
                terms = [(*ends(network, arc), k) for arc, k in zip(row.arcs, row.coefficients, strict=True)]
                counts = solutions.totals(terms)[numbers] + row.offset
                numbers = numbers[(-counts if variable & 1 else counts) >= value]
        return numbers

    def _within(self, numbers, amounts, bounds, step, least, most):
        for variable, value in bounds:
            node = (variable - amounts.first) >> 1
            if node in (0, len(least)):  # the depot's two variables are constants
                constant = most[0] if node else least[0]
                numbers = numbers if (-constant if variable & 1 else constant) >= value else numbers[:0]
            elif variable & 1:
                most[node] = min(most[node], -value)
            else:
                least[node] = max(least[node], value)
        return self.solutions.within(numbers, step, least, most)

    def _subject(self, literal):
        if not is_bound(literal):
            return "an arc"
        variable, model = variable_of(literal) & ~1, self.model
        return (
            "a time"
            if variable <= model.times.last
            else "a load"
            if variable <= model.loads.last
            else "a count"
        )

    def _text(self, literal):
        if is_bound(literal):
            return f"{self._subject(literal)}: variable {variable_of(literal)} >= {value_of(literal)}"
        return f"{'' if is_used(literal) else 'not '}{ends(self.model.network, arc_of(literal))}"


class AuditedRun(Run):
    """A solve in which each explanation, clause, nogood and cut is checked. `seen` counts their kinds."""

    auditor = Auditor

    def __init__(self, solutions, settings, tuning=None):
        self.solutions = solutions
        self.seen = Counter()
        self._auditors = []
        monitor = Monitor(
            should_stop=self._note_counters, on_nogood=self._audit_nogood, on_cut=self._audit_cut
        )
        super().__init__(scaled(solutions.instance), settings, (), monitor, tuning or Tuning())

    def solve(self, initial):
        with patch("bcetools.solving.run.Model", self._audited_model):
            super().solve(initial)
        assert self._auditors or self.bounds.search is None
        for auditor in self._auditors:
            auditor.audit_clauses()

    def _audited_model(self, *arguments):
        model, grid = Model(*arguments), self.network.grid
        auditor = self.auditor(model, self.solutions)
        auditor.seen = self.seen
        auditor.cheaper_than = lambda: self.incumbent.cost * grid if model.rests_on_incumbent else None
        self._auditors.append(auditor)
        return model

    def _note_counters(self):
        if self.bounds.search is not None:
            rows = self.bounds.search.master.rows
            self._auditors[-1].counters |= {row.variable: row for row in rows.active + rows.pending}
        return False

    def _audit_nogood(self, nogood):
        assert len(self.solutions.agreeing(nogood.used, nogood.unused, nogood.cheaper_than)) == 0, nogood
        self.seen["nogood" if nogood.cheaper_than is None else "nogood for cheaper solutions"] += 1

    def _audit_cut(self, cut):
        assert self.solutions.breaking(cut.terms, cut.at_least, cut.cheaper_than) is None, cut
        self.seen[f"{cut.kind} cut"] += 1
        if cut.kind == "general" and {coefficient for _, _, coefficient in cut.terms} == {-1, 1}:
            self.seen["general cut with both signs"] += 1
