"""What a check of results turns up."""

from typing import NamedTuple

from bcetools.messages import amount
from bcetools.records import Solution

NOISE = 1e-7  # below the finest rounding rule


class Finding(NamedTuple):
    instance: str
    group: str
    message: str
    fails: bool = True

    def __str__(self) -> str:
        return f"{self.instance} [{self.group}]: {self.message}"


def contradiction(solution: Solution, other: Solution, whose: str) -> str | None:
    """Why what `solution` claims to have proved cannot stand beside the routes of `other`."""
    if other.objective is None:
        return None
    routes = f"{whose} routes cost {amount(other.objective)}"
    if solution.status == "infeasible":
        return f"called infeasible, but {routes}"
    # With the fewest routes first, a bound says nothing of plans with more.
    if "vehicles_bound" in solution.stats and solution.routes is not None and other.routes is not None:
        least = solution.stats["vehicles_bound"]
        if isinstance(least, int) and len(other.routes) < least:
            return (
                f"at least {least} routes are said to be needed, but {whose} routes are {len(other.routes)}"
            )
        if len(other.routes) > len(solution.routes):
            return None
    optimal = solution.status == "optimal"
    bound = solution.objective if optimal else solution.lower_bound
    if bound is not None and bound > other.objective + NOISE:
        return f"the {'optimum' if optimal else 'lower bound'} is given as {amount(bound)}, but {routes}"
    return None
