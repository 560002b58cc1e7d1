"""Verdicts on complete solutions."""

from collections.abc import Iterable, Iterator
from itertools import chain
from typing import get_args

from msgspec.structs import replace

from bcetools.checking import claims
from bcetools.checking.timetables import Timetable
from bcetools.errors import InputError
from bcetools.formats.finishing import validated
from bcetools.problem.evaluation import cost_of, types_for, violations_of
from bcetools.problem.scaled import Problem, scaled
from bcetools.problem.units import MAX_DECIMALS, is_geographic, rates_of
from bcetools.records import Instance, Rounding, Routes, Solution, Verdict, Violation, given

FEWEST_DECIMALS = 2  # to which a claimed cost may be rounded, as in SINTEF's tables


def check(instance: Instance, routes: Iterable[Iterable[int]]) -> Verdict:
    """Whether the routes solve the instance, with their cost and every rule that they break."""
    instance = validated(instance)
    return check_routes(instance, scaled(instance), [list(route) for route in routes])


def check_solution(instance: Instance, problem: Problem, solution: Solution) -> Verdict:
    if solution.routes is None:
        message = f"the solution has no routes to check; its status is {solution.status}"
        violation = Violation(kind="no_routes", message=message)
        return Verdict(name=instance.name, feasible=False, conclusive=False, violations=[violation])
    types = given(solution.vehicle_types) if problem.has_fleet else None
    if types is not None:
        claims.check_types(problem, solution.routes, types)
    starts = claims.claimed_starts(problem, solution)
    verdict = check_routes(instance, problem, solution.routes, solution.objective, types, starts)
    if all(violation.kind in ("gap", "docks") for violation in verdict.violations):
        verdict.violations[:0] = claims.false_claims(problem, solution, given(verdict.vehicle_types))
        verdict.feasible = not verdict.violations
    if not verdict.feasible and verdict.explanation is None and solution.instance not in (None, instance):
        verdict.explanation = "the solution was made for other data than the instance given with it"
    return verdict


def check_routes(
    instance: Instance,
    problem: Problem,
    routes: Routes,
    claim: float | None = None,
    types: list[int] | None = None,
    starts: dict[int, int] | None = None,
) -> Verdict:
    """Without `types`, it takes the cheapest that work. `starts` guide the search for times."""
    verdict = _verdict(instance, problem, routes, claim, types, starts or {})
    hints = chain(
        _other_roundings(instance, routes, claim, types, verdict), _as_ids(instance, problem, routes, verdict)
    )
    verdict.explanation = next(hints, None)
    return verdict


def _as_ids(instance: Instance, problem: Problem, routes: Routes, ours: Verdict) -> Iterator[str]:
    positions = {node.id: k for k, node in enumerate(instance.nodes)}
    if not ours.feasible and all(stop in positions for route in routes for stop in route):
        meant = [
            [positions[stop] for stop in route if 0 < positions[stop] <= problem.customers]
            for route in routes
        ]
        other = _verdict(instance, problem, meant, None, None, {}) if meant != routes else ours
        if other.feasible:
            cost = problem.cost_text(cost_of(problem, meant, given(other.vehicle_types)))
            yield f"the routes pass, at {cost}, when read as the file's ids; here they are positions from 1"


def _verdict(
    instance: Instance,
    problem: Problem,
    routes: Routes,
    claim: float | None,
    given_types: list[int] | None,
    starts: dict[int, int],
) -> Verdict:
    types = types_for(problem, routes) if given_types is None else given_types
    violations, objective, plan = violations_of(problem, routes, types), None, None
    if problem.timed and all(violation.kind in ("apart", "together") for violation in violations):
        timetable = Timetable(problem, routes, types, given_types is None, starts)
        plan, violations = timetable.plan, violations + timetable.violations()
        types = types if plan is None else plan.types
    if not any(violation.kind in ("unknown", "no_road") for violation in violations):
        cost = cost_of(problem, routes, types)
        objective = problem.unscaled_cost(cost)
        if claim is not None and abs(claim - objective) > _tolerance(instance, routes, claim):
            message = (
                f"the solution claims to cost {claim:.15g}, but its routes cost {problem.cost_text(cost)}"
            )
            violations.append(Violation(kind="cost", message=message, value=claim, limit=objective))
    verdict = Verdict(name=instance.name, feasible=not violations, objective=objective, violations=violations)
    if problem.has_fleet:
        verdict.vehicle_types = types
    if plan is not None:
        verdict.starts = [[problem.unscaled(start) for start in row] for row in plan.starts]
    verdict.conclusive = not violations or any(violation.kind != "undecided" for violation in violations)
    return verdict


def _tolerance(instance: Instance, routes: Routes, claim: float) -> float:
    """Half a unit of the claim's last decimal, and what our own six decimals lose on each arc."""
    places = next((k for k in range(FEWEST_DECIMALS, MAX_DECIMALS) if round(claim, k) == claim), MAX_DECIMALS)
    arcs = sum(len(route) + 1 for route in routes) if instance.rounding == "exact" else 0
    return (
        0.5 / int(10**places)
        + arcs * max(rates_of(instance)) * 0.5 / int(10**MAX_DECIMALS)
        + 1e-14 * abs(claim)
    )


def _other_roundings(
    instance: Instance, routes: Routes, claim: float | None, types: list[int] | None, ours: Verdict
) -> Iterator[str]:
    """The rules under which nothing would be late or cost other than claimed."""
    if instance.distances is not None or is_geographic(instance) or not _depends_on_rounding(ours):
        return
    for rounding in get_args(Rounding):
        if rounding == instance.rounding:
            continue
        other = replace(instance, rounding=rounding)
        try:
            verdict = _verdict(other, scaled(other), routes, claim, types, {})
        except InputError:  # the coordinates are too large for six decimals
            continue
        if not _depends_on_rounding(verdict):
            outcome = "the solution passes" if verdict.feasible else "its times and cost are right"
            yield f"{outcome} with --rounding {rounding}; it was checked with {instance.rounding}"


def _depends_on_rounding(verdict: Verdict) -> bool:
    return any(violation.kind in ("late", "cost", "duration", "distance") for violation in verdict.violations)
