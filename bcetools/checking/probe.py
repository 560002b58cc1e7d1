"""Tries a partial assignment in the CP engine."""

from collections.abc import Iterator
from dataclasses import dataclass

from librt.vecs import vec

from bcetools.checking.derivation import Step, derivation
from bcetools.checking.subject import Subject
from bcetools.core.conversion import ends, numbered
from bcetools.core.cp.analysis import ArcNogood
from bcetools.core.cp.literals import arc_of, is_bound, is_used, unused, used
from bcetools.core.cp.model import Model
from bcetools.core.packed import filled, zeros
from bcetools.records import Assignment, Implied


@dataclass
class Conflict:
    """`given` has only arcs of the assignment. `first_uip`, the paper's MIP-1UIP nogood, may have others."""

    given: ArcNogood
    first_uip: ArcNogood
    steps: list[Step]


class Probe:
    """Learns nothing, so that no answer depends on an earlier question."""

    def __init__(self, subject: Subject) -> None:
        self._subject = subject
        self._model = Model(subject.whole, both_sides=True)
        self._hopeless = None
        if not self._model.engine.start():
            empty = ArcNogood(filled(0, 0), filled(0, 0))
            self._hopeless = Conflict(empty, empty, derivation(self._model, None))

    def examine(self, assignment: Assignment) -> Conflict | Implied:
        """The network has each used arc. Those go first alone, since their nogoods give the best cuts."""
        if self._hopeless is not None:
            return self._hopeless
        arcs = numbered(self._model.network, assignment)
        taken, banned = [used(arc) for arc in arcs.used], [unused(arc) for arc in arcs.unused]
        conflict = self._try(taken) or (self._try(banned + taken) if banned else None)
        if conflict is None:
            return self._implied(set(banned + taken))
        # Once more without the arcs that played no part, so that the steps do not mention them.
        needed = set(conflict.given.literals())
        return self._try([literal for literal in banned + taken if literal in needed]) or conflict

    def _try(self, literals: list[int]) -> Conflict | None:
        engine, trail = self._model.engine, self._model.trail
        engine.backtrack(0)
        for literal in literals:
            if trail.is_false(literal):
                return self._analysed(literals, literal)
            if not trail.is_true(literal) and not engine.assume(literal):
                return self._analysed(literals, None)
        return None

    def _analysed(self, literals: list[int], refuted: int | None) -> Conflict:
        # As flows, the assignment satisfies its own literals only, so analysis explains the others away.
        flows = vec[float]([0.5] * self._model.network.arcs)
        for literal in literals:
            flows[arc_of(literal)] = float(is_used(literal))
        analysis, nogoods = self._model.analysis, []
        for point in (flows, zeros(0)):
            if refuted is None:
                analysis.first_uip()
            else:
                analysis.refute(refuted)
            nogood = analysis.in_arcs(point)
            assert nogood is not None, "every decision is on an arc"
            nogoods.append(nogood)
        return Conflict(nogoods[0], nogoods[1], derivation(self._model, refuted))

    def _implied(self, given: set[int]) -> Implied:
        """Leaves out the arcs that are impossible whatever the assignment, and the windows that stand."""
        model, trail = self._model, self._model.trail
        implied = Implied()
        for entry in range(trail.size):
            literal = trail.literals[entry]
            if is_bound(literal) or literal in given:
                continue
            if is_used(literal):
                implied.used.append(ends(model.network, arc_of(literal)))
            elif trail.levels[entry] > 0:
                implied.unused.append(ends(model.network, arc_of(literal)))
        implied.used.sort()
        implied.unused.sort()
        implied.windows = list(self._windows())
        return implied

    def _windows(self) -> Iterator[tuple[int, float, float | None]]:
        times, trail = self._model.times, self._model.trail
        problem, nodes = self._subject.problem, self._subject.instance.nodes
        # A missing deadline is a far horizon to the engine, and latest times drawn from that mean nothing.
        deadlines_are_real = all(node.due is not None for node in nodes)
        deadlines_are_real &= all(vehicle.end is not None for vehicle in problem.fleet)
        for customer in range(1, problem.customers + 1):
            earliest, latest = trail.lower(times.of(customer)), trail.upper(times.of(customer))
            closes_sooner = deadlines_are_real and latest < problem.due[customer]
            if earliest > problem.ready[customer] or closes_sooner:
                due = problem.unscaled(latest) if closes_sooner else nodes[customer].due
                yield customer, problem.unscaled(earliest), due
