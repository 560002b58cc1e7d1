"""How to solve: the algorithm and its limits."""

import math
from typing import Any, Literal, get_args

import msgspec

from bcetools.errors import InputError

Preset = Literal["default", "paper"]
MasterName = Literal["arcs", "routes"]
Branching = Literal["activity", "fractional", "strong", "cutset", "window"]

MAX_THREADS = 256
MAX_COUNT = 2**63 - 1

# Parts of the algorithm beyond the paper's, each of which `enable` and `disable` can name.
FEATURES = {
    "windows": "tighten windows from both sides, and remove the arcs that they rule out",
    "objective": "fix arcs by reduced cost",
    "lp-nogoods": "analyse infeasible and bound-exceeding LPs into nogoods",
    "probing": "probe the CP model along heavy arcs of fractional solutions",
    "capacity-cuts": "subtour and rounded capacity cuts",
    "route-count-cuts": "2-path cuts, and other bounds on the routes that a set needs",
    "tournament-cuts": "tournament forms of path cuts",
    "precedence-cuts": "precedence cuts at fractional points",
    "reachability-cuts": "reachability cuts",
    "subset-row-cuts": "limited-memory subset-row cuts (route master)",
    "enumeration": "enumerate routes once the gap is small (route master)",
}


class Settings(msgspec.Struct, frozen=True, kw_only=True):
    """Whatever is left at None follows the preset, and under the default preset the instance's features."""

    preset: Preset = "default"
    master: MasterName | None = None
    branching: Branching | None = None
    strengthen: bool = True
    heuristic: bool | None = None
    enable: tuple[str, ...] = ()
    disable: tuple[str, ...] = ()
    time_limit: float | None = None
    node_limit: int | None = None
    gap: float = 0.0
    seed: int = 0
    dive_nodes: int = 500
    threads: int = 1

    def __post_init__(self) -> None:
        _choose("preset", self.preset, get_args(Preset))
        _choose("master", self.master, get_args(MasterName))
        _choose("branching", self.branching, get_args(Branching))
        for feature in (*self.enable, *self.disable):
            _choose("a feature", feature, tuple(FEATURES))
        _within("the time limit", self.time_limit, 0, math.inf)
        _within("the node limit", self.node_limit, 0, MAX_COUNT)
        _within("the gap", self.gap, 0, 1)
        _within("the seed", self.seed, 0, 2**31 - 1)
        _within("the number of dive nodes", self.dive_nodes, 1, 2**31 - 1)
        _within("the number of threads", self.threads, 1, MAX_THREADS)


def recorded(settings: Settings) -> dict[str, Any]:
    """The settings as a solution record gives them back. The default of one thread goes unsaid."""
    fields = msgspec.json.decode(msgspec.json.encode(settings), type=dict[str, Any])
    return {name: value for name, value in fields.items() if (name, value) != ("threads", 1)}


def _choose(what: str, value: str | None, choices: tuple[str, ...]) -> None:
    if value is not None and value not in choices:
        raise InputError(f"{what} must be one of {', '.join(choices)}, not {value!r}")


def _within(what: str, value: float | None, least: float, most: float) -> None:
    if value is not None and not least <= value <= most:
        span = f"at least {least}" if most == math.inf else f"between {least} and {most}"
        raise InputError(f"{what} must be {span}, not {value}")
