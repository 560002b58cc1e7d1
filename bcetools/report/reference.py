"""Known optima, and the results that contradict them."""

import csv
from collections.abc import Iterator
from typing import NamedTuple, get_args

from bcetools.errors import InputError
from bcetools.formats.faults import Fault
from bcetools.formats.numbers import integer, number
from bcetools.formats.source import opened
from bcetools.formats.text import decoded, whole
from bcetools.messages import amount, label, quoted
from bcetools.records import Rounding
from bcetools.report.findings import NOISE, Finding
from bcetools.report.results import Identity, Result, Runs


class Optimum(NamedTuple):
    """A published value, and the conditions under which it holds. `precision` is half its last digit."""

    value: float
    precision: float
    customers: int | None
    rounding: str
    capacity: float | None
    vehicles: int | None


class Reference:
    """A CSV file with `name` and `optimum`, and perhaps `customers`, `rounding`, `capacity`, `vehicles`."""

    def __init__(self, source: str) -> None:
        self._optima: dict[str, list[Optimum]] = {}
        try:
            for line, row in _rows(whole(decoded(*opened(source)))):
                if row["optimum"]:
                    self._add(row["name"], _optimum(row, line), line)
        except Fault as fault:
            raise InputError(fault.message(label(source))) from None

    def optimum(self, row: Identity, result: Result) -> float | None:
        found = self._find(row, result)
        return None if isinstance(found, str) else found.value

    def findings(self, runs: Runs) -> Iterator[Finding]:
        for result in runs.results:
            row = runs.row_of(result)
            where = runs.title_of(row), runs.group_of(result).label
            found = self._find(row, result)
            if isinstance(found, str):
                yield Finding(*where, f"not compared with the reference: {found}", fails=False)
            elif message := _contradiction(result, found):
                yield Finding(*where, message)

    def _add(self, name: str, optimum: Optimum, line: int) -> None:
        known = self._optima.setdefault(name.casefold(), [])
        if any(other[2:] == optimum[2:] and other.value != optimum.value for other in known):
            raise Fault(f"a second, different optimum for {quoted(name)}", line)
        known.append(optimum)

    def _find(self, row: Identity, result: Result) -> Optimum | str:
        """The optimum that applies, or why none does."""
        listed = self._optima.get(row.name.casefold(), [])
        if row.customers is None and len({optimum.customers for optimum in listed}) > 1:
            return "the record does not tell the number of customers"
        obstacle = "it has no optimum for this name and size"
        for optimum in listed:
            if None in (row.customers, optimum.customers) or row.customers == optimum.customers:
                obstacle = _obstacle(result, optimum)
                if not obstacle:
                    return optimum
        return obstacle


def _rows(text: str) -> Iterator[tuple[int, dict[str, str]]]:
    reader = csv.reader(text.splitlines())
    try:
        header = [name.strip().lower() for name in next(reader, [])]
        if "name" not in header or "optimum" not in header:
            raise Fault("a reference needs the columns name and optimum", 1)
        for cells in reader:
            if any(cell.strip() for cell in cells):
                if len(cells) != len(header):
                    raise Fault(f"{len(cells)} values for {len(header)} columns", reader.line_num)
                yield reader.line_num, dict(zip(header, map(str.strip, cells), strict=True))
    except csv.Error as error:
        raise Fault(str(error), reader.line_num) from None


def _optimum(row: dict[str, str], line: int) -> Optimum:
    def count(column: str) -> int | None:
        return integer(row[column], column, line) if row.get(column) else None

    rounding = row.get("rounding") or "dimacs"
    if rounding not in get_args(Rounding):
        raise Fault(f"rounding {quoted(rounding)} is not dimacs, round or exact", line)
    value = float(number(row["optimum"], "optimum", line))
    decimals = len(row["optimum"].partition(".")[2])
    precision = 0.5 * 10.0**-decimals if rounding == "exact" else 0.0
    capacity = number(row["capacity"], "capacity", line) if row.get("capacity") else None
    return Optimum(value, precision, count("customers"), rounding, capacity, count("vehicles"))


def _obstacle(result: Result, optimum: Optimum) -> str:
    """How the result's problem differs from the one that the optimum is for, if it does."""
    instance, overridden = result.solution.instance, result.solution.stats.get("overridden")
    if instance is not None and instance.distances is None and instance.rounding != optimum.rounding:
        return f"the rounding is {instance.rounding}, not {optimum.rounding}"
    limits = {"capacity": optimum.capacity, "vehicles": optimum.vehicles}
    if "vehicles_bound" in result.solution.stats and limits.pop("vehicles") != len(
        result.solution.routes or []
    ):
        return "the run puts the fewest routes first, and no optimum is listed for its number of vehicles"
    for name, listed in limits.items():
        if listed is not None and instance is not None:
            if getattr(instance, name) != listed:
                return f"its optimum is for {name} {listed}"
        elif isinstance(overridden, list) and name in overridden:
            return f"the run set --{name}"
    return ""


def _contradiction(result: Result, optimum: Optimum) -> str | None:
    solution, known, slack = result.solution, amount(optimum.value), optimum.precision + NOISE
    if solution.status == "infeasible":
        return f"called infeasible, but the known optimum is {known}"
    if solution.objective is not None and solution.objective < optimum.value - slack:
        return f"the objective {amount(solution.objective)} is below the known optimum {known}"
    if result.bound is not None and result.bound > optimum.value + slack:
        claim = "the proved optimum" if result.proved else "the lower bound"
        return f"{claim} {amount(result.bound)} is above the known optimum {known}"
    return None
