"""A table with a row for each type of vehicle."""

from fractions import Fraction

from bcetools.formats.clock import Clock, is_clock
from bcetools.formats.columns import LOADS, Columns, cell, name_of, skills_of, truth, words_of
from bcetools.formats.draft import Context, Row
from bcetools.formats.faults import Fault
from bcetools.formats.header import check_widths, fleet_titles
from bcetools.formats.overrides import Overrides
from bcetools.formats.ranges import MAX_TYPES
from bcetools.formats.titles import LOAD_UNITS, METRES, SECONDS, Title, load_kind, plain, ratio
from bcetools.messages import quoted
from bcetools.problem.units import is_geographic
from bcetools.records import Instance, Number, VehicleType, customers_of, kinds_of

_NUMERIC = (
    "count",
    "capacity",
    "fixed_cost",
    "distance_cost",
    "ready",
    "due",
    "max_duration",
    "max_distance",
    *LOADS,
)


def keep_loads(
    instance: Instance, context: Context, capacities: list[Title], overrides: Overrides
) -> list[int]:
    """For each kind of load that counts, which capacity holds it. The other kinds leave the instance."""
    loads = context.loads or [Title("", "demand")] * max(
        len(kinds_of(node.demand)) for node in instance.nodes
    )
    if not context.loads and len(loads) == len(capacities):
        return list(range(len(loads)))
    kinds, wanted = [load_kind(title) for title in capacities], [load_kind(title) for title in loads]
    if len(loads) == len(kinds) == 1 and "load" in (*kinds, *wanted):
        return [0]
    held = {k: kinds.index(kind) for k, kind in enumerate(wanted) if kind in kinds}
    for k, title in enumerate(loads):
        if (
            k not in held
            and title.field == "demand"
            and "load" in kinds
            and kinds.index("load") not in held.values()
        ):
            held[k] = kinds.index("load")
    for k, title in enumerate(loads):
        if k not in held and any(loads[other].field == "demand" for other in held) and context.loads:
            overrides.notify(
                f"the column {quoted(title.text)} is passed over, as no capacity is given for it"
            )
        elif k not in held:
            name = quoted(title.text or "demand")
            raise Fault(
                f"no capacity is given for {name}; give it a column in --fleet, or pass --column TITLE=ignore"
            )
    context.loads = [loads[k] for k in sorted(held)]
    for node in instance.nodes if len(held) < len(loads) else ():
        kept = [kinds_of(node.demand)[k] for k in sorted(held)]
        node.demand = kept if len(kept) > 1 else kept[0]
    return [held[k] for k in sorted(held)]


class FleetTable:
    """Depots and customers go by the ids or names of the stops. `places` has those, made `plain`."""

    def __init__(
        self,
        rows: list[Row],
        instance: Instance,
        context: Context,
        places: dict[str, int],
        overrides: Overrides,
        point_is_usual: bool,
    ) -> None:
        header, *rows = rows
        if not 0 < len(rows) <= MAX_TYPES:
            raise Fault(f"a fleet needs a header, and 1 to {MAX_TYPES} rows", header.line)
        titles = fleet_titles(header, rows, overrides)
        check_widths(titles, rows)
        columns = self._columns = Columns(titles, rows, _NUMERIC, point_is_usual)
        self._instance, self._context, self._places = instance, context, places
        sized = [k for k, title in enumerate(titles) if title.field in ("capacity", *LOADS)]
        loaded = any(any(kinds_of(node.demand)) for node in instance.nodes)
        held = (
            keep_loads(instance, context, [titles[k] for k in sized], overrides)
            if loaded or context.loads
            else []
        )
        self._capacities = [sized[k] for k in held]
        hours = [(row.line, columns.text(row, field)) for row in rows for field in ("ready", "due")]
        self._clock = None
        if instance.clock or any(is_clock(text) for _, text in hours):
            if (
                not instance.clock
                and context.time_unit != "min"
                and any(n.due is not None for n in instance.nodes)
            ):
                raise Fault("the fleet has clock times, but the stops have plain numbers", header.line)
            self._clock = Clock(hours, instance.clock or None)
            instance.clock, context.time_unit = self._clock.zero, "min"
        if any(context.skills) and "skills" not in columns.at:
            raise Fault("some stops need skills, but the fleet has no column of them", header.line)
        for skill in sorted(
            frozenset()
            .union(*context.skills)
            .difference(*(skills_of(columns.text(row, "skills")) for row in rows))
        ):
            overrides.notify(f"no vehicle has the skill {quoted(skill)}")
        if instance.nodes[-1].depot and "start" not in columns.at:
            raise Fault("there are several depots, so the fleet needs a column start", header.line)
        if "count" not in columns.at:
            overrides.notify("the fleet has no column count, so each row stands for any number of vehicles")

    def vehicles(self) -> list[VehicleType]:
        return [self._vehicle(row) for row in self._columns.rows]

    def _vehicle(self, row: Row) -> VehicleType:
        columns, sizes = self._columns, [self._capacity(row, k) for k in range(len(self._capacities))]
        one = VehicleType(name=columns.text(row, "name") or None, capacity=sizes if sizes[1:] else sum(sizes))
        for field in (
            "count",
            "fixed_cost",
            "distance_cost",
            "ready",
            "due",
            "max_duration",
            "max_distance",
            "start",
            "end",
            "open",
        ):
            if columns.text(row, field):
                setattr(one, field, self._value(row, field))
        if self._clock is not None and one.due == 0 < (one.ready or 0):
            one.due = 24 * 60
        everyone = range(1, customers_of(self._instance) + 1)
        serves = {self._place(word, row.line) for word in words_of(columns.text(row, "serves"))} or set(
            everyone
        )
        skills = skills_of(columns.text(row, "skills"))
        serves -= {k for k in everyone if self._context.skills and not self._context.skills[k] <= skills}
        one.serves = None if serves == set(everyone) else sorted(serves)
        return one

    def _capacity(self, row: Row, kind: int) -> Number:
        column = self._capacities[kind]
        load = self._context.loads[kind] if self._context.loads else Title("", None)
        factor = ratio(self._columns.titles[column].unit, load.unit, LOAD_UNITS.get(load_kind(load), {}))
        return self._columns.value(cell(row, column), "capacity", row.line, factor)

    def _value(self, row: Row, field: str) -> Number | None:
        columns, time_unit = self._columns, self._context.time_unit
        text, unit = columns.text(row, field), columns.unit(field)
        per_distance = ratio(unit.removeprefix("per"), "km" if is_geographic(self._instance) else "", METRES)
        match field:
            case "count":
                return columns.whole(text, field, row.line)
            case "start" | "end":
                return self._place(text, row.line)
            case "open" if truth(text) is None:
                raise Fault(f"open takes yes or no, not {quoted(text)}", row.line)
            case "open":
                return truth(text) or None
            case "max_duration":
                return columns.span(row, field, time_unit)
            case "ready" | "due" if self._clock is not None:
                return self._clock.minutes(text, name_of(field), row.line)
        factors = {"max_distance": per_distance, "distance_cost": 1 / per_distance, "fixed_cost": Fraction(1)}
        return columns.value(text, field, row.line, factors.get(field, ratio(unit, time_unit, SECONDS)))

    def _place(self, text: str, line: int) -> int:
        if plain(text) not in self._places:
            raise Fault(f"{quoted(text)} is not the id or name of one stop", line)
        return self._places[plain(text)]
