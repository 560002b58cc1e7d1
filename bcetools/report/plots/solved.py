"""Instances solved against time."""

from matplotlib.artist import Artist
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, NullFormatter, StrMethodFormatter

from bcetools.errors import InputError
from bcetools.report.plots.canvas import colour, legend, panels
from bcetools.report.report import Report
from bcetools.report.summary import CLOCK_TICK


def draw(report: Report) -> Figure:
    runs = report.runs
    if not runs.results:
        raise InputError("a plot of instances solved needs solutions")
    figure, (axes,) = panels(1, 7.0, 4.5)
    times = [max(result.solution.seconds, CLOCK_TICK) for result in runs.results]
    first, last = min(min(times) / 2, max(times) / 20), max(times) * 1.1
    entries: dict[str, Artist] = {}
    for k, group in enumerate(runs.groups):
        results = group.results.values()
        proofs = sorted(max(result.solution.seconds, CLOCK_TICK) for result in results if result.proved)
        # A line ends with its longest run: what more time would have proved is not known.
        gave_up = max(CLOCK_TICK, *(result.solution.seconds for result in results))
        end = last if len(proofs) == len(results) else gave_up
        (line,) = axes.step([first, *proofs, end], [*range(len(proofs) + 1), len(proofs)], where="post")
        line.set_color(colour(k))
        entries[f"{group.label} ({len(proofs)} of {len(results)})"] = line
    total = len(runs.instances)
    axes.set(xscale="log", xlim=(first, last), ylim=(-0.02 * total, 1.03 * total))
    axes.set(xlabel="seconds for each instance", ylabel="instances proved")
    axes.xaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
    axes.xaxis.set_minor_formatter(NullFormatter())
    axes.yaxis.set_major_locator(MaxNLocator(integer=True))
    axes.grid()
    legend(figure, entries)
    return figure
