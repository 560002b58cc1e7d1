"""Cordeau's format: `type m n t`, `D Q`, then `i x y service demand f a days... ready due` for each node."""

from itertools import pairwise

from msgspec import UNSET

from bcetools.formats.draft import Draft
from bcetools.formats.faults import Fault, unmodelled
from bcetools.formats.features import PERIODS, SITES
from bcetools.formats.numbers import integer, is_number, number
from bcetools.formats.preamble import MAX_PREAMBLE
from bcetools.formats.ranges import check_range, limit_customers
from bcetools.formats.text import Document, Line, is_comment
from bcetools.formats.validation import FIELD_NAMES
from bcetools.messages import counted
from bcetools.records import Node, VehicleType

_WITH_WINDOWS, _WITH_DEPOTS = (4, 6), (2, 6)
_OTHER_TYPES = {1: PERIODS, 3: SITES, 5: PERIODS, 7: SITES}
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
    """Several depots are counted by `t`. Each has a line `D Q` and `m` vehicles, and their rows are last."""
    sizes, *rest = document.lines[start:]
    names = ("problem type", "number of vehicles", "number of customers", "number of days or depots")
    kind, vehicles, customers, depots = (
        integer(word, name, sizes.number) for word, name in zip(sizes.text.split(), names, strict=True)
    )
    if kind in _OTHER_TYPES:
        raise unmodelled(_OTHER_TYPES[kind], f"Cordeau's type {kind}", sizes.number)
    if kind not in (0, *_WITH_WINDOWS, *_WITH_DEPOTS):
        raise Fault(f"unknown problem type {kind} for Cordeau's format", sizes.number)
    several = kind in _WITH_DEPOTS
    if depots > 1 and not several:
        raise unmodelled(PERIODS, f"{depots} days", sizes.number)
    limit_customers(customers, sizes.number)
    depots = max(depots, 1)
    check_range(vehicles, "the number of vehicles", sizes.number)
    fleets, rows = rest[:depots], [line for line in rest[depots:] if not is_comment(line)]
    if customers < 0 or len(rows) != customers + depots:
        hint = "; the file looks cut short" if len(rows) < customers + depots else ""
        places = counted(depots, "depot") if several else "a depot"
        cause = f"expected {places} and {customers} customers, not {len(rows)} rows{hint}"
        raise Fault(cause, document.lines[-1].number)
    first = customers if several else 0
    # The published values for several depots are on unrounded distances.
    draft = Draft(rounding="exact" if several else None)
    for k, line in enumerate([rows.pop(first), *rows]):
        node = _node(line, kind in _WITH_WINDOWS, not 0 < k <= customers)
        node.depot = True if k > customers else UNSET
        draft.add(node, line.number)
    draft.take_vehicles(
        [_vehicles(draft, line, vehicles, k and customers + k) for k, line in enumerate(fleets)]
    )
    return draft


def _vehicles(draft: Draft, line: Line, count: int, depot: int) -> VehicleType:
    words, node = line.text.split(), draft.nodes[depot]
    if len(words) != 2:
        raise Fault(f"expected a route duration and a capacity, not {len(words)} numbers", line.number)
    duration, capacity = (
        number(words[0], "route duration", line.number),
        number(words[1], "capacity", line.number),
    )
    check_range(duration, "the route duration", line.number)
    check_range(capacity, "the capacity", line.number)
    binds = duration != 0 and (node.due is None or duration < node.due - node.ready)
    return VehicleType(
        capacity=capacity, count=count, start=depot or None, max_duration=duration if binds else None
    )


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
