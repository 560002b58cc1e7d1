"""bce-cuts: nogoods, to cuts."""

from typing import Annotated, Literal

import typer

from bcetools.cli.answers import AccountOption, Answers
from bcetools.cli.arc_options import ForbidOption, PathOption, UseOption, typed_arcs
from bcetools.cli.inputs import Inputs
from bcetools.cli.instance_options import with_instance_options
from bcetools.cli.interrupt import lingering
from bcetools.cli.options import (
    FilesArgument,
    VersionOption,
    new_app,
)
from bcetools.errors import InputError
from bcetools.formats.overrides import AS_WRITTEN, Overrides
from bcetools.records import Instance, Nogood
from bcetools.settings import MAX_COUNT

app = new_app()


@app.command("bce-cuts")
@with_instance_options
def cuts(
    files: FilesArgument = None,
    path: PathOption = None,
    use: UseOption = None,
    forbid: ForbidOption = None,
    strengthen: Annotated[bool, typer.Option(help="Strengthen path and subtour cuts.")] = True,
    search_nodes: Annotated[
        int,
        typer.Option(
            metavar="N", min=0, max=MAX_COUNT, help="The most search nodes to spend on confirming a nogood."
        ),
    ] = 500,
    strict: Annotated[
        bool, typer.Option("--strict", help="Exit with 1 if any nogood is unconfirmed.")
    ] = False,
    overrides: Overrides = AS_WRITTEN,
    format: Annotated[
        Literal["json", "msgpack", "lp"],
        typer.Option("--format", help="Write JSON Lines, MessagePack, or rows for an LP file."),
    ] = "json",
    variable: Annotated[
        str, typer.Option(metavar="NAME", help="What LP rows call the arc from {i} to {j}.")
    ] = "x_{i}_{j}",
    verbose: AccountOption = False,
    version: VersionOption = False,
) -> None:
    """Turn nogoods into path, subtour and general cuts that hold for every solution.

    Nogoods follow their instance, as from bce-check or bce-solve --emit nogoods; or type one with --path,
    --use and --forbid. Each is proved afresh. One that cannot be is named on standard error, and gives no
    cut.

    The exit code is 1 if a nogood is false or the search settles none, and 2 on bad input, after doing the
    rest.
    """
    typed = typed_arcs(path, use, forbid)
    inputs = Inputs(files, overrides)
    answers = Answers(inputs, None if format == "lp" else format, verbose)
    with lingering(inputs.is_piped()):
        from bcetools.checking.cutter import Cutter
        from bcetools.cli.cut_output import CutOutput

        output = CutOutput(answers, variable if format == "lp" else None)
        cutter = None
        for record in inputs:
            with answers.surviving():
                if isinstance(record, Instance):
                    cutter = Cutter(record, strengthen, search_nodes)
                    if typed is not None:
                        output.add(record, cutter.cut(Nogood(used=typed.used, unused=typed.unused)))
                elif isinstance(record, Nogood):
                    if cutter is None:
                        raise InputError("a nogood needs its instance; give the instance first")
                    output.add(cutter.subject.instance, cutter.cut(record))
    if typed is not None and cutter is None and not inputs.failed:
        raise InputError("the input holds no instance for the typed nogood")
    output.finish(strict)
    raise answers.exit()
