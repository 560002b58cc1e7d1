"""From an instance to a solution record."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from msgspec import UNSET

from bcetools.certifying.statement import refuse_uncovered
from bcetools.core.infeasibility import BY_SEARCH
from bcetools.core.limits import peak_memory_mb
from bcetools.core.search.incumbent import Incumbent
from bcetools.core.tuning import Tuning
from bcetools.core.workers import CAN_FORK
from bcetools.errors import InputError
from bcetools.formats.finishing import validated
from bcetools.monitor import Monitor
from bcetools.problem.evaluation import unserved_by
from bcetools.problem.scaled import Problem, scaled
from bcetools.records import RICH_VERSION, Instance, Routes, Solution, Status, customers_of
from bcetools.settings import Settings, recorded
from bcetools.side_constraints import SideConstraint, timed_by
from bcetools.solving.bounds import Bounds
from bcetools.solving.certifying_run import CertifyingRun
from bcetools.solving.conflicts import ConflictSearch, in_words
from bcetools.solving.fewest_vehicles import FewestVehicles
from bcetools.solving.host import hosted
from bcetools.solving.master_choice import refuse_unfit_master
from bcetools.solving.run import Run

BY_CONSTRAINTS = "the search proved that no routes keep the side constraints"


def solve(
    instance: Instance,
    settings: Settings | None = None,
    *,
    initial: Routes | None = None,
    constraints: Sequence[SideConstraint] = (),
    monitor: Monitor | None = None,
) -> Solution:
    """Prove routes optimal or the instance infeasible; or, at a limit, return the best routes and a bound.

    `initial` routes must be feasible. Each of `constraints` further restricts the solutions.
    """
    return solve_tuned(instance, settings or Settings(), Tuning(), initial, constraints, monitor)


def solve_tuned(
    instance: Instance,
    settings: Settings,
    tuning: Tuning,
    initial: Routes | None = None,
    constraints: Sequence[SideConstraint] = (),
    monitor: Monitor | None = None,
) -> Solution:
    """Not public: for the benchmarks and tests that vary the tuning."""
    monitor = monitor or Monitor()
    with hosted(monitor.should_stop) as should_stop:
        checked = validated(instance)
        problem = scaled(checked, _timed(checked, constraints))
        refuse_unfit_master(problem, settings)
        if settings.threads > 1 and not CAN_FORK and monitor.on_notice is not None:
            monitor.on_notice("several cores need Linux, so the solve uses one")
        kind: type[Run | FewestVehicles] = (
            FewestVehicles if checked.fewest_vehicles and problem.customers else Run
        )
        if monitor.on_certificate is not None:
            refuse_uncovered(checked, settings, bool(constraints))
            kind = CertifyingRun
        run = kind(problem, settings, constraints, replace(monitor, should_stop=should_stop), tuning)
        try:
            bounds = run.solve(initial)
            if bounds.incumbent.routes is None and bounds.is_settled():
                _blame(bounds, problem, tuning, bool(constraints))
            solution = _solution(bounds, checked, settings)
            if isinstance(run, CertifyingRun) and monitor.on_certificate is not None:
                run.certify(checked, monitor.on_certificate)
            return solution
        finally:
            run.close()


def _timed(instance: Instance, constraints: Sequence[SideConstraint]) -> set[int]:
    """Without a due time, nothing would say how long a side constraint can hold a customer up."""
    timed = timed_by(constraints)
    for customer in timed:
        if not 0 < customer <= customers_of(instance) or instance.nodes[customer].due is None:
            raise InputError(f"a side constraint times {customer}, which must be a customer with a due time")
    return timed


def _blame(bounds: Bounds, problem: Problem, tuning: Tuning, is_constrained: bool) -> None:
    by_search = bounds.explanation == BY_SEARCH
    bounds.conflict = ConflictSearch(problem, bounds.limits, tuning).run(not (is_constrained and by_search))
    if by_search:
        bounds.explanation = in_words(problem, bounds.conflict) if bounds.conflict else BY_CONSTRAINTS


def _solution(bounds: Bounds, instance: Instance, settings: Settings) -> Solution:
    progress = bounds.progress()
    routes = bounds.incumbent.routes
    status: Status
    if routes is None:
        status = "infeasible" if bounds.is_settled() else "unknown"
    else:
        status = "optimal" if bounds.is_settled() else "feasible"
    solution = Solution(
        version=instance.version,
        name=instance.name,
        status=status,
        objective=progress.best,
        lower_bound=progress.bound,
        gap=progress.gap,
        routes=routes,
        routes_from=bounds.incumbent.source or None,
        seconds=round(progress.seconds, 3),
        stats=_statistics(bounds),
        settings=recorded(settings),
        explanation=bounds.explanation if status == "infeasible" else None,
        instance=instance,
    )
    solution.conflict = bounds.conflict or UNSET
    if routes is not None:
        _add_plan(solution, bounds.problem, routes, bounds.incumbent)
    if instance.fewest_vehicles and status != "infeasible":
        solution.stats["vehicles_bound"] = bounds.fewest_routes or 0
    return solution


def _add_plan(solution: Solution, problem: Problem, routes: Routes, incumbent: Incumbent) -> None:
    solution.starts = [[problem.unscaled(start) for start in starts] for starts in incumbent.starts]
    if problem.has_fleet:
        solution.vehicle_types = incumbent.types
    if solution.version == RICH_VERSION:
        solution.unserved = unserved_by(problem, routes)


def _statistics(bounds: Bounds) -> dict[str, Any]:
    stats: dict[str, Any] = {"nodes": 0}
    if bounds.search is not None:
        master, subproblem = bounds.search.master, bounds.search.subproblem
        stats = {"nodes": bounds.search.nodes, "master": master.name, **master.statistics()}
        stats |= {"nogoods": subproblem.nogoods, "cuts": dict(sorted(subproblem.cuts.items()))}
    if bounds.stopped is not None and not bounds.is_settled():
        stats["stopped"] = bounds.stopped
    stats["peak_memory_mb"] = peak_memory_mb()
    stats["work"] = round(bounds.limits.work, 2)
    stats["history"] = bounds.history
    return stats
