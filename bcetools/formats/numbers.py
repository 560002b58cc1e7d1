"""Numbers as people write them."""

import re
from collections.abc import Iterable
from fractions import Fraction

from bcetools.formats.faults import Fault
from bcetools.messages import quoted
from bcetools.problem.units import MAX_VALUE
from bcetools.records import Number

_NUMBER = re.compile(r"[-+−]?([0-9]++([.,][0-9]*+)?|[.,][0-9]++)([eE][-+]?[0-9]++)?")
_MAYBE_THOUSANDS = re.compile(r"[-+−]?[1-9][0-9]{0,2}[.,][0-9]{3}")
_GROUPED = re.compile(r"[1-9][0-9]{0,2}([., '’\u00a0\u202f])[0-9]{3}(?:\1[0-9]{3})*+(?:(?!\1)[.,][0-9]++)?")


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


def converted(value: Number, factor: Fraction) -> Number:
    """In another unit, without the noise of a product of floats."""
    if factor == 1:
        return value
    exact = Fraction(str(value)) * factor
    return int(exact) if exact.denominator == 1 else float(exact)


def ungrouped(texts: Iterable[str], witnesses: Iterable[str] = ()) -> dict[str, str]:
    """Those of the texts that have thousands marks for sure, each without them.

    1,236 is among them only if another text or a witness shows that the decimal mark is the point.
    """
    found, doubtful = {}, []
    marks = {mark for text in witnesses for mark in ".," if mark in text and is_number(text)}
    for text in texts:
        if _MAYBE_THOUSANDS.fullmatch(text):
            doubtful.append(text)
        elif match := _GROUPED.fullmatch(text):
            found[text] = text.replace(match[1], "")
            marks |= {".": {","}, ",": {"."}}.get(match[1], set())
        elif is_number(text):
            marks |= {mark for mark in ".," if mark in text}
    if len(marks) == 1:
        found |= {text: text.replace(text[-4], "") for text in doubtful if text[-4] not in marks}
    return found
