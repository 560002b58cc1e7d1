"""An instance as its file gives it, and the checks that every instance passes."""

import msgspec

from bcetools.formats.faults import Fault, MissingCapacity
from bcetools.formats.overrides import AS_WRITTEN, Overrides
from bcetools.messages import printable
from bcetools.problem.units import MAX_VALUE, scales_of
from bcetools.records import Instance, Node, Number, Rounding

MAX_CUSTOMERS = 2000

FIELD_NAMES = {
    "id": "customer number",
    "x": "x coordinate",
    "y": "y coordinate",
    "demand": "demand",
    "ready": "ready time",
    "due": "due time",
    "service": "service time",
    "capacity": "capacity",
    "vehicles": "number of vehicles",
}


class Draft(msgspec.Struct, kw_only=True):
    """`lines[k][field]` is the line that gave a field of node k, and `fleet_lines[field]` likewise."""

    name: str = ""
    capacity: Number | None = None
    vehicles: int | None = None
    rounding: Rounding = "dimacs"
    nodes: list[Node] = []
    distances: list[list[Number]] | None = None
    lines: list[dict[str, int]] = []
    fleet_lines: dict[str, int] = {}

    def add(self, node: Node, line: int) -> None:
        """Add a node that stands on one line."""
        limit_customers(len(self.nodes), line)
        self.nodes.append(node)
        self.lines.append(dict.fromkeys(node.__struct_fields__, line))

    def set_fleet(self, field: str, value: Number, line: int) -> None:
        """Set the `capacity` or the `vehicles`."""
        setattr(self, field, value)
        self.fleet_lines[field] = line


def limit_customers(customers: int, line: int | None) -> None:
    if customers > MAX_CUSTOMERS:
        raise Fault(f"there are more than {MAX_CUSTOMERS:,} customers, which is the limit", line)


def finished(draft: Draft, overrides: Overrides, default_name: str) -> Instance:
    """Check the whole draft, then apply the overrides."""
    _check(draft)
    capacity = draft.capacity if overrides.capacity is None else overrides.capacity
    if capacity is None:
        raise MissingCapacity
    nodes, distances = draft.nodes, draft.distances
    if overrides.customers is not None:
        size = overrides.customers + 1
        if size > len(nodes):
            raise Fault(f"--customers asks for {size - 1}, but there are only {len(nodes) - 1}")
        nodes = nodes[:size]
        distances = distances and [row[:size] for row in distances[:size]]
    instance = Instance(
        name=draft.name or printable(default_name),
        capacity=int(capacity) if capacity == int(capacity) else capacity,
        vehicles=draft.vehicles if overrides.vehicles is None else overrides.vehicles,
        rounding=overrides.rounding or draft.rounding,
        nodes=nodes,
        distances=distances,
    )
    scales_of(instance)
    return instance


def validated(instance: Instance, overrides: Overrides = AS_WRITTEN) -> Instance:
    """An instance from a record, treated like one from a file."""
    draft = Draft(
        name=instance.name,
        capacity=instance.capacity,
        vehicles=instance.vehicles,
        rounding=instance.rounding,
        nodes=instance.nodes,
        distances=instance.distances,
    )
    return finished(draft, overrides, "")


def _check(draft: Draft) -> None:
    if not draft.nodes:
        raise Fault("there are no nodes, not even a depot")
    limit_customers(len(draft.nodes) - 1, None)
    for field in ("capacity", "vehicles"):
        check_range(getattr(draft, field), f"the {FIELD_NAMES[field]}", draft.fleet_lines.get(field))
    seen: set[int] = set()
    for k, node in enumerate(draft.nodes):
        lines = draft.lines[k] if draft.lines else {}
        check_range(node.id, "a customer number", lines.get("id"))
        if node.id in seen:
            raise Fault(f"customer number {node.id} is repeated", lines.get("id"))
        seen.add(node.id)
        _check_node(node, f"customer {node.id}" if k else "the depot", lines, draft.distances is None)
    if draft.nodes[0].demand != 0:
        cause = (
            f"the depot has demand {draft.nodes[0].demand}; the first node must be the depot, with demand 0"
        )
        raise Fault(cause, draft.lines[0].get("demand") if draft.lines else None)
    if draft.distances is not None:
        _check_matrix(draft.distances, len(draft.nodes))


def _check_node(node: Node, who: str, lines: dict[str, int], needs_place: bool) -> None:
    if needs_place and (node.x is None or node.y is None):
        raise Fault(f"{who} has no coordinates, and there is no distance matrix", lines.get("id"))
    for field in ("x", "y", "demand", "ready", "due", "service"):
        what = f"the {FIELD_NAMES[field]} of {who}"
        check_range(getattr(node, field), what, lines.get(field), signed=field in ("x", "y"))
    if node.due is not None and node.due < node.ready:
        raise Fault(
            f"the window of {who} closes at {node.due}, before it opens at {node.ready}", lines.get("due")
        )


def _check_matrix(rows: list[list[Number]], size: int) -> None:
    if len(rows) != size or any(len(row) != size for row in rows):
        raise Fault(f"the distance matrix must have {size} rows of {size} numbers, one for each node")
    for i, row in enumerate(rows):
        for value in row:
            if not 0 <= value <= MAX_VALUE:
                check_range(value, f"the distance from {i} to {row.index(value)}", None)


def check_range(value: Number | None, what: str, line: int | None, signed: bool = False) -> None:
    if value is None:
        return
    if value != value:
        raise Fault(f"{what} is not a number", line)
    if abs(value) > MAX_VALUE:
        raise Fault(f"{what} is too large; the limit is {MAX_VALUE:.0e}", line)
    if value < 0 and not signed:
        raise Fault(f"{what} is negative: {value}", line)
