"""bce-check: solutions and assignments, to verdicts and nogoods."""

from typing import Annotated

import typer

from bcetools.cli.answers import AccountOption, Answers
from bcetools.cli.arc_options import ForbidOption, PathOption, UseOption, typed_arcs
from bcetools.cli.drawing import Drawing
from bcetools.cli.inputs import Inputs
from bcetools.cli.instance_options import with_instance_options
from bcetools.cli.interrupt import lingering
from bcetools.cli.options import (
    FilesArgument,
    FormatOption,
    VersionOption,
    new_app,
)
from bcetools.cli.questions import Questions
from bcetools.formats.overrides import AS_WRITTEN, Overrides
from bcetools.records import Solution

app = new_app()


@app.command("bce-check")
@with_instance_options
def check(
    files: FilesArgument = None,
    path: PathOption = None,
    use: UseOption = None,
    forbid: ForbidOption = None,
    dot: Annotated[
        str | None,
        typer.Option(
            metavar="FILE",
            help="Write each conflict's implication graph for Graphviz; - in place of the records.",
        ),
    ] = None,
    overrides: Overrides = AS_WRITTEN,
    format: FormatOption = "json",
    verbose: AccountOption = False,
    version: VersionOption = False,
) -> None:
    """Say whether routes or a partial assignment can work, and why not.

    Give an instance and then its solutions or assignments, or type arcs with --path, --use and --forbid. A
    solution from bce-solve brings its own instance. A complete solution gets every violation. A partial
    assignment gets a nogood and the inferences behind it, or else the arcs and windows that follow; finding
    no conflict does not prove that it can be completed.

    The exit code is 1 if anything fails its check, and 2 on bad input, after checking the rest.
    """
    typed = typed_arcs(path, use, forbid)
    drawing = None if dot is None else Drawing(dot)
    inputs = Inputs(files, overrides)
    answers = Answers(inputs, None if dot == "-" else format, verbose)
    with lingering(inputs.is_piped()):
        from bcetools.checking.account import of_verdict
        from bcetools.checking.dot import graph
        from bcetools.checking.examiner import Examiner

        examiner = None
        for instance, asked in Questions(inputs, typed, answers):
            with answers.surviving():
                if examiner is None or examiner.subject.instance is not instance:
                    examiner = Examiner(instance)
                finding = (
                    examiner.solution(asked) if isinstance(asked, Solution) else examiner.assignment(asked)
                )
                answers.negative |= not finding.verdict.feasible
                answers.write([finding.verdict, *finding.nogoods], instance if finding.nogoods else None)
                answers.tell(of_verdict(finding.verdict, finding.nogoods))
                if drawing is not None:
                    drawing.add(graph(instance.name, examiner.subject.problem, examiner.steps_of(finding)))
    raise answers.exit()
