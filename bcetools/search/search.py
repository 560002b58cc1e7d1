"""Branch-and-Check with Explanations: Figure 3."""

from collections.abc import Callable
from typing import Final, final

from mypy_extensions import i64

from bcetools.cp.literals import negation
from bcetools.cuts.flows import EPSILON
from bcetools.limits import Limits, Stopped
from bcetools.master.master import Master
from bcetools.packed import HUGE
from bcetools.plan import Plan
from bcetools.search.branching import Brancher, MostActive, MostFractional, unsettled_arc
from bcetools.search.checker import Checker
from bcetools.search.cutset_branching import Cutset
from bcetools.search.incumbent import Incumbent
from bcetools.search.separation import Separation
from bcetools.search.strong_branching import Strong
from bcetools.search.tree import Node, Tree
from bcetools.search.window_branching import Window

# Beyond the paper, a dive also ends where the bound has used up this share of the gap.
DIVE_SHARE: Final = 0.5
REVISIT_NODES: Final = 100  # at least, between solves of the root


def brancher(plan: Plan, checker: Checker) -> Brancher:
    master = checker.master
    if plan.branching == "activity":
        return MostActive(master, checker.activity)
    if plan.branching == "fractional":
        return MostFractional(master)
    if plan.branching == "cutset":
        return Cutset(master)
    if plan.branching == "window":
        return Window(master)
    return Strong(master, 6, 2) if master.is_quick() else Strong(master, 16, 3)  # dear nodes pay for trials


@final
class Search:
    def __init__(
        self, plan: Plan, checker: Checker, incumbent: Incumbent, limits: Limits, bound: i64
    ) -> None:
        self.nodes: i64 = 0
        self.checker = checker
        self.master: Master = checker.master
        self.incumbent = incumbent
        self.after_lp: Callable[[], None] | None = None  # where a heuristic takes its turn
        self._plan = plan
        self._separation = Separation(plan, checker, limits)
        self._brancher = brancher(plan, checker)
        self._limits = limits
        self._tree = Tree(bound)
        self._current: Node | None = None
        self._floor = bound  # holds at every node
        self._revisit_at: i64 = 2
        self._use_objective = plan.has("objective")
        self._learn_from_lp = plan.has("lp-nogoods")

    def run(self) -> None:
        """Search until no node is open, or `Stopped` is raised."""
        tree = self._tree
        while tree.start_dive():  # step 1
            self._revisit_root()
            budget = self._plan.dive_nodes
            while tree.dive:
                self._check_limits()
                node = self._enter(tree.dive.pop())
                branched = node.bound < self.incumbent.cost and self.evaluate(node) and self._branch(node)
                self._leave(node)
                budget -= 1
                if self._ends_dive(budget <= 0 and not branched):  # step 5b
                    break

    def evaluate(self, node: Node) -> bool:
        """Steps 2 to 4. False if the node has no solution that beats the incumbent."""
        checker, master = self.checker, self.master
        self.nodes += 1
        if not checker.move_to(node.decisions()) or not checker.propagate(master.restore(node.inheritance)):
            return False
        self._separation.begin(node.depth)
        while checker.propagate():  # step 2
            if not self._solve_lp():  # step 3
                return False
            fixed = checker.model.trail.size
            if self._use_objective and not checker.propagate(master.tighten(self.incumbent.cost)):
                return False
            if checker.model.trail.size > fixed and not self._flows_agree():
                continue
            if checker.probe(self._plan.probe_zeros):  # step 4
                continue
            self._offer_flows()  # step 5
            if master.bound >= self.incumbent.cost:
                return False
            if not self._separation.separate(self.incumbent.cost):
                return True
        return False

    def take_counts(self, earlier: "Search") -> None:
        """Go on counting from a search that had another master."""
        self.nodes = earlier.nodes - 1  # its root is ours
        self.checker.nogoods, self.checker.cuts = earlier.checker.nogoods, earlier.checker.cuts

    def bound(self) -> i64:
        """No solution costs less."""
        current: i64 = HUGE if self._current is None else max(self._current.bound, self.master.bound)
        return min(max(min(self._tree.bound(), current), self._floor), self.incumbent.cost)

    def _revisit_root(self) -> None:
        """Between dives the root's LP is solved again, since the cuts found since then raise every bound."""
        checker, master = self.checker, self.master
        checker.model.engine.backtrack(0)
        if self.nodes >= self._revisit_at and master.is_quick():
            self._revisit_at = self.nodes + REVISIT_NODES
            master.bound = self._floor
            if checker.propagate() and master.solve(self.incumbent.cost) and self._use_objective:
                checker.propagate(master.tighten(self.incumbent.cost))
            self._floor = HUGE if checker.exhausted else master.bound

    def _enter(self, node: Node) -> Node:
        self._current = node
        node.bound = max(node.bound, self._floor)
        self.master.bound = node.bound
        return node

    def _leave(self, node: Node) -> None:
        node.bound = max(node.bound, self.master.bound)
        node.inheritance = None
        self._current = None
        if self.checker.exhausted:
            self._tree.close_all()

    def _solve_lp(self) -> bool:
        master, cutoff = self.master, self.incumbent.cost
        if not master.solve(cutoff):
            if self._learn_from_lp and master.explain(cutoff):
                self.checker.learn_from_lp()
            return False
        if self.after_lp is not None:
            self.after_lp()
            if self.incumbent.cost < cutoff:
                master.offer(self.incumbent.routes or [])
        self._check_gap()
        return master.bound < self.incumbent.cost

    def _flows_agree(self) -> bool:
        flows, trail = self.master.flows, self.checker.model.trail
        for arc in flows.arcs.copy():
            if flows.value[arc] > EPSILON and trail.is_unused(arc):
                return False
        return True

    def _offer_flows(self) -> None:
        flows, network = self.master.flows, self.master.network
        if len(flows.fractional()) == 0:
            routes = [[int(network.head[arc]) for arc in path] for path in flows.paths(1 - EPSILON)]
            self.incumbent.offer([route[:-1] for route in routes], "search")

    def _branch(self, node: Node) -> bool:
        """Step 5a. The child that takes the chosen literal is explored first."""
        master = self.master
        literal = self._brancher.choose(self.incumbent.cost)
        if literal is None:
            literal = unsettled_arc(master)
        if literal is None:
            self._offer_trail()
            return False
        bound, inheritance = max(node.bound, master.bound), master.save()
        self._tree.dive.append(Node(node, negation(literal), bound, inheritance))
        self._tree.dive.append(Node(node, literal, bound, inheritance))
        return True

    def _offer_trail(self) -> None:
        """Every arc is fixed, so the node is one solution."""
        model = self.checker.model
        self.master.flows.clear()
        for arc in range(model.network.arcs):
            if model.trail.is_used(arc):
                self.master.flows.add(arc, 1.0)
        self._offer_flows()

    def _ends_dive(self, spent: bool) -> bool:
        """When open nodes fill the memory, dives run to their end, which adds no more of them."""
        return (
            (spent or self._strayed()) and not self._tree.is_crowded() and not self._limits.memory_is_tight()
        )

    def _strayed(self) -> bool:
        if self._plan.paper or self.incumbent.routes is None or not self._tree.dive:
            return False
        least = max(self._tree.bound(), self._floor)
        return float(self._tree.dive[-1].bound - least) > DIVE_SHARE * float(self.incumbent.cost - least)

    def _check_limits(self) -> None:
        self._limits.poll()
        if self.bound() < self.incumbent.cost:
            self._check_gap()
            if self._plan.node_limit is not None and self.nodes >= self._plan.node_limit:
                raise Stopped("node_limit")

    def _check_gap(self) -> None:
        cost = self.incumbent.cost
        gap = cost - self.bound()
        if self.incumbent.routes is not None and gap > 0 and float(gap) <= self._plan.gap * float(cost):
            raise Stopped("gap")
