"""Verdicts: pass or fail."""

from bcetools.records import Verdict, given
from bcetools.report.table import Cell, Table, columns, distance, fixed


def verdicts_table(verdicts: list[Verdict]) -> Table:
    """Verdicts on certificates bring columns of their own."""
    proofs = any(verdict.proves for verdict in verdicts)
    rows: list[list[Cell]] = []
    for verdict in verdicts:
        undecided = verdict.proves and not verdict.conclusive
        word = "pass" if verdict.feasible else "undecided" if undecided else "fail"
        row: list[Cell] = [verdict.name, word, distance(verdict.objective)]
        if proofs:
            row += [
                verdict.proves or None,
                distance(given(verdict.lower_bound)),
                fixed(given(verdict.seconds), 2),
            ]
        rows.append(
            [
                *row,
                fixed(len(verdict.violations)),
                verdict.violations[0].message if verdict.violations else None,
            ]
        )
    proved = ["proves", "lower bound", "seconds"] * proofs
    header = columns("instance", "verdict", "objective", *proved, "violations", "first violation")
    passed = sum(verdict.feasible for verdict in verdicts)
    return Table("Verdicts", header, rows, [f"{passed} of {len(verdicts)} passed."])
