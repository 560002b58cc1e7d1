"""The search tree's open nodes."""

import heapq
from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

from bcetools.core.master.proof import ProofNode
from bcetools.core.master.warm_start import WarmStart
from bcetools.core.packed import HUGE, filled

MAX_OPEN: Final = 1_000_000
MAX_OPEN_WARM: Final = 2000


@final
class Node:
    def __init__(
        self, parent: "Node | None", decision: i64, bound: i64, warm_start: WarmStart | None
    ) -> None:
        self.parent = parent
        self.decision = decision
        self.depth: i64 = 0 if parent is None else parent.depth + 1
        self.bound = bound
        self.warm_start = warm_start
        self.proof: ProofNode | None = None  # below the root, if there is a proof

    def decisions(self) -> vec[i64]:
        """From the root down."""
        decisions = filled(self.depth, 0)
        node: Node | None = self
        while node is not None and node.depth > 0:
            decisions[node.depth - 1] = node.decision
            node = node.parent
        return decisions


@final
class Tree:
    """Open nodes wait in a best-first queue, on the stack of the current dive, or with a worker."""

    def __init__(self, bound: i64) -> None:
        self.dive: list[Node] = [Node(None, 0, bound, None)]
        self.lent: list[Node] = []  # to workers
        self._queue: list[tuple[int, int, Node]] = []
        self._queued = 0

    def start_dive(self) -> bool:
        """End the current dive, and start one from the node of least bound. False if no node is open."""
        for node in self.dive:
            self.add(node)
        self.dive = [heapq.heappop(self._queue)[2]] if self._queue else []
        return bool(self.dive)

    def close_all(self) -> None:
        self.dive, self.lent, self._queue = [], [], []

    def waiting(self) -> list[Node]:
        return [entry[2] for entry in self._queue] + self.dive

    def add(self, node: Node) -> None:
        self._queued += 1
        heapq.heappush(self._queue, (node.bound, -self._queued, node))

    def lend(self) -> Node | None:
        """The waiting node of least bound."""
        if self.dive and not (self._queue and self._queue[0][0] < self.dive[0].bound):
            self.lent.append(self.dive.pop(0))
        elif self._queue:
            self.lent.append(heapq.heappop(self._queue)[2])
        else:
            return None
        return self.lent[-1]

    def is_crowded(self) -> bool:
        heavy = bool(self.dive) and self.dive[-1].warm_start is not None
        return len(self._queue) > (MAX_OPEN_WARM if heavy else MAX_OPEN)

    def bound(self) -> i64:
        least: i64 = self._queue[0][0] if self._queue else HUGE
        for node in self.dive + self.lent:
            least = min(least, node.bound)
        return least
