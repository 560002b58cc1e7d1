"""Clock times, dates and durations as people write them. With a clock, the unit of time is the minute."""

import re
from collections.abc import Iterable
from datetime import date
from fractions import Fraction

from bcetools.formats.faults import Fault
from bcetools.formats.numbers import converted, is_number
from bcetools.formats.titles import SECONDS
from bcetools.messages import quoted
from bcetools.records import MIDNIGHT, Number

DAY = 24 * 60

_TIME = re.compile(
    r"(?:(?P<date>\d{1,4}[-./]\d{1,2}[-./]\d{1,4})[T ,]++)?(?P<hour>\d{1,3})"
    r"(?:(?:[:h]|\.(?=\d\d\s*[apuh]))(?P<minute>[0-5]\d)(?::(?P<second>[0-5]\d)(?:\.0+)?)?)?"
    r"\s*(?:(?P<half>[ap])\.? ?m\.?|uhr|h)?\s*(?P<zone>Z|[-+]\d\d:?\d\d)?",
    re.IGNORECASE | re.ASCII,
)
_SPAN = re.compile(
    r"(\d{1,9}(?:[.,]\d{1,9})?) ?([a-z]+)\.?|(\d{1,3})[:h] ?([0-5]\d)(?::([0-5]\d))?", re.ASCII
)
_DASH = re.compile(r" (?:-|to|a|à|às|bis) |[–—]|-(?=[^-]*$)|[,;]")


def _match(text: str) -> re.Match[str] | None:
    match = None if is_number(text) else _TIME.fullmatch(" ".join(text.split()))
    return match if match and (match["date"] or not match["zone"]) else None


def is_clock(text: str) -> bool:
    return _match(text) is not None


def duration(text: str, unit: str) -> Number | None:
    """Of "10 min" or "0:10", in a unit of `SECONDS`."""
    match = _SPAN.fullmatch(text.lower())
    if match is None or (match[2] and match[2] not in SECONDS):
        return None
    if match[2]:
        return converted(1, Fraction(match[1].replace(",", ".")) * SECONDS[match[2]] / SECONDS[unit])
    return converted(3600 * int(match[3]) + 60 * int(match[4]) + int(match[5] or 0), 1 / SECONDS[unit])


def window(text: str, line: int) -> list[str]:
    """The two ends of "08:00-12:00"."""
    ends = [end.strip() for end in _DASH.split(text.strip("[]()"))] if text else ["", ""]
    if len(ends) != 2:
        raise Fault(f'the window {quoted(text)} is not one window like "08:00-12:00"', line)
    return ends


class Clock:
    """Counts minutes from midnight: of the first day, if there are dates. `zero` is an instance's `clock`."""

    def __init__(self, cells: Iterable[tuple[int, str]], zero: str | None = None) -> None:
        matches = [(line, match) for line, text in cells if (match := _match(text))]
        self._days = _days({match["date"]: line for line, match in matches if match["date"]})
        self._zone = next((_offset(match["zone"]) for _, match in matches if match["zone"]), 0)
        self.zero = zero or (min(self._days.values()).isoformat() if self._days else MIDNIGHT)
        undated = next((line for line, match in matches if not match["date"]), None)
        if undated is not None and len(set(self._days.values())) > 1:
            raise Fault("this time has no date, and the others are on several days", undated)
        if self._days and self.zero == MIDNIGHT:
            raise Fault("these times have dates, but those of the stops have none", matches[0][0])

    def minutes(self, text: str, what: str, line: int) -> Number:
        match = _match(text)
        if match is None or (match["half"] and not 0 < int(match["hour"]) <= 12):
            raise Fault(
                f"{what} {quoted(text)} is not a clock time, as others are; write it like 08:30", line
            )
        hour = int(match["hour"])
        if match["half"]:
            hour = hour % 12 + 12 * (match["half"].lower() == "p")
        minutes = 60 * hour + int(match["minute"] or 0)
        if match["date"]:
            minutes += DAY * (self._days[match["date"]] - date.fromisoformat(self.zero)).days
        if match["zone"]:
            minutes += self._zone - _offset(match["zone"])
        return converted(60 * minutes + int(match["second"] or 0), Fraction(1, 60))


def _offset(zone: str) -> int:
    return 0 if len(zone) == 1 else int(zone[0] + "1") * (60 * int(zone[1:3]) + int(zone[-2:]))


def _days(lines: dict[str, int]) -> dict[str, date]:
    """A date with slashes may have the day or the month first. It refuses to guess where that matters."""
    readings = []
    for month_first in (False, True):
        days = {}
        for text in lines:
            first, second, third = map(int, re.split("[-./]", text))
            day, month = (second, first) if month_first and "/" in text else (first, second)
            try:
                year = third + 2000 * (third < 100)
                days[text] = date(first, second, third) if first > 31 else date(year, month, day)
            except ValueError:
                break
        else:
            readings.append(days)
    if not readings or (len(set(readings[0].values())) > 1 and readings[0] != readings[-1]):
        text = [*lines][-1]
        raise Fault(
            f"dates such as {quoted(text)} are impossible or unclear; write them like 2026-03-31", lines[text]
        )
    return readings[0]
