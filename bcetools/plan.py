"""Settings made definite: what one search really does."""

from dataclasses import dataclass

from bcetools.settings import Branching, MasterName, Settings

_SHARED = {"windows", "objective", "capacity-cuts"}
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
    "routes": _SHARED | {"route-count-cuts", "subset-row-cuts", "enumeration"},
}


@dataclass(frozen=True)
class Plan:
    paper: bool
    branching: Branching
    strengthen: bool
    heuristic: bool
    probe_zeros: bool
    features: frozenset[str]
    node_limit: int | None
    gap: float
    dive_nodes: int

    def has(self, feature: str) -> bool:
        return feature in self.features


def plan_for(settings: Settings, master: MasterName) -> Plan:
    paper = settings.preset == "paper"
    features = set() if paper else _DEFAULT_FEATURES[master]
    return Plan(
        paper=paper,
        branching=settings.branching or ("activity" if paper else "strong"),
        strengthen=settings.strengthen,
        heuristic=not paper if settings.heuristic is None else settings.heuristic,
        probe_zeros=paper,
        features=frozenset((features | set(settings.enable)) - set(settings.disable)),
        node_limit=settings.node_limit,
        gap=settings.gap,
        dive_nodes=settings.dive_nodes,
    )
