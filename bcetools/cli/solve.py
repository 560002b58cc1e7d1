"""bce-solve: instances, to solutions."""

import sys
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from bcetools.batch.initial import InitialRoutes
from bcetools.batch.job import perform
from bcetools.batch.pool import Pool, Workforce
from bcetools.batch.resume import EarlierRun
from bcetools.build import is_compiled
from bcetools.cli.backlog import Backlog
from bcetools.cli.certificates import Certificates
from bcetools.cli.ending import BAD_INPUT, NEGATIVE_ANSWER, SIGNALLED, complain
from bcetools.cli.inputs import Inputs
from bcetools.cli.instance_options import with_instance_options
from bcetools.cli.interrupt import Interrupt
from bcetools.cli.options import (
    FilesArgument,
    FormatOption,
    VersionOption,
    choices,
    new_app,
)
from bcetools.cli.outcomes import Outcomes
from bcetools.cli.progress import Display
from bcetools.errors import InputError
from bcetools.formats.frames import Format
from bcetools.formats.overrides import AS_WRITTEN, Overrides
from bcetools.formats.stream import Writer
from bcetools.messages import label
from bcetools.settings import FEATURES, Branching, MasterName, Preset, Settings

DEFAULTS = Settings()
EMITTED = ("nogoods", "cuts")
INTERPRETED = "the solver is running interpreted, which is many times slower than compiled"

app = new_app()


@app.command("bce-solve")
@with_instance_options
def solve(
    files: FilesArgument = None,
    preset: Annotated[
        Preset, typer.Option(help="paper: the paper's algorithm and nothing else. Other flags override it.")
    ] = DEFAULTS.preset,
    master: Annotated[
        MasterName | None,
        typer.Option(help="The relaxation that gives bounds. Default: chosen from the instance."),
    ] = None,
    branching: Annotated[
        Branching | None,
        typer.Option(help="The branching rule. Default: strong; under the paper's preset, activity."),
    ] = None,
    strengthen: Annotated[bool, typer.Option(help="Strengthen the cuts from nogoods.")] = DEFAULTS.strengthen,
    heuristic: Annotated[
        bool | None,
        typer.Option("--heuristic/--no-heuristic", help="Take routes from PyVRP. Default: as the preset."),
    ] = None,
    enable: Annotated[
        list[str] | None, typer.Option(metavar="FEATURE,...", help=f"Turn on any of: {', '.join(FEATURES)}.")
    ] = None,
    disable: Annotated[
        list[str] | None, typer.Option(metavar="FEATURE,...", help="Turn off any of the same.")
    ] = None,
    time_limit: Annotated[
        float | None, typer.Option(metavar="S", help="Wall-clock seconds for each instance, set-up included.")
    ] = None,
    node_limit: Annotated[int | None, typer.Option(metavar="N", help="Stop after N search nodes.")] = None,
    gap: Annotated[
        float, typer.Option(metavar="SHARE", help="Stop at this relative gap; 0.01 is 1%.")
    ] = DEFAULTS.gap,
    seed: Annotated[int, typer.Option(metavar="N", help="The seed of random choices.")] = DEFAULTS.seed,
    dive_nodes: Annotated[
        int, typer.Option(metavar="N", help="Nodes in a depth-first dive before the best open node is taken.")
    ] = DEFAULTS.dive_nodes,
    threads: Annotated[int, typer.Option(metavar="N", help="Cores for each solve.")] = DEFAULTS.threads,
    initial: Annotated[
        str | None, typer.Option(metavar="FILE", help="Start from the routes of a solution, or of a run.")
    ] = None,
    emit: Annotated[
        list[str] | None,
        typer.Option(metavar="nogoods,cuts", help="Also write these, between the instance and its solution."),
    ] = None,
    certificate: Annotated[
        str | None,
        typer.Option(
            metavar="PATH", help="Write a proof for bce-verify. For several instances PATH is a folder."
        ),
    ] = None,
    jobs: Annotated[
        int | None, typer.Option("--jobs", "-j", metavar="N", min=1, help="Solve in N worker processes.")
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Solve on the Dask cluster at tcp://HOST:PORT.")
    ] = None,
    resume: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Skip what this run has finished with the same data and settings."),
    ] = None,
    overrides: Overrides = AS_WRITTEN,
    format: FormatOption = "json",
    verbose: Annotated[
        bool, typer.Option("--verbose", "-v", help="Show progress even when standard error is no terminal.")
    ] = False,
    version: VersionOption = False,
) -> None:
    """Solve each instance to proven optimality, or as far as the limits allow, and write its solution.

    The exit code is 1 if some instance got no routes, and 2 if a file was bad, a worker lost or a proof not
    written; the others are still solved. On Ctrl-C or SIGTERM the best results so far are written, and it
    is 130 or 143.
    """
    on = sorted(choices("--enable", enable, FEATURES))
    off = sorted(choices("--disable", disable, FEATURES))
    if both := sorted(set(on) & set(off)):
        raise InputError(f"{both[0]} is in both --enable and --disable")
    settings = Settings(
        preset=preset,
        master=master,
        branching=branching,
        strengthen=strengthen,
        heuristic=heuristic,
        enable=tuple(on),
        disable=tuple(off),
        time_limit=time_limit,
        node_limit=node_limit,
        gap=gap,
        seed=seed,
        dive_nodes=dive_nodes,
        threads=threads,
    )
    emitted = tuple(choices("--emit", emit, EMITTED))
    overridden = tuple(name for name in ("capacity", "vehicles") if getattr(overrides, name) is not None)
    inputs = Inputs(files, overrides)
    inputs.check_beside(initial)
    starts = None if initial is None else InitialRoutes(initial, inputs.fail)
    earlier = None if resume is None else _resumed(resume, settings, format)
    certificates = None if certificate is None else Certificates(certificate, files or [])
    workforce = _workforce(jobs, scheduler)
    backlog = Backlog(inputs, settings, emitted, overridden, starts, earlier, certificates)
    raise typer.Exit(_work_through(backlog, workforce, Writer(format), Display(verbose), scheduler is None))


def _work_through(
    backlog: Backlog, workforce: Workforce | None, writer: Writer, display: Display, local: bool
) -> int:
    """Without a workforce, solve in this process. Returns the exit code."""
    interrupt = Interrupt()
    outcomes = Outcomes(writer, display, interrupt, backlog.certificates)
    with ExitStack() as stack:
        stack.callback(display.clear)
        pool = None
        if workforce is not None:
            pool = stack.enter_context(Pool(workforce, outcomes.handle, interrupt.happened))
        for count, job in enumerate(backlog.jobs(interrupt, display.say)):
            if count == 0 and local and not is_compiled():
                display.say(INTERPRETED)
            if pool is None:
                perform(job, partial(outcomes.handle, job), interrupt.happened)
            else:
                pool.submit(job)
    if interrupt.signal:
        return SIGNALLED + interrupt.signal
    if outcomes.failed or backlog.inputs.failed:
        return BAD_INPUT
    return NEGATIVE_ANSWER if outcomes.unrouted or not all(backlog.skipped) else 0


def _resumed(path: Path, settings: Settings, format: Format) -> EarlierRun:
    earlier = EarlierRun(path, settings)
    if earlier.is_output(sys.stdout.fileno()) and earlier.prepare_to_append(sys.stdout.fileno(), format):
        complain(f"{label(str(path))} ends in a torn record, which was removed")
    elif earlier.torn:
        complain(f"{earlier.torn[0]}, and is ignored; bce-parse copies the whole records to a clean file")
    elif not path.exists():
        complain(f"{label(str(path))} does not exist yet, so nothing is skipped")
    return earlier


def _workforce(jobs: int | None, scheduler: str | None) -> Workforce | None:
    if scheduler is not None:
        try:
            from bcetools.batch.cluster import Cluster
        except ModuleNotFoundError:
            raise InputError("--scheduler needs Dask; install bcetools[cluster]") from None
        return Cluster(scheduler, jobs)
    if jobs is not None:
        from bcetools.batch.processes import Processes

        return Processes(jobs)
    return None
