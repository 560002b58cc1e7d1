"""The options of every command that reads instances."""

import inspect
from collections.abc import Callable
from functools import wraps
from typing import Annotated, Any

import typer

from bcetools.formats.overrides import AS_WRITTEN, Overrides
from bcetools.records import Rounding

# By the field of `Overrides` that each one sets.
_OPTIONS: dict[str, Any] = {
    "customers": Annotated[
        int | None, typer.Option("--customers", metavar="N", help="Keep only the first N customers.")
    ],
    "capacity": Annotated[
        float | None,
        typer.Option("--capacity", metavar="Q", help="The vehicle capacity, in place of the file's."),
    ],
    "vehicles": Annotated[
        int | None,
        typer.Option("--vehicles", metavar="N", help="The most routes allowed, in place of the file's."),
    ],
    "rounding": Annotated[
        Rounding | None,
        typer.Option(
            "--rounding",
            help="For distances from coordinates: dimacs truncates to one decimal, round takes the nearest "
            "integer, exact keeps six decimals. Default: the file's rule, or else dimacs, "
            "or exact where that would erase much.",
        ),
    ],
    "speed": Annotated[
        float | None,
        typer.Option(
            "--speed",
            metavar="V",
            help="Distance for each unit of time; km/h with latitude and longitude. It gives the durations "
            "when no matrix does.",
        ),
    ],
    "fewest_vehicles": Annotated[
        bool, typer.Option("--fewest-vehicles", help="Seek the fewest routes first, and then the least cost.")
    ],
    "distances": Annotated[
        str | None,
        typer.Option(
            "--distances",
            metavar="FILE",
            help="A matrix of distances: a square table, a from/to list, or OSRM's table reply.",
        ),
    ],
    "durations": Annotated[
        str | None,
        typer.Option("--durations", metavar="FILE", help="A matrix of travel times, in any of those forms."),
    ],
    "fleet": Annotated[
        str | None,
        typer.Option(
            "--fleet",
            metavar="FILE",
            help="A table with a row for each vehicle type, or a JSON list of them.",
        ),
    ],
    "rules": Annotated[
        str | None,
        typer.Option(
            "--rules",
            metavar="FILE",
            help="A table with a row for each rule between customers, or a JSON list of them.",
        ),
    ],
    "columns": Annotated[
        list[str] | None,
        typer.Option(
            "--column",
            metavar="TITLE=FIELD",
            help="What a table's column holds, or TITLE=ignore. Repeatable.",
        ),
    ],
}


def with_instance_options(command: Callable[..., None]) -> Callable[..., None]:
    """Typer sees these options in place of the command's parameter `overrides`."""

    @wraps(command)
    def gathering(**given: Any) -> None:
        command(overrides=Overrides(**{name: given.pop(name) for name in _OPTIONS}), **given)

    parameters = list(inspect.signature(command).parameters.values())
    at = [parameter.name for parameter in parameters].index("overrides")
    parameters[at : at + 1] = [
        parameters[at].replace(name=name, annotation=option, default=getattr(AS_WRITTEN, name))
        for name, option in _OPTIONS.items()
    ]
    vars(gathering)["__signature__"] = inspect.Signature(parameters)
    gathering.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return gathering
