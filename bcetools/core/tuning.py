"""The numbers that trade one kind of work for another. No value here can make a verdict wrong.

This module is not compiled, so a benchmark can vary them: see examples/benchmark/tune.py. Work is counted
as in `Limits`, in about seconds.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Cutting:
    # Rounds of arc cuts end when this many of them together close less than this share of the gap.
    root_rounds: int = 10
    root_share: float = 0.01
    node_rounds: int = 1
    node_share: float = 0.05
    row_patience: int = 6  # solves for which a slack cut stays in the arc LP


@dataclass(frozen=True)
class Branching:
    # Candidates for strong branching. Dear nodes pay for more trials.
    quick_arcs: int = 6
    quick_cutsets: int = 2
    dear_arcs: int = 16
    dear_cutsets: int = 3
    pseudo_cost_memory: float = 0.5  # the weight of older estimates
    dive_share: float = 0.5  # of the gap; beyond the paper, a dive ends where the bound has used it up
    revisit_nodes: int = 100  # at least, between solves of the root


@dataclass(frozen=True)
class Heuristics:
    # With half of PyVRP's usual neighbours and perturbation, iterations take a third as long.
    neighbours: int = 30
    perturbation: int = 14
    # The annealing's temperature, as a share of the cost for each customer.
    first_heat: float = 0.5
    last_heat: float = 0.02


@dataclass(frozen=True)
class Tuning:
    heuristics: Heuristics = Heuristics()
    cutting: Cutting = Cutting()
    branching: Branching = Branching()
