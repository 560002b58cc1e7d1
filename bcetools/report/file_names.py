"""Names for the files of several instances in one folder."""

import re

MAX_STEM = 100  # bytes


def stem_of(title: str, otherwise: str) -> str:
    return (
        re.sub(r"[^\w.-]+", "_", title).encode()[:MAX_STEM].decode(errors="ignore").strip("._-") or otherwise
    )


def free_name(stem: str, taken: set[str]) -> str:
    """One that no earlier name equals, whatever their case. It is then taken too."""
    name, copies = stem, 1
    while name.casefold() in taken:
        copies += 1
        name = f"{stem}-{copies}"
    taken.add(name.casefold())
    return name
