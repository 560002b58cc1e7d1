"""The route map."""

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from bcetools.errors import InputError
from bcetools.records import Routes
from bcetools.report.plots.canvas import caption, colour, panels
from bcetools.report.report import Report
from bcetools.report.routes import headline, matching_instance

MAX_NUMBERED = 60  # customers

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
            points = [
                (node.x, node.y) for node in instance.nodes if node.x is not None and node.y is not None
            ]
            if len(points) == len(instance.nodes):
                name = runs.title_of(row) + (f", {group.label}" if len(runs.groups) > 1 else "")
                maps.append((f"{caption(name)}\n{headline(result.solution)}", points, result.solution.routes))
    if not maps:
        raise InputError("a route map needs a solution with routes, and its instance with coordinates")
    figure, grid = panels(len(maps), 6.4, 6.4)
    for axes, (title, points, routes) in zip(grid, maps, strict=True):
        axes.set_title(title)
        _draw_routes(axes, points, routes)
        if len(maps) == 1 and len(points) <= MAX_NUMBERED + 1:
            for number, point in enumerate(points[1:], 1):
                axes.annotate(str(number), point, (3, 3), textcoords="offset points", fontsize=7, color="0.3")
    return figure


def _draw_routes(axes: Axes, points: list[Point], routes: Routes) -> None:
    """The trips from and to the depot are faint, so that they do not hide the rest."""
    size = 4.0 if len(points) <= 250 else 1.5
    for k, route in enumerate(filter(None, routes)):
        xs, ys = zip(*(points[stop] for stop in [0, *route, 0]), strict=True)
        axes.plot(xs[:2], ys[:2], color=colour(k), linewidth=0.8, alpha=0.55)
        axes.plot(xs[-2:], ys[-2:], color=colour(k), linewidth=0.8, alpha=0.55, linestyle="--")
        axes.plot(xs[1:-1], ys[1:-1], color=colour(k), linewidth=size / 3, marker="o", markersize=size)
    axes.plot(*points[0], color="black", marker="s", markersize=8)
    axes.set_aspect("equal", adjustable="datalim")
