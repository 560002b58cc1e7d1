"""Rounds of cuts at fractional points, for as long as they move the bound."""

from typing import final

from librt.vecs import append, vec
from mypy_extensions import i64

from bcetools.core.cuts.capacity import CapacityCuts
from bcetools.core.cuts.cut import Inequality, Separator, round_size
from bcetools.core.cuts.reachability import ReachabilityCuts
from bcetools.core.cuts.route_count import RouteCountCuts
from bcetools.core.cuts.tournament import TournamentCuts
from bcetools.core.limits import Limits
from bcetools.core.network import Network
from bcetools.core.packed import ranked
from bcetools.core.search.subproblem import Subproblem
from bcetools.core.strategy import Strategy


def separators(strategy: Strategy, network: Network, limits: Limits, quick: bool) -> list[Separator]:
    chosen: list[Separator] = []
    if strategy.has("capacity-cuts"):
        chosen.append(CapacityCuts(network, limits))
    if strategy.has("tournament-cuts"):
        chosen.append(TournamentCuts(network, limits))
    if strategy.has("route-count-cuts") and (
        quick or network.size <= strategy.tuning.cutting.route_count_size
    ):
        chosen.append(RouteCountCuts(network, limits))
    if strategy.has("precedence-cuts") or strategy.has("reachability-cuts"):
        chosen.append(
            ReachabilityCuts(
                network, limits, strategy.has("precedence-cuts"), strategy.has("reachability-cuts")
            )
        )
    return chosen


@final
class Separation:
    def __init__(self, strategy: Strategy, subproblem: Subproblem, limits: Limits) -> None:
        self._subproblem = subproblem
        self._separators = separators(
            strategy, subproblem.model.network, limits, subproblem.master.is_quick()
        )
        self._probing = strategy.has("probing")
        self._shrink = strategy.has("windows")
        self._limits = limits
        self._tuning = strategy.tuning.cutting
        self._values = vec[float]()
        self._at_root = True

    def begin(self, depth: i64) -> None:
        self._values = vec[float]()
        self._at_root = depth == 0

    def separate(self, cutoff: i64) -> bool:
        """True if the relaxation has become tighter."""
        subproblem, master = self._subproblem, self._subproblem.master
        if self._at_root and self._shrink:
            subproblem.model.shrink_network()
        added = False
        if self._is_moving(cutoff):
            added = self._probing and subproblem.probe_heavy()
            for cut in self._deepest():
                added |= subproblem.add_cut(cut)
                self._limits.poll(2e-8 * float(len(cut.arcs)))
        return master.strengthen(cutoff) or added

    def _is_moving(self, cutoff: i64) -> bool:
        value = self._subproblem.master.value
        values = self._values = append(self._values, value)
        rounds: i64 = self._tuning.root_rounds if self._at_root else self._tuning.node_rounds
        if len(values) <= rounds:
            return True
        gap = min(float(cutoff) - value, 0.1 * value)
        gain = value - values[len(values) - 1 - rounds]
        return gain > (self._tuning.root_share if self._at_root else self._tuning.node_share) * gap + 1e-6

    def _deepest(self) -> list[Inequality]:
        flows = self._subproblem.master.flows
        cuts: list[Inequality] = []
        for separator in self._separators:
            found = separator.separate(flows)
            depths = vec[float]([-cut.violation(flows) for cut in found])
            for rank in ranked(depths)[: round_size(self._subproblem.model.network.forward)]:
                if depths[rank] < 0.0:
                    cuts.append(found[rank])
        return cuts
