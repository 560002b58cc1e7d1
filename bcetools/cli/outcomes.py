"""Sends each event of bce-solve's jobs where it belongs, and notes what bears on the exit code."""

from bcetools.batch.job import Certificate, Event, Failure, Job, Notice
from bcetools.cli.certificates import Certificates
from bcetools.cli.interrupt import Interrupt
from bcetools.cli.progress import Display
from bcetools.formats.stream import Writer
from bcetools.monitor import Progress
from bcetools.records import Solution


class Outcomes:
    def __init__(
        self, writer: Writer, display: Display, interrupt: Interrupt, certificates: Certificates | None
    ) -> None:
        self.failed = False
        self.unrouted = False
        self._writer = writer
        self._certificates = certificates
        self._contents: dict[Job, bytes] = {}
        self._display = display
        self._interrupt = interrupt

    def handle(self, job: Job, event: Event) -> None:
        if isinstance(event, Progress):
            self._display.update(job, event)
        elif isinstance(event, Notice):
            self._display.say(f"{job.instance.name}: {event.message}")
        elif isinstance(event, Certificate):
            self._contents[job] = event.content
        elif isinstance(event, Failure):
            self._display.conclude(job, None)
            self._fail(job, event.message)
        else:
            if isinstance(event, Solution):
                self._conclude(job, event)
            self._display.clear()
            self._writer.write(event)
            if isinstance(event, Solution) and self._certificates is not None:
                self._save(job, self._certificates)

    def _save(self, job: Job, certificates: Certificates) -> None:
        """After the solution, which a failure here must not cost."""
        try:
            certificates.save(job.instance.name, self._contents.pop(job))
        except (OSError, KeyError) as error:
            self._fail(job, f"its certificate was not written: {getattr(error, 'strerror', 'there is none')}")

    def _conclude(self, job: Job, solution: Solution) -> None:
        self._display.conclude(job, solution)
        self.unrouted |= solution.routes is None
        if solution.status == "infeasible" and solution.explanation:
            self._display.say(f"{solution.name} is infeasible: {solution.explanation}")
        if solution.stats.get("stopped") == "interrupted" and not self._interrupt.happened():
            self._fail(job, "its worker was told to stop")

    def _fail(self, job: Job, cause: str) -> None:
        self.failed = True
        self._display.say(f"{job.source}: {job.instance.name}: {cause}")
