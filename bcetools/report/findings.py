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
    optimal = solution.status == "optimal"
    bound = solution.objective if optimal else solution.lower_bound
    if bound is not None and bound > other.objective + NOISE:
        return f"the {'optimum' if optimal else 'lower bound'} is given as {amount(bound)}, but {routes}"
    return None
