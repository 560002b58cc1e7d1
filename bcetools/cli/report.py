"""bce-report: records, to tables, checks and pictures."""

import os
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Annotated, Literal, cast, get_args

import typer

from bcetools.cli.choices import choices
from bcetools.cli.common import (
    BAD_INPUT,
    NEGATIVE_ANSWER,
    SIGNALLED,
    FilesArgument,
    Inputs,
    VersionOption,
    complain,
    new_app,
    run,
)
from bcetools.cli.interrupt import Interrupt
from bcetools.errors import InputError
from bcetools.formats.faults import printable
from bcetools.formats.reader import Overrides, label, read_records
from bcetools.report.baseline import Tolerances
from bcetools.report.collection import Collection
from bcetools.report.reference import Reference
from bcetools.report.report import Report, TableName
from bcetools.report.results import Runs
from bcetools.report.styles import cvrplib, junit, latex, markdown, spreadsheet, text

Style = Literal["text", "markdown", "csv", "latex", "junit", "sol"]

TABLES = get_args(TableName)
# Ctrl-C reaches a whole pipeline. A solver before us needs this long to write its best result.
LINGER_SECONDS = 3.0

app = new_app()


def _picture(path: Path | None) -> Path | None:
    if path is not None and path.suffix.lower() not in (".png", ".svg"):
        raise typer.BadParameter("the file's name must end in .png or .svg")
    return path


@app.command("bce-report")
def report(
    files: FilesArgument = None,
    format: Annotated[
        Style, typer.Option("--format", help="The style of the tables; or JUnit XML; or a CVRPLIB solution.")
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
    if [reference, baseline, "-" if "-" in (files or ["-"]) else None].count("-") > 1:
        raise InputError("standard input can be read only once")
    tolerances = Tolerances(objective_tolerance, bound_tolerance, time_tolerance, time_slack)
    optima = None if reference is None else Reference(reference)
    earlier = None if baseline is None else _read_baseline(baseline, instance or [])

    inputs, records = Inputs(files, Overrides()), Collection(instance or [])
    interrupt = Interrupt()
    with interrupt.abandoning(after=LINGER_SECONDS):
        for record in inputs:
            records.add(record, label(inputs.source))
    interrupt.release()

    found = Report(records, optima, earlier, tolerances)
    pictures = {"routes": plot_routes, "bounds": plot_bounds, "solved": plot_solved}
    steps = [partial(_print, found, format, names), partial(_warn, found, format, names)]
    steps += [partial(_export, found, sol_dir)] if sol_dir else []
    steps += [partial(_draw, found, kind, path) for kind, path in pictures.items() if path]
    if records.is_empty() and not found.failures:
        if not inputs.failed:
            about = " that match --instance" if instance else ""
            complain(f"the input has no solutions, verdicts, nogoods or cuts{about}")
        steps = []
    done = [_attempt(step) for step in steps]

    if interrupt.signal:
        raise typer.Exit(SIGNALLED + interrupt.signal)
    wanted = optima or sol_dir or any(pictures.values()) or format == "sol"
    if inputs.failed or not all(done) or (wanted and not steps):
        raise typer.Exit(BAD_INPUT)
    raise typer.Exit(NEGATIVE_ANSWER if found.failures else 0)


def _read_baseline(source: str, patterns: list[str]) -> Runs:
    records = Collection(patterns)
    for record in read_records(source):
        records.add(record, label(source))
    if not records.results:
        raise InputError(f"{label(source)} has no solutions to compare with")
    return Runs(records.results)


def _attempt(step: Callable[[], None]) -> bool:
    """An output that cannot be made does not cost the others."""
    try:
        step()
    except InputError as error:
        complain(error)
        return False
    except OSError as error:
        if error.filename is None:
            raise
        complain(f"{printable(str(error.filename))}: {error.strerror}")
        return False
    return True


def _print(found: Report, style: Style, names: list[TableName]) -> None:
    tables = found.tables(names or found.usual_tables())
    if style != "csv":  # scripts want the same columns every time
        tables = [table.trimmed() for table in tables]
    match style:
        case "text":
            output = text.render(tables, os.get_terminal_size().columns if sys.stdout.isatty() else None)
        case "markdown":
            output = markdown.render(tables)
        case "latex":
            output = latex.render(tables)
        case "junit":
            output = junit.render(found)
        case "csv":
            if names and len(tables) > 1:
                raise InputError("CSV holds one table; choose one solution with --instance")
            output = spreadsheet.render(tables[0]) if tables else ""
        case "sol":
            solutions = list(cvrplib.best_solutions(found.runs).values())
            if len(solutions) != 1:
                hint = "; use --sol-dir" if solutions else ""
                raise InputError(f"--format sol needs routes for one instance, not {len(solutions)}{hint}")
            output = cvrplib.render(solutions[0])
    sys.stdout.flush()
    with open(sys.stdout.fileno(), "wb", closefd=False) as stdout:
        stdout.write(output.encode())


def _warn(found: Report, style: Style, names: list[TableName]) -> None:
    """Failures are named on standard error too, unless both would show on one screen."""
    tabulated = style in ("text", "markdown", "latex") and (not names or "findings" in names)
    if not (tabulated and sys.stdout.isatty()):
        for finding in found.failures + ([] if tabulated else found.remarks()):
            complain(printable(str(finding)))


def _export(found: Report, folder: Path) -> None:
    solutions = cvrplib.best_solutions(found.runs)
    if not solutions:
        raise InputError("--sol-dir needs a solution with routes")
    cvrplib.export(solutions, folder)


def _draw(found: Report, kind: str, path: Path) -> None:
    from bcetools.report.plots import bounds, canvas, route_map, solved

    drawings = {"routes": route_map.draw, "bounds": bounds.draw, "solved": solved.draw}
    canvas.save(partial(drawings[kind], found), path)


def main() -> None:
    run(app)
