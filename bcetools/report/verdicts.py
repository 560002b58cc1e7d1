"""Verdicts: pass or fail."""

from bcetools.records import Verdict
from bcetools.report.table import Cell, Table, columns, distance, fixed


def verdicts_table(verdicts: list[Verdict]) -> Table:
    rows: list[list[Cell]] = [
        [
            verdict.name,
            "pass" if verdict.feasible else "fail",
            distance(verdict.objective),
            fixed(len(verdict.violations)),
            verdict.violations[0].message if verdict.violations else None,
        ]
        for verdict in verdicts
    ]
    header = columns("instance", "verdict", "objective", "violations", "first violation")
    passed = sum(verdict.feasible for verdict in verdicts)
    return Table("Verdicts", header, rows, [f"{passed} of {len(verdicts)} passed."])
