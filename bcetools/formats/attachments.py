"""A fleet, rules and matrices that come apart from the stops: in files of their own, or on other sheets."""

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from msgspec import UNSET
from msgspec.structs import replace

from bcetools.formats import matrix_table, table, workbook
from bcetools.formats.draft import Context, Row, reordered
from bcetools.formats.faults import Fault
from bcetools.formats.fleet_table import FleetTable, keep_loads
from bcetools.formats.loose_json import fleet_from, rules_from
from bcetools.formats.numbers import converted, is_number
from bcetools.formats.overrides import Overrides
from bcetools.formats.ranges import MAX_CUSTOMERS
from bcetools.formats.rule_table import RuleTable
from bcetools.formats.rule_validation import check_rules
from bcetools.formats.source import ZIP, all_bytes, opened
from bcetools.formats.text import decoded, document, is_comment, whole
from bcetools.formats.titles import METRES, SECONDS, Title, plain, ratio
from bcetools.messages import label
from bcetools.problem.naming import names_of
from bcetools.problem.units import is_geographic
from bcetools.records import Instance, Matrix, customers_of

MAX_CELLS = 5_000_000


class _Content(NamedTuple):
    rows: list[Row]
    json: bytes = b""
    point_is_usual: bool = True


def attach(instance: Instance, context: Context, overrides: Overrides) -> None:
    if not instance.nodes:
        return
    instance.nodes = [replace(node) for node in instance.nodes]
    in_km = is_geographic(instance)
    context.time_unit = "min" if in_km or instance.clock else context.time_unit
    if overrides.fleet or "fleet" in context.sheets:
        with _reading("fleet", overrides.fleet, context) as content:
            if any(one.serves is not None for one in instance.fleet or ()):
                overrides.notify("--fleet replaces a fleet that says who may serve whom, so that is lost")
            if content.json and any(context.skills):
                raise Fault("some stops need skills, which only a table of the fleet can give")
            instance.fleet = (
                fleet_from(content.json, overrides.notify)
                if content.json
                else FleetTable(
                    content.rows,
                    instance,
                    context,
                    _places(instance, context),
                    overrides,
                    content.point_is_usual,
                ).vehicles()
            )
        instance.capacity, instance.vehicles = UNSET, None
    elif any(context.skills):
        raise Fault("some stops need skills; pass --fleet with a column of them, or --column TITLE=ignore")
    elif context.loads[1:]:
        keep_loads(instance, context, [Title("", "capacity")], overrides)
    if overrides.distances or "distances" in context.sheets:
        instance.distances = _matrix("distances", "km" if in_km else "", instance, context, overrides)
    if overrides.durations or "durations" in context.sheets:
        instance.durations = _matrix("durations", context.time_unit, instance, context, overrides)
        if instance.distances is None and not in_km and instance.nodes[0].x is None:
            overrides.notify("there are no distances or coordinates, so the cost of a trip is its duration")
            instance.distances, instance.durations = instance.durations, UNSET
    elif (
        (overrides.distances or "distances" in context.sheets)
        and context.time_unit
        and not (instance.speed or instance.durations)
    ):
        if in_km and any(node.due is not None for node in instance.nodes):
            raise Fault("the windows need minutes, and there are only distances; pass --speed or --durations")
        overrides.notify("there is no --speed or --durations, so the distances are taken as travel times too")
    if overrides.rules or "rules" in context.sheets:
        _attach_rules(instance, context, overrides)


def _attach_rules(instance: Instance, context: Context, overrides: Overrides) -> None:
    with _reading("rules", overrides.rules, context) as content:
        if instance.rules:
            overrides.notify("--rules replaces the instance's own rules")
        if content.json:
            instance.rules = rules_from(content.json, overrides.notify)
            check_rules(instance.rules, customers_of(instance))
        else:
            places, customers = _places(instance, context), customers_of(instance)
            found = RuleTable(content.rows, places, customers, overrides, content.point_is_usual)
            instance.rules = found.rules(context.time_unit)


@contextmanager
def _reading(what: str, source: str | None, context: Context) -> Iterator[_Content]:
    """A fault within is blamed on that file or sheet."""
    try:
        content = _Content(context.sheets[what]) if source is None else _content(source)
        yield content._replace(rows=_trimmed(content.rows))
    except Fault as fault:
        raise Fault(fault.message(f"the sheet of the {what}" if source is None else label(source))) from None


def _trimmed(rows: list[Row]) -> list[Row]:
    """Without a caption of one cell above the table, or a blank column at its right."""
    while (
        rows[2:]
        and not any(rows[0].cells[1:])
        and any(rows[-1].cells[1:])
        and not is_number(rows[0].cells[0] or "0")
    ):
        rows = rows[1:]
    if rows and all(len(row.cells) == len(rows[0].cells) > 1 and not row.cells[-1] for row in rows):
        return [Row(row.line, row.cells[:-1]) for row in rows]
    return rows


def _content(source: str) -> _Content:
    head, chunks = opened(source)
    if head == ZIP:
        sheets = list(workbook.sheets(all_bytes(chunks)).values())
        if len(sheets) != 1:
            raise Fault(f"the workbook must have one sheet with data, not {len(sheets)}")
        return _Content(sheets[0])
    text = whole(decoded(head, chunks))
    if text.lstrip().startswith(("{", "[")):
        return _Content([], text.encode())
    lines = [
        line
        for line in document(text).lines
        if not is_comment(line) and not line.text.lower().startswith("sep=")
    ]
    if not lines:
        raise Fault("the file is empty")
    delimiter = next(
        (mark for mark in table.DELIMITERS if all(mark in line.text for line in lines[-2:])), None
    )
    if sum(line.text.count(delimiter or " ") + 1 for line in lines) > MAX_CELLS * (1 if delimiter else 4):
        raise Fault(f"the file has more than the limit of {MAX_CELLS:,} cells")
    if delimiter is None:
        return _Content([Row(number, text.split()) for number, text in lines])
    return _Content(table.rows_of(lines, delimiter, MAX_CELLS, 2 * MAX_CUSTOMERS), b"", delimiter != ";")


def _places(instance: Instance, context: Context) -> dict[str, int]:
    """Each node under its id and its name, unless another has that too. Ids come first."""
    keys = context.keys or [[str(node.id), node.label or ""] for node in instance.nodes]
    places: dict[str, int] = {}
    for column in ([*map(plain, texts)] for texts in reversed(list(zip(*keys, strict=True)))):
        counts = Counter(column)
        places |= {key: node for node, key in enumerate(column) if key and counts[key] == 1}
    return places


def _matrix(what: str, unit: str, instance: Instance, context: Context, overrides: Overrides) -> Matrix:
    def notify(message: str) -> None:
        overrides.notify(f"in the {what}, {message}")

    size, units = len(instance.nodes), METRES if what == "distances" else SECONDS
    with _reading(what, getattr(overrides, what), context) as content:
        if content.json:
            found = matrix_table.from_json(content.json, what)
        else:
            places = _places(instance, context)
            found = matrix_table.from_rows(
                content.rows, what, names_of(instance), places, content.point_is_usual, notify
            )
        if len(found.rows) != size or any(len(row) != size for row in found.rows):
            raise Fault(
                f"the matrix has {len(found.rows)} rows, but needs {size} rows of {size}, one for each stop"
            )
    if (unit in units) != (found.unit in units) and (unit or what == "durations"):
        notify(
            f"the unit is taken to be {unit}"
            if unit
            else f"the unit is {found.unit}, and the windows are taken to have it too"
        )
    rows = found.rows if found.labelled or not context.order else reordered(found.rows, context.order)
    factor = ratio(found.unit, unit, units)
    if factor == 1:
        return rows
    values = {value: value and converted(value, factor) for value in set().union(*rows)}
    return [[values[value] for value in row] for row in rows]
