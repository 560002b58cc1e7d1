"""How a caller watches a solve, and stops it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from bcetools.records import Cut, Nogood


class Progress(NamedTuple):
    """Where a solve stands. `bound` and `best` are in the file's own units."""

    seconds: float
    nodes: int
    bound: float | None
    best: float | None
    gap: float | None


@dataclass
class Monitor:
    """Callbacks, each optional."""

    # Polled often. Once it is true, the solve returns soon, with stats["stopped"] == "interrupted".
    should_stop: Callable[[], bool] | None = None
    # Called a few times a second.
    on_progress: Callable[[Progress], None] | None = None
    on_nogood: Callable[[Nogood], None] | None = None
    on_cut: Callable[[Cut], None] | None = None
    # One-line messages for standard error.
    on_notice: Callable[[str], None] | None = None
    # Asks for a certificate, and gets the content of its file just before the solve returns.
    on_certificate: Callable[[bytes], None] | None = None
