"""What the search asks of a master problem, all in terms of arcs."""

from random import Random
from typing import Final

from librt.vecs import vec
from mypy_extensions import i64

from bcetools.core.cp.model import Model
from bcetools.core.cuts.flows import Flows
from bcetools.core.cuts.rank_one import RankOneCut
from bcetools.core.limits import Limits
from bcetools.core.listener import Listener
from bcetools.core.master.lp import Batch, LinearProgram
from bcetools.core.master.prices import Prices, lp_scale
from bcetools.core.master.proof import Proof
from bcetools.core.master.rows import Rows
from bcetools.core.master.warm_start import WarmStart
from bcetools.core.strategy import Strategy
from bcetools.core.vehicles import Route
from bcetools.settings import MasterName

LEAST_VEHICLE: Final = 0.04  # a smaller fraction of one may be the proximal method's noise


class Master:
    """An LP relaxation of the node that the CP model's trail describes.

    A master reads its fixed arcs from that trail, and takes cuts through `rows`. A `cutoff` is the cost
    that a solution must be under to be of interest.
    """

    def __init__(
        self,
        name: MasterName,
        model: Model,
        strategy: Strategy,
        limits: Limits,
        listener: Listener,
        equations: i64,
        fewest_routes: i64,
    ) -> None:
        lp = LinearProgram(limits)
        rows = Rows(model.network, model.trail, lp, equations, fewest_routes)
        self.name = name
        self.bound: i64 = 0  # proved for the current node; the search resets it between nodes
        self.value = 0.0  # the LP's objective, which proves nothing
        self.flows = Flows(model.network)
        self.rows = rows
        self.lp = lp
        self.prices = Prices(model.network, rows)
        self.scale = lp_scale(model.network)
        self.model = model
        self.network = model.network
        self.trail = model.trail
        self.limits = limits
        self.strategy = strategy
        self.listener = listener
        self.proof = Proof() if strategy.certifying else None
        batch = Batch()
        for _ in range(equations):
            batch.open(1.0, 1.0)
        lp.add_rows(batch)

    def solve(self, cutoff: i64) -> bool:
        """Set `flows` and `value`, and raise `bound`. False once `bound` has reached the cutoff."""
        raise NotImplementedError

    def explain(self, cutoff: i64) -> bool:
        """After `solve` returned False: state why as the trail's conflict. False if it cannot."""
        return False

    def tighten(self, cutoff: i64) -> bool:
        """After `solve`: fix on the trail the arcs whose reduced cost rules them out. False on a conflict."""
        raise NotImplementedError

    def strengthen(self, cutoff: i64) -> bool:
        """After `solve`: tighten the relaxation by the master's own means. False if that would not pay."""
        return False

    def is_overtaken(self) -> bool:
        """Within `solve`: whether a worker has just made the LP so much easier that it should start anew."""
        return False

    def is_quick(self) -> bool:
        """Whether a solve costs about one warm LP, so that the search can afford extra ones."""
        return False

    def offer(self, routes: list[list[int]], types: list[int]) -> None:
        """Take note of good routes."""

    def begin_estimates(self) -> None:
        """Prepare for a series of `estimate` calls at children of the current node."""
        raise NotImplementedError

    def estimate(self) -> float:
        """A quick guess at the LP's value under the current trail."""
        raise NotImplementedError

    def priced_estimate(self) -> float:
        """A better and dearer guess."""
        return self.estimate()

    def solution(self) -> tuple[list[Route], vec[float]]:
        """After `solve`: the routes in use and their weights, if it has routes."""
        return [], vec[float]()

    def add_route_cuts(self, cuts: list[RankOneCut]) -> bool:
        """After `solve`: take those that it violates, for this node and all below. False if none."""
        return False

    def type_flows(self) -> dict[tuple[int, int], float]:
        """After `solve`, by type and node: how much of that type leaves it. Empty if there is one type."""
        return {}

    def dive(self, noise: Random) -> Flows:
        """After `tighten`: flows that are near a good solution."""
        return self.flows

    def has_split_fleet(self, cutoff: i64) -> bool:
        """After `solve`: whether the gap is owed to fractions of vehicles, which only branching mends."""
        tuning, gap = self.strategy.tuning.cutting, float(cutoff) - self.value
        return gap > tuning.wide_gap * self.value and self.split_cost() > tuning.fixed_share * gap

    def split_cost(self) -> float:
        """After `solve`: about the fixed costs that rounding the numbers of vehicles would put at stake."""
        return 0.0

    def promising(self, routes: list[list[int]], cutoff: i64, most: i64) -> list[tuple[list[int], int]]:
        """After `solve`: of these routes and its own, the likeliest for a better solution, with types."""
        return []

    def close(self) -> None:
        """Let go of the parts that refer back to it, so that all are freed at once."""

    def save(self) -> WarmStart | None:
        """What the children of the current node inherit."""
        return None

    def restore(self, saved: WarmStart | None) -> bool:
        """Take up a warm start, which may fix arcs on the trail. False on a conflict."""
        return True

    def statistics(self) -> dict[str, int]:
        return {"lp_solves": self.lp.solves, "lp_iterations": self.lp.iterations}
