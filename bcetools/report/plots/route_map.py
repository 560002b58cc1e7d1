"""The route map."""

import math

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from bcetools.errors import InputError
from bcetools.records import Instance, Solution, customers_of, fleet_of, given
from bcetools.report.plots.canvas import caption, colour, panels
from bcetools.report.report import Report
from bcetools.report.routes import headline, matching_instance, types_of

MAX_NUMBERED = 60  # customers
MAX_LEGEND = 12  # types

Point = tuple[float, float]


def draw(report: Report) -> Figure:
    """A panel for each result that has routes and coordinates."""
    runs, maps = report.runs, []
    for row in runs.instances:
        for group in runs.groups:
            result = group.results.get(row)
            instance = matching_instance(result.solution) if result else None
            if result is None or instance is None or result.solution.routes is None:
                continue
            if len(_points(instance)) == len(instance.nodes):
                name = runs.title_of(row) + (f", {group.label}" if len(runs.groups) > 1 else "")
                maps.append((f"{caption(name)}\n{headline(result.solution)}", instance, result.solution))
    if not maps:
        raise InputError("a route map needs a solution with routes, and its instance with coordinates")
    figure, grid = panels(len(maps), 6.4, 6.4)
    for axes, (title, instance, solution) in zip(grid, maps, strict=True):
        axes.set_title(title)
        _draw_routes(axes, instance, solution)
        if len(maps) == 1 and customers_of(instance) <= MAX_NUMBERED:
            for number, point in enumerate(_points(instance)[1:], 1):
                axes.annotate(str(number), point, (3, 3), textcoords="offset points", fontsize=7, color="0.3")
    return figure


def _points(instance: Instance) -> list[Point]:
    on_earth = given(instance.nodes[0].lat) is not None
    pairs = [(given(n.lon), given(n.lat)) if on_earth else (n.x, n.y) for n in instance.nodes]
    return [(x, y) for x, y in pairs if x is not None and y is not None]


def _draw_routes(axes: Axes, instance: Instance, solution: Solution) -> None:
    """A colour for each route, or for each type if there are several. Trips from and to a depot are faint."""
    points, fleet, routes = _points(instance), fleet_of(instance), solution.routes or []
    size, customers = 4.0 if len(points) <= 250 else 1.5, customers_of(instance)
    driven = [pair for pair in zip(routes, types_of(solution, instance), strict=True) if pair[0]]
    for k, (route, kind) in enumerate(driven):
        vehicle, shade = fleet[kind], colour(kind if len(fleet) > 1 else k)
        start = vehicle.start or 0
        xs, ys = zip(
            *(points[stop] for stop in [start, *route, start if vehicle.end is None else vehicle.end]),
            strict=True,
        )
        axes.plot(xs[:2], ys[:2], color=shade, linewidth=0.8, alpha=0.55)
        if not vehicle.open:
            axes.plot(xs[-2:], ys[-2:], color=shade, linewidth=0.8, alpha=0.55, linestyle="--")
        axes.plot(xs[1:-1], ys[1:-1], color=shade, linewidth=size / 3, marker="o", markersize=size)
    for depot in (points[0], *points[customers + 1 :]):
        axes.plot(*depot, color="black", marker="s", markersize=8)
    kinds = sorted({kind for _, kind in driven})[:MAX_LEGEND] if len(fleet) > 1 else []
    legend = [
        (Line2D([], [], color=colour(kind)), caption(fleet[kind].name or f"type {kind}")) for kind in kinds
    ]
    if unserved := sorted(set(range(1, customers + 1)).difference(*routes)):
        xs, ys = zip(*(points[stop] for stop in unserved), strict=True)
        legend.append((axes.plot(xs, ys, "x", color="0.45", markersize=size + 1)[0], "unserved"))
    if legend:
        axes.legend(*zip(*legend, strict=True), fontsize=8)
    latitude = min(abs(instance.nodes[0].lat or 0), 80)
    axes.set_aspect(1 / math.cos(math.radians(latitude)), adjustable="datalim")
