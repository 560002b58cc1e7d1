"""One instance to solve, and the events that come of solving it."""

import contextlib
import traceback
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from bcetools.errors import InputError
from bcetools.monitor import Monitor, Progress
from bcetools.records import Cut, Instance, Nogood, Routes, Solution
from bcetools.settings import Settings


@dataclass(frozen=True, eq=False)
class Job:
    """`overridden` names what the command line changed about the fleet, so that reports can tell."""

    source: str
    instance: Instance
    settings: Settings
    initial: Routes | None = None
    emit: tuple[str, ...] = ()
    overridden: tuple[str, ...] = ()
    certify: bool = False


@dataclass(frozen=True)
class Notice:
    message: str


@dataclass(frozen=True)
class Certificate:
    content: bytes


@dataclass(frozen=True)
class Failure:
    message: str


# A job's last event is a Solution or a Failure.
Event = Instance | Nogood | Cut | Certificate | Solution | Progress | Notice | Failure
Send = Callable[[Event], None]
ShouldStop = Callable[[], bool]


def perform(job: Job, send: Send, should_stop: ShouldStop) -> None:
    """Solve in this process."""
    from bcetools.solver import solve

    _forget_peak_memory()
    monitor = Monitor(
        should_stop=should_stop,
        on_progress=send,
        on_nogood=send if "nogoods" in job.emit else None,
        on_cut=send if "cuts" in job.emit else None,
        on_notice=lambda message: send(Notice(message)),
        on_certificate=(lambda content: send(Certificate(content))) if job.certify else None,
    )
    if job.emit:
        send(job.instance)
    try:
        solution = solve(job.instance, job.settings, initial=job.initial, monitor=monitor)
    except InputError as error:
        send(Failure(str(error)))
    except MemoryError:
        send(Failure("out of memory"))
    except OSError:  # from `send`: nobody is listening
        raise
    except Exception:  # a bug that one instance meets must not cost the rest of the set
        with contextlib.suppress(OSError):
            traceback.print_exc()
        send(Failure("the solver failed; please report this, with the instance"))
    else:
        if job.overridden:
            solution.stats["overridden"] = list(job.overridden)
        send(solution)


def _forget_peak_memory() -> None:
    """On Linux, keep an earlier instance's peak out of this one's statistics."""
    with contextlib.suppress(OSError):
        Path("/proc/self/clear_refs").write_text("5")
