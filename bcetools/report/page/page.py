"""Puts the page together. All text from the records is escaped, and only our own script may run."""

import base64
import hashlib
from collections.abc import Iterator
from importlib.resources import files

from bcetools.messages import amount, short
from bcetools.report.page.drawings import Timeline, marks, route_map, text
from bcetools.report.plan import Plan
from bcetools.report.report import Report, TableName
from bcetools.report.results import Result
from bcetools.report.routes import plan_of, remarks, rounding_rule, rule_notes, schedule_table
from bcetools.report.table import Cell, Table, text_of

_STATUSES = {
    "optimal": "proved best",
    "feasible": "not proved best",
    "infeasible": "no plan exists",
    "unknown": "no plan found",
}


def render(report: Report, names: list[TableName]) -> str:
    """The named tables; or else each result's plan, after the usual tables if there are several."""
    runs, assets = report.runs, files(__package__)
    lone = len(runs.results) == 1
    usual = [name for name in report.usual_tables() if not (lone and name in ("details", "routes"))]
    body = [
        f"<section>{''.join(_table(table.trimmed()))}</section>" for table in report.tables(names or usual)
    ]
    for result in () if names else runs.results:
        name = runs.title_of(runs.row_of(result)) + (
            f", {runs.group_of(result).label}" if len(runs.groups) > 1 else ""
        )
        body.append(f"<section>{''.join(_result(result, name))}</section>")
    script, style = (assets.joinpath(name).read_text("utf-8") for name in ("page.js", "page.css"))
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    policy = f"default-src 'none'; style-src 'unsafe-inline'; script-src 'sha256-{digest}'"
    return (
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">'
        f'<meta http-equiv="Content-Security-Policy" content="{policy}">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<title>{text(runs.results[0].solution.name) if lone else 'Results'}</title><style>{style}</style>"
        f"</head>\n<body>{''.join(body)}<script>{script}</script></body></html>\n"
    )


def _result(result: Result, name: str) -> Iterator[str]:
    solution, plan = result.solution, plan_of(result.solution)
    figures = {
        solution.status: _STATUSES[solution.status],
        "cost": None if solution.objective is None else amount(solution.objective),
        "lower bound": None if result.bound is None else amount(result.bound),
        "gap": None if result.gap is None else f"{result.gap:z.2%}",
        "vehicles": plan and str(len(plan.trips)),
        "stops": plan and str(sum(len(trip.route) for trip in plan.trips)),
        "distance": plan and short(sum(trip.visits[-1].distance for trip in plan.trips)),
    }
    yield f"<h1>{text(name)}</h1><dl>"
    yield from (f"<div><dt>{word}</dt><dd>{value}</dd></div>" for word, value in figures.items() if value)
    notes = remarks(solution) + ([rounding_rule(solution.instance)] if solution.instance else [])
    yield f"</dl><p>{text(' '.join(notes))}</p>"
    if plan is not None:
        yield '<div class="drawings">'
        if drawn := route_map(plan):
            yield _figure(drawn, "A square is a depot. Routes return on a dashed line.")
        yield _figure(Timeline(plan).svg(), "Pale bars are windows, and solid ones service.") + "</div>"
        if rules := rule_notes(plan):
            yield f"<h2>Rules</h2><ul>{''.join(f'<li>{text(rule)}</li>' for rule in rules)}</ul>"
        yield from _schedule(plan)


def _figure(svg: str, caption: str) -> str:
    return f"<figure><figcaption>{caption}</figcaption>{svg}</figure>"


def _schedule(plan: Plan) -> Iterator[str]:
    """A table for each vehicle, which printing keeps on one sheet."""
    table = schedule_table(plan, "")
    rows = iter(table.rows)
    head = "".join(f"<th>{column.name}</th>" for column in table.columns[1:])
    parts = [
        (marks(k), trip.name, [visit.node for visit in trip.visits]) for k, trip in enumerate(plan.trips)
    ]
    for attributes, name, nodes in parts + [("", "unserved", plan.unserved)] * bool(plan.unserved):
        yield f'<table class="schedule" {attributes}><caption>{text(name)}</caption>'
        yield f"<thead><tr>{head}</tr></thead><tbody>"
        for node in nodes:
            mark = f' data-stop="{node}"' if plan.is_customer(node) else ""
            yield f"<tr{mark}>{_cells(next(rows)[1:])}</tr>"
        yield "</tbody></table>"


def _table(table: Table) -> Iterator[str]:
    head = "".join(f"<th>{text(str(column))}</th>" for column in table.columns)
    yield f"<h1>{text(table.title)}</h1><table><thead><tr>{head}</tr></thead><tbody>"
    yield from (f"<tr>{_cells(row)}</tr>" for row in table.rows)
    yield f"</tbody></table><p>{text(' '.join(table.notes))}</p>"


def _cells(cells: list[Cell]) -> str:
    return "".join(f"<td>{text(text_of(cell, ''))}</td>" for cell in cells)
