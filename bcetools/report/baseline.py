"""Regressions against an earlier run."""

from collections.abc import Iterator
from dataclasses import dataclass, fields

from bcetools.errors import InputError
from bcetools.messages import amount
from bcetools.report.findings import NOISE, Finding, contradiction
from bcetools.report.labels import describe
from bcetools.report.results import Group, Identity, Result, Runs


@dataclass(frozen=True)
class Tolerances:
    """How much worse a result may be, as a share of the old one. Time has `slack` seconds on top."""

    objective: float = 0.01
    bound: float = 0.01
    time: float = 0.5
    slack: float = 1.0

    def __post_init__(self) -> None:
        for field in fields(self):
            if not (value := getattr(self, field.name)) >= 0:
                option = "--time-slack" if field.name == "slack" else f"--{field.name}-tolerance"
                raise InputError(f"{option} must be at least 0, not {value}")


def regressions(runs: Runs, baseline: Runs, tolerances: Tolerances) -> Iterator[Finding]:
    """Groups are paired by their settings. A lone group on each side is paired whatever its settings."""
    for old in baseline.groups:
        groups = [group for group in runs.groups if group.settings == old.settings]
        if not groups and len(runs.groups) == len(baseline.groups) == 1:
            groups = runs.groups
            message = f"the baseline has other settings: {describe(old.settings)}"
            yield Finding("all instances", groups[0].label, message, fails=False)
        for group in groups or [Group(old.settings, old.label)]:
            for row in baseline.instances:
                if row in old.results:
                    yield from _compare(
                        runs, group, row, old.results[row], baseline.title_of(row), tolerances
                    )


def _compare(
    runs: Runs, group: Group, old_row: Identity, old: Result, title: str, tolerances: Tolerances
) -> Iterator[Finding]:
    rows = [row for row in runs.candidates(old_row) if row in group.results]
    if not rows:
        changed = any(row in group.results for row in runs.candidates(old_row._replace(data=None)))
        why = "the instance of this name has other data" if changed else "the baseline has a result"
        yield Finding(title, group.label, f"missing: {why}")
    for row in rows:
        for message in _losses(group.results[row], old, tolerances):
            yield Finding(runs.title_of(row), group.label, message)


def _losses(new: Result, old: Result, tolerances: Tolerances) -> Iterator[str]:
    now, then = new.solution, old.solution
    if message := contradiction(now, then, "the baseline's"):
        yield message
        return
    if message := contradiction(then, now, "the new"):
        yield f"in the baseline {message}"
        return
    if old.proved and not new.proved:
        yield f"lost proof: {now.status}, was {then.status}"
    if then.objective is not None:
        if now.objective is None:
            yield f"lost routes: none, was {amount(then.objective)}"
        elif now.objective > then.objective * (1 + tolerances.objective) + NOISE:
            yield _worse("objective", now.objective, then.objective, tolerances.objective)
    if old.bound is not None and now.status != "infeasible":
        if new.bound is None:
            yield f"lost bound: none, was {amount(old.bound)}"
        elif new.bound < old.bound * (1 - tolerances.bound) - NOISE:
            yield _worse("bound", new.bound, old.bound, tolerances.bound)
    if new.proved and old.proved and now.seconds > then.seconds * (1 + tolerances.time) + tolerances.slack:
        allowed = f"{100 * tolerances.time:g}% + {tolerances.slack:g} s"
        yield f"worse time: {now.seconds:.2f} s, was {then.seconds:.2f} s (tolerance {allowed})"


def _worse(what: str, now: float, then: float, tolerance: float) -> str:
    return f"worse {what}: {amount(now)}, was {amount(then)} (tolerance {100 * tolerance:g}%)"
