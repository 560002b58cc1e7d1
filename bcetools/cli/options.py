"""The options that several commands take."""

from collections.abc import Collection
from typing import Annotated

import typer

from bcetools.build import is_compiled
from bcetools.cli.ending import program
from bcetools.errors import InputError
from bcetools.formats.frames import Format
from bcetools.messages import quoted


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"{program()} {version('bcetools')} ({'compiled' if is_compiled() else 'interpreted'})")
        raise typer.Exit


FilesArgument = Annotated[
    list[str] | None,
    typer.Argument(metavar="FILE", help="Files to read; standard input for - or none.", show_default=False),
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
