"""The records that the tools exchange.

Values are in the file's own units. In routes and arcs the depot is 0, and customers are 1 to n in file order.
Further depots come after the customers. A field that is UNSET is left out of the record; null means the same.
"""

from typing import Any, Literal, TypeVar

import msgspec
from msgspec import UNSET, UnsetType

VERSION = 1
# Of an instance that tools of version 1 would take for another problem, and of its solutions.
RICH_VERSION = 2

MIDNIGHT = "00:00"  # the `clock` of an instance whose times have no date

Rounding = Literal["dimacs", "round", "exact"]
Status = Literal["optimal", "feasible", "infeasible", "unknown"]
Number = int | float
Arc = tuple[int, int]
Routes = list[list[int]]
Load = Number | list[Number]  # a list has one for each kind of load
Matrix = list[list[Number | None]]  # null: there is no road

T = TypeVar("T")


def given(value: T | UnsetType) -> T | None:
    return None if value is UNSET else value


def kinds_of(load: Load) -> list[Number]:
    return load if isinstance(load, list) else [load]


class Node(msgspec.Struct, kw_only=True):
    """A depot or a customer. Service must start between `ready` and `due` (null: no deadline)."""

    id: int
    x: Number | None = None
    y: Number | None = None
    demand: Load = 0
    ready: Number = 0
    due: Number | None = None
    service: Number = 0
    lat: Number | UnsetType | None = UNSET
    lon: Number | UnsetType | None = UNSET
    label: str | UnsetType | None = UNSET
    depot: bool | UnsetType | None = UNSET
    penalty: Number | UnsetType | None = UNSET


class VehicleType(msgspec.Struct, kw_only=True, omit_defaults=True):
    """Vehicles that are alike. A route costs `fixed_cost` plus `distance_cost` times its distance."""

    name: str | None = None
    capacity: Load
    count: int | None = None
    fixed_cost: Number | None = None
    distance_cost: Number | None = None
    start: int | None = None
    end: int | None = None
    open: bool | None = None
    ready: Number | None = None
    due: Number | None = None
    max_duration: Number | None = None
    max_distance: Number | None = None
    serves: list[int] | None = None


class Rule(msgspec.Struct, kw_only=True, omit_defaults=True):
    """A rule between customers: apart, together, gap or docks. It binds only those who are served."""

    kind: str
    customers: list[int] | None = None
    first: int | None = None
    second: int | None = None
    least: Number | None = None
    most: Number | None = None
    at_once: int | None = None


def members_of(rule: Rule) -> list[int]:
    return rule.customers or [rule.first or 0, rule.second or 0]


class Instance(msgspec.Struct, kw_only=True, tag_field="type", tag="instance"):
    """A problem to solve. The first node is the depot. Null `vehicles` means no limit."""

    version: int = VERSION
    name: str
    capacity: Load | UnsetType | None = UNSET
    vehicles: int | None = None
    rounding: Rounding = "dimacs"
    clock: str | UnsetType | None = UNSET
    nodes: list[Node]
    distances: Matrix | None = None
    durations: Matrix | UnsetType | None = UNSET
    speed: Number | UnsetType | None = UNSET
    fleet: list[VehicleType] | UnsetType | None = UNSET
    fewest_vehicles: bool | UnsetType | None = UNSET
    rules: list[Rule] | UnsetType | None = UNSET


def customers_of(instance: Instance) -> int:
    return sum(not node.depot for node in instance.nodes[1:])


def fleet_of(instance: Instance) -> list[VehicleType]:
    """Without a `fleet`, the instance's own capacity and vehicles make one type."""
    return instance.fleet or [VehicleType(capacity=instance.capacity or 0, count=instance.vehicles)]


class Conflict(msgspec.Struct, kw_only=True):
    """No plan serves these customers under these rules, even with all other customers optional."""

    customers: list[int]
    rules: list[int]
    minimal: bool


class Solution(msgspec.Struct, kw_only=True, tag_field="type", tag="solution"):
    """What a solver knows of an instance. `gap` is (objective - lower_bound) / objective."""

    version: int = VERSION
    name: str
    status: Status
    objective: float | None = None
    lower_bound: float | None = None
    gap: float | None = None
    routes: Routes | None = None
    starts: list[list[float]] | UnsetType | None = UNSET
    vehicle_types: list[int] | UnsetType | None = UNSET
    unserved: list[int] | UnsetType | None = UNSET
    routes_from: str | None = None
    seconds: float = 0.0
    stats: dict[str, Any] = {}
    settings: dict[str, Any] = {}
    explanation: str | None = None
    conflict: Conflict | UnsetType | None = UNSET
    instance: Instance | None = None


class Assignment(msgspec.Struct, kw_only=True, tag_field="type", tag="assignment"):
    """A partial assignment to check: arcs that are used, and arcs that are not."""

    version: int = VERSION
    used: list[Arc] = []
    unused: list[Arc] = []


class Violation(msgspec.Struct, kw_only=True, omit_defaults=True):
    """One broken rule. `route` counts from 1; `value` is what was found and `limit` what is allowed."""

    kind: str
    message: str
    route: int | None = None
    customer: int | None = None
    value: float | None = None
    limit: float | None = None


class Implied(msgspec.Struct, kw_only=True):
    """What holds in every completion of a partial assignment. A window is [customer, earliest, latest]."""

    used: list[Arc] = []
    unused: list[Arc] = []
    windows: list[tuple[int, float, float | None]] = []


class Verdict(msgspec.Struct, kw_only=True, tag_field="type", tag="verdict"):
    """Whether routes or a partial assignment can work, or a certificate holds.

    `conclusive` is false when `feasible` is no proof: a partial assignment met no conflict, or a solution
    had no routes to check. `inferences` are the steps to a conflict, in words.
    """

    version: int = VERSION
    name: str
    feasible: bool
    objective: float | None = None
    violations: list[Violation] = []
    conclusive: bool = True
    explanation: str | None = None
    inferences: list[str] = []
    implied: Implied | None = None
    starts: list[list[float]] | UnsetType | None = UNSET
    vehicle_types: list[int] | UnsetType | None = UNSET
    proves: Literal["optimal", "infeasible", "bound", "nothing"] | UnsetType | None = UNSET
    lower_bound: float | UnsetType | None = UNSET
    seconds: float | UnsetType | None = UNSET


class Nogood(msgspec.Struct, kw_only=True, tag_field="type", tag="nogood"):
    """No solution uses all arcs of `used` and none of `unused`.

    When it rests on an incumbent, it holds only for solutions that cost less than `cheaper_than`.
    """

    version: int = VERSION
    used: list[Arc] = []
    unused: list[Arc] = []
    cheaper_than: float | None = None


class Cut(msgspec.Struct, kw_only=True, tag_field="type", tag="cut"):
    """The sum of coefficient * x(i, j) over `terms` is at least `at_least`.

    When it rests on an incumbent, it holds only for solutions that cost less than `cheaper_than`.
    From bce-cuts, `dropped` counts the terms that strengthening removed.
    """

    version: int = VERSION
    kind: str
    terms: list[tuple[int, int, int]]
    at_least: int
    cheaper_than: float | None = None
    dropped: int | None = None


Record = Instance | Solution | Assignment | Verdict | Nogood | Cut
