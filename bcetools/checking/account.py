"""Verdicts and cuts, for a person at a terminal."""

from collections.abc import Iterator

from bcetools.checking.arcs import arrow, statement
from bcetools.messages import counted, listed
from bcetools.records import Assignment, Cut, Implied, Nogood, Verdict

MAX_LINES = 40  # of one list; the record has them all


def of_verdict(verdict: Verdict, nogoods: list[Nogood]) -> Iterator[str]:
    success = "passes" if verdict.conclusive else "no conflict found"
    cost = "" if verdict.objective is None else f"; the routes cost {verdict.objective:.15g}"
    yield f"{verdict.name}: {success if verdict.feasible else 'fails'}{cost}"
    yield from _capped([violation.message for violation in verdict.violations])
    yield from _capped([f"{number:3}. {text}" for number, text in enumerate(verdict.inferences, 1)])
    yield from _capped([f"nogood: {statement(nogood)}" for nogood in nogoods])
    if verdict.implied is not None:
        yield from _of_implied(verdict.implied)
    if verdict.explanation:
        yield f"  note: {verdict.explanation}"


def of_cuts(name: str, nogood: Assignment, cuts: list[Cut]) -> Iterator[str]:
    yield f"{name}: {statement(nogood)}"
    for cut in cuts:
        count = len(cut.terms)
        gain = f"; strengthening dropped {cut.dropped} of {count + cut.dropped}" if cut.dropped else ""
        yield f"  {cut.kind} cut of {counted(count, 'term')}{gain}"
    if not cuts:
        yield "  no cut: an arc is both used and unused, so this says nothing"


def _of_implied(implied: Implied) -> Iterator[str]:
    for words, arcs in (("must be used", implied.used), ("can no longer be used", implied.unused)):
        if arcs:
            yield f"  {words}: {listed([*map(arrow, arcs)])}"
    yield from _capped(
        [
            f"service at {customer} starts "
            + (f"at {ready:.15g} or later" if due is None else f"between {ready:.15g} and {due:.15g}")
            for customer, ready, due in implied.windows
        ]
    )


def _capped(lines: list[str]) -> list[str]:
    if len(lines) > MAX_LINES:
        half = MAX_LINES // 2
        lines = [*lines[:half], f"… {len(lines) - 2 * half} more in the records …", *lines[-half:]]
    return [f"  {line}" for line in lines]
