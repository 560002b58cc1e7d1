"""Sends each part of a report where it belongs."""

import os
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Literal

from bcetools.cli.ending import complain
from bcetools.errors import InputError
from bcetools.messages import printable
from bcetools.report.report import Report, TableName
from bcetools.report.styles import cvrplib, junit, latex, markdown, spreadsheet, text

Style = Literal["text", "markdown", "csv", "latex", "junit", "sol", "html", "geojson"]


def attempt(steps: Iterable[Callable[[], None]]) -> bool:
    """An output that cannot be made does not cost the others. False if there was one."""
    done, unwritten = True, None
    for step in steps:
        try:
            step()
        except InputError as error:
            complain(error)
            done = False
        except OSError as error:  # of standard output, since each file's errors are named where they arise
            unwritten = error
    if unwritten is not None:
        raise unwritten
    return done


@contextmanager
def _making(path: Path) -> Iterator[None]:
    """Whatever fails within is blamed on this file."""
    try:
        yield
    except OSError as error:
        raise InputError(f"{printable(str(error.filename or path))}: {error.strerror or error}") from None
    except InputError as error:
        raise InputError(f"{printable(str(path))}: {error}") from None
    except (ValueError, ArithmeticError, MemoryError, LookupError, RuntimeError) as error:
        cause = printable(str(error)) or "out of memory"
        raise InputError(f"{printable(str(path))} cannot be made from these records: {cause}") from None


def print_tables(found: Report, style: Style, names: list[TableName]) -> None:
    tables = [] if style in ("html", "geojson") else found.tables(names or found.usual_tables())
    if style != "csv":  # scripts want the same columns every time
        tables = [table.trimmed() for table in tables]
    match style:
        case "text":
            output = text.render(tables, os.get_terminal_size().columns if sys.stdout.isatty() else None)
        case "markdown":
            output = markdown.render(tables)
        case "latex":
            output = latex.render(tables)
        case "html":
            from bcetools.report.page import page

            output = page.render(found, names)
        case "geojson":
            from bcetools.report.styles import geojson

            output = geojson.render(found.runs)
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


def warn(found: Report, style: Style, names: list[TableName]) -> None:
    """Failures are named on standard error too, unless both would show on one screen."""
    tabulated = style in ("text", "markdown", "latex") and (not names or "findings" in names)
    if not (tabulated and sys.stdout.isatty()):
        for finding in found.failures + ([] if tabulated else found.remarks()):
            complain(printable(str(finding)))


def export(found: Report, folder: Path) -> None:
    solutions = cvrplib.best_solutions(found.runs)
    if not solutions:
        raise InputError("--sol-dir needs a solution with routes")
    with _making(folder):
        cvrplib.export(solutions, folder)


def draw(found: Report, kind: str, path: Path) -> None:
    from bcetools.report.plots import bounds, canvas, route_map, solved

    drawings = {"routes": route_map.draw, "bounds": bounds.draw, "solved": solved.draw}
    with _making(path):
        canvas.save(partial(drawings[kind], found), path)
