"""What a run knows so far."""

from collections.abc import Iterator
from contextlib import contextmanager

from bcetools.core.infeasibility import BY_SEARCH
from bcetools.core.limits import Limits, Stopped
from bcetools.core.network import Network
from bcetools.core.search.incumbent import Incumbent
from bcetools.core.search.search import Search
from bcetools.monitor import Progress
from bcetools.problem.scaled import Problem
from bcetools.records import Conflict

MAX_HISTORY = 400


class Bounds:
    def __init__(self, problem: Problem, network: Network, incumbent: Incumbent, limits: Limits) -> None:
        self.incumbent = incumbent
        self.limits = limits
        self.floor = 0  # the bound before there is a search
        self.searches: dict[str, Search] = {}  # by master
        self.search: Search | None = None  # the one at work
        self.fewest_routes: int | None = None  # not ruled out, if they come first
        self.stopped: str | None = None
        self.explanation = BY_SEARCH  # should it turn out that there are no routes
        self.conflict: Conflict | None = None
        self.history: list[tuple[float, float | None, float | None]] = []
        self.problem = problem
        self._network = network

    def refute(self, explanation: str) -> None:
        """It took no search to prove that there are no routes."""
        self.floor, self.explanation = self._network.ceiling, explanation

    @contextmanager
    def until_stopped(self) -> Iterator[None]:
        try:
            yield
        except Stopped as stop:
            self.stopped = stop.cause
        except MemoryError:
            self.stopped = "memory"

    def bound(self) -> int:
        return max(
            [min(self.floor, self.incumbent.cost), *(search.bound() for search in self.searches.values())]
        )

    def is_settled(self) -> bool:
        routes = self.incumbent.routes or []
        fewest = self.fewest_routes is None or len(routes) <= self.fewest_routes
        return fewest and self.bound() >= self.incumbent.cost

    def progress(self) -> Progress:
        found = self.incumbent.routes is not None
        bound, cost = self.bound(), int(self.incumbent.cost)
        return Progress(
            self.limits.elapsed(),
            0 if self.search is None else self.search.nodes,
            self._in_units(bound) if found or bound < cost else None,
            self._in_units(cost) if found else None,
            (cost - bound) / max(cost, 1) if found else None,
        )

    def premise(self) -> float | None:
        """The cost that a solution must be under for what the search now learns to hold."""
        rests = self.search is not None and self.search.subproblem.model.rests_on_incumbent
        return self._in_units(self.incumbent.cost) if rests and self.incumbent.routes is not None else None

    def note(self) -> Progress:
        """The progress, which also goes into the history if a bound has moved."""
        progress = self.progress()
        if not self.history or self.history[-1][1:] != (progress.bound, progress.best):
            if len(self.history) >= MAX_HISTORY:
                del self.history[1::2]
            self.history.append((round(progress.seconds, 3), progress.bound, progress.best))
        return progress

    def _in_units(self, cost: int) -> float:
        return self.problem.unscaled_cost(cost * int(self._network.grid))
