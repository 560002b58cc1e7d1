"""An instance as its file gives it, and as the user's options change it."""

import msgspec
from msgspec import UNSET
from msgspec.structs import astuple, replace

from bcetools.formats.faults import Fault, MissingCapacity
from bcetools.formats.overrides import AS_WRITTEN, Overrides
from bcetools.formats.ranges import limit_customers
from bcetools.formats.validation import Lines, check_instance
from bcetools.messages import printable
from bcetools.problem.units import is_geographic, scales_of
from bcetools.records import (
    RICH_VERSION,
    VERSION,
    Instance,
    Load,
    Matrix,
    Node,
    Number,
    Rounding,
    VehicleType,
    customers_of,
    given,
    kinds_of,
)


class Draft(msgspec.Struct, kw_only=True):
    """`lines[k][field]` is the line that gave a field of node k, and `fleet_lines[field]` likewise."""

    name: str = ""
    capacity: Load | None = None
    vehicles: int | None = None
    fleet: list[VehicleType] = []
    rounding: Rounding = "dimacs"
    nodes: list[Node] = []
    distances: Matrix | None = None
    lines: list[Lines] = []
    fleet_lines: Lines = {}

    def add(self, node: Node, line: int) -> None:
        """Add a node that stands on one line."""
        limit_customers(0 if node.depot else len(self.nodes), line)
        self.nodes.append(node)
        self.lines.append(dict.fromkeys(node.__struct_fields__, line))

    def set_fleet(self, field: str, value: Load, line: int) -> None:
        """Set the `capacity` or the `vehicles`."""
        setattr(self, field, value)
        self.fleet_lines[field] = line

    def take_vehicles(self, vehicles: list[VehicleType]) -> None:
        """Identical vehicles become one type, and one plain type becomes a capacity and a number."""
        types: dict[bytes, VehicleType] = {}
        for one in vehicles:
            known = types.setdefault(msgspec.json.encode(replace(one, count=None)), replace(one, count=0))
            known.count = None if known.count is None or one.count is None else known.count + one.count
        self.fleet, self.capacity, self.vehicles = list(types.values()), None, None
        if len(self.fleet) == 1 and all(value is None for value in astuple(self.fleet[0])[3:]):
            self.fleet, self.capacity, self.vehicles = [], self.fleet[0].capacity, self.fleet[0].count

    def reorder(self, order: list[int]) -> None:
        self.nodes, self.lines = [self.nodes[k] for k in order], [self.lines[k] for k in order]
        self.distances = self.distances and _reordered(self.distances, order)


def finished(draft: Draft, overrides: Overrides, default_name: str) -> Instance:
    instance = Instance(
        name=draft.name or printable(default_name),
        capacity=UNSET if draft.capacity is None else draft.capacity,
        vehicles=draft.vehicles,
        rounding=draft.rounding,
        nodes=draft.nodes,
        distances=draft.distances,
        fleet=draft.fleet or UNSET,
    )
    return _finished(instance, overrides, draft.lines, draft.fleet_lines)


def validated(instance: Instance, overrides: Overrides = AS_WRITTEN) -> Instance:
    """An instance from a record, treated like one from a file."""
    return _finished(replace(instance), overrides, [], {})


def _finished(instance: Instance, overrides: Overrides, lines: list[Lines], fleet_lines: Lines) -> Instance:
    """The whole instance is checked, even if only some of its customers are kept."""
    if overrides.speed is not None:
        instance.speed = _plain(overrides.speed)
    if overrides.fewest_vehicles:
        instance.fewest_vehicles = True
    check_instance(instance, lines, fleet_lines)
    if overrides.capacity is not None or overrides.vehicles is not None:
        _override_fleet(instance, overrides)
    if not instance.fleet and given(instance.capacity) is None:
        raise MissingCapacity
    if isinstance(instance.capacity, float):
        instance.capacity = _plain(instance.capacity)
    if overrides.customers is not None:
        _keep_customers(instance, overrides.customers)
    instance.rounding = overrides.rounding or instance.rounding
    instance.version = RICH_VERSION if _is_rich(instance) else VERSION
    scales_of(instance)
    return instance


def _plain(value: Number) -> Number:
    return int(value) if value == int(value) else value


def _override_fleet(instance: Instance, overrides: Overrides) -> None:
    if instance.fleet and len(instance.fleet) > 1:
        raise Fault("--capacity and --vehicles need one type of vehicle, but the fleet has several")
    if instance.fleet:
        instance.fleet = [replace(instance.fleet[0])]
    if overrides.vehicles is not None:
        if instance.fleet:
            instance.fleet[0].count = overrides.vehicles
        else:
            instance.vehicles = overrides.vehicles
    if overrides.capacity is not None:
        if any(len(kinds_of(node.demand)) > 1 for node in instance.nodes):
            raise Fault("--capacity gives one kind of load, but the demands have several")
        (instance.fleet[0] if instance.fleet else instance).capacity = _plain(overrides.capacity)


def _keep_customers(instance: Instance, count: int) -> None:
    customers = customers_of(instance)
    if count > customers:
        raise Fault(f"--customers asks for {count}, but there are only {customers}")
    kept = [*range(count + 1), *range(customers + 1, len(instance.nodes))]
    instance.nodes = [instance.nodes[k] for k in kept]
    instance.distances = instance.distances and _reordered(instance.distances, kept)
    if instance.durations:
        instance.durations = _reordered(instance.durations, kept)
    if instance.fleet:
        instance.fleet = [
            replace(
                one,
                start=one.start and kept.index(one.start),
                end=one.end and kept.index(one.end),
                serves=one.serves and [customer for customer in one.serves if customer <= count],
            )
            for one in instance.fleet
        ]


def _reordered(rows: Matrix, order: list[int]) -> Matrix:
    return [[rows[i][j] for j in order] for i in order]


def _is_rich(instance: Instance) -> bool:
    """Whether tools of version 1 would refuse it, or solve another problem."""
    return bool(
        instance.fleet
        or instance.durations
        or instance.speed
        or instance.fewest_vehicles
        or is_geographic(instance)
        or isinstance(instance.capacity, list)
        or any(isinstance(node.demand, list) or given(node.penalty) is not None for node in instance.nodes)
        or any(node.depot for node in instance.nodes[1:])
        or any(None in row for row in instance.distances or ())
    )
