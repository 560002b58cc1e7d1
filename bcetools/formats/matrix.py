"""The layouts in which TSPLIB lists a distance matrix."""

import re
from collections.abc import Callable

from bcetools.formats.faults import Fault
from bcetools.formats.numbers import number
from bcetools.formats.ranges import check_range
from bcetools.formats.text import Line
from bcetools.records import Matrix, Number

# The columns that each layout lists for a row, given the row and the matrix's size.
LAYOUTS: dict[str, Callable[[int, int], range]] = {
    "FULL_MATRIX": lambda row, size: range(size),
    "LOWER_ROW": lambda row, size: range(row),
    "LOWER_DIAG_ROW": lambda row, size: range(row + 1),
    "UPPER_ROW": lambda row, size: range(row + 1, size),
    "UPPER_DIAG_ROW": lambda row, size: range(row, size),
}
LAYOUTS |= {
    "UPPER_COL": LAYOUTS["LOWER_ROW"],
    "UPPER_DIAG_COL": LAYOUTS["LOWER_DIAG_ROW"],
    "LOWER_COL": LAYOUTS["UPPER_ROW"],
    "LOWER_DIAG_COL": LAYOUTS["UPPER_DIAG_ROW"],
}

# Lines that need no check of each number.
_INTEGERS = re.compile(r"\s*+(?:[0-9]{1,13}+(?:\s++|$))*+")
_DECIMALS = re.compile(r"\s*+(?:[0-9]{1,13}+(?:\.[0-9]*+)?+(?:\s++|$))*+")


def read_matrix(lines: list[Line], size: int, layout: str, heading: int) -> Matrix:
    """The numbers may wrap over the lines in any way. `heading` is the line above them."""
    spans = [LAYOUTS[layout](row, size) for row in range(size)]
    expected = sum(map(len, spans))
    values: list[Number] = []
    for line in lines:
        values += _distances(line)
        if len(values) > expected:
            raise Fault(
                f"the matrix has more than the {expected} numbers of a {layout} of {size}", line.number
            )
    if len(values) < expected:
        cause = f"the matrix ends after {len(values)} numbers, but a {layout} of {size} has {expected}"
        raise Fault(cause, lines[-1].number if lines else heading)
    matrix: Matrix = [[0] * size for _ in spans]
    first = 0
    for row, span in enumerate(spans):
        matrix[row][span.start : span.stop] = values[first : first + len(span)]
        first += len(span)
        if layout != "FULL_MATRIX":
            for column in span:
                matrix[column][row] = matrix[row][column]
    return matrix


def _distances(line: Line) -> list[Number]:
    words = line.text.split()
    if _INTEGERS.fullmatch(line.text):
        return list(map(int, words))
    if _DECIMALS.fullmatch(line.text):
        return [int(value) if value.is_integer() else value for value in map(float, words)]
    values = [number(word, "distance", line.number) for word in words]
    check_range(min(values), "a distance", line.number)
    return values
