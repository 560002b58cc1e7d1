"""Runs the checker on a file, and puts the outcome into a verdict."""

import time
from collections.abc import Callable
from typing import BinaryIO

from bcetools.messages import counted, printable
from bcetools.records import Verdict, Violation
from bcetools.verify.checker import Checker, read_claim
from bcetools.verify.problem import COST_UNIT
from bcetools.verify.records import Claim, Rejected, Undecided, Unreadable

LARGEST_COST = 10**40


def verdict_on(
    file: BinaryIO, labels: int, objection: Callable[[Claim], str | None], on_progress: Callable[[int], None]
) -> Verdict:
    """`objection` may say why the claim is not the one wanted. Raises `Unreadable`."""
    began, claim = time.perf_counter(), read_claim(file)
    checker: Checker = Checker(claim, file, labels, lambda: on_progress(checker.line))
    verdict = Verdict(name=claim.name, feasible=False, proves="nothing", lower_bound=None)
    try:
        if cause := objection(claim):
            raise Rejected(cause)
        checker.run()
        _accept(verdict, claim, checker.cost, checker.bound)
    except Unreadable as fault:
        raise Unreadable(f"line {checker.line}: {printable(str(fault))}") from None
    except (Rejected, Undecided, MemoryError) as fault:
        kind = "rejected" if isinstance(fault, Rejected) else "undecided"
        verdict.explanation = f"{kind} at line {checker.line}: {str(fault) or 'out of memory'}"
        verdict.violations = [Violation(kind=kind, message=verdict.explanation)]
        verdict.conclusive = kind == "rejected"
    verdict.seconds = round(time.perf_counter() - began, 3)
    return verdict


def _accept(verdict: Verdict, claim: Claim, cost: int | None, bound: int | None) -> None:
    """The words are exact. The record has the nearest floats."""
    if max(cost or 0, bound or 0) > LARGEST_COST:
        raise Undecided("its costs are too large for a record")
    verdict.feasible = True
    if bound is None:
        verdict.proves, verdict.explanation = "infeasible", "proved: there is no solution"
        return
    verdict.proves, verdict.lower_bound = "optimal" if cost == bound else "bound", bound / COST_UNIT
    verdict.explanation = f"proved: no solution costs less than {_exactly(bound)}"
    if cost is not None:
        verdict.objective = cost / COST_UNIT
        ending = "that, so it is optimal" if cost == bound else _exactly(cost)
        verdict.explanation += f"; one with {counted(len(claim.routes or []), 'route')} costs {ending}"


def _exactly(cost: int) -> str:
    return f"{cost // COST_UNIT}.{cost % COST_UNIT:012}".rstrip("0").removesuffix(".")
