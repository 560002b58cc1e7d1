"""The checks that every instance passes, whatever its format."""

from bcetools.formats.faults import Fault
from bcetools.formats.ranges import (
    MAX_DEPOTS,
    MAX_KINDS,
    MAX_TYPED_ARCS,
    MAX_TYPES,
    check_range,
    limit_customers,
)
from bcetools.formats.rule_validation import check_rules
from bcetools.messages import printable
from bcetools.problem.naming import clock_text
from bcetools.problem.units import MAX_VALUE, is_geographic
from bcetools.records import (
    MIDNIGHT,
    Instance,
    Load,
    Matrix,
    Node,
    VehicleType,
    customers_of,
    fleet_of,
    given,
    kinds_of,
)

FIELD_NAMES = {
    "id": "customer number",
    "x": "x coordinate",
    "y": "y coordinate",
    "demand": "demand",
    "ready": "ready time",
    "due": "due time",
    "service": "service time",
    "penalty": "prize",
    "lat": "latitude",
    "lon": "longitude",
    "capacity": "capacity",
    "vehicles": "number of vehicles",
}


Lines = dict[str, int]  # by field: the line that gave it


def check_instance(instance: Instance, lines: list[Lines], fleet_lines: Lines) -> None:
    nodes, customers = instance.nodes, customers_of(instance)
    if not nodes:
        raise Fault("there are no nodes, not even a depot")
    limit_customers(customers, None)
    if len(nodes) - customers > MAX_DEPOTS:
        raise Fault(f"there are more than {MAX_DEPOTS} depots, which is the limit")
    for k in range(1, customers + 1):
        if nodes[k].depot:
            raise Fault(f"nodes[{k}].depot is true, but further depots must come after all customers")
    _check_fleet(instance, fleet_lines)
    seen: set[int] = set()
    for k, node in enumerate(nodes):
        where = lines[k] if lines else {}
        check_range(node.id, "a customer number", where.get("id"))
        if node.id in seen:
            raise Fault(f"customer number {node.id} is repeated", where.get("id"))
        seen.add(node.id)
        _check_node(
            instance,
            k,
            f"customer {printable(node.label or str(node.id))}"
            if 0 < k <= customers
            else f"depot {node.id}"
            if k
            else "the depot",
            where,
        )
    for k in (0, *range(customers + 1, len(nodes))):
        _check_depot(nodes[k], k, lines[k] if lines else {})
    for name, rows in (("distance", instance.distances), ("duration", given(instance.durations))):
        if rows is not None:
            _check_matrix(name, rows, len(nodes))
    check_rules(instance.rules or [], customers)
    _check_choices(instance)


def _check_choices(instance: Instance) -> None:
    if instance.clock and instance.clock != MIDNIGHT:
        from datetime import date

        try:
            date.fromisoformat(instance.clock)
        except ValueError:
            raise Fault(f'clock must be "{MIDNIGHT}" or a date such as "2026-03-31"') from None
    speed = given(instance.speed)
    check_range(speed, "the speed", None)
    if speed == 0:
        raise Fault("the speed is 0")
    if instance.fewest_vehicles and any(given(node.penalty) is not None for node in instance.nodes):
        raise Fault("fewest_vehicles cannot go with a penalty: the fewest routes would serve nobody optional")
    timed = any(node.due is not None for node in instance.nodes)
    timed |= any(one.due is not None or one.max_duration is not None for one in fleet_of(instance))
    timed |= any(rule.kind in ("gap", "docks") for rule in instance.rules or ())
    if is_geographic(instance) and timed and not (speed or instance.durations):
        raise Fault(
            "latitude and longitude give km, and the windows need minutes; pass --speed or give durations"
        )


def _check_fleet(instance: Instance, lines: Lines) -> None:
    fleet = given(instance.fleet)
    if fleet is None:
        _check_load(instance.capacity or 0, "the capacity", lines.get("capacity"))
        check_range(instance.vehicles, "the number of vehicles", lines.get("vehicles"))
        if instance.capacity == []:
            raise Fault("the capacity is an empty list")
        return
    if given(instance.capacity) is not None or instance.vehicles is not None:
        raise Fault("fleet stands in place of capacity and vehicles; give one or the other")
    most = min(MAX_TYPES, MAX_TYPED_ARCS // max(customers_of(instance), 1) ** 2)
    if not 0 < len(fleet) <= most:
        raise Fault(f"fleet has {len(fleet)} types; with this many customers it must have 1 to {most}")
    for k, one in enumerate(fleet):
        _check_type(instance, one, f"fleet[{k}]")


def _check_type(instance: Instance, one: VehicleType, name: str) -> None:
    customers, kinds = customers_of(instance), len(kinds_of(fleet_of(instance)[0].capacity))
    _check_load(one.capacity, f"{name}.capacity", None)
    if len(kinds_of(one.capacity)) != kinds or kinds == 0:
        raise Fault(f"{name}.capacity has {len(kinds_of(one.capacity))} kinds of load, not {max(kinds, 1)}")
    for field in ("count", "fixed_cost", "distance_cost", "ready", "due", "max_duration", "max_distance"):
        check_range(getattr(one, field), f"{name}.{field}", None)
    for field, depot in (("start", one.start), ("end", one.end)):
        if depot and not customers < depot < len(instance.nodes):
            raise Fault(f"{name}.{field} is {depot}, but nodes[{depot}] is no depot")
    if one.open and one.end is not None:
        raise Fault(f"{name}.end is given, but its routes are open")
    if one.due is not None and one.due < (one.ready or 0):
        raise Fault(f"{name}.due is {one.due}, before its ready time {one.ready}")
    for customer in one.serves or ():
        if not 0 < customer <= customers:
            raise Fault(f"{name}.serves names {customer}, but the customers are 1 to {customers}")


def _check_load(load: Load, what: str, line: int | None) -> None:
    if len(kinds_of(load)) > MAX_KINDS:
        raise Fault(f"{what} has more than {MAX_KINDS} kinds of load, which is the limit", line)
    for kind in kinds_of(load):
        check_range(kind, what, line)


def _check_node(instance: Instance, k: int, who: str, lines: Lines) -> None:
    node, kinds = instance.nodes[k], len(kinds_of(fleet_of(instance)[0].capacity))
    place = (given(node.lat), given(node.lon)) if is_geographic(instance) else (node.x, node.y)
    if instance.distances is None and None in place:
        what = "lat and lon" if is_geographic(instance) else "coordinates"
        raise Fault(f"{who} has no {what}, and there is no distance matrix", lines.get("id"))
    for field in ("x", "y", "ready", "due", "service"):
        what = f"the {FIELD_NAMES[field]} of {who}"
        check_range(getattr(node, field), what, lines.get(field), signed=field in ("x", "y"))
    for field, most in (("lat", 90), ("lon", 180)):
        if not abs(getattr(node, field) or 0) <= most:
            raise Fault(
                f"the {field} of {who} is {getattr(node, field)}, but must lie between -{most} and {most}",
                lines.get(field),
            )
    check_range(given(node.penalty), f"the penalty of {who}", lines.get("penalty"))
    _check_load(node.demand, f"the demand of {who}", lines.get("demand"))
    if node.demand != 0 and len(kinds_of(node.demand)) != kinds:
        found = len(kinds_of(node.demand))
        cause = f"the demand of {who} has {found} kinds of load, but the capacity has {kinds}"
        raise Fault(cause, lines.get("demand"))
    if node.due is not None and node.due < node.ready:
        ready, due = (clock_text(instance.clock, t) if instance.clock else t for t in (node.ready, node.due))
        raise Fault(f"the window of {who} closes at {due}, before it opens at {ready}", lines.get("due"))


def _check_depot(node: Node, k: int, lines: Lines) -> None:
    if any(kinds_of(node.demand)):
        rule = "a depot must have demand 0" if k else "the first node must be the depot, with demand 0"
        raise Fault(
            f"{f'depot {node.id}' if k else 'the depot'} has demand {node.demand}; {rule}",
            lines.get("demand"),
        )
    if given(node.penalty) is not None:
        raise Fault(f"nodes[{k}].penalty is given, but that node is a depot")


def _check_matrix(name: str, rows: Matrix, size: int) -> None:
    if len(rows) != size or any(len(row) != size for row in rows):
        raise Fault(f"the {name} matrix must have {size} rows of {size} numbers, one for each node")
    for i, row in enumerate(rows):
        for value in row:
            if value is not None and not 0 <= value <= MAX_VALUE:
                check_range(value, f"the {name} from {i} to {row.index(value)}", None)
