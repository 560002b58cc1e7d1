"""Pairs each thing that bce-check is asked about with its instance."""

from collections.abc import Iterator

from bcetools.cli.answers import Answers
from bcetools.cli.inputs import Inputs
from bcetools.errors import InputError
from bcetools.records import Assignment, Instance, Solution

Question = tuple[Instance, Solution | Assignment]


class Questions:
    """`typed` is asked of every instance. An instance that nothing is asked of is an error."""

    def __init__(self, inputs: Inputs, typed: Assignment | None, answers: Answers) -> None:
        self._inputs = inputs
        self._typed = typed
        self._answers = answers
        self._instance: Instance | None = None
        self._source = ""
        self._idle = False

    def __iter__(self) -> Iterator[Question]:
        asked = False
        for record in self._inputs:
            if isinstance(record, Instance | Solution | Assignment):
                asked = True
                with self._answers.surviving():
                    yield from self._of(record)
        self._retire()
        if not (asked or self._inputs.failed):
            raise InputError("the input has no instance, solution or assignment")

    def _of(self, record: Instance | Solution | Assignment) -> Iterator[Question]:
        if isinstance(record, Instance):
            self._retire()
            self._instance, self._source, self._idle = record, self._inputs.source, self._typed is None
            if self._typed is not None:
                yield record, self._typed
        elif isinstance(record, Solution) and record.instance and not self._is_replaced(record.instance):
            self._idle &= record.instance != self._instance
            yield record.instance, record
            if self._typed is not None and record.instance != self._instance:
                yield record.instance, self._typed
        elif self._instance is None:
            raise InputError("there is no instance to check this against; give the instance first")
        else:
            self._idle = False
            yield self._instance, record

    def _is_replaced(self, own: Instance) -> bool:
        """Whether a solution's own instance gives way to one of its name from an earlier file."""
        given = self._instance
        same_name = given is not None and given.name.casefold() == own.name.casefold()
        return same_name and (self._idle or self._source != self._inputs.source)

    def _retire(self) -> None:
        with self._answers.surviving(self._source):
            if self._instance is not None and self._idle and not self._inputs.failed:
                raise InputError(
                    f"nothing was checked against {self._instance.name}; follow it with a solution of it "
                    "or an assignment, or pass --path, --use or --forbid"
                )
