"""Settings made definite: what one search really does."""

from dataclasses import dataclass

from bcetools.core.tuning import Tuning
from bcetools.settings import Branching, MasterName, Settings

_SHARED = {"windows", "objective", "capacity-cuts"}
CERTIFIED_FEATURES = _SHARED | {"subset-row-cuts", "enumeration"}
_DEFAULT_FEATURES: dict[MasterName, set[str]] = {
    "arcs": _SHARED
    | {
        "lp-nogoods",
        "probing",
        "route-count-cuts",
        "tournament-cuts",
        "precedence-cuts",
        "reachability-cuts",
    },
    "routes": CERTIFIED_FEATURES | {"route-count-cuts"},
}


@dataclass(frozen=True)
class Strategy:
    paper: bool
    branching: Branching
    strengthen: bool
    heuristic: bool
    probe_zeros: bool
    features: frozenset[str]
    node_limit: int | None
    gap: float
    dive_nodes: int
    tuning: Tuning
    certifying: bool  # then it makes only inferences that the checker of certificates can repeat

    def has(self, feature: str) -> bool:
        return feature in self.features


def strategy_for(
    settings: Settings, master: MasterName, tuning: Tuning, certifying: bool = False
) -> Strategy:
    paper = settings.preset == "paper"
    features = set() if paper else CERTIFIED_FEATURES if certifying else _DEFAULT_FEATURES[master]
    return Strategy(
        paper=paper,
        branching=settings.branching or ("activity" if paper else "strong"),
        strengthen=settings.strengthen,
        heuristic=not paper if settings.heuristic is None else settings.heuristic,
        probe_zeros=paper,
        features=frozenset((features | set(settings.enable)) - set(settings.disable)),
        node_limit=settings.node_limit,
        gap=settings.gap,
        dive_nodes=settings.dive_nodes,
        tuning=tuning,
        certifying=certifying,
    )
