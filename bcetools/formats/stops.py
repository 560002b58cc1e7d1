"""Rows of stops, which Solomon files, tables and workbooks share."""

import re

from bcetools.formats.columns import LOADS, Columns, skills_of, truth
from bcetools.formats.draft import Draft, Row
from bcetools.formats.faults import Fault, MissingCapacity, unmodelled
from bcetools.formats.features import MIXED_FLEET, PICKUPS, feature_named, squeezed
from bcetools.formats.numbers import is_number
from bcetools.formats.overrides import Overrides
from bcetools.formats.titles import LOAD_UNITS, METRES, SECONDS, Title, load_kind, ratio
from bcetools.formats.validation import FIELD_NAMES
from bcetools.messages import quoted
from bcetools.records import Node, Number, VehicleType

_LIMITS = ("capacity", "vehicles", "max_duration", "max_distance")
_NUMERIC = ("x", "y", "lat", "lon", "ready", "due", "service", "penalty", *LOADS, *_LIMITS)
_DEPOT = re.compile(r"(depot|deposito|warehouse|almacen|bodega|armazem|entrepot|lager|hub)(\d*|[a-z])")
_DEPOT_TYPES = ("d", "dc", "base", "origin")


def add_stops(
    draft: Draft, titles: list[Title], rows: list[Row], overrides: Overrides, point_is_usual: bool = True
) -> None:
    _Stops(draft, Columns(titles, rows, _NUMERIC, point_is_usual), overrides).read()


def check_places(titles: list[Title], line: int, has_matrix: bool) -> None:
    fields = {title.field for title in titles}
    pair = ("lat", "lon") if fields & {"lat", "lon"} else ("x", "y")
    for field in pair:
        if field not in fields and (not has_matrix or fields & set(pair)):
            advice = f'name one "{field}", or pass --column or --distances'
            raise Fault(f"no column gives the {FIELD_NAMES[field]}; {advice}", line)
    if len({title.unit for title in titles if title.field in ("x", "y") and title.unit}) > 1:
        raise Fault("x and y are in different units", line)


class _Stops:
    """With clock times or latitudes, times become minutes. Otherwise they take the unit of the windows."""

    def __init__(self, draft: Draft, columns: Columns, overrides: Overrides) -> None:
        self._draft = draft
        self._columns = columns
        self._overrides = overrides
        self._loads = [k for k, title in enumerate(columns.titles) if title.field in LOADS]
        self._windows = [self._window_texts(row) for row in columns.rows]
        self._clock = None
        cells = [
            (row.line, text) for row, ends in zip(columns.rows, self._windows, strict=True) for text in ends
        ]
        if any(text and not is_number(text) for _, text in cells):
            from bcetools.formats import clock

            self._clock = clock.Clock(cells) if any(clock.is_clock(text) for _, text in cells) else None
        units = [columns.unit(field) for field in ("due", "ready", "window", "service", "max_duration")]
        in_minutes = self._clock is not None or "lat" in columns.at
        self._unit = "min" if in_minutes else next((unit for unit in units if unit in SECONDS), "")

    def read(self) -> None:
        draft, columns, rows = self._draft, self._columns, self._columns.rows
        depots, ids = self._depots(), [columns.text(row, "id") for row in rows]
        numbered = all(re.fullmatch(r"\d{1,13}([.,]0*)?", text) for text in ids)
        if not numbered:
            _check_ids(ids, rows)
        for k, row in enumerate(rows):
            node = self._node(row, self._windows[k], k in depots)
            node.id, name = int(re.split("[.,]", ids[k])[0]) if numbered else k, columns.text(row, "label")
            if (
                label := name
                if numbered or not ids[k]
                else f"{name} ({ids[k]})"
                if name and name != ids[k]
                else ids[k]
            ):
                node.label = label
            node.depot = True if k in depots[1:] else node.depot
            draft.add(node, row.line)
        if self._clock is None and _are_day_numbers(
            [node.due for node in draft.nodes if node.due is not None]
        ):
            self._overrides.notify(
                "the windows look like a spreadsheet's day numbers; if so, save them as dates"
            )
        draft.put_first(depots)
        ordered, context = [rows[k] for k in draft.context.order] or rows, draft.context
        if "id" in columns.at or "label" in columns.at:
            context.keys = [[columns.text(row, "id"), columns.text(row, "label")] for row in ordered]
        context.skills = [skills_of(columns.text(row, "skills")) for row in ordered]
        context.loads, context.time_unit = [columns.titles[k] for k in self._loads], self._unit
        draft.clock = self._clock.zero if self._clock else None
        if not self._overrides.fleet and "fleet" not in context.sheets:
            self._read_vehicles([rows[k] for k in depots])

    def _window_texts(self, row: Row) -> list[str]:
        if "window" not in self._columns.at:
            return [self._columns.text(row, "ready"), self._columns.text(row, "due")]
        from bcetools.formats.clock import window

        return window(self._columns.text(row, "window"), row.line)

    def _depots(self) -> list[int]:
        """The rows that are marked as depots, or else named so and without a load, or else the first."""
        columns, marked, named = self._columns, [], []
        for k, row in enumerate(columns.rows):
            kind, flag = squeezed(columns.text(row, "type")), columns.text(row, "depot")
            if kind and feature_named(kind) == PICKUPS:
                raise unmodelled(PICKUPS, f"a stop of type {quoted(kind)}", row.line)
            if truth(flag) is None and not _DEPOT.fullmatch(squeezed(flag)):
                cause = f"the depot column has {quoted(flag)}, but takes yes or no"
                raise Fault(cause, row.line)
            if truth(flag) is not False or _DEPOT.fullmatch(kind) or kind in _DEPOT_TYPES:
                marked.append(k)
            loaded = any(row.cells[column].strip("0.,") for column in self._loads if column < len(row.cells))
            if not loaded and any(_DEPOT.fullmatch(squeezed(columns.text(row, f))) for f in ("id", "label")):
                named.append(k)
        if len(marked) == len(columns.rows) > 1:
            raise Fault("every row is marked as a depot", columns.rows[0].line)
        if not marked and "type" in columns.at:
            self._overrides.notify("the column of types marks no depot, and is passed over")
        if not marked and (
            named not in ([], [0]) or not (named or self._loads or columns.text(columns.rows[0], "id") == "0")
        ):
            lines = ", ".join(str(columns.rows[k].line) for k in named[:5] or [0])
            self._overrides.notify(f"no column marks a depot, so the stop on line {lines} is taken for one")
        return marked or named or [0]

    def _node(self, row: Row, window: list[str], is_depot: bool) -> Node:
        """A depot may leave any cell blank but its place, and a customer its whole window."""
        columns, node, line = self._columns, Node(id=0), row.line
        for field in ("x", "y", "lat", "lon"):
            if field in columns.at:
                setattr(node, field, columns.value(columns.text(row, field), field, line))
        texts = [row.cells[k] or "0" * is_depot for k in self._loads]
        loads = [columns.value(text, "demand", line) for text in texts]
        node.demand = loads if len(loads) > 1 else loads[0] if loads else 0
        for field, text in zip(("ready", "due"), window, strict=True):
            if text or (field in columns.at and any(window) and not is_depot):
                setattr(node, field, self._moment(text, field, line))
        if self._clock is not None and node.due == 0 < node.ready:  # midnight
            node.due = 24 * 60
        if columns.text(row, "service") or ("service" in columns.at and not is_depot):
            node.service = columns.span(row, "service", self._unit)
        # As in VRPLIB, where a column has a value for each row, 0 is a customer who must be served.
        if penalty := columns.text(row, "penalty") and columns.value(
            columns.text(row, "penalty"), "penalty", line
        ):
            node.penalty = penalty
        return node

    def _moment(self, text: str, field: str, line: int) -> Number:
        if self._clock is not None and text:
            return self._clock.minutes(text, FIELD_NAMES[field], line)
        unit = self._columns.unit(field) or self._columns.unit("window")
        if unit == "hhmm":
            raise Fault(f"{FIELD_NAMES[field]} {quoted(text)} is not a clock time; write it like 08:30", line)
        return self._columns.value(text, field, line, ratio(unit, self._unit, SECONDS))

    def _read_vehicles(self, depots: list[Row]) -> None:
        """A limit's column has one value for the table, or one in each depot's row."""
        draft, fleet = self._draft, []
        if len(depots) > 1 and draft.vehicles is not None:
            raise Fault(
                "with several depots, give each one's vehicles in its row", draft.fleet_lines["vehicles"]
            )
        for k, depot in enumerate(depots):
            capacity, count, duration, distance = (self._limit(field, depot, depots) for field in _LIMITS)
            if not depots[1:] and duration is None and distance is None:
                draft.capacity, draft.vehicles = capacity, None if count is None else int(count)
                return
            if capacity is None and self._overrides.capacity is None and self._loads:
                raise MissingCapacity
            start = k and len(draft.nodes) - len(depots) + k
            vehicles = None if count is None else int(count)
            fleet.append(
                VehicleType(
                    capacity=capacity or 0,
                    count=vehicles,
                    start=start or None,
                    max_duration=duration,
                    max_distance=distance,
                )
            )
        draft.take_vehicles(fleet)

    def _limit(self, field: str, depot: Row, depots: list[Row]) -> Number | None:
        columns, draft = self._columns, self._draft
        found: Number | None = getattr(draft, field, None)
        own = len(depots) > 1 and not any(
            columns.text(row, field) for row in columns.rows if row not in depots
        )
        if own and not columns.text(depot, field) and any(columns.text(row, field) for row in depots):
            raise Fault(f"this depot has no {field.replace('_', ' ')}, though another has", depot.line)
        for row in [depot] if own else columns.rows if field in columns.at else ():
            if columns.text(row, field):
                value = self._limit_in(row, field)
                if found is not None and value != found:
                    raise unmodelled(MIXED_FLEET, f"{field} {found} and {value}; pass --fleet", row.line)
                found = value
                draft.fleet_lines.setdefault(field, row.line)
        return found

    def _limit_in(self, row: Row, field: str) -> Number:
        columns = self._columns
        text, unit = columns.text(row, field), columns.unit(field)
        if field == "vehicles":
            return columns.whole(text, field, row.line)
        if field == "max_duration":
            return columns.span(row, field, self._unit)
        if field == "max_distance":
            return columns.value(
                text, field, row.line, ratio(unit, "km" if "lat" in columns.at else columns.unit("x"), METRES)
            )
        load = columns.titles[self._loads[0]] if self._loads else Title("", None)
        return columns.value(
            text, field, row.line, ratio(unit, load.unit, LOAD_UNITS.get(load_kind(load), {}))
        )


def _are_day_numbers(times: list[Number]) -> bool:
    in_days = bool(times) and 36_000 < min(times) <= max(times) < min(min(times) + 31, 60_000)
    return in_days and any(isinstance(time, float) for time in times)


def _check_ids(ids: list[str], rows: list[Row]) -> None:
    seen: set[str] = set()
    for text, row in zip(ids, rows, strict=True):
        if text in seen:
            raise Fault(f"the id {quoted(text)} is repeated", row.line)
        seen |= {text} - {""}
