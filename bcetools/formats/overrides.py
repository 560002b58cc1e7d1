"""What the user may change about an instance while reading it."""

from typing import get_args

import msgspec

from bcetools.errors import InputError
from bcetools.problem.units import MAX_VALUE
from bcetools.records import Number, Rounding


class Overrides(msgspec.Struct, frozen=True):
    """None keeps what the file says. `customers` keeps the first so many."""

    customers: int | None = None
    capacity: Number | None = None
    vehicles: int | None = None
    rounding: Rounding | None = None
    speed: Number | None = None
    fewest_vehicles: bool = False

    def __post_init__(self) -> None:
        for option in ("customers", "capacity", "vehicles"):
            value = getattr(self, option)
            if value is not None and not 0 <= value <= MAX_VALUE:
                raise InputError(f"--{option} must be between 0 and {MAX_VALUE:.0e}, not {value}")
        if self.speed is not None and not 0 < self.speed <= MAX_VALUE:
            raise InputError(f"--speed must be above 0 and at most {MAX_VALUE:.0e}, not {self.speed}")
        if self.rounding not in (None, *get_args(Rounding)):
            raise InputError(
                f"--rounding must be one of {', '.join(get_args(Rounding))}, not {self.rounding!r}"
            )


AS_WRITTEN = Overrides()
