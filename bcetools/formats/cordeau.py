"""Cordeau's format: `type m n t`, `D Q`, then `i x y service demand f a days... ready due` for each node."""

from itertools import pairwise

from bcetools.formats.draft import FIELD_NAMES, Draft, limit_customers
from bcetools.formats.faults import Fault, unmodelled
from bcetools.formats.features import PERIODS, ROUTE_LIMIT, SEVERAL_DEPOTS, SITES
from bcetools.formats.numbers import integer, is_number, number
from bcetools.formats.preamble import MAX_PREAMBLE
from bcetools.formats.text import Document, Line, is_comment
from bcetools.records import Node

VRP, VRPTW = 0, 4
_OTHER_TYPES = {1: PERIODS, 2: SEVERAL_DEPOTS, 3: SITES, 5: PERIODS, 6: SEVERAL_DEPOTS, 7: SITES}
_LEADING = ("x", "y", "service", "demand")
_FIXED_COLUMNS = 7


def start(document: Document) -> int | None:
    """Where the format's first line stands, below any title. None if the format is another."""
    lines = document.lines[:MAX_PREAMBLE]
    for k, (one, other) in enumerate(pairwise(lines)):
        first, second = one.text.split(maxsplit=4), other.text.split(maxsplit=2)
        if all(map(is_number, first)):
            return k if len(first) == 4 and len(second) == 2 and all(map(is_number, second)) else None
    return None


def parse(document: Document, start: int) -> Draft:
    sizes, fleet, *rest = document.lines[start:]
    rows = [line for line in rest if not is_comment(line)]
    names = ("problem type", "number of vehicles", "number of customers", "number of days")
    kind, vehicles, customers, days = (
        integer(word, name, sizes.number) for word, name in zip(sizes.text.split(), names, strict=True)
    )
    if kind in _OTHER_TYPES:
        raise unmodelled(_OTHER_TYPES[kind], f"Cordeau's type {kind}", sizes.number)
    if kind not in (VRP, VRPTW):
        raise Fault(f"unknown problem type {kind} for Cordeau's format", sizes.number)
    if days > 1:
        raise unmodelled(PERIODS, f"{days} days", sizes.number)
    limit_customers(customers, sizes.number)
    duration = number(fleet.text.split()[0], "route duration", fleet.number)
    draft = Draft(
        capacity=number(fleet.text.split()[1], "capacity", fleet.number),
        vehicles=vehicles,
        fleet_lines={"vehicles": sizes.number, "capacity": fleet.number},
    )
    for line in rows:
        draft.add(_node(line, kind == VRPTW, not draft.nodes), line.number)
    if not rows or len(rows) != customers + 1:
        hint = "; the file looks cut short" if len(rows) <= customers else ""
        cause = f"expected a depot and {customers} customers, not {len(rows)} rows{hint}"
        raise Fault(cause, document.lines[-1].number)
    depot = draft.nodes[0]
    if duration != 0 and (depot.due is None or duration < depot.due - depot.ready):
        raise unmodelled(ROUTE_LIMIT, f"a duration of {duration}", fleet.number)
    return draft


def _node(line: Line, has_window: bool, is_depot: bool) -> Node:
    words = line.text.split()
    if len(words) < _FIXED_COLUMNS:
        raise Fault(f"expected at least {_FIXED_COLUMNS} numbers, not {len(words)}", line.number)
    visits = integer(words[5], "visit frequency", line.number)
    if visits != 1 and not is_depot:
        raise unmodelled(PERIODS, f"visit frequency {visits}", line.number)
    patterns = max(0, integer(words[6], "number of visit patterns", line.number))
    expected = _FIXED_COLUMNS + patterns + 2 * has_window
    if len(words) != expected:
        raise Fault(f"expected {expected} numbers, not {len(words)}", line.number)
    node = Node(id=integer(words[0], FIELD_NAMES["id"], line.number))
    cells = dict(zip(_LEADING, words[1:], strict=False))
    if has_window:
        cells.update(ready=words[-2], due=words[-1])
    for field, word in cells.items():
        setattr(node, field, number(word, FIELD_NAMES[field], line.number))
    return node
