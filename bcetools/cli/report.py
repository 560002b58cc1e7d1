"""bce-report: records, to tables, checks and pictures."""

from functools import partial
from pathlib import Path
from typing import Annotated, cast, get_args

import typer

from bcetools.cli import report_output
from bcetools.cli.ending import BAD_INPUT, NEGATIVE_ANSWER, SIGNALLED, complain
from bcetools.cli.inputs import Inputs
from bcetools.cli.interrupt import LINGER_SECONDS, Interrupt
from bcetools.cli.options import FilesArgument, VersionOption, choices, new_app
from bcetools.cli.report_output import Style
from bcetools.errors import InputError
from bcetools.formats.reader import read_records
from bcetools.messages import label
from bcetools.report.baseline import Tolerances
from bcetools.report.collection import Collection
from bcetools.report.reference import Reference
from bcetools.report.report import Report, TableName
from bcetools.report.results import Runs

TABLES = get_args(TableName)

app = new_app()


def _picture(path: Path | None) -> Path | None:
    if path is not None and path.suffix.lower() not in (".png", ".svg"):
        raise typer.BadParameter("the file's name must end in .png or .svg")
    return path


@app.command("bce-report")
def report(
    files: FilesArgument = None,
    format: Annotated[
        Style,
        typer.Option(
            "--format",
            help="The style of the tables; or JUnit XML, a CVRPLIB solution, a web page or GeoJSON.",
        ),
    ] = "text",
    table: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME,...", help=f"Print only these tables: {', '.join(TABLES)}."),
    ] = None,
    instance: Annotated[
        list[str] | None,
        typer.Option(metavar="PATTERN", help="Keep only instances with such names, as in 'R2*'. Repeatable."),
    ] = None,
    reference: Annotated[
        str | None,
        typer.Option(
            metavar="FILE", help="A CSV file of known optima: add gaps, and fail on a contradiction."
        ),
    ] = None,
    baseline: Annotated[
        str | None, typer.Option(metavar="FILE", help="An earlier run: fail on whatever got worse.")
    ] = None,
    objective_tolerance: Annotated[
        float, typer.Option(metavar="SHARE", help="How far an objective may rise above the baseline's.")
    ] = Tolerances.objective,
    bound_tolerance: Annotated[
        float, typer.Option(metavar="SHARE", help="How far a lower bound may fall below the baseline's.")
    ] = Tolerances.bound,
    time_tolerance: Annotated[
        float, typer.Option(metavar="SHARE", help="How much longer a proof may take; inf ignores time.")
    ] = Tolerances.time,
    time_slack: Annotated[
        float, typer.Option(metavar="S", help="Seconds allowed on top of the time tolerance.")
    ] = Tolerances.slack,
    plot_routes: Annotated[
        Path | None, typer.Option(metavar="FILE", callback=_picture, help="Draw the routes, as PNG or SVG.")
    ] = None,
    plot_bounds: Annotated[
        Path | None, typer.Option(metavar="FILE", callback=_picture, help="Plot the bounds over time.")
    ] = None,
    plot_solved: Annotated[
        Path | None,
        typer.Option(metavar="FILE", callback=_picture, help="Plot instances proved against time."),
    ] = None,
    sol_dir: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Write each instance's best routes to DIR/NAME.sol.")
    ] = None,
    version: VersionOption = False,
) -> None:
    """Tabulate solutions, verdicts, nogoods and cuts, and check results against optima or an earlier run.

    Solutions with different settings stand side by side. The exit code is 1 when a result contradicts
    --reference or is worse than --baseline, and 2 on bad input, after reporting the rest.
    """
    names = cast(list[TableName], choices("--table", table, TABLES))
    if format == "csv" and len(names) > 1:
        raise InputError("CSV holds one table; name one with --table")
    inputs = Inputs(files)
    inputs.check_beside(reference, baseline)
    tolerances = Tolerances(objective_tolerance, bound_tolerance, time_tolerance, time_slack)
    optima = None if reference is None else Reference(reference)
    earlier = None if baseline is None else _read_baseline(baseline, instance or [], inputs)

    records = Collection(instance or [])
    interrupt = Interrupt()
    with interrupt.abandoning(after=LINGER_SECONDS):
        for record in inputs:
            records.add(record, label(inputs.source))
    interrupt.release()

    found = Report(records, optima, earlier, tolerances)
    pictures = {"routes": plot_routes, "bounds": plot_bounds, "solved": plot_solved}
    steps = [
        partial(report_output.print_tables, found, format, names),
        partial(report_output.warn, found, format, names),
    ]
    steps += [partial(report_output.export, found, sol_dir)] if sol_dir else []
    steps += [partial(report_output.draw, found, kind, path) for kind, path in pictures.items() if path]
    if records.is_empty() and not found.failures:
        if not inputs.failed:
            about = " that match --instance" if instance else ""
            complain(f"the input has no solutions, verdicts, nogoods or cuts{about}")
        steps = []
    done = report_output.attempt(steps)

    if interrupt.signal:
        raise typer.Exit(SIGNALLED + interrupt.signal)
    wanted = optima or sol_dir or any(pictures.values()) or format in ("sol", "html", "geojson")
    if inputs.failed or not done or (wanted and not steps):
        raise typer.Exit(BAD_INPUT)
    raise typer.Exit(NEGATIVE_ANSWER if found.failures else 0)


def _read_baseline(source: str, patterns: list[str], inputs: Inputs) -> Runs:
    records = Collection(patterns)
    for record in read_records(source, on_torn=inputs.fail):
        records.add(record, label(source))
    if not records.results:
        raise InputError(f"{label(source)} has no solutions to compare with")
    return Runs(records.results)
