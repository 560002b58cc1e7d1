"""The commands and their options, as typer has them."""

from collections.abc import Iterator
from dataclasses import dataclass
from importlib import import_module
from typing import Any

import typer.main

from bcetools.cli.report import TABLES
from bcetools.cli.solve import EMITTED
from bcetools.settings import FEATURES

# Options that take names with commas between them, which are plain strings to typer.
LISTS = {"--enable": FEATURES, "--disable": FEATURES, "--emit": EMITTED, "--table": TABLES}


@dataclass(frozen=True)
class Option:
    """`value` is what the help calls its value, or None for a flag."""

    names: tuple[str, ...]
    help: str
    value: str | None = None
    choices: tuple[str, ...] = ()
    default: str | None = None

    @property
    def takes_list(self) -> bool:
        return self.names[0] in LISTS


@dataclass(frozen=True)
class Tool:
    name: str
    description: str
    files: str
    options: list[Option]


def tools(scripts: dict[str, str]) -> Iterator[Tool]:
    for name, entry_point in scripts.items():
        command: Any = typer.main.get_command(
            import_module(f"bcetools.cli.{entry_point.partition(':')[2]}").app
        )
        files, *options = command.params
        asking = Option(("--help", "-h"), "Show a summary of the options, and exit.")
        yield Tool(name, command.help, files.help, [*map(_option, options), asking])


def _option(option: Any) -> Option:
    names = (*option.opts, *option.secondary_opts)
    if option.is_flag:
        paired = option.secondary_opts and option.default is not None
        return Option(names, option.help, default=names[0 if option.default else -1] if paired else None)
    choices = tuple(LISTS[names[0]] if names[0] in LISTS else getattr(option.type, "choices", ()))
    default = None if option.default is None else str(option.default)
    return Option(names, option.help, option.metavar or "|".join(choices), choices, default)
