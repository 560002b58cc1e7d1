"""Lower and upper bounds over time."""

import math

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from bcetools.errors import InputError
from bcetools.report.plots.canvas import caption, colour, legend, panels
from bcetools.report.reference import Reference
from bcetools.report.report import Report
from bcetools.report.results import Identity, Result, Runs, is_number


def draw(report: Report) -> Figure:
    """A panel for each instance, and a colour for each group."""
    runs, reference = report.runs, report.reference
    rows = [row for row in runs.instances if any(_has_bounds(g.results.get(row)) for g in runs.groups)]
    if not rows:
        raise InputError("a plot of bounds needs a solution with a bound or routes")
    figure, grid = panels(len(rows), 7.0, 4.5)
    for axes, row in zip(grid, rows, strict=True):
        _draw_instance(axes, runs, row, reference)
    ink = colour(0) if len(runs.groups) == 1 else "0.3"
    entries: dict[str, Artist] = {}
    if len(runs.groups) > 1:
        entries |= {group.label: Line2D([], [], color=colour(k), lw=5) for k, group in enumerate(runs.groups)}
    entries["best routes"] = Line2D([], [], color=ink, marker="v")
    entries["lower bound"] = Line2D([], [], color=ink, marker="^", linestyle="--")
    if reference is not None:
        entries["known optimum"] = Line2D([], [], color="black", linestyle=":", linewidth=1)
    legend(figure, entries)
    return figure


def _has_bounds(result: Result | None) -> bool:
    return result is not None and (result.bound, result.solution.objective) != (None, None)


def _draw_instance(axes: Axes, runs: Runs, row: Identity, reference: Reference | None) -> None:
    for k, group in enumerate(runs.groups):
        if (result := group.results.get(row)) is None:
            continue
        seconds, lower, upper = zip(*_history(result), strict=True)
        for values, line, marker in ((upper, "-", "v"), (lower, "--", "^")):
            axes.step(seconds, values, line, where="post", color=colour(k), marker=marker, markevery=[-1])
        if reference is not None and (optimum := reference.optimum(row, result)) is not None:
            axes.axhline(optimum, color="black", linestyle=":", linewidth=1)
    axes.set(title=caption(runs.title_of(row)), xlabel="seconds", ylabel="distance")
    axes.set_xlim(left=0)
    axes.ticklabel_format(useOffset=False)
    axes.grid()


def _history(result: Result) -> list[list[float]]:
    """Seconds, lower and upper bound, up to the final ones. What is unknown is NaN, and is not drawn."""
    solution = result.solution
    history = solution.stats.get("history")
    steps = [s for s in history if isinstance(s, list) and len(s) == 3] if isinstance(history, list) else []
    steps.append([solution.seconds, result.bound, solution.objective])
    return [[value if is_number(value) else math.nan for value in step] for step in steps]
