"""Options that take a list of names."""

from collections.abc import Collection

from bcetools.errors import InputError
from bcetools.formats.faults import quoted


def choices(option: str, given: list[str] | None, allowed: Collection[str]) -> list[str]:
    """The names, whether they come with commas between them or by repeating the option."""
    names = [name.strip() for text in given or [] for name in text.split(",") if name.strip()]
    for name in names:
        if name not in allowed:
            raise InputError(f"{option} takes {', '.join(allowed)}, not {quoted(name)}")
    return list(dict.fromkeys(names))
