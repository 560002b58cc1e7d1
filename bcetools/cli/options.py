"""The options that several commands take."""

from collections.abc import Collection
from typing import Annotated

import typer

from bcetools.build import is_compiled
from bcetools.cli.ending import program
from bcetools.errors import InputError
from bcetools.formats.frames import Format
from bcetools.messages import quoted
from bcetools.records import Rounding


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"{program()} {version('bcetools')} ({'compiled' if is_compiled() else 'interpreted'})")
        raise typer.Exit


FilesArgument = Annotated[
    list[str] | None,
    typer.Argument(metavar="FILE", help="Files to read; standard input for - or none.", show_default=False),
]
CustomersOption = Annotated[
    int | None, typer.Option("--customers", metavar="N", help="Keep only the first N customers.")
]
CapacityOption = Annotated[
    float | None,
    typer.Option("--capacity", metavar="Q", help="The vehicle capacity, in place of the file's."),
]
VehiclesOption = Annotated[
    int | None,
    typer.Option("--vehicles", metavar="N", help="The most routes allowed, in place of the file's."),
]
RoundingOption = Annotated[
    Rounding | None,
    typer.Option(
        "--rounding",
        help="For distances from coordinates: dimacs truncates to one decimal, round takes the nearest "
        "integer, exact keeps six decimals. Default: the file's rule, or else dimacs, "
        "or exact where that would erase much.",
    ),
]
SpeedOption = Annotated[
    float | None,
    typer.Option(
        "--speed",
        metavar="V",
        help="Distance for each unit of time; km/h with latitude and longitude. It gives the durations "
        "when no matrix does.",
    ),
]
FewestVehiclesOption = Annotated[
    bool, typer.Option("--fewest-vehicles", help="Seek the fewest routes first, and then the least cost.")
]
DistancesOption = Annotated[
    str | None,
    typer.Option(
        "--distances",
        metavar="FILE",
        help="A matrix of distances: a square table, a from/to list, or OSRM's table reply.",
    ),
]
DurationsOption = Annotated[
    str | None,
    typer.Option("--durations", metavar="FILE", help="A matrix of travel times, in any of those forms."),
]
FleetOption = Annotated[
    str | None,
    typer.Option(
        "--fleet", metavar="FILE", help="A table with a row for each vehicle type, or a JSON list of them."
    ),
]
ColumnOption = Annotated[
    list[str] | None,
    typer.Option(
        "--column", metavar="TITLE=FIELD", help="What a table's column holds, or TITLE=ignore. Repeatable."
    ),
]
FormatOption = Annotated[Format, typer.Option("--format", help="Write JSON Lines or MessagePack.")]
VersionOption = Annotated[
    bool,
    typer.Option(
        "--version",
        callback=_show_version,
        is_eager=True,
        help="Show the version and whether it is compiled, and exit.",
    ),
]


def new_app() -> typer.Typer:
    """An app for one command, with plain help."""
    return typer.Typer(
        add_completion=False,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"]},
    )


def choices(option: str, given: list[str] | None, allowed: Collection[str]) -> list[str]:
    """The names, whether they come with commas between them or by repeating the option."""
    names = [name.strip() for text in given or [] for name in text.split(",") if name.strip()]
    for name in names:
        if name not in allowed:
            raise InputError(f"{option} takes {', '.join(allowed)}, not {quoted(name)}")
    return list(dict.fromkeys(names))
