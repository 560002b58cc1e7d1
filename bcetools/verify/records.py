"""The lines of a certificate, and the ways in which checking one can end badly."""

from decimal import Decimal
from typing import Annotated, Any, Literal

import msgspec

VERSION = 1

Natural = Annotated[int, msgspec.Meta(ge=0)]
Matrix = list[list[Decimal | None]]  # null: there is no road


class Unreadable(Exception):
    """It is no certificate of this version."""


class Rejected(Exception):
    """A step does not hold."""


class Undecided(Exception):
    """Checking it would pass a limit."""


class _Strict(msgspec.Struct, kw_only=True, forbid_unknown_fields=True, omit_defaults=True):
    """A field that the checker does not know might change the meaning, so it is refused."""


class Stop(_Strict, kw_only=True):
    x: Decimal | None = None
    y: Decimal | None = None
    demand: list[Decimal]
    ready: Decimal
    due: Decimal | None = None
    service: Decimal
    penalty: Decimal | None = None


class VehicleType(_Strict, kw_only=True):
    """Without an `end`, its routes are open."""

    capacity: list[Decimal]
    count: Natural | None = None
    fixed_cost: Decimal
    distance_cost: Decimal
    start: Natural
    end: Natural | None = None
    ready: Decimal
    due: Decimal | None = None
    max_distance: Decimal | None = None
    serves: list[Natural] | None = None


class Instance(_Strict, kw_only=True):
    """Nodes 1 to `customers` are the customers, and all others depots."""

    customers: Natural
    rounding: Literal["dimacs", "round", "exact"] | None = None
    nodes: list[Stop]
    fleet: list[VehicleType]
    distances: Matrix | None = None
    durations: Matrix | None = None


class Claim(_Strict, kw_only=True, tag_field="type", tag="claim"):
    """No solution costs less than `target` times `grid`. With no target, there is no solution at all."""

    version: int
    name: str
    target: Natural | None
    grid: Decimal
    routes: list[list[Natural]] | None = None
    vehicle_types: list[Natural] = []
    instance: Instance


class Set(_Strict, kw_only=True, tag_field="type", tag="set"):
    """Counts the used arcs that leave some customers, or the depot; perhaps for one type of vehicle only."""

    nodes: list[Natural]
    vehicle: Natural | None = None


class Cut(_Strict, kw_only=True, tag_field="type", tag="cut"):
    """Weights are in sixths. Each row of `memory` is a tail and then its heads; null means every arc."""

    customers: list[Natural]
    weights: list[Annotated[int, msgspec.Meta(ge=1, le=5)]]
    memory: list[list[Natural]] | None = None


class Neighbours(_Strict, kw_only=True, tag_field="type", tag="ng"):
    sets: list[list[Natural]]  # by node


class Price(_Strict, kw_only=True, tag_field="type", tag="price"):
    """`sets` and `cuts` cite earlier lines by their number among those of their type, from 0."""

    unit: Natural
    floor: Annotated[int, msgspec.Meta(le=0)]
    duals: list[int]  # by customer
    sets: list[tuple[Natural, int]] = []
    cuts: list[tuple[Natural, Natural]] = []
    enumerate: bool = False
    # Hints. They bear on the work and on whether the step holds, never on soundness.
    resources: list[Natural] = []
    turns: list[Decimal] = []


class Branch(_Strict, kw_only=True, tag_field="type", tag="branch"):
    """The first child does without the arc, or counts at most `count`. The second has the rest."""

    arc: tuple[Natural, Natural] | None = None
    set: Natural | None = None
    count: int = 0


class Leaf(_Strict, tag_field="type", tag="leaf"):
    pass


Step = Set | Cut | Neighbours | Price | Branch | Leaf


class _Head(msgspec.Struct):
    type: Literal["claim"]
    version: int


def _decoded(line: bytes, kind: Any) -> Any:
    try:
        return msgspec.json.decode(line, type=kind)
    except (ValueError, ArithmeticError, RecursionError, msgspec.MsgspecError) as error:
        raise Unreadable(f"this is no line of a certificate: {str(error)[:200]}") from None


def decoded_claim(line: bytes) -> Claim:
    if (version := _decoded(line, _Head).version) != VERSION:
        raise Unreadable(f"the certificate has version {version}, but this checker reads version {VERSION}")
    claim: Claim = _decoded(line, Claim)
    return claim


def decoded_step(line: bytes) -> Step:
    step: Step = _decoded(line, Step)
    return step
