"""What a certificate needs from the search: its tree, and the prices that bound and reduce each node."""

from typing import final

from librt.vecs import vec
from mypy_extensions import i64

from bcetools.core.master.rows import Row
from bcetools.core.packed import HUGE


@final
class PriceStep:
    """No route's reduced cost is under `floor`."""

    def __init__(
        self, bound: i64, unit: i64, floor: i64, duals: vec[i64], rows: list[tuple[Row, int]]
    ) -> None:
        self.bound = bound
        self.unit = unit
        self.floor = floor
        self.duals = duals  # the customers'
        self.rows = rows  # those with a dual, and that dual
        self.reduces = False  # whether later steps rest on what it removed
        self.enumerates = False
        # How it was labelled, unless it inspected a pool.
        self.neighbours: list[vec[i64]] = []
        self.main: i64 = 0
        self.side = False
        self.extras = False
        self.turns: list[int] = []


@final
class ProofNode:
    def __init__(self) -> None:
        self.steps: list[PriceStep] = []  # those that reduce, and the one with the best bound
        self.bound: i64 = 0  # by its own steps; HUGE if propagation refutes it
        self.literal: i64 = 0  # that the first child takes
        self.counted: Row | None = None  # if that is on a counter
        self.children: list[ProofNode] = []

    def add(self, step: PriceStep) -> None:
        """After the pass, and again if it has been used to reduce."""
        if step.bound > self.bound:
            self.steps = [earlier for earlier in self.steps if earlier.reduces]
        if (step.reduces or step.bound > self.bound) and not (self.steps and self.steps[-1] is step):
            self.steps.append(step)
        self.bound = max(self.bound, step.bound)

    def become(self, other: "ProofNode") -> None:
        self.steps, self.bound, self.children = other.steps, other.bound, other.children
        self.literal, self.counted = other.literal, other.counted

    def refute(self) -> None:
        self.bound = HUGE


@final
class Proof:
    def __init__(self) -> None:
        self.root = ProofNode()
        self.current = self.root
