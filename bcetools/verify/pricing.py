"""Rule 3: a price step closes the node, or removes what no solution under the target can use."""

from librt.vecs import vec
from mypy_extensions import i64

from bcetools.verify.listing import arcs_on, routes_within, still_within
from bcetools.verify.node import ROUTES, Node
from bcetools.verify.paths import Resource, Way
from bcetools.verify.prices import LARGEST, Cuts, Prices, native
from bcetools.verify.problem import MILLION, fraction
from bcetools.verify.records import Price
from bcetools.verify.sweep import Budget, Sweep


class Pricing:
    def __init__(self, node: Node, step: Price, cuts: Cuts, near: list[list[int]], budget: Budget) -> None:
        self._node = node
        self._step = step
        self._cuts = cuts
        self._near = near
        self._budget = budget
        self._floor = native(step.floor)

    def apply(self, prices: Prices, target: int) -> None:
        """At most `vehicles` routes each cost the floor or more, so `spare` is all that is left to spend."""
        node, floor, vehicles = self._node, int(self._floor), self._node.interval(ROUTES)[1]
        gains = sum([min(price, 0) for price in prices.left_out.values()])
        spare = self._step.unit * (target - 1) - prices.constant - gains - vehicles * floor
        limit = native(floor + spare) if spare >= 0 else self._floor - 1
        if node.listed is None:
            listed: list[vec[i64]] = []
            for kind in range(len(node.arcs)):
                listed.append(self._label(kind, prices.of_arcs(kind), limit))
                self._budget.check(0, sum([len(routes) for routes in listed]), 0)
            node.listed = listed if self._step.enumerate else None
        else:
            node.listed = [
                still_within(
                    routes,
                    node.problem.size,
                    node.arcs[kind],
                    prices.of_arcs(kind),
                    self._cuts,
                    self._floor,
                    limit,
                )
                for kind, routes in enumerate(node.listed)
            ]
        for kind, routes in enumerate(node.listed or []):
            node.arcs[kind] = arcs_on(routes, node.problem.size)
        node.optional = {customer for customer, price in prices.left_out.items() if price <= spare}
        node.closed = spare < 0
        node.tidy()

    def _label(self, kind: int, prices: vec[i64], limit: i64) -> vec[i64]:
        """Test the floor, and keep the type's arcs that lie on a route within the limit. Returns its list."""
        node, step, budget, floor = self._node, self._step, self._budget, self._floor
        if not node.arcs[kind]:
            return vec[i64]()
        arcs, cuts, near = node.arcs[kind], self._cuts, self._near
        resources = [Resource(node, kind, number) for number in step.resources]
        others = [number for number in range(len(node.problem.demands) + 2) if number not in step.resources]
        every = resources + [Resource(node, kind, number) for number in others if step.enumerate]
        forward, backward = (
            Way(arcs, prices, resources, cuts, near, False),
            Way(arcs, prices, resources, cuts, near, True),
        )
        top, bottom = fraction(step.turns[kind])
        turn = native(max(min(top * MILLION // bottom // resources[0].grain, LARGEST), -LARGEST))
        # Backward amounts are negated: these are the ends of routes that can set out after the turn.
        late_ends = Sweep(backward, budget, -turn - 1, None, floor, limit).run()
        beginnings = Sweep(forward, budget, turn, late_ends, floor, limit).run()
        if limit < floor:
            return vec[i64]()
        # With a turn under every amount, each path must join a beginning. The floor has been tested.
        sweep = Sweep(backward, budget, -2 * LARGEST, beginnings, -4 * LARGEST, limit)
        ends = sweep.run()
        node.arcs[kind] = sorted(
            [int(backward.arcs[k]) for k in range(len(backward.arcs)) if sweep.joined[k] != 0]
        )
        if not step.enumerate:
            return vec[i64]()
        return routes_within(Way(arcs, prices, every, cuts, near, False), ends, limit, budget)
