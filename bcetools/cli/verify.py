"""bce-verify: certificates, to verdicts."""

import os
import sys
import time
from collections.abc import Callable
from contextlib import nullcontext
from typing import Annotated

import typer

from bcetools.certifying.verdicts import verdict_on
from bcetools.cli.ending import BAD_INPUT, NEGATIVE_ANSWER, complain
from bcetools.cli.instance_options import with_instance_options
from bcetools.cli.options import FilesArgument, FormatOption, VersionOption, new_app
from bcetools.errors import InputError
from bcetools.formats.overrides import AS_WRITTEN, Overrides
from bcetools.formats.stream import Writer
from bcetools.messages import label, printable
from bcetools.records import Verdict
from bcetools.verify.checker import MAX_LABELS
from bcetools.verify.records import Claim, Unreadable

REWRITE_SECONDS = 0.2
_ERASE = "\r\x1b[K"

app = new_app()


@app.command("bce-verify")
@with_instance_options
def verify(
    files: FilesArgument = None,
    instance: Annotated[
        list[str] | None,
        typer.Option(
            metavar="FILE", help="Reject a proof unless it is about an instance in this file. Repeatable."
        ),
    ] = None,
    labels: Annotated[
        int,
        typer.Option(metavar="N", min=1, max=10**9, help="Answer undecided where a step takes more labels."),
    ] = MAX_LABELS,
    overrides: Overrides = AS_WRITTEN,
    format: FormatOption = "json",
    version: VersionOption = False,
) -> None:
    """Check the certificates of bce-solve --certificate, and say what each one proves.

    The checker shares no code with the solver, and its argument is in whole numbers. A certificate holds its
    instance; --instance confirms that it is the one in a file, as the options for instances read that.

    The exit code is 1 if a certificate is rejected or undecided, and 2 if one cannot be read; the others are
    still checked.
    """
    if overrides != AS_WRITTEN and not instance:
        raise InputError("the options for reading instances need --instance")
    if "-" in (instance or ()) and "-" in (files or "-"):
        raise InputError("standard input can be read only once")
    objection = _unless_among(instance, overrides) if instance else lambda claim: None
    writer, code = Writer(format), 0
    for source in files or ["-"]:
        try:
            verdict = _checked(source, labels, objection)
        except (Unreadable, OSError, MemoryError) as error:
            cause = getattr(error, "strerror", None) or str(error) or "out of memory"
            complain(f"{label(source)}: {printable(cause)}")
            code = BAD_INPUT
            continue
        writer.write(verdict)
        complain(f"{label(source)}: {printable(verdict.name[:80])}: {verdict.explanation}")
        code = max(code, 0 if verdict.feasible else NEGATIVE_ANSWER)
    raise typer.Exit(code)


def _checked(source: str, labels: int, objection: Callable[[Claim], str | None]) -> Verdict:
    shown, began = sys.stderr.isatty() and os.environ.get("TERM") != "dumb", time.monotonic()
    due = began + REWRITE_SECONDS

    def show(line: int) -> None:
        nonlocal due
        if shown and (now := time.monotonic()) >= due:
            due = now + REWRITE_SECONDS
            share = f"  {file.tell() / size:.0%} read" if size else ""
            print(
                f"{_ERASE}{label(source)[-40:]}  {now - began:.1f} s  line {line}{share}",
                end="",
                file=sys.stderr,
                flush=True,
            )

    if source == "-" and (sys.stdin is None or sys.stdin.isatty()):
        raise Unreadable("there is no certificate here; name its file")
    with nullcontext(sys.stdin.buffer) if source == "-" else open(source, "rb") as file:
        size = os.fstat(file.fileno()).st_size if file.seekable() else 0
        try:
            return verdict_on(file, labels, objection, show)
        finally:
            print(_ERASE * shown, end="", file=sys.stderr, flush=True)


def _unless_among(files: list[str], overrides: Overrides) -> Callable[[Claim], str | None]:
    """Here alone the solver's own readers have a part."""
    from bcetools.certifying.statement import beyond_certificates, difference, statement
    from bcetools.cli.backlog import instances_in
    from bcetools.cli.inputs import Inputs
    from bcetools.problem.scaled import scaled

    inputs = Inputs(files, overrides)
    known = [
        (one.name, beyond_certificates(one), statement(one, scaled(one))) for one in instances_in(inputs)
    ]
    if inputs.failed:
        raise typer.Exit(BAD_INPUT)
    if not known:
        raise InputError("--instance holds no instance")

    def objection(claim: Claim) -> str | None:
        """A proof that bears the name of a given instance must be about that one."""
        namesakes = [entry for entry in known if entry[0] == claim.name]
        causes = [
            f"that has {uncovered[0]}" if uncovered else difference(claim.instance, stated)
            for _, uncovered, stated in namesakes or known
        ]
        return None if None in causes else f"it is not about the instance given: {causes[0]}"

    return objection
