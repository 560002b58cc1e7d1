"""An instance as its file gives it."""

from typing import NamedTuple

import msgspec
from msgspec.structs import astuple, replace

from bcetools.formats.ranges import limit_customers
from bcetools.formats.titles import Title
from bcetools.formats.validation import Lines
from bcetools.records import (
    Load,
    Matrix,
    Node,
    Rounding,
    VehicleType,
)


class Row(NamedTuple):
    line: int
    cells: list[str]


class Context(msgspec.Struct, kw_only=True):
    """What a fleet or a matrix from elsewhere must fit, beyond the instance. Lists are by node, or empty."""

    keys: list[list[str]] = []  # its id and name as written
    order: list[int] = []  # its place in the file
    skills: list[frozenset[str]] = []
    loads: list[Title] = []  # by kind of load
    time_unit: str = ""
    sheets: dict[str, list[Row]] = {}  # of its workbook: the fleet, rules, distances and durations


class Draft(msgspec.Struct, kw_only=True):
    """`lines[k][field]` is the line that gave a field of node k, and `fleet_lines[field]` likewise."""

    name: str = ""
    capacity: Load | None = None
    vehicles: int | None = None
    fleet: list[VehicleType] = []
    rounding: Rounding | None = None  # if the file names none
    clock: str | None = None
    nodes: list[Node] = []
    distances: Matrix | None = None
    durations: Matrix | None = None
    context: Context = msgspec.field(default_factory=Context)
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

    def _reorder(self, order: list[int]) -> None:
        self.nodes, self.lines = [self.nodes[k] for k in order], [self.lines[k] for k in order]
        self.distances = self.distances and reordered(self.distances, order)
        self.durations = self.durations and reordered(self.durations, order)
        self.context.order = order

    def put_first(self, depots: list[int]) -> None:
        """The first of these nodes becomes node 0, and the others follow the customers."""
        order = [depots[0], *sorted(set(range(len(self.nodes))).difference(depots)), *depots[1:]]
        for depot in depots[1:]:
            self.nodes[depot].depot = True
        if order != sorted(order):
            self._reorder(order)


def reordered(rows: Matrix, order: list[int]) -> Matrix:
    return [[rows[i][j] for j in order] for i in order]
