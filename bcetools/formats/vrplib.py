"""VRPLIB: TSPLIB's keywords and sections, with LKH-3's additions.

The `vrplib` package drops the node numbers of sections and reports no lines, so it could neither notice a
repeated or missing row nor say where it is. The tests compare this reader with it.
"""

import re
from typing import Literal

from msgspec import UNSET

from bcetools.formats import vrplib_fleet
from bcetools.formats.draft import Draft
from bcetools.formats.faults import Fault, unmodelled
from bcetools.formats.features import feature_named, is_one_depot
from bcetools.formats.matrix import LAYOUTS, read_matrix
from bcetools.formats.numbers import integer, number
from bcetools.formats.preamble import MAX_PREAMBLE
from bcetools.formats.ranges import MAX_DEPOTS, limit_customers
from bcetools.formats.text import Document, is_comment
from bcetools.formats.validation import FIELD_NAMES
from bcetools.formats.vrplib_fleet import Entries, Entry
from bcetools.messages import printable, quoted
from bcetools.problem.units import MAX_DECIMALS
from bcetools.records import Node, Rounding

_KEYWORD = re.compile(r"\s*+([a-z]\w*+)\s*+(?::(.*)|$)", re.IGNORECASE | re.ASCII)
_SIGNATURE = re.compile(r"\s*+(dimension\s*+:|edge_weight_type\s*+:|\w+_section\b)", re.IGNORECASE)

_NODE_SECTIONS = {
    "NODE_COORD_SECTION": ("x", "y"),
    "DEMAND_SECTION": ("demand",),
    "TIME_WINDOW_SECTION": ("ready", "due"),
    "SERVICE_TIME_SECTION": ("service",),
    "PRIZE_SECTION": ("penalty",),
}
_SECTIONS = {
    *_NODE_SECTIONS,
    "EDGE_WEIGHT_SECTION",
    "DEPOT_SECTION",
    "DISPLAY_DATA_SECTION",
    *vrplib_fleet.SECTIONS,
}
_SETTINGS = {"NAME", "TYPE", "DIMENSION", "CAPACITY", "VEHICLES", "SERVICE_TIME", "SCALE"}
_SETTINGS |= {"EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT", *vrplib_fleet.SETTINGS}
_REMARKS = {"COMMENT", "NODE_COORD_TYPE", "DISPLAY_DATA_TYPE", "BEST_KNOWN", "OPTIMAL_VALUE"}
_TYPES = {
    "VRP",
    "CVRP",
    "ACVRP",
    "VRPTW",
    "CVRPTW",
    "HFVRP",
    "HFVRPTW",
    "MDVRP",
    "MDVRPTW",
    "SDVRPTW",
    "PCVRP",
    "PCVRPTW",
}

_DIRECTIONS: dict[str, Literal["down", "nearest", "up"]] = {
    "EUC_2D": "nearest",
    "FLOOR_2D": "down",
    "CEIL_2D": "up",
}
_NAMED_RULES: dict[tuple[str, int | None], Rounding] = {
    ("FLOOR_2D", 10): "dimacs",
    ("EUC_2D", 1): "round",
    ("EUC_2D", 10**6): "exact",
}


def recognises(document: Document) -> bool:
    return any(_SIGNATURE.match(line.text) for line in document.lines[:MAX_PREAMBLE])


def parse(document: Document, rounding: Rounding | None) -> Draft:
    """`rounding` replaces the file's rule for distances from coordinates."""
    entries = _entries(document)
    _check_entries(entries, document.lines[-1].number)
    size = integer(entries["DIMENSION"].value, "DIMENSION", entries["DIMENSION"].line)
    if size < 1:
        raise Fault("DIMENSION must be at least 1, for the depot", entries["DIMENSION"].line)
    limit_customers(
        size - (MAX_DEPOTS if "VEHICLES_DEPOT_SECTION" in entries else 1), entries["DIMENSION"].line
    )
    draft = Draft(name=printable(entries["NAME"].value) if "NAME" in entries else "")
    _read_nodes(draft, entries, size)
    _read_distances(draft, entries, rounding)
    depots = _depots(draft, entries["DEPOT_SECTION"]) if "DEPOT_SECTION" in entries else [0]
    draft.put_first(depots)
    customers = size - len(depots)
    for node in draft.nodes:
        node.penalty = node.penalty or UNSET  # PyVRP takes a customer without a prize to be required
    vrplib_fleet.read(draft, entries)
    if entry := entries.get("SERVICE_TIME"):
        service = number(entry.value, "SERVICE_TIME", entry.line)
        for node, lines in zip(draft.nodes[1 : customers + 1], draft.lines[1:], strict=False):
            node.service, lines["service"] = service, entry.line
    return draft


def _entries(document: Document) -> Entries:
    entries: Entries = {}
    section: Entry | None = None
    for line in document.lines:
        if is_comment(line):
            continue
        match = _KEYWORD.match(line.text)
        key = match[1].upper() if match else ""
        if key == "EOF":
            if rest := [later for later in document.lines if later > line and _SIGNATURE.match(later.text)]:
                raise Fault("more data follows EOF; give each instance its own file", rest[0].number)
            return entries
        if match and (key in _SETTINGS or key in _SECTIONS):
            if key in entries:
                raise Fault(f"{key} is repeated", line.number)
            entries[key] = Entry(line.number, (match[2] or "").strip(), [])
            section = entries[key] if key in _SECTIONS else None
        elif key in _REMARKS or (match and is_one_depot(key, match[2] or "")):
            section = None
        elif match and (match[2] is not None or key.endswith("_SECTION")) and (entries or feature_named(key)):
            if feature := feature_named(key):
                raise unmodelled(feature, quoted(key), line.number)
            raise Fault(f"unknown keyword {quoted(key)}; remove it if it constrains nothing", line.number)
        elif section is not None:
            section.rows.append(line)
        elif entries:
            raise Fault(f'expected "KEYWORD : value", not {quoted(line.text.strip())}', line.number)
    last = document.lines[-1]
    if not document.ended and last.text.strip() != "-1":
        raise Fault("the file looks cut short; if it is whole, end it with a line EOF", last.number)
    return entries


def _check_entries(entries: Entries, last_line: int) -> None:
    kind = entries["TYPE"].value.upper() if "TYPE" in entries else "VRP"
    if kind not in _TYPES:
        feature = feature_named(kind) or "this kind of problem"
        raise unmodelled(feature, f"TYPE {quoted(kind)}", entries["TYPE"].line)
    explicit = _weight_type(entries) == "EXPLICIT"
    needed = ["DIMENSION", "EDGE_WEIGHT_SECTION" if explicit else "NODE_COORD_SECTION", "DEMAND_SECTION"]
    for key in [*needed, "TIME_WINDOW_SECTION"] if kind.endswith("TW") else needed:
        if key not in entries:
            raise Fault(f"the file ends with no {key}", last_line)
    if not explicit and "EDGE_WEIGHT_SECTION" in entries:
        raise Fault("a matrix needs EDGE_WEIGHT_TYPE : EXPLICIT", entries["EDGE_WEIGHT_SECTION"].line)
    if "SERVICE_TIME" in entries and "SERVICE_TIME_SECTION" in entries:
        raise Fault("both SERVICE_TIME and SERVICE_TIME_SECTION are given", entries["SERVICE_TIME"].line)


def _weight_type(entries: Entries) -> str:
    entry = entries.get("EDGE_WEIGHT_TYPE")
    if entry is None:
        return "EXPLICIT" if "EDGE_WEIGHT_SECTION" in entries else "EUC_2D"
    kind = entry.value.upper()
    if kind not in ("EXPLICIT", "EXACT_2D", *_DIRECTIONS):
        feature = feature_named(kind) or "this kind of distance"
        raise unmodelled(feature, f"EDGE_WEIGHT_TYPE {quoted(kind)}", entry.line)
    return kind


def _read_nodes(draft: Draft, entries: Entries, size: int) -> None:
    """Nodes come in the order of their numbers, as in a matrix, however a section lists them."""
    kinds = vrplib_fleet.kinds_of_load(entries)
    found: dict[int, tuple[Node, dict[str, int]]] = {}
    for key, fields in _NODE_SECTIONS.items():
        if key not in entries:
            continue
        rows, seen = entries[key].rows, set()
        for line, text in rows:
            first, *words = text.split()
            several_loads = key == "DEMAND_SECTION" and 1 < len(words) == kinds
            if len(words) != len(fields) and not several_loads:
                wanted = ", ".join(["node", *(FIELD_NAMES[field] for field in fields)])
                raise Fault(f"a row of {key} is: {wanted}; not {quoted(text.strip())}", line)
            label = integer(first, "node number", line)
            if label in seen:
                raise Fault(f"node {label} is repeated in {key}", line)
            if label not in found and len(found) == size:
                raise Fault(f"node {label} is not one of the {size} that DIMENSION allows", line)
            seen.add(label)
            node, lines = found.setdefault(label, (Node(id=label), {"id": line}))
            for field, word in zip(fields, words, strict=False):
                setattr(node, field, number(word, FIELD_NAMES[field], line))
                lines[field] = line
            if several_loads:
                node.demand = [number(word, "demand", line) for word in words]
        if len(rows) < size:
            cause = f"{key} ends after {len(rows)} rows, but DIMENSION is {size}"
            raise Fault(cause, rows[-1].number if rows else entries[key].line)
    draft.nodes = [found[label][0] for label in sorted(found)]
    draft.lines = [found[label][1] for label in sorted(found)]


def _read_distances(draft: Draft, entries: Entries, rounding: Rounding | None) -> None:
    kind = _weight_type(entries)
    if kind == "EXPLICIT":
        section = entries["EDGE_WEIGHT_SECTION"]
        layout = entries.get("EDGE_WEIGHT_FORMAT", Entry(section.line, "FULL_MATRIX", []))
        if layout.value.upper() not in LAYOUTS:
            raise Fault(f"unknown EDGE_WEIGHT_FORMAT {quoted(layout.value)}", layout.line)
        draft.distances = read_matrix(section.rows, len(draft.nodes), layout.value.upper(), section.line)
        return
    scale = _scale(entries)
    if (kind, scale, rounding) == ("EUC_2D", None, None):
        # TSPLIB's own rule, which the sets with time windows do not follow.
        draft.rounding = (
            None if "TIME_WINDOW_SECTION" in entries or "EDGE_WEIGHT_TYPE" not in entries else "round"
        )
        return
    named = rounding or ("exact" if kind == "EXACT_2D" else _NAMED_RULES.get((kind, scale)))
    if named is not None:
        draft.rounding = named
        return
    from bcetools.problem.euclidean import grid_distances

    grid = grid_distances(draft.nodes, scale or 1, _DIRECTIONS[kind])
    draft.distances = (grid if scale in (None, 1) else grid / scale).tolist()


def _scale(entries: Entries) -> int | None:
    """LKH-3 multiplies distances and times by SCALE before it rounds, so it sets the decimals that count."""
    entry = entries.get("SCALE")
    if entry is None:
        return None
    scale = integer(entry.value, "SCALE", entry.line)
    if scale not in [10**decimals for decimals in range(MAX_DECIMALS + 1)]:
        raise Fault(f"SCALE must be a power of ten up to {10**MAX_DECIMALS}, not {scale}", entry.line)
    return scale


def _depots(draft: Draft, section: Entry) -> list[int]:
    """Their positions among the nodes."""
    positions = {node.id: k for k, node in enumerate(draft.nodes)}
    depots: list[int] = []
    for line, text in section.rows:
        for word in text.split():
            label = integer(word, "depot", line)
            if label == -1:
                continue
            if label not in positions:
                raise Fault(f"the depot, {label}, is not a node", line)
            if positions[label] in depots:
                raise Fault(f"the depot {label} is repeated", line)
            depots.append(positions[label])
    if not depots:
        raise Fault("DEPOT_SECTION names no depot", section.line)
    return depots
