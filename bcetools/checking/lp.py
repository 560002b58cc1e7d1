"""Cuts as rows of an LP file."""

from textwrap import fill

from bcetools.messages import printable
from bcetools.records import Cut

WIDTH = 100  # some readers limit a line to 255 characters


def comment(text: str) -> str:
    return fill(printable(text), WIDTH, initial_indent="\\ ", subsequent_indent="\\ ") + "\n"


def row(cut: Cut, number: int, variable: str) -> str:
    """`variable` names the arc from {i} to {j}. A row needs a variable, even when the cut has no terms."""
    terms = [
        f"{'-' if weight < 0 else '+'} {'' if abs(weight) == 1 else f'{abs(weight)} '}"
        + variable.replace("{i}", str(tail)).replace("{j}", str(head))
        for tail, head, weight in cut.terms or [(0, 1, 0)]
    ]
    lines = [f" {cut.kind}_{number}:"]
    for part in (*terms, f">= {cut.at_least}"):
        if len(lines[-1]) + len(part) >= WIDTH:
            lines.append("  ")
        lines[-1] += f" {part}"
    return "\n".join(lines) + "\n"
