"""Arcs typed on the command line."""

import re
from itertools import pairwise
from typing import Annotated

import typer

from bcetools.errors import InputError
from bcetools.messages import quoted
from bcetools.records import Arc, Assignment

_NODES = re.compile(r"\s*[0-9]{1,9}\s*(,\s*[0-9]{1,9}\s*)+")

PathOption = Annotated[
    list[str] | None,
    typer.Option(
        "--path", metavar="I,J,...", help="Use the arcs along these nodes; 0 is the depot. Repeatable."
    ),
]
UseOption = Annotated[
    list[str] | None, typer.Option("--use", metavar="I,J", help="Use the arc from I to J. Repeatable.")
]
ForbidOption = Annotated[
    list[str] | None, typer.Option("--forbid", metavar="I,J", help="Leave this arc unused. Repeatable.")
]


def typed_arcs(paths: list[str] | None, use: list[str] | None, forbid: list[str] | None) -> Assignment | None:
    if not (paths or use or forbid):
        return None
    return Assignment(used=_arcs("--path", paths) + _arcs("--use", use), unused=_arcs("--forbid", forbid))


def _arcs(option: str, texts: list[str] | None) -> list[Arc]:
    arcs: list[Arc] = []
    for text in texts or []:
        if not _NODES.fullmatch(text) or (option != "--path" and text.count(",") > 1):
            form = "two or more nodes, as in 5,3,7" if option == "--path" else "two nodes, as in 5,3"
            raise InputError(f"{option} takes {form}, not {quoted(text)}")
        arcs += pairwise(map(int, text.split(",")))
    return arcs
