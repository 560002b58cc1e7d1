"""Pieces of text for people: names made safe, amounts and counts."""

MAX_QUOTED = 40
MAX_LISTED = 12


def printable(text: str) -> str:
    return "".join(char if char.isprintable() else " " if char.isspace() else "?" for char in text)


def quoted(text: str) -> str:
    """A piece of the input, made safe and short enough for a one-line message."""
    return f'"{printable(text[:MAX_QUOTED])}{"..." if len(text) > MAX_QUOTED else ""}"'


def label(source: str) -> str:
    """What messages call a source."""
    return "standard input" if source == "-" else printable(source)


def amount(value: float) -> str:
    """A distance with the decimals that it needs, from one to six."""
    whole, decimals = f"{value:z.6f}".split(".")
    return f"{whole}.{decimals.rstrip('0') or '0'}"


def short(value: float) -> str:
    """An amount, without decimals if it is whole."""
    return amount(value).removesuffix(".0")


def counted(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"


def listed(parts: list[str], last: str = "and") -> str:
    if len(parts) > MAX_LISTED:
        parts = [*parts[: MAX_LISTED - 1], f"{len(parts) - MAX_LISTED + 1} more"]
    return f"{', '.join(parts[:-1])} {last} {parts[-1]}" if len(parts) > 1 else "".join(parts)
