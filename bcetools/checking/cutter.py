"""From nogood records to cuts that hold for every solution of the instance."""

from dataclasses import dataclass, field
from functools import cached_property

from librt.vecs import vec
from mypy_extensions import i64

from bcetools.checking import arcs
from bcetools.checking.confirmation import Prover
from bcetools.checking.subject import Subject
from bcetools.core.conversion import cut_record, ends, numbered
from bcetools.core.cuts.general import plain_cut
from bcetools.core.cuts.nogood import classify, cuts_from
from bcetools.core.network import Network
from bcetools.problem.planning import Plan, plan_for
from bcetools.records import Assignment, Cut, Instance, Nogood, Routes


@dataclass
class Outcome:
    """A nogood's cuts, or else the `doubt` about it. A nogood that says nothing has neither."""

    arcs: Assignment
    cuts: list[Cut] = field(default_factory=list)
    doubt: str | None = None
    counterexample: Routes | None = None
    rests_on_cost: bool = False


class Cutter:
    """`budget` is the decisions that the search may take to confirm one nogood."""

    def __init__(self, instance: Instance, strengthen: bool, budget: int) -> None:
        self.subject = Subject(instance)
        self._strengthen = strengthen
        self._budget = budget

    def cut(self, nogood: Nogood) -> Outcome:
        assignment = arcs.tidied(nogood, self.subject.problem)
        if arcs.contradictions(assignment):
            return Outcome(assignment)
        reduced = self.subject.reduced
        if loops := arcs.loops(assignment.used, self.subject.problem):
            cuts = [Cut(kind="subtour", terms=[(*loops[0], -1)], at_least=0)]
        elif barred := [arc for arc in assignment.used if self.subject.whole.arc(*arc) < 0]:
            cuts = [Cut(kind="path", terms=[(*barred[0], -1)], at_least=0)]
        elif impossible := [arc for arc in assignment.used if reduced.arc(*arc) < 0]:
            whole = self.subject.whole
            kind = classify(whole, numbered(whole, assignment))[0]
            if kind != "general":
                cuts = self._cuts(whole, assignment)
            else:  # only the narrowed windows rule the arc out
                plain = Assignment(used=impossible[:1]) if self._strengthen else assignment
                cuts = [cut_record(whole, plain_cut("path", numbered(whole, plain)))]
        else:
            # A path or a subtour is recognised by its own times, loads or cycle, which is proof enough.
            if classify(reduced, numbered(reduced, assignment))[0] == "general":
                proof = self._prover.prove(assignment, self._budget)
                if proof is not True:
                    return self._unconfirmed(assignment, nogood.cheaper_than, proof)
            self._prover.accept(assignment)
            cuts = self._cuts(reduced, assignment)
        for cut in cuts:
            cut.cheaper_than = nogood.cheaper_than
        return Outcome(assignment, cuts)

    @cached_property
    def _prover(self) -> Prover:
        return Prover(self.subject)

    def _cuts(self, network: Network, assignment: Assignment) -> list[Cut]:
        nogood = numbered(network, assignment)
        kind, path = classify(network, nogood)
        if not self._strengthen:
            whole = self.subject.whole
            return [cut_record(whole, plain_cut(kind, numbered(whole, assignment)))]
        size = len(assignment.used) + len(assignment.unused)
        inequalities = cuts_from(network, nogood, True)
        cuts: list[Cut] = []
        for number, inequality in enumerate(inequalities):
            cut = cut_record(network, inequality)
            cut.terms = [
                term for term in cut.terms if term[2] < 0 or self.subject.reduced.arc(*term[:2]) >= 0
            ]
            if kind != "general":
                size = _exits(network, kind, path, backward=2 * number >= len(inequalities))
            cut.dropped = size - len(cut.terms)
            if all(cut.terms != other.terms for other in cuts):
                cuts.append(cut)
        return cuts

    def _unconfirmed(self, assignment: Assignment, below: float | None, proof: bool | Routes) -> Outcome:
        if not isinstance(proof, bool):
            problem = self.subject.problem
            plan = plan_for(problem, proof)
            assert isinstance(plan, Plan), "the prover has checked its routes"
            cost = plan.cost
            if below is None or problem.unscaled_cost(cost) < below:
                doubt = f"it is false: a solution of cost {problem.cost_text(cost)} breaks it"
                return Outcome(assignment, doubt=doubt, counterexample=proof)
        if below is not None:
            doubt = f"it is claimed only for costs below {below:.15g}, which takes the solver to check"
            return Outcome(assignment, doubt=doubt, rests_on_cost=True)
        return Outcome(assignment, doubt=f"{self._budget} search nodes did not settle it; see --search-nodes")


def _exits(network: Network, kind: str, path: vec[i64], backward: bool) -> int:
    """The terms of the unstrengthened form: Δ+ of Section 4 or its mirror image, with every arc counted."""
    if kind == "subtour":
        return len(path) * (network.size - len(path))
    starts = [ends(network, arc)[backward] for arc in path]
    return sum(network.size - 2 if node else 1 for node in starts)
