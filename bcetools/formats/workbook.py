"""Excel workbooks: a sheet of stops, and perhaps sheets with the fleet and the matrices."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterable
from datetime import datetime, time, timedelta

from bcetools.formats import table
from bcetools.formats.draft import Draft, Row
from bcetools.formats.faults import Fault
from bcetools.formats.features import squeezed
from bcetools.formats.overrides import Overrides
from bcetools.formats.preamble import MAX_PREAMBLE, read_preamble
from bcetools.formats.text import Line
from bcetools.messages import printable, quoted

MAX_UNPACKED = 64 * 2**20
MAX_CELLS = 1_200_000  # a matrix for 1,000 stops
MAX_SHEETS = 50

_ROLES = {
    "fleet": "fleet|vehicle|trucks|flota|vehiculo|frota|veiculo|flotte|vehicule|fahrzeug|fuhrpark",
    "distances": "distan|entfernung",
    "durations": "durat|duraci|duraca|duree|^(travel|driving)?times?(matrix)?$|"
    "tiempos|^tempos|^temps|fahrzeit",
    "rules": "^(rules|reglas|regras|regles|regeln)$",
    "depots": "^(depots?|depositos?)$",
}
_UNCOMPUTED = re.compile(rb'<c (?![^>]*t="str")[^>]*+><f[^<]*+</f>(<v ?/>|<v></v>)?</c>')


def parse(data: bytes, overrides: Overrides) -> Draft:
    found, others = {}, {}
    for name, rows in sheets(data).items():
        role = next((role for role, pattern in _ROLES.items() if re.search(pattern, squeezed(name))), None)
        if role == "depots":
            raise Fault(f"the sheet {quoted(name)} is not read; give the depots rows among the stops")
        if role in found:
            raise Fault(f"two sheets give the {role}")
        if role is None:
            others[name] = rows
        else:
            found[role] = rows
    has_matrix = bool(overrides.distances or overrides.durations or found.keys() - {"fleet", "rules"})
    starts = {
        name: k
        for name, rows in others.items()
        for k in reversed(range(min(len(rows), MAX_PREAMBLE)))
        if table.is_header(rows[k].cells[: table.MAX_COLUMNS], overrides, has_matrix)
    }
    if not starts:
        raise Fault("no sheet has a header with the titles of stops; --column TITLE=FIELD names them")
    name, start = next(iter(starts.items()))
    for other in others.keys() - {name}:
        overrides.notify(f"the sheet {quoted(other)} is passed over; the stops are those of {quoted(name)}")
    rows = others[name]
    draft = read_preamble([Line(row.line, " ".join(row.cells)) for row in rows[:start]])
    draft.context.sheets = found
    table.add_table(draft, rows[start], rows[start + 1 :], overrides, point_is_usual=True)
    return draft


def sheets(data: bytes) -> dict[str, list[Row]]:
    """The rows that are not blank, as text, without blank columns at the left."""
    import openpyxl

    try:
        _check_archive(zipfile.ZipFile(io.BytesIO(data)))
        with warnings.catch_warnings(action="ignore", category=UserWarning):  # about styles
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            if len(book.worksheets) > MAX_SHEETS:
                raise Fault(f"the workbook has more than the limit of {MAX_SHEETS} sheets")
            found, room = {}, [MAX_CELLS]
            for sheet in book.worksheets:
                sheet.reset_dimensions()
                found[sheet.title] = _rows(sheet.iter_rows(values_only=True), room)
    except (Fault, MemoryError):
        raise
    except Exception as error:  # the library has no class of its own for a damaged file
        cause = printable(str(error))[:80]
        raise Fault(
            f"this is a zip archive, but no whole workbook ({cause}); unpack it, or save the sheet as CSV"
        ) from None
    return {name: rows for name, rows in found.items() if rows}


def _check_archive(archive: zipfile.ZipFile) -> None:
    if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED:
        raise Fault(f"the workbook unpacks to more than the limit of {MAX_UNPACKED // 2**20} MiB")
    for name in archive.namelist():
        text = archive.read(name) if name.endswith(".xml") else b""
        if text.count(b"<") > 5 * MAX_CELLS:
            raise Fault(f"the workbook has more than the limit of {MAX_CELLS:,} cells")
        if _UNCOMPUTED.search(text):
            raise Fault("the workbook has formulas without values; open it in a spreadsheet, and save it")


def _rows(values: Iterable[tuple[object, ...]], room: list[int]) -> list[Row]:
    rows = []
    for line, cells in enumerate(values, 1):
        room[0] -= max(len(cells), 1)
        if room[0] < 0:
            raise Fault(f"the workbook has more than the limit of {MAX_CELLS:,} cells")
        texts = [_text(value) for value in cells]
        while texts and not texts[-1]:
            texts.pop()
        if texts:
            rows.append(Row(line, texts))
    left = min((next(k for k, text in enumerate(row.cells) if text) for row in rows), default=0)
    width = max((len(row.cells) for row in rows), default=0)
    if width * len(rows) > 2 * MAX_CELLS:
        raise Fault(f"the workbook has more than the limit of {MAX_CELLS:,} cells")
    return [Row(row.line, row.cells[left:] + [""] * (width - len(row.cells))) for row in rows]


def _text(value: object) -> str:
    if isinstance(value, datetime) and value.year <= 1900:  # how Excel keeps 24:00 and later
        value = value - datetime(1899, 12, 31)
    if isinstance(value, time):
        value = timedelta(
            hours=value.hour, minutes=value.minute, seconds=value.second + value.microsecond / 1e6
        )
    if isinstance(value, timedelta):
        seconds = round(value.total_seconds())
        return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"
    if isinstance(value, datetime):
        return (value + timedelta(seconds=0.5)).isoformat(" ", "seconds")
    if isinstance(value, float):
        return f"{value:.15g}" + "0" * bool(re.fullmatch(r"-?\d+\.\d{3}", f"{value:.15g}"))  # never thousands
    return "" if value is None else str(value).strip()
