"""What the user may change about an instance while reading it."""

from collections.abc import Callable
from typing import get_args

import msgspec

from bcetools.errors import InputError
from bcetools.formats.titles import FIELDS, plain
from bcetools.problem.units import MAX_VALUE
from bcetools.records import Number, Rounding


def _unheard(message: str) -> None:
    pass


class Overrides(msgspec.Struct, frozen=True):
    """None keeps what the file says. `customers` keeps the first so many.

    `notify` hears whatever a reader passes over or assumes.
    """

    customers: int | None = None
    capacity: Number | None = None
    vehicles: int | None = None
    rounding: Rounding | None = None
    speed: Number | None = None
    fewest_vehicles: bool = False
    distances: str | None = None
    durations: str | None = None
    fleet: str | None = None
    columns: list[str] | None = None  # each TITLE=FIELD
    rules: str | None = None
    notify: Callable[[str], None] = _unheard

    def chosen(self) -> dict[str, str]:
        """By title: the field that the user gave it."""
        pairs = (text.rpartition("=") for text in self.columns or ())
        return {plain(title): field.strip().lower() for title, _, field in pairs}

    def __post_init__(self) -> None:
        for option in ("customers", "capacity", "vehicles"):
            value = getattr(self, option)
            if value is not None and not 0 <= value <= MAX_VALUE:
                raise InputError(f"--{option} must be between 0 and {MAX_VALUE:.0e}, not {value}")
        if self.speed is not None and not 0 < self.speed <= MAX_VALUE:
            raise InputError(f"--speed must be above 0 and at most {MAX_VALUE:.0e}, not {self.speed}")
        for title, field in self.chosen().items():
            if not title or field not in FIELDS:
                raise InputError(f"--column takes TITLE=FIELD, with one of the fields {', '.join(FIELDS)}")
        if "-" in (self.distances, self.durations, self.fleet, self.rules):
            raise InputError("--distances, --durations, --fleet and --rules take files, not standard input")
        if self.rounding not in (None, *get_args(Rounding)):
            raise InputError(
                f"--rounding must be one of {', '.join(get_args(Rounding))}, not {self.rounding!r}"
            )


AS_WRITTEN = Overrides()
