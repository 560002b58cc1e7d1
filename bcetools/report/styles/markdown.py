"""Tables in GitHub's Markdown."""

import re

from bcetools.messages import printable
from bcetools.report.table import Cell, Figure, Table, text_of

# Markup anywhere, what would turn into a link or an emoji, and what would open a list.
_SPECIAL = re.compile(r"[\\`*_\[\]|~$#!@]|:(?=\S)|(?<=www)\.|^[-+=]|(?<=\d)[.)](?= )")
_ENTITIES = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;"})


def render(tables: list[Table]) -> str:
    return "\n".join("".join(line + "\n" for line in _lines(table)) for table in tables)


def _lines(table: Table) -> list[str]:
    grid = [
        [_escaped(str(column)) for column in table.columns],
        ["---:" if table.is_numeric(k) else "---" for k in range(len(table.columns))],
        *([_cell(cell) for cell in row] for row in table.rows),
    ]
    lines = [f"### {_escaped(table.title)}", "", *(f"| {' | '.join(cells)} |" for cells in grid)]
    return lines + (["", " ".join(map(_escaped, table.notes))] if table.notes else [])


def _cell(cell: Cell) -> str:
    if isinstance(cell, str):
        return _escaped(cell)
    return f"**{cell.text}**" if isinstance(cell, Figure) and cell.best else text_of(cell, "–")


def _escaped(text: str) -> str:
    return _SPECIAL.sub(r"\\\g<0>", printable(text).strip()).translate(_ENTITIES)
