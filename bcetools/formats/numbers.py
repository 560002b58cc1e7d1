"""Numbers as people write them."""

import re
from collections.abc import Iterable

from bcetools.formats.faults import Fault
from bcetools.messages import quoted
from bcetools.problem.units import MAX_VALUE
from bcetools.records import Number

_NUMBER = re.compile(r"[-+−]?([0-9]++([.,][0-9]*+)?|[.,][0-9]++)([eE][-+]?[0-9]++)?")
_MAYBE_THOUSANDS = re.compile(r"[-+−]?[1-9][0-9]{0,2}[.,][0-9]{3}")


def is_number(text: str) -> bool:
    return _NUMBER.fullmatch(text) is not None


def number(text: str, what: str, line: int, mark: str = ".") -> Number:
    """Whole values come back as integers, however they are written. `mark` is the decimal mark."""
    if not text:
        raise Fault(f"{what} is missing", line)
    if not is_number(text) or (mark == "." and "," in text):
        raise Fault(f"{what} {quoted(text)} is not a number", line)
    value = float(text.replace(",", ".").replace("−", "-"))
    if abs(value) > MAX_VALUE:
        raise Fault(f"{what} {quoted(text)} is too large; the limit is {MAX_VALUE:.0e}", line)
    return int(value) if value.is_integer() else value


def integer(text: str, what: str, line: int, mark: str = ".") -> int:
    value = number(text, what, line, mark)
    if not isinstance(value, int):
        raise Fault(f"{what} {quoted(text)} is not a whole number", line)
    return value


def decimal_mark(cells: Iterable[tuple[int, str]], point_is_usual: bool) -> str:
    """The one decimal mark of these cells, each given with its line. Refuses to guess what 1,236 means."""
    first: dict[str, tuple[int, str]] = {}
    certain = {"."} if point_is_usual else set()
    for line, text in cells:
        mark = "," if "," in text else "." if "." in text else ""
        if mark and is_number(text):
            first.setdefault(mark, (line, text))
            if not _MAYBE_THOUSANDS.fullmatch(text):
                certain.add(mark)
    if len(first) == 2:
        (_, one), (line, other) = first.values()
        raise Fault(
            f"{quoted(other)} and {quoted(one)} use different decimal marks; use one throughout", line
        )
    for mark, (line, text) in first.items():
        if mark not in certain:
            cause = f"{quoted(text)} may have a decimal mark or a thousands separator"
            raise Fault(f"{cause}; remove the separator, or write {text}0", line)
    return next(iter(first), ".")
