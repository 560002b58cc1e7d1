"""The instance as a certificate states it, and what a certificate cannot cover."""

from decimal import Decimal

from bcetools.core.strategy import CERTIFIED_FEATURES
from bcetools.errors import InputError
from bcetools.messages import listed
from bcetools.problem.scaled import Array, Problem
from bcetools.problem.units import MAX_DECIMALS, is_geographic, pace
from bcetools.records import Instance, Number, VehicleType, fleet_of, given, kinds_of
from bcetools.settings import Settings
from bcetools.verify import records as stated


def beyond_certificates(instance: Instance) -> list[str]:
    features = {
        "rules": instance.rules,
        "fewest_vehicles": instance.fewest_vehicles,
        "max_duration": any(one.max_duration is not None for one in fleet_of(instance)),
    }
    return [name for name, present in features.items() if present]


def refuse_uncovered(instance: Instance, settings: Settings, has_constraints: bool) -> None:
    choices = {
        "side constraints": has_constraints,
        "--preset paper": settings.preset == "paper",
        "--master arcs": settings.master == "arcs",
        "--branching window": settings.branching == "window",
        **{f"--enable {feature}": feature not in CERTIFIED_FEATURES for feature in settings.enable},
    }
    if uncovered := beyond_certificates(instance) + [name for name, chosen in choices.items() if chosen]:
        raise InputError(f"a certificate cannot cover {listed(uncovered, 'or')}; solve without --certificate")


def statement(instance: Instance, problem: Problem) -> stated.Instance:
    """Great circles, and durations from a speed, are beyond the checker: they are stated as matrices."""
    planar = instance.distances is None and not is_geographic(instance)
    kinds = len(problem.demands)
    nodes = [
        stated.Stop(
            x=Decimal(str(node.x)) if planar else None,
            y=Decimal(str(node.y)) if planar else None,
            demand=[*map(_amount, kinds_of(node.demand) * kinds)][:kinds],
            ready=_amount(node.ready),
            due=_if_given(node.due),
            service=_amount(node.service),
            penalty=_if_given(given(node.penalty)),
        )
        for node in instance.nodes
    ]
    timed_apart = instance.durations or pace(instance) != 1
    return stated.Instance(
        customers=problem.customers,
        rounding=instance.rounding if planar else None,
        nodes=nodes,
        fleet=[*map(_vehicle, fleet_of(instance))],
        distances=None if planar else _matrix(problem.distance, problem),
        durations=_matrix(problem.duration, problem) if timed_apart else None,
    )


def difference(one: stated.Instance, other: stated.Instance) -> str | None:
    """The first, in words."""
    for field in stated.Instance.__struct_fields__:
        ours, theirs = getattr(one, field), getattr(other, field)
        try:
            if ours != theirs:
                pairs = enumerate(zip(ours, theirs, strict=False)) if field in ("nodes", "fleet") else ()
                return next((f"{field}[{k}] differs" for k, (a, b) in pairs if a != b), f"{field} differs")
        except ArithmeticError:  # a signalling NaN
            return f"{field} differs"
    return None


def in_units(value: int, scale: int) -> Decimal:
    """Exactly, for a scale that is a power of ten."""
    return Decimal(f"{value}e-{len(str(scale)) - 1}")


def _amount(value: Number) -> Decimal:
    return Decimal(str(round(value, MAX_DECIMALS)))


def _if_given(value: Number | None) -> Decimal | None:
    return None if value is None else _amount(value)


def _vehicle(one: VehicleType) -> stated.VehicleType:
    return stated.VehicleType(
        capacity=[*map(_amount, kinds_of(one.capacity))],
        count=one.count,
        fixed_cost=_amount(one.fixed_cost or 0),
        distance_cost=_amount(1 if one.distance_cost is None else one.distance_cost),
        start=one.start or 0,
        end=None if one.open else (one.start or 0) if one.end is None else one.end,
        ready=_amount(one.ready or 0),
        due=_if_given(one.due),
        max_distance=_if_given(one.max_distance),
        serves=None if one.serves is None else sorted(set(one.serves)),
    )


def _matrix(values: Array, problem: Problem) -> stated.Matrix:
    rows = values.tolist()
    known = {value: in_units(value, problem.scale) for value in set().union(*rows)}
    return [
        [known[value] if road else None for value, road in zip(row, roads, strict=True)]
        for row, roads in zip(rows, problem.road.tolist(), strict=True)
    ]
