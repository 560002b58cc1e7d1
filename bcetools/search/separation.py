"""Rounds of cuts at fractional points, for as long as they move the bound."""

from typing import Final, final

from librt.vecs import append, vec
from mypy_extensions import i64

from bcetools.cuts.capacity import CapacityCuts
from bcetools.cuts.cut import Inequality, Separator, round_size
from bcetools.cuts.reachability import ReachabilityCuts
from bcetools.cuts.route_count import RouteCountCuts
from bcetools.cuts.tournament import TournamentCuts
from bcetools.limits import Limits
from bcetools.network import Network
from bcetools.packed import ranked
from bcetools.plan import Plan
from bcetools.search.checker import Checker

# Rounds end when this many of them together close less than this share of the gap.
ROOT_ROUNDS: Final = 10
ROOT_SHARE: Final = 0.01
NODE_ROUNDS: Final = 1
NODE_SHARE: Final = 0.05


def separators(plan: Plan, network: Network, limits: Limits) -> list[Separator]:
    chosen: list[Separator] = []
    if plan.has("capacity-cuts"):
        chosen.append(CapacityCuts(network, limits))
    if plan.has("tournament-cuts"):
        chosen.append(TournamentCuts(network, limits))
    if plan.has("route-count-cuts"):
        chosen.append(RouteCountCuts(network, limits))
    if plan.has("precedence-cuts") or plan.has("reachability-cuts"):
        chosen.append(
            ReachabilityCuts(network, limits, plan.has("precedence-cuts"), plan.has("reachability-cuts"))
        )
    return chosen


@final
class Separation:
    def __init__(self, plan: Plan, checker: Checker, limits: Limits) -> None:
        self._checker = checker
        self._separators = separators(plan, checker.model.network, limits)
        self._probing = plan.has("probing")
        self._shrink = plan.has("windows")
        self._limits = limits
        self._values = vec[float]()
        self._at_root = True

    def begin(self, depth: i64) -> None:
        self._values = vec[float]()
        self._at_root = depth == 0

    def separate(self, cutoff: i64) -> bool:
        """True if the relaxation has become tighter."""
        checker, master = self._checker, self._checker.master
        if self._at_root and self._shrink:
            checker.model.shrink_network()
        added = False
        if self._is_moving(cutoff):
            added = self._probing and checker.probe_heavy()
            for cut in self._deepest():
                added |= checker.add_cut(cut)
                self._limits.poll(2e-8 * float(len(cut.arcs)))
        return master.strengthen(cutoff) or added

    def _is_moving(self, cutoff: i64) -> bool:
        value = self._checker.master.value
        values = self._values = append(self._values, value)
        rounds: i64 = ROOT_ROUNDS if self._at_root else NODE_ROUNDS
        if len(values) <= rounds:
            return True
        gap = min(float(cutoff) - value, 0.1 * value)
        gain = value - values[len(values) - 1 - rounds]
        return gain > (ROOT_SHARE if self._at_root else NODE_SHARE) * gap + 1e-6

    def _deepest(self) -> list[Inequality]:
        flows = self._checker.master.flows
        cuts: list[Inequality] = []
        for separator in self._separators:
            found = separator.separate(flows)
            depths = vec[float]([-cut.violation(flows) for cut in found])
            for rank in ranked(depths)[: round_size(self._checker.model.network.forward)]:
                cuts.append(found[rank])
        return cuts
