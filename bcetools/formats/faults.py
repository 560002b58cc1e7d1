"""Bad input, before we know which file to blame."""

from bcetools.errors import InputError
from bcetools.formats.features import IN_RECORDS

IS_MATRIX = (
    "this is a matrix, not an instance; give a table of the stops, and this as --distances or --durations"
)


class Fault(InputError):
    """A cause, and its place: a line number, or words such as "record 3". The reader adds the file's name."""

    def __init__(self, cause: str, place: int | str | None = None) -> None:
        super().__init__(cause)
        self.place = f"line {place}" if isinstance(place, int) else place

    def message(self, file: str) -> str:
        return f"{file}, {self.place}: {self}" if self.place else f"{file}: {self}"


class MissingCapacity(Fault):
    def __init__(self) -> None:
        super().__init__("gives no vehicle capacity; pass --capacity")

    def message(self, file: str) -> str:
        return f"{file} {self}"


def unmodelled(feature: str, sign: str, line: int | None) -> Fault:
    """Refuse a feature of other routing problems. `sign` is what gave it away."""
    if feature in IN_RECORDS:
        return Fault(
            f"this format is not read with {feature} ({sign}); a table or a record can have that", line
        )
    return Fault(f"the solver does not model {feature} ({sign})", line)
