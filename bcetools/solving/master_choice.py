"""Which master gets the work, told from how each is closing the gap."""

from bcetools.core.limits import Limits
from bcetools.core.tuning import Choosing
from bcetools.errors import InputError
from bcetools.problem.scaled import Problem
from bcetools.records import Routes
from bcetools.settings import MasterName, Settings


def beyond_arcs(problem: Problem) -> str | None:
    """What the problem has that an LP over arcs cannot see."""
    if len(problem.fleet) > 1:
        return "several vehicle types"
    if len(problem.demands) > 1:
        return "several kinds of load"
    if problem.fleet[0].max_duration is not None:
        return "max_duration"
    return None if problem.fleet[0].max_distance is None else "max_distance"


def refuse_unfit_master(problem: Problem, settings: Settings) -> None:
    if settings.master != "routes" and (feature := beyond_arcs(problem)):
        for flag, chosen in (
            ("--master arcs", settings.master),
            ("--preset paper", settings.preset == "paper"),
        ):
            if chosen:
                raise InputError(f"{flag} cannot solve an instance with {feature}; leave that option out")


class TurnOver(Exception):
    """It is the other master's turn. This one's search can go on later from where it stands."""


class MasterChoice:
    """The arc master goes first: it gives a bound at once, and settles clustered instances sooner.

    It goes on for as long as it keeps closing the gap. After that it gets a share of the work, which is the
    larger the less the route master has got ahead of it.
    """

    def __init__(self, limits: Limits, tuning: Choosing, customers: int, routes: Routes | None) -> None:
        self.turn: MasterName = "arcs"
        self._limits = limits
        self._tuning = tuning
        self._spent = {"arcs": 0.0, "routes": 0.0}
        self._noted = limits.work
        self._small = customers <= tuning.small
        size = (customers / 100) ** 1.5
        self._review_at = tuning.first_review * size if customers <= tuning.large else 0.0
        # Longer routes are dearer to price.
        if routes and customers**2 > tuning.dear_pricing * len(routes):
            self._review_at = tuning.dear_work
        self._near_work = tuning.near_work * size * min(customers / len(routes) / 10 if routes else 1, 3) ** 2
        self._reviewed_gap = tuning.first_gap / tuning.progress
        self._arc_bound = 0

    def review(self, bound: int, cost: int) -> None:
        """`bound` is that of the search whose turn it is."""
        tuning, spent = self._tuning, self._spent
        spent[self.turn] += self._limits.work - self._noted
        self._noted = self._limits.work
        gap = (cost - bound) / max(cost, 1)
        if self.turn == "arcs":
            self._arc_bound = bound
            if spent["arcs"] >= self._review_at and gap > 0:
                closing = gap <= tuning.progress * self._reviewed_gap
                self._reviewed_gap, self._review_at = gap, 2 * spent["arcs"]
                if not closing and (gap > tuning.near or spent["arcs"] > self._near_work):
                    self._hand_to("routes")
        elif (
            gap > 0
            and self._review_at < self._arc_share(gap, 1 - self._arc_bound / max(cost, 1)) * spent["routes"]
        ):
            self._hand_to("arcs")

    def leave_out(self) -> None:
        """The work since the last review was a heuristic's, and counts for neither."""
        self._noted = self._limits.work

    def _arc_share(self, gap: float, arc_gap: float) -> float:
        """As a multiple of the route master's work."""
        tuning = self._tuning
        if arc_gap > tuning.hopeless and not self._small:
            return 0.0
        lead = 1 - gap / max(arc_gap, gap)
        return max(tuning.most_share * (1 - lead) ** 2, tuning.small_share if self._small else 0.0)

    def _hand_to(self, name: MasterName) -> None:
        self.turn = name
        raise TurnOver
