"""How many of a thing, and how large a number, an instance may have."""

from bcetools.formats.faults import Fault
from bcetools.problem.units import MAX_VALUE
from bcetools.records import Number

MAX_CUSTOMERS = 2000
MAX_DEPOTS = 100
MAX_TYPES = 100
MAX_VEHICLES = 100_000  # that a file lists one by one
MAX_RULES = 2000
MAX_RULE_MEMBERS = 20_000  # that all rules together name
MAX_KINDS = 10  # of load
MAX_TYPED_ARCS = 50_000_000  # types times customers squared: each type has a graph of its own


def limit_customers(customers: int, line: int | None) -> None:
    if customers > MAX_CUSTOMERS:
        raise Fault(f"there are more than {MAX_CUSTOMERS:,} customers, which is the limit", line)


def check_range(value: Number | None, what: str, line: int | None, signed: bool = False) -> None:
    if value is None:
        return
    if value != value:
        raise Fault(f"{what} is not a number", line)
    if abs(value) > MAX_VALUE:
        raise Fault(f"{what} is too large; the limit is {MAX_VALUE:.0e}", line)
    if value < 0 and not signed:
        raise Fault(f"{what} is negative: {value}", line)
