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

# The crude bounds of this first share of a run may lie off the plot, or they would flatten the rest.
OPENING = 0.1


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
    shown: list[float] = []
    for k, group in enumerate(runs.groups):
        if (result := group.results.get(row)) is None:
            continue
        history = _history(result)
        early = sum(step[0] <= OPENING * result.solution.seconds for step in history)
        shown += [
            value for step in history[max(early - 1, 0) :] for value in step[1:] if not math.isnan(value)
        ]
        seconds, lower, upper = zip(*history, strict=True)
        for values, line, marker in ((upper, "-", "v"), (lower, "--", "^")):
            axes.step(seconds, values, line, where="post", color=colour(k), marker=marker, markevery=[-1])
        if reference is not None and (optimum := reference.optimum(row, result)) is not None:
            axes.axhline(optimum, color="black", linestyle=":", linewidth=1)
            shown.append(optimum)
    if shown and (margin := 0.06 * (max(shown) - min(shown))):
        axes.set_ylim(min(shown) - margin, max(shown) + margin)
    axes.set(title=caption(runs.title_of(row)), xlabel="seconds", ylabel="distance")
    axes.set_xlim(left=0)
    axes.locator_params(axis="x", nbins=5)
    axes.ticklabel_format(useOffset=False)
    axes.grid()


def _history(result: Result) -> list[list[float]]:
    """Seconds, lower and upper bound, up to the final ones. What is unknown is NaN, and is not drawn."""
    solution = result.solution
    history = solution.stats.get("history")
    steps = [s for s in history if isinstance(s, list) and len(s) == 3] if isinstance(history, list) else []
    steps.append([solution.seconds, result.bound, solution.objective])
    return [[value if is_number(value) else math.nan for value in step] for step in steps]
