"""From an instance to a solution record."""

import gc
from collections.abc import Sequence
from typing import Any

import msgspec

from bcetools.formats.draft import validated
from bcetools.formats.overrides import Overrides
from bcetools.limits import peak_memory_mb
from bcetools.monitor import Monitor
from bcetools.records import Instance, Routes, Solution, Status
from bcetools.run import Run
from bcetools.settings import Settings
from bcetools.side_constraints import SideConstraint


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
    run = Run(validated(instance, Overrides()), settings, constraints, monitor or Monitor())
    run.solve(initial)
    solution = _solution(run, instance, settings)
    if run.limits.work > 0.05:
        del run  # its parts form cycles, and hold far more memory than the collector can see
        gc.collect()
    return solution


def _solution(run: Run, instance: Instance, settings: Settings) -> Solution:
    progress = run.progress()
    routes = run.incumbent.routes
    status: Status
    if routes is None:
        status = "infeasible" if run.is_settled() else "unknown"
    else:
        status = "optimal" if run.is_settled() else "feasible"
    return Solution(
        name=instance.name,
        status=status,
        objective=progress.best,
        lower_bound=progress.bound,
        gap=progress.gap,
        routes=routes,
        routes_from=run.incumbent.source or None,
        seconds=round(progress.seconds, 3),
        stats=_statistics(run),
        settings=msgspec.json.decode(msgspec.json.encode(settings)),
        explanation=run.explanation if status == "infeasible" else None,
        instance=instance,
    )


def _statistics(run: Run) -> dict[str, Any]:
    stats: dict[str, Any] = {"nodes": 0}
    if run.search is not None:
        master, checker = run.search.master, run.search.checker
        stats = {"nodes": run.search.nodes, "master": master.name, **master.statistics()}
        stats |= {"nogoods": checker.nogoods, "cuts": dict(sorted(checker.cuts.items()))}
    if run.stopped is not None and not run.is_settled():
        stats["stopped"] = run.stopped
    stats["peak_memory_mb"] = peak_memory_mb()
    stats["work"] = round(run.limits.work, 2)
    stats["history"] = run.history
    return stats
