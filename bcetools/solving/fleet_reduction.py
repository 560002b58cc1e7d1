"""Looks for a plan with one route fewer."""

import random
from typing import TYPE_CHECKING

from bcetools.core.limits import Limits
from bcetools.core.network import Network
from bcetools.core.search.incumbent import Incumbent
from bcetools.core.tuning import Tuning
from bcetools.solving.primal_heuristic import local_search
from bcetools.solving.referee import Referee
from bcetools.solving.rule_search import RuleSearch

if TYPE_CHECKING:
    from bcetools.solving.local_search import LocalSearch


class FleetReduction:
    """Drops a route, and has the local search find room for its customers. `fewest` counts routes."""

    def __init__(
        self, referee: Referee, network: Network, fewest: Incumbent, limits: Limits, tuning: Tuning, seed: int
    ) -> None:
        self.limits = limits
        self._referee = referee
        self._network = network
        self._fewest = fewest
        self._tuning = tuning
        self._random = random.Random(seed)
        self._search: LocalSearch | RuleSearch | None = None
        self._vehicles = 0  # that the search has
        self._iterations = 0
        self._until = 0.0
        self._began = 0.0

    def advance(self, work: float, least: int) -> None:
        """Until it succeeds, or has done about this much more work; less, as hope fades."""
        routes, tuning = self._fewest.routes or [], self._tuning.fewest
        if len(routes) <= max(least, 1):
            return
        if self._search is None or self._vehicles != len(routes) - 1:
            self._vehicles, self._iterations = len(routes) - 1, tuning.first_run
            seed = self._random.getrandbits(30)
            self._search = local_search(
                self._referee,
                self._network,
                self._vehicles,
                self.limits,
                self._tuning.heuristics,
                seed,
                self._fewest,
            )
            self._until = self._began = self.limits.work
        hope = tuning.patience / max(self.limits.work - self._began, tuning.patience)
        self._until += work * max(hope**2, tuning.least_share)
        while self.limits.work < self._until and self._fewest.routes is routes:
            dropped = min(self._random.sample(routes, 2), key=len)
            start = [route for route in routes if route is not dropped]
            self._search.seek(self._iterations, start, tuning.heat, tuning.penalty)
            self._iterations = min(int(tuning.growth * self._iterations), tuning.longest_run)
