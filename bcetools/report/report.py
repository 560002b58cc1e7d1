"""Decides which tables and findings a collection of records calls for."""

from collections.abc import Iterator, Sequence
from itertools import permutations
from typing import Literal

from bcetools.messages import counted
from bcetools.records import Instance, Routes, fleet_of
from bcetools.report.baseline import Tolerances, regressions
from bcetools.report.collection import Collection
from bcetools.report.findings import Finding, contradiction
from bcetools.report.reference import Reference
from bcetools.report.results import Runs
from bcetools.report.routes import plan_of, remarks, rounding_rule, routes_table, schedule_table
from bcetools.report.side_by_side import results_table
from bcetools.report.summary import ratios_table, summary_table
from bcetools.report.table import Cell, Table, columns
from bcetools.report.verdicts import verdicts_table

TableName = Literal[
    "results", "details", "routes", "schedule", "summary", "ratios", "learnt", "verdicts", "findings"
]

MAX_NAMED = 3


def _uses_all(instance: Instance, routes: Routes) -> bool:
    counts = [one.count for one in fleet_of(instance)]
    return None not in counts and 1 < sum(count or 0 for count in counts) <= len(routes)


class Report:
    def __init__(
        self, records: Collection, reference: Reference | None, baseline: Runs | None, tolerances: Tolerances
    ) -> None:
        self.runs = Runs(records.results)
        self.verdicts = records.verdicts
        self.reference = reference
        self._learnt = records.learnt
        self._checked = reference is not None or baseline is not None
        findings = [*self._disagreements()]
        if reference is not None:
            findings += reference.findings(self.runs)
        if baseline is not None:
            findings += regressions(self.runs, baseline, tolerances)
        self.findings = list(dict.fromkeys(findings))
        self.failures = [finding for finding in self.findings if finding.fails]

    def usual_tables(self) -> list[TableName]:
        names: list[TableName] = []
        if len(self.runs.results) == 1:
            names += ["details", "routes"]
        elif self.runs.results:
            names += ["results" if len(self.runs.groups) > 1 else "details", "summary", "ratios"]
        return [*names, "learnt", "verdicts", "findings"]

    def tables(self, names: Sequence[TableName]) -> list[Table]:
        """Those of the named tables that have something to say."""
        return [table for name in names for table in self._tables(name) if table.rows]

    def remarks(self) -> list[Finding]:
        """The findings that are not failures, with those that say the same thing folded into one."""
        alike: dict[tuple[str, str], list[str]] = {}
        for finding in self.findings:
            if not finding.fails:
                alike.setdefault((finding.group, finding.message), []).append(finding.instance)
        return [
            Finding(
                ", ".join(names) if len(names) <= MAX_NAMED else counted(len(names), "instance"), *key, False
            )
            for key, names in alike.items()
        ]

    def _tables(self, name: TableName) -> list[Table]:
        runs = self.runs
        match name:
            case "results" | "details" if runs.results:
                return [self._results(detailed=name == "details")]
            case "routes":
                return [routes_table(result, runs.name_of(runs.row_of(result))) for result in runs.results]
            case "schedule":
                return [
                    schedule_table(plan_of(r.solution), runs.name_of(runs.row_of(r))) for r in runs.results
                ]
            case "summary":
                return [summary_table(runs, self.reference)]
            case "ratios":
                return [ratios_table(runs)]
            case "learnt":
                return [self._learnt.table()]
            case "verdicts":
                return [verdicts_table(self.verdicts)]
            case "findings":
                return [self._findings()]
        return []

    def _results(self, detailed: bool) -> Table:
        table = results_table(self.runs, self.reference, detailed)
        solutions = [result.solution for result in self.runs.results]
        rules = list(dict.fromkeys(rounding_rule(one.instance) for one in solutions if one.instance))
        table.notes += rules if len(rules) < 2 else ["By instance: " + " ".join(rules)]
        if len(solutions) == 1:
            table.notes = remarks(solutions[0]) + table.notes
        elif full := [
            one.name
            for one in solutions
            if one.instance and one.routes and _uses_all(one.instance, one.routes)
        ]:
            table.notes.append(f"Every vehicle is used in: {', '.join(dict.fromkeys(full))}.")
        return table

    def _findings(self) -> Table:
        rows: list[list[Cell]] = [
            ["FAIL" if finding.fails else "note", finding.instance, finding.group, finding.message]
            for finding in self.failures + self.remarks()
        ]
        if self._checked and not self.failures:
            rows.append(["pass", None, None, "no failures"])
        return Table("Checks", columns("outcome", "instance", "settings", "finding"), rows)

    def _disagreements(self) -> Iterator[Finding]:
        """Groups that contradict each other on the same data."""
        for one, other in permutations(self.runs.groups, 2):
            for row, ours in one.results.items():
                theirs = other.results.get(row)
                if theirs is not None and ours.identity.data and theirs.identity.data:
                    message = contradiction(ours.solution, theirs.solution, f"{other.label}'s")
                    if message:
                        yield Finding(self.runs.title_of(row), one.label, message, fails=False)
