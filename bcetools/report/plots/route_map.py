"""The route map."""

import math

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from bcetools.errors import InputError
from bcetools.report.plan import Plan
from bcetools.report.plots.canvas import caption, colour, panels
from bcetools.report.report import Report
from bcetools.report.routes import headline, plan_of

MAX_NAMED = 60  # customers
MAX_LEGEND = 12  # types

Point = tuple[float, float]


def draw(report: Report) -> Figure:
    """A panel for each result that has routes and coordinates."""
    runs, maps = report.runs, []
    for row in runs.instances:
        for group in runs.groups:
            plan = plan_of(group.results[row].solution) if row in group.results else None
            if plan is not None and (points := plan.points()):
                name = runs.title_of(row) + (f", {group.label}" if len(runs.groups) > 1 else "")
                maps.append((f"{caption(name)}\n{headline(plan.solution)}", plan, points))
    if not maps:
        raise InputError("a route map needs a solution with routes, and its instance with coordinates")
    figure, grid = panels(len(maps), 6.4, 6.4)
    for axes, (title, plan, points) in zip(grid, maps, strict=True):
        axes.set_title(title)
        _draw_routes(axes, plan, points)
        if len(maps) == 1 and plan.problem.customers <= MAX_NAMED:
            for name, point in zip(plan.names[1:], points[1:], strict=True):
                axes.annotate(
                    caption(name), point, (3, 3), textcoords="offset points", fontsize=7, color="0.3"
                )
    return figure


def _draw_routes(axes: Axes, plan: Plan, points: list[Point]) -> None:
    """A colour for each route, or for each type if there are several. Trips from and to a depot are faint."""
    size, fleet = 4.0 if len(points) <= 250 else 1.5, plan.problem.fleet
    for k, trip in enumerate(plan.trips):
        shade, last = colour(trip.kind if len(fleet) > 1 else k), len(trip.route) + 1
        xs, ys = zip(*(points[visit.node] for visit in trip.visits), strict=True)
        axes.plot(xs[:2], ys[:2], color=shade, linewidth=0.8, alpha=0.55)
        axes.plot(xs[last - 1 :], ys[last - 1 :], color=shade, linewidth=0.8, alpha=0.55, linestyle="--")
        axes.plot(xs[1:last], ys[1:last], color=shade, linewidth=size / 3, marker="o", markersize=size)
    for depot in (points[0], *points[plan.problem.customers + 1 :]):
        axes.plot(*depot, color="black", marker="s", markersize=8)
    kinds = sorted({trip.kind for trip in plan.trips})[:MAX_LEGEND] if len(fleet) > 1 else []
    legend = [(Line2D([], [], color=colour(kind)), caption(fleet[kind].name)) for kind in kinds]
    if plan.unserved:
        xs, ys = zip(*(points[stop] for stop in plan.unserved), strict=True)
        legend.append((axes.plot(xs, ys, "x", color="0.45", markersize=size + 1)[0], "unserved"))
    if legend:
        axes.legend(*zip(*legend, strict=True), fontsize=8)
    latitude = min(abs(points[0][1]), 80) if plan.on_earth() else 0
    axes.set_aspect(1 / math.cos(math.radians(latitude)), adjustable="datalim")
