"""The heuristic under rules and side constraints, which PyVRP cannot be told of."""

from bcetools.core.limits import Limits
from bcetools.core.network import Network
from bcetools.core.repair.rebuilder import Rebuilder
from bcetools.core.search.incumbent import Incumbent
from bcetools.core.tuning import Heuristics
from bcetools.problem.planning import Hint
from bcetools.records import Routes
from bcetools.solving.referee import Referee


class RuleSearch:
    """Stands in for `LocalSearch`. It repairs whatever routes it starts from."""

    def __init__(
        self,
        referee: Referee,
        network: Network,
        vehicles: int,
        limits: Limits,
        tuning: Heuristics,
        seed: int,
        incumbent: Incumbent,
    ) -> None:
        def found(routes: Routes, hint: Hint) -> bool:
            return incumbent.offer(routes, "heuristic", hint)

        judge = referee.culprits if referee.constraints else None
        self._rebuilder = Rebuilder(network, vehicles, limits, tuning, seed, found, judge)
        self._rebuilds = tuning.rebuilds

    def run(self, iterations: int, start: Routes | None, warmth: float = 1.0) -> None:
        self._rebuilder.run(self._rebuilds * iterations, start, warmth, False)

    def reseed(self, seed: int) -> None:
        self._rebuilder.reseed(seed)

    def lessons(self) -> None:
        """It learns nothing that a later run could use."""

    def learn(self, lessons: None) -> None:
        pass

    def seek(self, iterations: int, start: Routes, warmth: float, penalty: float) -> None:
        """Until the first routes that work. It has no penalties to raise."""
        self._rebuilder.run(self._rebuilds * iterations, start, warmth, True)
