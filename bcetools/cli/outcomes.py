"""Sends each event of bce-solve's jobs where it belongs, and notes what bears on the exit code."""

from bcetools.batch.job import Event, Failure, Job, Notice
from bcetools.cli.interrupt import Interrupt
from bcetools.cli.progress import Display
from bcetools.formats.stream import Writer
from bcetools.monitor import Progress
from bcetools.records import Solution


class Outcomes:
    def __init__(self, writer: Writer, display: Display, interrupt: Interrupt) -> None:
        self.failed = False
        self.unrouted = False
        self._writer = writer
        self._display = display
        self._interrupt = interrupt

    def handle(self, job: Job, event: Event) -> None:
        if isinstance(event, Progress):
            self._display.update(job, event)
        elif isinstance(event, Notice):
            self._display.say(f"{job.instance.name}: {event.message}")
        elif isinstance(event, Failure):
            self._display.conclude(job, None)
            self._fail(job, event.message)
        else:
            if isinstance(event, Solution):
                self._conclude(job, event)
            self._display.clear()
            self._writer.write(event)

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
