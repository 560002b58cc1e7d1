"""Tables for LaTeX, with the booktabs package."""

from bcetools.messages import printable
from bcetools.report.table import Cell, Figure, Table, text_of

_ESCAPES = str.maketrans(
    {char: "\\" + char for char in "#$%&_{}"}
    | {char: "{" + char + "}" for char in "[]*`"}  # after \\ or in a ligature they would mean more
    | {
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        "→": r"$\to$",
    }
)


def render(tables: list[Table]) -> str:
    return "\n".join("".join(line + "\n" for line in _lines(table)) for table in tables)


def _lines(table: Table) -> list[str]:
    alignment = "".join("r" if table.is_numeric(k) else "l" for k in range(len(table.columns)))
    lines = [r"\begin{table}", r"\centering", rf"\begin{{tabular}}{{{alignment}}}", r"\toprule"]
    spans = table.spans()
    if any(group for group, _ in spans):
        lines.append(
            _row([rf"\multicolumn{{{len(span)}}}{{c}}{{{_escaped(group)}}}" for group, span in spans])
        )
        lines.append(
            " ".join(rf"\cmidrule(lr){{{span.start + 1}-{span.stop}}}" for group, span in spans if group)
        )
    lines += [_row([_escaped(column.name) for column in table.columns]), r"\midrule"]
    lines += [_row([_cell(cell) for cell in row]) for row in table.rows]
    caption = _escaped(" ".join([f"{table.title}.", *table.notes]))
    return [*lines, r"\bottomrule", r"\end{tabular}", rf"\caption{{{caption}}}", r"\end{table}"]


def _row(cells: list[str]) -> str:
    return " & ".join(cells) + r" \\"


def _cell(cell: Cell) -> str:
    if isinstance(cell, str):
        return _escaped(cell)
    return rf"\textbf{{{cell.text}}}" if isinstance(cell, Figure) and cell.best else text_of(cell, "--")


def _escaped(text: str) -> str:
    return printable(text).translate(_ESCAPES).replace("--", "-{}-")
