"""Decides which of a table's columns count, and says what becomes of the others."""

from bcetools.formats.columns import LOADS, cell, name_of
from bcetools.formats.draft import Row
from bcetools.formats.faults import Fault, unmodelled
from bcetools.formats.features import SEVERAL_WINDOWS, feature_named, squeezed
from bcetools.formats.overrides import Overrides
from bcetools.formats.titles import (
    FLEET_TITLES,
    IGNORE,
    RULE_TITLES,
    STOP_TITLES,
    Title,
    is_label,
    load_kind,
    title_of,
)
from bcetools.messages import quoted

_ADDRESSES = ("address", "direccion", "endereco", "adresse", "description")


def stop_titles(header: Row, rows: list[Row], overrides: Overrides) -> list[Title]:
    """An unknown column of figures may be a field that we failed to recognise, unless we have them all."""
    titles = [title_of(text, STOP_TITLES, overrides.chosen()) for text in header.cells]
    fields = [title.field for title in titles]
    if "label" not in fields:
        # Of "id" and "customer", the second is the name. An address will do for one too.
        spare = [k for k, field in enumerate(fields) if field == "id"][1:]
        spare += [k for k, text in enumerate(header.cells) if squeezed(text) in _ADDRESSES and not fields[k]]
        for k in spare[:1]:
            titles[k] = titles[k]._replace(field="label")
    for field in ("id", "label"):
        for k in [k for k, title in enumerate(titles) if title.field == field][1:]:
            titles[k] = titles[k]._replace(field=IGNORE)
    for field in ("demand", "ready", "due", "service"):
        # Beside a column that bears the field's own name, a looser title may mean something else.
        twins = [k for k, title in enumerate(titles) if title.field == field and load_kind(title) == "load"]
        own = [k for k in twins if field in squeezed(titles[k].text)]
        for k in sorted(set(twins) - set(own)) if len(own) == 1 and {"ready", "due"} <= set(fields) else ():
            titles[k] = titles[k]._replace(field=None)
    windowed = "window" in fields or {"ready", "due"} <= set(fields)
    complete = windowed and "service" in fields and bool(set(LOADS) & set(fields))
    if "window" in fields and {"ready", "due"} & set(fields):
        raise unmodelled(SEVERAL_WINDOWS, "a window, and a ready or due time", header.line)
    return _checked(titles, header.line, rows, complete, overrides)


def fleet_titles(header: Row, rows: list[Row], overrides: Overrides) -> list[Title]:
    from bcetools.formats.clock import is_clock

    titles = [title_of(text, FLEET_TITLES, overrides.chosen()) for text in header.cells]
    for k, title in enumerate(titles):
        if title.field in ("start", "end", "open") and any(is_clock(cell(row, k)) for row in rows):
            titles[k] = title._replace(field="due" if title.field == "end" else "ready")
        elif title.field == "name" and "name" in [earlier.field for earlier in titles[:k]]:
            titles[k] = title._replace(field=IGNORE)
    return _checked(titles, header.line, rows, False, overrides)


def rule_titles(header: Row, rows: list[Row], overrides: Overrides) -> list[Title]:
    titles = [title_of(text, RULE_TITLES, overrides.chosen()) for text in header.cells]
    return _checked(titles, header.line, rows, False, overrides)


def check_widths(titles: list[Title], rows: list[Row]) -> None:
    last = max(k for k, title in enumerate(titles) if title.field or not k)
    for row in rows:
        if any(row.cells[len(titles) :]) or len(row.cells) <= last:
            raise Fault(f"expected {len(titles)} cells, not {len(row.cells)}", row.line)


def _checked(
    titles: list[Title], line: int, rows: list[Row], complete: bool, overrides: Overrides
) -> list[Title]:
    seen: set[tuple[str, str]] = set()
    for k, title in enumerate(titles):
        values = [cell(row, k) for row in rows if cell(row, k)]
        if title.field is None and not title.text:
            if k > 0 and values:  # data frames put their index first
                raise Fault(f"column {k + 1} has values but no title", line)
        elif title.field is None and not is_label(title.text):
            _pass_over(title.text, values, line, complete, overrides)
        elif title.field not in (None, IGNORE):
            key = (title.field or "", load_kind(title) if title.field in (*LOADS, "capacity") else "")
            if key in seen:
                raise Fault(
                    f"two columns give the {name_of(key[0])}; drop one with --column TITLE=ignore", line
                )
            seen.add(key)
    return [title._replace(field=None) if title.field == IGNORE else title for title in titles]


def _pass_over(title: str, values: list[str], line: int, complete: bool, overrides: Overrides) -> None:
    if feature := feature_named(title):
        raise unmodelled(feature, f"column {quoted(title)}", line)
    if not complete and any(value[0].isdigit() for value in values):
        raise Fault(
            f"unknown column {quoted(title)}; say what it holds with --column TITLE=FIELD, or TITLE=ignore",
            line,
        )
    overrides.notify(f"the column {quoted(title)} is passed over; --column TITLE=FIELD gives it a meaning")
