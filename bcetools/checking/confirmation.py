"""Proves a nogood, by propagation and a bounded search for a solution that breaks it."""

from collections.abc import Iterator
from itertools import chain

from bcetools.checking.arcs import around, tours
from bcetools.checking.subject import Subject
from bcetools.checking.timetables import Timetable, assignment_of
from bcetools.core.conversion import ends, numbered
from bcetools.core.cp.literals import used
from bcetools.core.cp.model import Model
from bcetools.problem.evaluation import types_for, violations_of
from bcetools.problem.route_rules import can_drive
from bcetools.records import Assignment, Routes


class Prover:
    """What it learns holds for every solution, whatever its cost, and serves the later nogoods too."""

    def __init__(self, subject: Subject) -> None:
        self._model = Model(subject.reduced, both_sides=True)
        self._hopeless = not self._model.engine.start()
        self._problem = subject.problem
        self._budget = 0

    def accept(self, nogood: Assignment) -> None:
        """Remember a nogood that is proved. Its used arcs must be in the reduced network."""
        self._model.engine.clauses.learn(numbered(self._model.network, nogood).literals())

    def prove(self, nogood: Assignment, budget: int) -> bool | Routes:
        """True if it holds, routes if they break it, and False if `budget` decisions tell neither.

        The engine lets any vehicle do what some vehicle can, so the routes that it finds are checked.
        """
        self._budget = budget
        whole = tours(nogood.used)
        if whole is not None and any(map(self._is_undrivable, whole.routes)):
            return True
        while not isinstance(found := self._attempt(nogood), bool):
            if violations_of(self._problem, found):
                culprits = [route for route in found if self._is_undrivable(route)][:1] or found
                self.accept(Assignment(used=[arc for route in culprits for arc in around([0, *route])]))
                continue
            timetable = Timetable(self._problem, found, types_for(self._problem, found), True, {})
            if not timetable.refutations:
                return not timetable.given_up and found
            self.accept(assignment_of(self._problem, timetable.refutations[0]))
        return found

    def _is_undrivable(self, route: list[int]) -> bool:
        return not any(can_drive(self._problem, vehicle, route) for vehicle in self._problem.fleet)

    def _attempt(self, nogood: Assignment) -> bool | Routes:
        engine, trail = self._model.engine, self._model.trail
        engine.backtrack(0)
        self._hopeless = self._hopeless or not engine.settle()
        if self._hopeless:
            return True
        for literal in numbered(self._model.network, nogood).literals():
            if trail.is_false(literal) or not (trail.is_true(literal) or engine.assume(literal)):
                return True
        return self._search(list(dict.fromkeys(chain(*nogood.used, *nogood.unused))))

    def _search(self, suspects: list[int]) -> bool | Routes:
        model, engine, trail = self._model, self._model.engine, self._model.trail
        assumed = trail.level
        while (arc := next(self._open_arcs(suspects), None)) is not None:
            if self._budget <= 0:
                return False
            self._budget -= 1
            consistent = engine.assume(used(arc))
            while not consistent:
                if trail.level == assumed:
                    self._hopeless = assumed == 0
                    return True
                engine.clauses.learn(model.analysis.first_uip())
                engine.backtrack(trail.level - 1)
                consistent = engine.settle()
                suspects = [*ends(model.network, arc), *suspects]
        network = model.network
        found = tours([ends(network, arc) for arc in range(network.arcs) if trail.is_used(arc)])
        assert found is not None, "every customer has its two arcs"
        return found.routes

    def _open_arcs(self, suspects: list[int]) -> Iterator[int]:
        """For each end of a customer that is open, the suspects first: its shortest arc, the depot's last."""
        model, cost = self._model, self._model.network.cost
        for customer in chain(suspects, range(1, model.network.size)):
            for degree in (model.successors, model.predecessors):
                if customer > 0 and degree.chosen(customer) < 0:
                    heads = degree.graph.head
                    free = (arc for arc in degree.graph.leaving[customer] if model.trail.is_free(arc))
                    yield min((heads[arc] == 0, cost[arc], arc) for arc in free)[-1]
