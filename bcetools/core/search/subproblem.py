"""The CP subproblem at work: it propagates nodes and probes LP solutions, and turns failures into cuts."""

from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

from bcetools.core.conversion import nogood_of
from bcetools.core.cp.analysis import ArcNogood
from bcetools.core.cp.literals import unused, used
from bcetools.core.cuts.cut import MIN_VIOLATION, Inequality
from bcetools.core.cuts.flows import EPSILON, Flows
from bcetools.core.cuts.nogood import cuts_from
from bcetools.core.master.master import Master
from bcetools.core.packed import Stack, zeros
from bcetools.problem.planning import Refutation

HEAVY: Final = 0.5 + EPSILON
# Probing the zeros mostly yields general cuts of hundreds of terms, which slow the LP and hardly move it.
# So long ones are dropped, and after each probe that gives no cut, more LP solutions are passed over.
MAX_GENERAL_CUT: Final = 12
MAX_ZEROS_PAUSE: Final = 15
MAX_LP_NOGOOD: Final = 30  # literals; longer ones cost more to watch than they save


@final
class Subproblem:
    def __init__(self, master: Master) -> None:
        model = master.model
        self.model = model
        self.master = master
        self.activity = zeros(model.network.arcs)  # by arc: its nogoods. Decaying the count gave worse routes
        self.exhausted = False  # the root has failed: no solution of interest is left anywhere
        self.nogoods: i64 = 0
        self.cuts: dict[str, int] = {}
        self._limits = master.limits
        self._strengthen = master.strategy.strengthen
        self._proof = master.proof  # which has no rule for nogoods
        self._zeros_pause: i64 = 0
        self._zeros_wait: i64 = 0

    def move_to(self, decisions: vec[i64]) -> bool:
        """Make these the trail's decisions, keeping the levels that it has in common with them."""
        engine, trail = self.model.engine, self.model.trail
        common: i64 = 0
        while (
            common < min(trail.level, len(decisions)) and trail.decisions.items[common] == decisions[common]
        ):
            common += 1
        engine.backtrack(common)
        if not self.propagate():
            return False
        for literal in decisions[common:]:
            if trail.is_false(literal):
                if self._proof is not None:
                    self._proof.current.refute()
                return False
            trail.decide(literal)
            if not self.propagate():
                return False
        return True

    def propagate(self, consistent: bool = True) -> bool:
        """Step 2. On a conflict, found here or by the caller: learn from it, and leave the level."""
        if consistent and self.model.engine.settle():
            return True
        if self._proof is None:
            self._learn_from_conflict(None)
        else:
            self._proof.current.refute()
        self._leave_level()
        return False

    def learn_from_lp(self) -> None:
        """The trail's conflict says why the LP is infeasible or too dear."""
        nogood = self.model.analysis.first_uip()
        if len(nogood) <= MAX_LP_NOGOOD:
            self.model.engine.clauses.learn(nogood)
        in_arcs = self.model.analysis.in_arcs(zeros(0))
        if in_arcs is not None and len(in_arcs.used) + len(in_arcs.unused) <= MAX_LP_NOGOOD:
            self._note(in_arcs)

    def learn(self, refutation: Refutation) -> bool:
        """The LP's routes have failed the scheduling check. True if that gave a cut."""
        nogood = nogood_of(self.model.network, refutation)
        return nogood is not None and self._cut_from(nogood, self.master.flows, EPSILON)

    def probe(self, zeros_too: bool) -> bool:
        """Step 4: try the LP's integral values in the CP model. True if that gave a cut."""
        if self._proof is not None:
            return False
        flows, trail = self.master.flows, self.model.trail
        level = trail.level
        cut = False
        for path in flows.paths(1 - EPSILON):
            for arc in path:
                cut |= self._try(used(arc), flows, EPSILON)
            self._limits.poll(1e-8 * float(len(path) * self.model.network.size))
        if zeros_too and not cut:
            self._zeros_wait -= 1
            if self._zeros_wait < 0:
                cut = self._probe_zeros(flows)
                self._zeros_pause = 0 if cut else min(2 * self._zeros_pause + 1, MAX_ZEROS_PAUSE)
                self._zeros_wait = self._zeros_pause
        self.model.engine.backtrack(level)
        return cut

    def probe_heavy(self) -> bool:
        """Try each path of heavy arcs, whose nogood may cut off the flows before they are integral."""
        flows, level = self.master.flows, self.model.trail.level
        cut = False
        for path in flows.paths(HEAVY):
            for arc in path:
                cut |= self._try(used(arc), flows, MIN_VIOLATION)
            self.model.engine.backtrack(level)
            self._limits.poll(1e-8 * float(len(path) * self.model.network.size))
        return cut

    def add_cut(self, cut: Inequality) -> bool:
        """The third channel. False if the LP has the cut already."""
        if not self.master.rows.add_cut(cut):
            return False
        self.cuts[cut.kind] = self.cuts.get(cut.kind, 0) + 1
        self.master.listener.on_cut(cut)
        return True

    def _probe_zeros(self, flows: Flows) -> bool:
        """All at once, which is quick; on a conflict one by one, as analysis needs a level for each."""
        engine, trail = self.model.engine, self.model.trail
        level = trail.level
        idle = Stack()
        for arc in range(self.model.network.arcs):
            if not trail.is_unused(arc) and flows.value[arc] < EPSILON:
                idle.push(unused(arc))
        literals = idle.copy()
        self._limits.poll(4e-8 * float(len(literals)))
        if len(literals) == 0 or engine.assume_all(literals):
            return False
        engine.backtrack(level)
        for literal in literals:
            if self._try(literal, flows, EPSILON):
                return True
            if not trail.is_true(literal):
                return False
            if trail.level & 1023 == 0:
                self._limits.poll(1e-4)
        return False

    def _try(self, literal: i64, flows: Flows, least_violation: float) -> bool:
        """Assume a literal if it is consistent. True if it is not, and that gave a violated cut."""
        engine, trail = self.model.engine, self.model.trail
        if trail.is_true(literal):
            return False
        if trail.is_false(literal):
            self.model.analysis.refute(literal)
            return self._learn_in_arcs(flows, least_violation)
        if engine.assume(literal):
            return False
        cut = self._learn_from_conflict(flows, least_violation)
        engine.backtrack(trail.level - 1)
        return cut

    def _learn_from_conflict(self, flows: Flows | None, least_violation: float = 0.0) -> bool:
        self.model.engine.clauses.learn(self.model.analysis.first_uip())
        return self._learn_in_arcs(flows, least_violation)

    def _learn_in_arcs(self, flows: Flows | None, least_violation: float) -> bool:
        nogood = self.model.analysis.in_arcs(zeros(0) if flows is None else flows.value)
        return nogood is not None and self._cut_from(nogood, flows, least_violation)

    def _cut_from(self, nogood: ArcNogood, flows: Flows | None, least_violation: float) -> bool:
        added = False
        self._limits.poll(self.model.network.take_work())
        for cut in cuts_from(self.model.network, nogood, self._strengthen):
            if len(nogood.unused) > MAX_GENERAL_CUT and cut.kind == "general":
                continue
            if flows is None or cut.violation(flows) > least_violation:
                added |= self.add_cut(cut)
        if added:
            self.model.engine.clauses.learn(nogood.literals())
            self._note(nogood)
        return added

    def _note(self, nogood: ArcNogood) -> None:
        self.nogoods += 1
        for arcs in (nogood.used, nogood.unused):
            for arc in arcs:
                self.activity[arc] += 1.0
        self.master.listener.on_nogood(nogood)

    def _leave_level(self) -> None:
        if self.model.trail.level == 0:
            self.exhausted = True
        else:
            self.model.engine.backtrack(self.model.trail.level - 1)
