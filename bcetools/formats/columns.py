"""A header's titles, and the cells under them."""

from collections.abc import Iterable
from fractions import Fraction

from bcetools.formats.draft import Row
from bcetools.formats.faults import Fault
from bcetools.formats.features import squeezed
from bcetools.formats.numbers import converted, decimal_mark, integer, is_number, number, ungrouped
from bcetools.formats.overrides import Overrides
from bcetools.formats.titles import SECONDS, Title, ratio, title_of
from bcetools.formats.validation import FIELD_NAMES
from bcetools.messages import quoted
from bcetools.records import Number

SOLOMON_ORDER = ("id", "x", "y", "demand", "ready", "due", "service")
LOADS = ("demand", "weight", "volume", "pallets")

_COORDINATES = ("x", "y", "lat", "lon")
_TOTALS = {"total", "totals", "grandtotal", "sum", "suma", "soma", "somme", "summe", "gesamt"}
_YES = {"1", "true", "yes", "y", "x", "si", "sim", "oui", "ja", "verdadero", "verdadeiro", "vrai", "wahr"}
_NO = {"", "0", "false", "no", "n", "nao", "non", "nein", "falso", "faux", "falsch"}
# A last cell is taken for cut short only against this many whole ones.
_WITNESSES = 3


class Columns:
    """`at[field]` is a field's column. All the columns of `numeric` fields share one decimal mark."""

    def __init__(
        self, titles: list[Title], rows: list[Row], numeric: Iterable[str], point_is_usual: bool
    ) -> None:
        _refuse_totals(rows)
        self.titles = titles
        self.rows = rows
        self.at = {title.field: k for k, title in reversed(list(enumerate(titles))) if title.field}
        self._fields = set(numeric)
        amounts, degrees = self._cells(self._fields.difference(_COORDINATES)), self._cells({"lat", "lon"})
        self._plain = ungrouped((text for _, text in amounts), (text for _, text in degrees))
        cells = [(line, self._plain.get(text, text)) for line, text in amounts] + self._cells(
            set(_COORDINATES)
        )
        # No latitude has thousands, so it shows what its mark is.
        proof = [(line, text + "0") for line, text in degrees if "." in text or "," in text]
        self._mark = decimal_mark(sorted(cells + proof[:1]), point_is_usual)

    def text(self, row: Row, field: str) -> str:
        return cell(row, self.at[field]) if field in self.at else ""

    def unit(self, field: str) -> str:
        return self.titles[self.at[field]].unit if field in self.at else ""

    def value(self, text: str, field: str, line: int, factor: Fraction = Fraction(1)) -> Number:
        text = text if field in _COORDINATES else self._plain.get(text, text)
        return converted(number(text, name_of(field), line, self._mark), factor)

    def whole(self, text: str, field: str, line: int) -> int:
        return integer(self._plain.get(text, text), name_of(field), line, self._mark)

    def span(self, row: Row, field: str, unit: str) -> Number:
        """A length of time, in `unit` if that is known."""
        text = self.text(row, field)
        if text and not is_number(text) and unit:
            from bcetools.formats.clock import duration

            if (found := duration(text, unit)) is not None:
                return found
        return self.value(text, field, row.line, ratio(self.unit(field), unit, SECONDS))

    def _cells(self, fields: set[str]) -> list[tuple[int, str]]:
        columns = [k for k, title in enumerate(self.titles) if title.field in fields]
        return [(row.line, cell(row, k)) for row in self.rows for k in columns]


def _refuse_totals(rows: list[Row]) -> None:
    """A spreadsheet's last row may add up the others."""
    if rows[1:] and squeezed(next(filter(None, rows[-1].cells), "")) in _TOTALS:
        raise Fault("this row looks like a total of the others; remove it", rows[-1].line)


def skills_of(text: str) -> frozenset[str]:
    return frozenset(map(squeezed, words_of(text)))


def cell(row: Row, column: int) -> str:
    return row.cells[column] if column < len(row.cells) else ""


def name_of(field: str) -> str:
    return FIELD_NAMES.get(field, field.replace("_", " "))


def truth(text: str) -> bool | None:
    word = squeezed(text.removesuffix(".0"))
    return True if word in _YES else False if word in _NO else None


def words_of(text: str) -> list[str]:
    """A list in one cell."""
    parts = text.translate(str.maketrans(";|+", ",,,", "[]'\"")).split(",")
    words = parts[0].split() if len(parts) == 1 and all(map(is_number, parts[0].split())) else parts
    return [word.strip() for word in words if word.strip()]


def is_foreign_header(cells: list[str]) -> bool:
    """Whether the line above the first row has a word for each of Solomon's columns."""
    return (
        len(cells) >= len(SOLOMON_ORDER)
        and not any(map(is_number, cells))
        and cells[0][:1] not in "#/!"
        and all(cells)
    )


def by_position(header: list[str], line: int, overrides: Overrides) -> list[Title]:
    """Solomon's seven columns, under titles that we do not all know."""
    titles = [title_of(text, chosen=overrides.chosen()) for text in header]
    known = [title.field for title in titles if title.field]
    if len(header) == len(SOLOMON_ORDER):
        fits = all(title.field in (None, field) for title, field in zip(titles, SOLOMON_ORDER, strict=True))
    else:
        fits = known == [field for field in SOLOMON_ORDER if field in known]
    if not fits:
        unknown = ", ".join(quoted(title.text) for title in titles if not title.field)
        raise Fault(f"unknown column {unknown[:90]}; say what each holds with --column TITLE=FIELD", line)
    if len(header) == len(SOLOMON_ORDER):
        taken = ", ".join(
            f"{quoted(text)} as {field}" for text, field in zip(header, SOLOMON_ORDER, strict=True)
        )
        overrides.notify(f"the columns are read by position: {taken}")
        return [title._replace(field=field) for title, field in zip(titles, SOLOMON_ORDER, strict=True)]
    if header:
        overrides.notify(
            f"the columns under {quoted(' '.join(header))} are read as {', '.join(SOLOMON_ORDER)}"
        )
    return [Title(field, field) for field in SOLOMON_ORDER]


def check_last_cell(rows: list[Row]) -> None:
    """For a file with no final line ending: refuse a last "9" where all other customers have "90"."""
    others = {row.cells[-1] for row in rows[1:-1]}
    if len(rows) >= _WITNESSES + 2 and len(others) == 1:
        usual, last = others.pop(), rows[-1].cells[-1]
        if usual != last and usual.startswith(last):
            cause = (
                f"the file looks cut short: it ends in {quoted(last)} where other rows have {quoted(usual)}"
            )
            raise Fault(f"{cause}; if that is right, end the line", rows[-1].line)
