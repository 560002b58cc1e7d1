"""One line for each group, and how the groups' times compare."""

from collections.abc import Iterable
from itertools import combinations
from statistics import fmean, geometric_mean

from bcetools.report.reference import Reference
from bcetools.report.results import Group, Runs
from bcetools.report.side_by_side import gaps_to
from bcetools.report.table import Cell, Table, columns, fixed, percent

SHIFT_SECONDS = 1.0
CLOCK_TICK = 0.001  # records give seconds to three decimals


def summary_table(runs: Runs, reference: Reference | None) -> Table:
    header = columns("settings", "instances", "proved", "with routes", "gap %", "below %", "above %")
    notes = [
        "Gaps are means over the instances that have one. Time is the geometric mean over all, "
        f"shifted by {SHIFT_SECONDS:g} s."
    ]
    if reference is not None:
        notes.append("Below and above: how far the lower and upper bounds are from the known optimum.")
    rows = [_line(group, reference) for group in runs.groups]
    return Table("Summary", header + columns("time s", "peak MB"), rows, notes)


def ratios_table(runs: Runs) -> Table:
    rows: list[list[Cell]] = []
    for one, other in combinations(runs.groups, 2):
        pairs = [(result, other.results[row]) for row, result in one.results.items() if row in other.results]
        ratios = [
            max(theirs.solution.seconds, CLOCK_TICK) / max(ours.solution.seconds, CLOCK_TICK)
            for ours, theirs in pairs
            if ours.proved and theirs.proved
        ]
        if ratios:
            ratio = geometric_mean(ratios)
            faster, slower = (one, other) if ratio >= 1 else (other, one)
            rows.append([faster.label, slower.label, fixed(len(ratios)), fixed(max(ratio, 1 / ratio), 2)])
    note = "The geometric mean of the ratio of times, on the instances that both prove."
    return Table("Time ratios", columns("faster", "slower", "both prove", "ratio"), rows, [note])


def _line(group: Group, reference: Reference | None) -> list[Cell]:
    results = group.results.values()
    gaps = [gaps_to(reference.optimum(row, r) if reference else None, r) for row, r in group.results.items()]
    shifted = geometric_mean(max(result.solution.seconds, 0) + SHIFT_SECONDS for result in results)
    peaks = [peak for result in results if (peak := result.statistic("peak_memory_mb")) is not None]
    return [
        group.label,
        fixed(len(results)),
        fixed(sum(result.proved for result in results)),
        fixed(sum(result.solution.objective is not None for result in results)),
        percent(_mean(result.gap for result in results)),
        percent(_mean(below for below, _ in gaps)),
        percent(_mean(above for _, above in gaps)),
        fixed(shifted - SHIFT_SECONDS, 2),
        fixed(max(peaks, default=None)),
    ]


def _mean(values: Iterable[float | None]) -> float | None:
    known = [value for value in values if value is not None]
    return fmean(known) if known else None
