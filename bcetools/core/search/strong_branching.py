"""Strong branching on arcs, cutsets and the number of vehicles, guided by pseudo-costs."""

from typing import final

from librt.vecs import vec
from mypy_extensions import i64

from bcetools.core.cp.literals import negation, used
from bcetools.core.master.master import Master
from bcetools.core.packed import ranked
from bcetools.core.search.branching import Brancher, fractional_arcs
from bcetools.core.search.cutset_branching import cutset_splits, fleet_splits


@final
class Strong(Brancher):
    """Tries both children of a few candidates, and takes the greatest product of their gains.

    An arc's pseudo-cost is its score in earlier trials. Half the arcs tried are the best by that measure,
    and half are new ones, long and fractional.
    """

    def __init__(self, master: Master) -> None:
        tuning = master.strategy.tuning.branching
        self._master = master
        self._arcs: i64 = tuning.quick_arcs if master.is_quick() else tuning.dear_arcs
        self._cutsets: i64 = tuning.quick_cutsets if master.is_quick() else tuning.dear_cutsets
        self._memory: float = tuning.pseudo_cost_memory
        self._pseudo_costs: dict[int, float] = {}

    def choose(self, cutoff: i64) -> int | None:
        master = self._master
        candidates = fleet_splits(master) + self._arc_candidates()
        candidates += cutset_splits(master, self._cutsets)
        if len(candidates) < 2:
            return candidates[0] if candidates else None
        master.begin_estimates()
        gap = max(float(cutoff) - master.value, 1e-3)
        best, chosen = -1.0, candidates[0]
        for literal in candidates:
            taken = self._gain(literal, gap)
            if taken * gap <= best:
                continue
            refused = self._gain(negation(literal), gap)
            score = taken * refused
            self._pseudo_costs[literal] = (
                self._memory * self._pseudo_costs.get(literal, score) + (1 - self._memory) * score
            )
            if score > best:
                best, chosen = score, literal if taken <= refused else negation(literal)
        return chosen

    def _arc_candidates(self) -> list[int]:
        master = self._master
        known: list[int] = []
        new: list[int] = []
        promise: list[float] = []
        for arc in fractional_arcs(master):
            flow = master.flows.value[arc]
            if used(arc) in self._pseudo_costs and 0.1 < flow < 0.9:
                known.append(used(arc))
            else:
                new.append(used(arc))
                balance = flow * (1 - flow)
                promise.append(-balance * balance * float(master.network.cost[arc] + 1) ** 0.5)
        scores = vec[float]([-self._pseudo_costs[literal] for literal in known])
        chosen = [known[rank] for rank in ranked(scores)[: max(self._arcs // 2, self._arcs - len(new))]]
        return chosen + [new[rank] for rank in ranked(vec[float](promise))[: self._arcs - len(chosen)]]

    def _gain(self, literal: i64, gap: float) -> float:
        engine = self._master.model.engine
        level = engine.trail.level
        gain = self._master.estimate() - self._master.value if engine.assume(literal) else gap
        engine.backtrack(level)
        return max(min(gain, gap), 1e-4 * gap)
