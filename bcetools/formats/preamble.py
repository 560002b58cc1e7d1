"""The lines above the rows of a Solomon file or a table: a name, the fleet, and anything else."""

import re

from bcetools.formats.draft import Draft
from bcetools.formats.faults import Fault, unmodelled
from bcetools.formats.features import MAX_NAME, MIXED_FLEET, feature_named, is_one_depot, squeezed
from bcetools.formats.numbers import decimal_mark, integer, is_number, number
from bcetools.formats.text import Line, is_comment
from bcetools.formats.titles import field_named
from bcetools.formats.validation import FIELD_NAMES
from bcetools.messages import printable, quoted

# How many lines are searched for the start of the data.
MAX_PREAMBLE = 200

_HEADINGS = {"vehicle", "vehicles", "customer", "customers"}
_FLEET_WORDS = {"number": "vehicles", "vehicles": "vehicles", "capacity": "capacity"}
_FILLERS = {"vehicle", "of", "max", ""}


def read_preamble(lines: list[Line], separators: str = "") -> Draft:
    """The name is the last line of free text above the fleet or, with no fleet, the last of all."""
    draft = Draft()
    awaited: list[str] = []
    headed = False
    for line in lines:
        words = re.sub(f'[:="{separators}]', " ", line.text.lstrip("#/ ")[:MAX_NAME]).split()
        values = [word for word in words if is_number(word)]
        labels = [key for word in words if not is_number(word) and (key := squeezed(word)) not in _FILLERS]
        fields = [_FLEET_WORDS[label] for label in labels if label in _FLEET_WORDS]
        if not words or squeezed(line.text) in _HEADINGS:
            headed = headed or bool(words)
        elif fields and len(fields) == len(labels):
            headed = True
            if values:
                _set_fleet(draft, fields, values, line)
            else:
                awaited = fields
        elif awaited or (len(values) == len(words) == 2):
            _set_fleet(draft, awaited or ["vehicles", "capacity"], words, line)
            awaited, headed = [], True
        elif not is_comment(line) and not is_one_depot("".join(words[:-1]), words[-1]):
            _check_remark(line, words, headed)
            if not headed:
                draft.name = printable(line.text.strip().strip(f'" {separators}').removeprefix("!! "))
    if awaited:
        raise Fault(f"the {FIELD_NAMES[awaited[0]]} is missing", lines[-1].number)
    return draft


def _set_fleet(draft: Draft, fields: list[str], values: list[str], line: Line) -> None:
    if len(fields) != len(values):
        wanted = " and the ".join(FIELD_NAMES[field] for field in fields[:2])
        raise Fault(f"expected the {wanted}, not {quoted(line.text.strip())}", line.number)
    mark = decimal_mark(((line.number, value) for value in values), point_is_usual=True)
    for field, value in zip(fields, values, strict=True):
        if getattr(draft, field) is not None:
            raise unmodelled(MIXED_FLEET, f"a second {FIELD_NAMES[field]}", line.number)
        parse = integer if field == "vehicles" else number
        draft.set_fleet(field, parse(value, FIELD_NAMES[field], line.number, mark), line.number)


def _check_remark(line: Line, words: list[str], headed: bool) -> None:
    """Free text is passed over, but not a constraint or a damaged row."""
    text = quoted(line.text.strip())
    numbers = sum(map(is_number, words))
    is_setting = is_number(words[-1]) and (headed or ":" in line.text)
    if is_setting and (feature := feature_named("".join(words[:-1]))):
        raise unmodelled(feature, text, line.number)
    is_data = numbers > 0 or "capacity" in map(field_named, words)
    if (headed and is_data) or (numbers > 2 and is_number(words[0])):
        raise Fault(f"{text} is neither the fleet nor a customer's row", line.number)
