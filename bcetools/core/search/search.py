"""Branch-and-Check with Explanations: Figure 3."""

from typing import final

from mypy_extensions import i64

from bcetools.core.cp.literals import negation
from bcetools.core.cuts.flows import EPSILON
from bcetools.core.limits import Stopped
from bcetools.core.master.master import Master
from bcetools.core.master.proof import ProofNode
from bcetools.core.packed import HUGE
from bcetools.core.search.branching import Brancher, MostActive, MostFractional, unsettled_arc
from bcetools.core.search.cutset_branching import Cutset
from bcetools.core.search.incumbent import Incumbent
from bcetools.core.search.route_probing import RouteProbing
from bcetools.core.search.separation import Separation
from bcetools.core.search.strong_branching import Strong
from bcetools.core.search.subproblem import Subproblem
from bcetools.core.search.tree import Node, Tree
from bcetools.core.search.window_branching import Window
from bcetools.core.strategy import Strategy


def brancher(strategy: Strategy, subproblem: Subproblem) -> Brancher:
    master = subproblem.master
    if strategy.branching == "activity":
        return MostActive(master, subproblem.activity)
    if strategy.branching == "fractional":
        return MostFractional(master)
    if strategy.branching == "cutset":
        return Cutset(master)
    if strategy.branching == "window":
        return Window(master)
    return Strong(master)


@final
class Search:
    def __init__(self, master: Master, incumbent: Incumbent, bound: i64) -> None:
        strategy, limits, subproblem = master.strategy, master.limits, Subproblem(master)
        self._dive_share: float = strategy.tuning.branching.dive_share
        self._revisit_nodes: i64 = strategy.tuning.branching.revisit_nodes
        self.nodes: i64 = 0
        self.subproblem = subproblem
        self.master = master
        self.incumbent = incumbent
        self._strategy = strategy
        self._separation = Separation(strategy, subproblem, limits)
        self._probing = RouteProbing(master)
        self._brancher = brancher(strategy, subproblem)
        self._limits = limits
        self.tree = Tree(bound)
        self._current: Node | None = None
        self._floor = bound  # holds at every node
        self._revisit_at: i64 = 2
        self._use_objective = strategy.has("objective")
        self._learn_from_lp = strategy.has("lp-nogoods")

    def run(self) -> None:
        """Search until no node is open. If the listener raised, another call takes up the node it was in."""
        tree = self.tree
        self._put_back()
        while self._start_dive():  # step 1
            self._revisit_root()
            budget = self._strategy.dive_nodes
            while tree.dive:
                self._check_limits()
                node = self._enter(tree.dive.pop())
                self.master.listener.on_node()
                branched = node.bound < self.incumbent.cost and self.evaluate(node) and self._branch(node)
                self._leave(node)
                budget -= 1
                if self._ends_dive(budget <= 0 and not branched):  # step 5b
                    break

    def evaluate(self, node: Node) -> bool:
        """Steps 2 to 4. False if the node has no solution that beats the incumbent."""
        subproblem, master = self.subproblem, self.master
        self.nodes += 1
        if not subproblem.move_to(node.decisions()) or not subproblem.propagate(
            master.restore(node.warm_start)
        ):
            return False
        self._separation.begin(node.depth)
        self._probing.begin(node.depth)
        while subproblem.propagate():  # step 2
            if not self._solve_lp():  # step 3
                return False
            fixed = subproblem.model.trail.size
            if self._use_objective and not subproblem.propagate(master.tighten(self.incumbent.cost)):
                return False
            self._let_listen()
            if master.bound >= self.incumbent.cost:
                return False
            if subproblem.model.trail.size > fixed and not self._flows_agree():
                continue
            if subproblem.probe(self._strategy.probe_zeros) or not self._offer_flows():  # steps 4 and 5
                continue
            if master.bound >= self.incumbent.cost:
                return False
            if not self._probing.separate() | self._separation.separate(self.incumbent.cost):
                return True
        return False

    def keep_only(self, node: Node) -> None:
        """In a worker: leave all other nodes to the solve, and keep of them only their bound."""
        others = Node(None, 0, self.bound(), None)
        self.tree.close_all()
        self.tree.dive, self.tree.lent, self._current = [node], [others], None
        self._revisit_at = HUGE

    def open_nodes(self) -> list[Node]:
        """After `run` has been left."""
        self._put_back()
        return self.tree.waiting()

    def _put_back(self) -> None:
        if self._current is not None:
            self._current.bound = max(self._current.bound, self.master.bound)
            self.tree.dive.append(self._current)
            self._current = None

    def _start_dive(self) -> bool:
        while not self.tree.start_dive():
            if not self.tree.lent:
                return False
            self.master.listener.on_idle()
        return True

    def take_counts(self, other: "Search") -> None:
        """Go on counting from a search that has another master, and was left within a node."""
        self.nodes = other.nodes - 1
        self.subproblem.nogoods, self.subproblem.cuts = other.subproblem.nogoods, other.subproblem.cuts

    def bound(self) -> i64:
        """No solution costs less."""
        current: i64 = HUGE if self._current is None else max(self._current.bound, self.master.bound)
        return min(max(min(self.tree.bound(), current), self._floor), self.incumbent.cost)

    def _revisit_root(self) -> None:
        """Between dives the root's LP is solved again, since the cuts found since then raise every bound."""
        subproblem, master = self.subproblem, self.master
        subproblem.model.engine.backtrack(0)
        if self.nodes >= self._revisit_at and master.is_quick():
            self._revisit_at = self.nodes + self._revisit_nodes
            master.bound = self._floor
            if subproblem.propagate() and master.solve(self.incumbent.cost) and self._use_objective:
                subproblem.propagate(master.tighten(self.incumbent.cost))
            self._floor = HUGE if subproblem.exhausted else master.bound

    def _enter(self, node: Node) -> Node:
        self._current = node
        node.bound = max(node.bound, self._floor)
        self.master.bound = node.bound
        if self.master.proof is not None:
            self.master.proof.current = node.proof or self.master.proof.root
        return node

    def _leave(self, node: Node) -> None:
        node.bound = max(node.bound, self.master.bound)
        node.warm_start = None
        self._current = None
        if self.subproblem.exhausted:
            self.tree.close_all()

    def _solve_lp(self) -> bool:
        master, cutoff = self.master, self.incumbent.cost
        if not master.solve(cutoff):
            if self._learn_from_lp and master.explain(cutoff):
                self.subproblem.learn_from_lp()
            return False
        self._check_gap()
        return master.bound < self.incumbent.cost

    def _let_listen(self) -> None:
        cost = self.incumbent.cost
        self.master.listener.on_lp()
        if self.incumbent.cost < cost:
            self.master.offer(self.incumbent.routes or [], self.incumbent.types)
            self._check_gap()

    def _flows_agree(self) -> bool:
        flows, trail = self.master.flows, self.subproblem.model.trail
        for arc in flows.arcs.copy():
            if flows.value[arc] > EPSILON and trail.is_unused(arc):
                return False
        return True

    def _offer_flows(self) -> bool:
        """False if they are routes that cannot be scheduled, and are now cut off."""
        flows, network = self.master.flows, self.master.network
        if len(flows.fractional()) == 0:
            routes = [[int(network.head[arc]) for arc in path] for path in flows.paths(1 - EPSILON)]
            self.incumbent.offer([route[:-1] for route in routes], "search")
            refutation = self.incumbent.refutation
            return refutation is None or not self.subproblem.learn(refutation)
        return True

    def _branch(self, node: Node) -> bool:
        """Step 5a. The child that takes the chosen literal is explored first."""
        master = self.master
        literal = self._brancher.choose(self.incumbent.cost)
        if literal is None:
            literal = unsettled_arc(master)
        if literal is None:
            self._offer_trail()
            if master.proof is not None:  # which needs a bound here too
                master.solve(self.incumbent.cost)
            return False
        bound, warm_start = max(node.bound, master.bound), master.save()
        first, second = (
            Node(node, literal, bound, warm_start),
            Node(node, negation(literal), bound, warm_start),
        )
        self.tree.dive += [second, first]
        if master.proof is not None:
            first.proof, second.proof = ProofNode(), ProofNode()
            master.proof.current.literal, master.proof.current.children = literal, [first.proof, second.proof]
            master.proof.current.counted = master.rows.counted_by(literal)
        return True

    def _offer_trail(self) -> None:
        """Every arc is fixed, so the node is one solution."""
        model = self.subproblem.model
        self.master.flows.clear()
        for arc in range(model.network.arcs):
            if model.trail.is_used(arc):
                self.master.flows.add(arc, 1.0)
        self._offer_flows()

    def _ends_dive(self, spent: bool) -> bool:
        """When open nodes fill the memory, dives run to their end, which adds no more of them."""
        return (
            (spent or self._strayed()) and not self.tree.is_crowded() and not self._limits.memory_is_tight()
        )

    def _strayed(self) -> bool:
        if self._strategy.paper or self.incumbent.routes is None or not self.tree.dive:
            return False
        least = max(self.tree.bound(), self._floor)
        return float(self.tree.dive[-1].bound - least) > self._dive_share * float(self.incumbent.cost - least)

    def _check_limits(self) -> None:
        self._limits.poll()
        if self.bound() < self.incumbent.cost:
            self._check_gap()
            if self._strategy.node_limit is not None and self.nodes >= self._strategy.node_limit:
                raise Stopped("node_limit")

    def _check_gap(self) -> None:
        cost = self.incumbent.cost
        gap = cost - self.bound()
        if self.incumbent.routes is not None and gap > 0 and float(gap) <= self._strategy.gap * float(cost):
            raise Stopped("gap")
