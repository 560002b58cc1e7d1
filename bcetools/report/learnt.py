"""Counts and sizes of nogoods and cuts, by kind."""

from collections import Counter, defaultdict
from collections.abc import Callable

from bcetools.records import Cut, Instance, Nogood
from bcetools.report.table import Cell, Table, columns, fixed


class Tally:
    """Keeps only counts, so a stream of any length fits in memory."""

    def __init__(self) -> None:
        self._sizes: dict[tuple[str, str, str], Counter[int]] = defaultdict(Counter)
        self._conditional: Counter[tuple[str, str, str]] = Counter()
        self._classifier: tuple[Instance, Callable[[Nogood], str]] | None = None

    def add(self, record: Nogood | Cut, instance: Instance | None) -> None:
        name = "" if instance is None else instance.name
        if isinstance(record, Cut):
            key, size = (name, "cut", record.kind), len(record.terms)
        else:
            key, size = (name, "nogood", self._kind(record, instance)), len(record.used) + len(record.unused)
        self._sizes[key][size] += 1
        self._conditional[key] += record.cheaper_than is not None

    def table(self) -> Table:
        rows: list[list[Cell]] = []
        for key, sizes in sorted(self._sizes.items()):
            mean = sum(size * count for size, count in sizes.items()) / sizes.total()
            counts = fixed(sizes.total()), fixed(self._conditional[key])
            rows.append(
                [key[0] or None, *key[1:], *counts, fixed(min(sizes)), fixed(mean, 1), fixed(max(sizes))]
            )
        header = columns("instance", "record", "kind", "count", "conditional")
        notes = ["Conditional: valid only for solutions cheaper than an incumbent."]
        return Table("Nogoods and cuts", header + columns("least", "mean", "most", group="arcs"), rows, notes)

    def _kind(self, nogood: Nogood, instance: Instance | None) -> str:
        if instance is None:
            return "unclassified"
        if self._classifier is None or self._classifier[0] is not instance:
            from bcetools.report.nogood_kinds import classifier

            self._classifier = instance, classifier(instance)
        return self._classifier[1](nogood)
