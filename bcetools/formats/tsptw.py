"""The TSPTW sets' form: the number of nodes, a matrix that includes service, and a window for each node."""

import re

from bcetools.formats.draft import Draft
from bcetools.formats.faults import Fault
from bcetools.formats.numbers import is_number, number
from bcetools.formats.ranges import limit_customers
from bcetools.formats.text import Document, Line, is_comment
from bcetools.records import Node


def _lines(document: Document) -> list[Line]:
    return [line for line in document.lines if not is_comment(line)]


def recognises(document: Document) -> bool:
    """Solomon's rows under a name that is a number have seven cells each, to the last."""
    lines = _lines(document)
    if len(lines) < 2 or not re.fullmatch(r"[0-9]{1,9}", lines[0].text.strip()):
        return False
    size, row = int(lines[0].text), lines[1].text.split()
    return (
        len(row) == size
        and all(map(is_number, row))
        and (size not in (2, 7) or len(lines[-1].text.split()) == 2)
    )


def parse(document: Document) -> Draft:
    head, *lines = _lines(document)
    size = int(head.text)
    limit_customers(size - 1, head.number)
    if len(lines) != 2 * size:
        hint = "; the file looks cut short" if len(lines) < 2 * size else ""
        raise Fault(
            f"expected {size} rows of the matrix and {size} windows, not {len(lines)} lines{hint}",
            lines[-1].number,
        )
    rows = []
    for k, (line, text) in enumerate(lines):
        words, wanted = text.split(), size if k < size else 2
        if len(words) != wanted:
            raise Fault(f"expected {wanted} numbers, not {len(words)}", line)
        rows.append([number(word, "travel time" if k < size else "window", line) for word in words])
    draft = Draft(capacity=0, vehicles=1, rounding="round", distances=[[*row] for row in rows[:size]])
    for k, (ready, due) in enumerate(rows[size:]):
        draft.add(Node(id=k, ready=ready, due=due), lines[size + k].number)
    return draft
