"""The jobs that bce-solve has yet to do, as its input arrives."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

from bcetools.batch.initial import InitialRoutes
from bcetools.batch.job import Job
from bcetools.batch.resume import EarlierRun
from bcetools.cli.certificates import Certificates
from bcetools.cli.inputs import Inputs
from bcetools.cli.interrupt import Interrupt
from bcetools.errors import InputError
from bcetools.messages import label
from bcetools.records import Instance, Record, Solution
from bcetools.settings import Settings


@dataclass
class Backlog:
    """`skipped` has an entry for each instance that an earlier run finished: whether it found routes."""

    inputs: Inputs
    settings: Settings
    emit: tuple[str, ...]
    overridden: tuple[str, ...]
    starts: InitialRoutes | None
    earlier: EarlierRun | None
    certificates: Certificates | None

    def __post_init__(self) -> None:
        self.skipped: list[bool] = []

    def jobs(self, interrupt: Interrupt, say: Callable[[str], None]) -> Iterator[Job]:
        seen = 0
        for instance in self._arrivals(interrupt):
            seen += 1
            has_routes = None if self.earlier is None else self.earlier.has_routes(instance)
            if has_routes is not None and (self.certificates is None or self.certificates.has(instance.name)):
                self.skipped.append(has_routes)
                continue
            routes = None if self.starts is None else self.starts.for_instance(instance)
            if self.starts is not None and routes is None:
                say(f"{instance.name}: --initial has no routes for it; solving without")
            yield Job(
                label(self.inputs.source),
                instance,
                self.settings,
                routes,
                self.emit,
                self.overridden,
                self.certificates is not None,
            )
        if self.skipped:
            say(f"skipped {len(self.skipped)} of {seen} as done already")
        if not (seen or self.inputs.failed or interrupt.happened()):
            raise InputError("the input holds no instance")

    def _arrivals(self, interrupt: Interrupt) -> Iterator[Instance]:
        instances = instances_in(self.inputs)
        while True:
            instance = None
            with interrupt.abandoning():
                instance = None if interrupt.happened() else next(instances, None)
            if instance is None:
                return
            yield instance


def instances_in(records: Iterable[Record]) -> Iterator[Instance]:
    """A solution stands for its instance, unless that came just before it, as it does under --emit."""
    announced = None
    for record in records:
        if isinstance(record, Instance):
            yield (announced := record)
        elif isinstance(record, Solution) and record.instance is not None:
            if record.instance != announced:
                yield record.instance
            announced = None
