"""From an instance to a solution record."""

import gc
from collections.abc import Sequence
from typing import Any

from bcetools.formats.draft import validated
from bcetools.limits import peak_memory_mb
from bcetools.monitor import Monitor
from bcetools.records import Instance, Routes, Solution, Status
from bcetools.run import Run
from bcetools.settings import Settings, recorded
from bcetools.side_constraints import SideConstraint
from bcetools.standing import Standing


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
    settings = settings or Settings()
    run = Run(validated(instance), settings, constraints, monitor or Monitor())
    solution = _solution(run.solve(initial), instance, settings)
    if run.limits.work > 0.05:
        del run  # its parts form cycles, and hold far more memory than the collector can see
        gc.collect()
    return solution


def _solution(standing: Standing, instance: Instance, settings: Settings) -> Solution:
    progress = standing.progress()
    routes = standing.incumbent.routes
    status: Status
    if routes is None:
        status = "infeasible" if standing.is_settled() else "unknown"
    else:
        status = "optimal" if standing.is_settled() else "feasible"
    return Solution(
        name=instance.name,
        status=status,
        objective=progress.best,
        lower_bound=progress.bound,
        gap=progress.gap,
        routes=routes,
        routes_from=standing.incumbent.source or None,
        seconds=round(progress.seconds, 3),
        stats=_statistics(standing),
        settings=recorded(settings),
        explanation=standing.explanation if status == "infeasible" else None,
        instance=instance,
    )


def _statistics(standing: Standing) -> dict[str, Any]:
    stats: dict[str, Any] = {"nodes": 0}
    if standing.search is not None:
        master, checker = standing.search.master, standing.search.checker
        stats = {"nodes": standing.search.nodes, "master": master.name, **master.statistics()}
        stats |= {"nogoods": checker.nogoods, "cuts": dict(sorted(checker.cuts.items()))}
    if standing.stopped is not None and not standing.is_settled():
        stats["stopped"] = standing.stopped
    stats["peak_memory_mb"] = peak_memory_mb()
    stats["work"] = round(standing.limits.work, 2)
    stats["history"] = standing.history
    return stats
