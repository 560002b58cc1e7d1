"""A table, before it has a style."""

from dataclasses import dataclass, field
from itertools import groupby
from typing import NamedTuple

from bcetools.messages import amount


class Figure(NamedTuple):
    """A number, and how it reads. `best` marks the winner of its row."""

    value: float
    text: str
    best: bool = False


Cell = str | Figure | None


class Column(NamedTuple):
    """Neighbours with the same `group` share a heading above their own."""

    name: str
    group: str = ""

    def __str__(self) -> str:
        return f"{self.group}: {self.name}" if self.group else self.name


@dataclass
class Table:
    title: str
    columns: list[Column]
    rows: list[list[Cell]]
    notes: list[str] = field(default_factory=list)

    def is_numeric(self, column: int) -> bool:
        cells = [row[column] for row in self.rows]
        return any(isinstance(cell, Figure) for cell in cells) or all(cell is None for cell in cells)

    def spans(self) -> list[tuple[str, range]]:
        """The upper headings, each with the columns under it."""
        runs = groupby(range(len(self.columns)), lambda k: self.columns[k].group)
        return [(group, range(ks[0], ks[-1] + 1)) for group, run in runs if (ks := list(run))]

    def trimmed(self) -> "Table":
        """Without the columns that hold nothing, except in groups, which all keep the same ones."""
        kept = [k for k, column in enumerate(self.columns) if column.group or any(r[k] for r in self.rows)]
        rows = [[row[k] for k in kept] for row in self.rows]
        return Table(self.title, [self.columns[k] for k in kept], rows, self.notes)


def columns(*names: str, group: str = "") -> list[Column]:
    return [Column(name, group) for name in names]


def text_of(cell: Cell, nothing: str = "-") -> str:
    return nothing if cell is None else cell if isinstance(cell, str) else cell.text


def fixed(value: float | None, decimals: int = 0) -> Figure | None:
    return None if value is None else Figure(round(value, 6), f"{value:z.{decimals}f}")


def percent(share: float | None) -> Figure | None:
    return fixed(None if share is None else 100 * share, 2)


def distance(value: float | None, best: bool = False) -> Figure | None:
    return None if value is None else Figure(value, amount(value), best)
