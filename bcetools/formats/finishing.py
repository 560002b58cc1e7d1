"""From what a file gives to a checked instance, as the user's options change it."""

from msgspec import UNSET
from msgspec.structs import replace

from bcetools.formats import precision
from bcetools.formats.draft import Draft, reordered
from bcetools.formats.faults import Fault, MissingCapacity
from bcetools.formats.overrides import AS_WRITTEN, Overrides
from bcetools.formats.validation import check_instance
from bcetools.messages import printable
from bcetools.problem.units import is_geographic, scales_of
from bcetools.records import (
    RICH_VERSION,
    VERSION,
    Instance,
    Number,
    customers_of,
    given,
    kinds_of,
    members_of,
)


def finished(draft: Draft, overrides: Overrides, default_name: str) -> Instance:
    instance = Instance(
        name=draft.name or printable(default_name),
        capacity=UNSET if draft.capacity is None else draft.capacity,
        vehicles=draft.vehicles,
        rounding=draft.rounding or "dimacs",
        clock=draft.clock or UNSET,
        nodes=draft.nodes,
        distances=draft.distances,
        durations=draft.durations or UNSET,
        fleet=draft.fleet or UNSET,
    )
    return _finished(instance, overrides, draft)


def validated(instance: Instance, overrides: Overrides = AS_WRITTEN, names_rounding: bool = True) -> Instance:
    """An instance from a record, treated like one from a file."""
    return _finished(
        replace(instance), overrides, Draft(rounding=instance.rounding if names_rounding else None)
    )


def _finished(instance: Instance, overrides: Overrides, draft: Draft) -> Instance:
    """The whole instance is checked, even if only some of its customers are kept."""
    if overrides.speed is not None:
        instance.speed = _plain(overrides.speed)
    if overrides.fewest_vehicles:
        instance.fewest_vehicles = True
    context = draft.context
    if (
        overrides.fleet
        or overrides.rules
        or overrides.distances
        or overrides.durations
        or context.sheets
        or context.loads[1:]
        or any(context.skills)
    ):
        from bcetools.formats.attachments import attach

        attach(instance, context, overrides)
    check_instance(instance, draft.lines, draft.fleet_lines)
    if overrides.capacity is not None or overrides.vehicles is not None:
        _override_fleet(instance, overrides)
    if not instance.fleet and given(instance.capacity) is None:
        if context.loads or any(node.demand for node in instance.nodes):
            raise MissingCapacity
        instance.capacity = 0
    if isinstance(instance.capacity, float):
        instance.capacity = _plain(instance.capacity)
    if overrides.rounding is None and draft.rounding is None:
        instance.rounding = precision.fitting_rounding(instance, overrides.notify)
    if overrides.customers is not None:
        _keep_customers(instance, overrides.customers)
    instance.rounding = overrides.rounding or instance.rounding
    instance.version = RICH_VERSION if _is_rich(instance) else VERSION
    scales_of(instance)
    if overrides.notify is not AS_WRITTEN.notify:
        precision.note_rounded(instance, overrides.notify)
    return instance


def _plain(value: Number) -> Number:
    return int(value) if value == int(value) else value


def _override_fleet(instance: Instance, overrides: Overrides) -> None:
    fleet = [replace(one) for one in instance.fleet or ()]
    if fleet[1:] and (
        overrides.vehicles is not None or any(one.capacity != fleet[0].capacity for one in fleet)
    ):
        raise Fault("--capacity and --vehicles need one type of vehicle, but the fleet has several")
    if overrides.vehicles is not None:
        if fleet:
            fleet[0].count = overrides.vehicles
        else:
            instance.vehicles = overrides.vehicles
    if overrides.capacity is not None:
        if any(len(kinds_of(node.demand)) > 1 for node in instance.nodes):
            raise Fault("--capacity gives one kind of load, but the demands have several")
        for one in fleet:
            one.capacity = _plain(overrides.capacity)
        instance.capacity = UNSET if fleet else _plain(overrides.capacity)
    instance.fleet = fleet or UNSET


def _keep_customers(instance: Instance, count: int) -> None:
    customers = customers_of(instance)
    if count > customers:
        raise Fault(f"--customers asks for {count}, but there are only {customers}")
    kept = [*range(count + 1), *range(customers + 1, len(instance.nodes))]
    instance.nodes = [instance.nodes[k] for k in kept]
    instance.distances = instance.distances and reordered(instance.distances, kept)
    if instance.durations:
        instance.durations = reordered(instance.durations, kept)
    if instance.rules:
        rules = [
            replace(rule, customers=rule.customers and [k for k in rule.customers if k <= count])
            for rule in instance.rules
        ]
        instance.rules = [rule for rule in rules if 0 < max(members_of(rule)) <= count] or UNSET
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


def _is_rich(instance: Instance) -> bool:
    """Whether tools of version 1 would refuse it, or solve another problem."""
    return bool(
        instance.fleet
        or instance.durations
        or instance.speed
        or instance.rules
        or instance.fewest_vehicles
        or is_geographic(instance)
        or isinstance(instance.capacity, list)
        or any(isinstance(node.demand, list) or given(node.penalty) is not None for node in instance.nodes)
        or any(node.depot for node in instance.nodes[1:])
        or any(None in row for row in instance.distances or ())
    )
