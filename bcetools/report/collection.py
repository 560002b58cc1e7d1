"""Gathers from a stream of records what a report needs."""

from collections.abc import Sequence
from fnmatch import fnmatchcase

from bcetools.records import Cut, Instance, Nogood, Record, Solution, Verdict
from bcetools.report.learnt import Tally
from bcetools.report.results import Result


class Collection:
    """With `patterns`, only what is about an instance whose name matches one of them."""

    def __init__(self, patterns: Sequence[str] = ()) -> None:
        self.results: list[Result] = []
        self.verdicts: list[Verdict] = []
        self.learnt = Tally()
        self._patterns = patterns
        self._instance: Instance | None = None

    def add(self, record: Record, source: str) -> None:
        instance = self._instance
        if isinstance(record, Instance):
            self._instance = record
        elif isinstance(record, Solution) and self._wants(record.name):
            if record.instance is None and instance and instance.name.casefold() == record.name.casefold():
                record.instance = instance
            self.results.append(Result(record, source))
        elif isinstance(record, Verdict) and self._wants(record.name):
            self.verdicts.append(record)
        elif isinstance(record, Nogood | Cut) and self._wants(instance.name if instance else ""):
            self.learnt.add(record, instance)

    def is_empty(self) -> bool:
        return not (self.results or self.verdicts or self.learnt.table().rows)

    def _wants(self, name: str) -> bool:
        return not self._patterns or any(name == p or fnmatchcase(name, p) for p in self._patterns)
