"""Sends what became of each nogood where it belongs."""

import re
import sys

from bcetools.checking import account, lp
from bcetools.checking.arcs import statement
from bcetools.checking.cutter import Outcome
from bcetools.cli.answers import Answers
from bcetools.cli.ending import complain
from bcetools.errors import InputError
from bcetools.messages import printable, quoted
from bcetools.records import Instance

MAX_FLAGGED = 10  # nogoods named on standard error for being unsettled; false ones are always named

_FILLER = r"[A-Za-z_(),.#@]"
_VARIABLE = re.compile(rf"[A-Za-z_]\w*{_FILLER}*\{{([ij])\}}{_FILLER}+\{{(?!\1)[ij]\}}{_FILLER}*", re.ASCII)


class CutOutput:
    """With a `variable`, cuts are written as LP rows."""

    def __init__(self, answers: Answers, variable: str | None) -> None:
        if variable is not None and not _VARIABLE.fullmatch(variable):
            raise InputError(
                f"--variable takes an LP name like x_{{i}}_{{j}} or x({{i}},{{j}}), not {quoted(variable)}"
            )
        self._answers = answers
        self._variable = variable
        self._rows = self._nogoods = self._unconfirmed = self._unsettled = 0
        self._instance: Instance | None = None

    def add(self, instance: Instance, outcome: Outcome) -> None:
        self._nogoods += 1
        if outcome.doubt is not None:
            self._flag(instance, outcome)
            return
        self._answers.write(outcome.cuts, instance)
        if self._variable is not None:
            text = "" if instance is self._instance else lp.comment(f"Cuts for {instance.name}")
            for cut in outcome.cuts:
                self._rows += 1
                text += lp.row(cut, self._rows, self._variable)
            self._instance = instance
            sys.stdout.buffer.write(text.encode())
            sys.stdout.buffer.flush()
        self._answers.tell(account.of_cuts(instance.name, outcome.arcs, outcome.cuts))

    def finish(self, strict: bool) -> None:
        if self._unconfirmed:
            self._answers.negative |= strict or self._unsettled == self._nogoods
            if self._nogoods > 1:
                complain(
                    f"{self._unconfirmed} of {self._nogoods} nogoods were not confirmed, and gave no cut"
                )
        elif self._nogoods == 0:
            self._answers.tell(["no nogoods came, so there are no cuts"])

    def _flag(self, instance: Instance, outcome: Outcome) -> None:
        """The arcs go on as an assignment, which claims nothing."""
        self._unconfirmed += 1
        self._unsettled += not outcome.rests_on_cost
        self._answers.write([outcome.arcs], instance)
        disproved = outcome.counterexample is not None
        self._answers.negative |= disproved
        if disproved or self._unconfirmed <= MAX_FLAGGED:
            claim = statement(outcome.arcs)
            complain(printable(f"{instance.name}: no cut: cannot confirm that {claim}; {outcome.doubt}"))
        if disproved:
            self._answers.tell([f"  its routes: {outcome.counterexample}"])
