"""Strong branching on arcs, cutsets and the number of vehicles, guided by pseudo-costs."""

from functools import partial
from typing import final

from librt.vecs import vec
from mypy_extensions import i64

from bcetools.core.cp.literals import negation, used
from bcetools.core.master.master import Master
from bcetools.core.packed import ranked
from bcetools.core.search.branching import Brancher, fractional_arcs
from bcetools.core.search.cutset_branching import (
    count_splits,
    cutset_splits,
    edge_splits,
    fleet_splits,
    type_splits,
)
from bcetools.core.search.start_branching import start_splits

Trial = tuple[float, int, int]  # a score, the candidate, and the child to explore first


def _worth(trial: Trial) -> float:
    return -trial[0]


@final
class Strong(Brancher):
    """Tries both children of a few candidates, and takes the greatest product of their gains.

    An arc's pseudo-cost is its score in earlier trials. Half the arcs tried are the best by that measure,
    and half are new ones, long and fractional. The route master then prices the children of the best few.
    """

    def __init__(self, master: Master) -> None:
        tuning = master.strategy.tuning.branching
        self._master = master
        self._arcs: i64 = tuning.quick_arcs if master.is_quick() else tuning.dear_arcs
        self._cutsets: i64 = tuning.quick_cutsets if master.is_quick() else tuning.dear_cutsets
        self._finalists: i64 = 1 if master.is_quick() else tuning.finalists
        self._fixed_share: float = tuning.fixed_share
        self._times: i64 = tuning.times
        self._counts: i64 = tuning.counts
        self._memory: float = tuning.pseudo_cost_memory
        self._pseudo_costs: dict[int, float] = {}

    def choose(self, cutoff: i64) -> int | None:
        master = self._master
        # A trial's few steps would miss most of what whole vehicles gain.
        counts_first = master.split_cost() > self._fixed_share * (float(cutoff) - master.value) > 0.0
        candidates = (count_splits(master)[: self._counts] if counts_first else []) or self._candidates()
        if len(candidates) < 2:
            return candidates[0] if candidates else None
        master.begin_estimates()
        gap = max(float(cutoff) - master.value, 1e-3)
        workers = None if master.is_quick() else master.listener.workers
        screen, decide = partial(self._screen, gap), partial(self._decide, gap)
        trials = screen(candidates) if workers is None else workers.share(screen, candidates)
        for score, literal, _ in trials:
            known = self._pseudo_costs.get(literal, score)
            self._pseudo_costs[literal] = self._memory * known + (1 - self._memory) * score
        finalists = sorted(trials, key=_worth)[: self._finalists]
        if len(finalists) > 1:
            priced = decide(finalists) if workers is None else workers.share(decide, finalists)
            finalists = sorted(priced, key=_worth)
        return finalists[0][2]

    def _screen(self, gap: float, candidates: list[int]) -> list[Trial]:
        """Without those that could not be among the finalists."""
        trials: list[Trial] = []
        for literal in candidates:
            bar = (
                sorted(trials, key=_worth)[self._finalists - 1][0] if len(trials) >= self._finalists else -1.0
            )
            trial = self._try(literal, gap, bar, False)
            trials += [trial] if trial[0] > 0.0 else []
        return trials

    def _decide(self, gap: float, finalists: list[Trial]) -> list[Trial]:
        best = (-1.0, finalists[0][1], finalists[0][2])
        for score, _, literal in finalists:
            if score > best[0]:  # pricing only lowers a gain
                trial = self._try(literal, gap, best[0], True)
                best = trial if trial[0] > best[0] else best
        return [best]

    def _candidates(self) -> list[int]:
        master = self._master
        candidates = fleet_splits(master) + type_splits(master, self._cutsets)
        # Without windows a route can be driven either way, so edges take the place of most arcs.
        others = [] if master.is_quick() or master.network.windows_bind else edge_splits(master, self._arcs)
        others += start_splits(master, self._times)
        candidates += others + self._arc_candidates(max(2, self._arcs - len(others)))
        return candidates + cutset_splits(master, self._cutsets)

    def _try(self, literal: int, gap: float, bar: float, priced: bool) -> Trial:
        """The score is 0 if it cannot beat `bar`."""
        taken = self._gain(literal, gap, priced)
        if taken * gap <= bar:
            return 0.0, literal, literal
        refused = self._gain(negation(literal), gap, priced)
        return taken * refused, literal, literal if taken <= refused else negation(literal)

    def _arc_candidates(self, most: i64) -> list[int]:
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
        chosen = [known[rank] for rank in ranked(scores)[: max(most // 2, most - len(new))]]
        return chosen + [new[rank] for rank in ranked(vec[float](promise))[: most - len(chosen)]]

    def _gain(self, literal: i64, gap: float, priced: bool) -> float:
        master, engine = self._master, self._master.model.engine
        level = engine.trail.level
        gain = gap
        if engine.assume(literal):
            gain = (master.priced_estimate() if priced else master.estimate()) - master.value
        engine.backtrack(level)
        return max(min(gain, gap), 1e-4 * gap)
