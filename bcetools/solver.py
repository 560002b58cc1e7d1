"""From an instance to a solution record."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from bcetools.core.limits import peak_memory_mb
from bcetools.core.tuning import Tuning
from bcetools.formats.finishing import validated
from bcetools.monitor import Monitor
from bcetools.problem.evaluation import unserved_by
from bcetools.problem.route_rules import starts_of
from bcetools.problem.scaled import Problem, scaled
from bcetools.records import RICH_VERSION, Instance, Routes, Solution, Status
from bcetools.settings import Settings, recorded
from bcetools.side_constraints import SideConstraint
from bcetools.solving.bounds import Bounds
from bcetools.solving.fewest_vehicles import FewestVehicles
from bcetools.solving.host import hosted
from bcetools.solving.master_choice import refuse_unfit_master
from bcetools.solving.run import Run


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
        problem = scaled(checked)
        refuse_unfit_master(problem, settings)
        kind = FewestVehicles if checked.fewest_vehicles and problem.customers else Run
        run = kind(problem, settings, constraints, replace(monitor, should_stop=should_stop), tuning)
        try:
            return _solution(run.solve(initial), checked, settings)
        finally:
            run.close()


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
    if routes is not None:
        _add_plan(solution, bounds.problem, routes, bounds.incumbent.types)
    if instance.fewest_vehicles and status != "infeasible":
        solution.stats["vehicles_bound"] = bounds.fewest_routes or 0
    return solution


def _add_plan(solution: Solution, problem: Problem, routes: Routes, types: list[int]) -> None:
    solution.starts = [
        [problem.unscaled(start) for start in starts_of(problem, problem.fleet[kind], route)]
        for route, kind in zip(routes, types, strict=True)
    ]
    if problem.has_fleet:
        solution.vehicle_types = types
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
