"""Solution files: CVRPLIB's, SINTEF's, routes with arrows, and OR-Tools' printout."""

import re

from bcetools.formats.faults import Fault
from bcetools.formats.features import unaccented
from bcetools.formats.numbers import decimal_mark, integer, is_number, number, ungrouped
from bcetools.formats.sizes import limit_stops
from bcetools.formats.text import Document
from bcetools.messages import printable, quoted
from bcetools.records import Solution

_ROUTE = re.compile(
    r"(?:route(?:\s++for\s++vehicle)?\s*+#?\s*+\d*+|(?:vehicle|truck|tour|ruta|rota)\s*+#?\s*+\d++)\s*+:(.*)",
    re.IGNORECASE,
)
_ROUTE_START = re.compile(r"route\s*+(#|\d|$)", re.IGNORECASE)
_ARROW = re.compile(r"[-=]{1,2}>|→|(?<=\d) ?- ?(?=\d)")
_ARROWED = re.compile(r"\d++\s*+(\w++\([^()]*+\)\s*+)*+([-=]{1,2}>|→)")
_NOTE = re.compile(r"[a-z]*+\([^()]*+\)", re.IGNORECASE)  # such as Time(0,5)
_NAME = re.compile(r"instance(?:\s++name)?\s*+:(.*)", re.IGNORECASE)
_BARE_COST = re.compile(r"(?:total\s++)?cost\b\s*+[:=]?\s*+(\S*)", re.IGNORECASE)
_FIGURE = r"([^\d:=]{1,80}+)[:= ]*+(-?\d[\d.,]*+(?:e[-+]?\d++)?)\D{0,20}"
_SPACED = str.maketrans(",[]", "   ")
# What a claimed cost goes by, the surest first.
_CLAIMS = (
    r"\b(cost[eos]?|custo|cout|kosten|gesamtkosten)\b",
    r"distan[czt]|\blength\b|longitud|longueur|strecke|entfernung|\bdist\b",
    r"\b(obj\w*|zielfunktion\w*|value|optimum|optimal|best|fitness|score|result|z)\b|^total\W*$",
)
_NO_CLAIM = r"(the|this|per|each) (route|vehicle)|\b(time|bound|gap|known|max\w*|average|mean|load|fixed)\b"


def recognises(document: Document) -> bool:
    texts = [line.text.strip() for line in document.lines]
    return (
        any(_ROUTE.match(text) or _ARROWED.match(text) for text in texts)
        or _BARE_COST.fullmatch(texts[0]) is not None
    )


def parse(document: Document, default_name: str) -> Solution:
    """Empty routes are left out, and so is a depot written at both ends of a route."""
    routes: list[list[int]] = []
    claims: list[list[tuple[int, str, bool]]] = [[] for _ in _CLAIMS]
    name, stops = default_name, 0
    for line, text in document.lines:
        text = text.strip()
        if (match := _ROUTE.match(text)) or _ARROWED.match(text):
            words = _ARROW.sub(" ", _NOTE.sub(" ", match[1] if match else text)).translate(_SPACED).split()
            stops += len(words)
            limit_stops(stops, line)
            route = [integer(word, "customer", line) for word in words]
            routes.append(route[1:-1] if len(route) > 1 and route[0] == route[-1] == 0 else route)
        elif match := _NAME.match(text):
            name = match[1].strip() or name
        elif _ROUTE_START.match(text) or (routes and is_number(text.split()[0])):
            raise Fault(f'{quoted(text)} is not a route like "Route #1: 5 3 7"', line)
        elif (match := re.fullmatch(_FIGURE, unaccented(text[:200]))) and not re.search(_NO_CLAIM, match[1]):
            for found, pattern in zip(claims, _CLAIMS, strict=True):
                if re.search(pattern, match[1].replace("_", " ")):
                    found.append((line, match[2].rstrip(".,"), "total" in match[1]))
        elif match := _BARE_COST.match(text):
            claims[0].append((line, match[1], False))
    routes = [route for route in routes if route]
    return Solution(
        name=printable(name), status="feasible", objective=_claim(claims, len(routes)), routes=routes
    )


def _claim(claims: list[list[tuple[int, str, bool]]], routes: int) -> float | None:
    """A total, or the only figure, or the sum of one distance for each route."""
    found = next((found for found in claims if found), [])
    is_cost, found = found is claims[0], [claim for claim in found if claim[2]] or found
    if len(found) > 1 and (is_cost or len(found) != routes):
        raise Fault("a second cost; a solution file holds one solution", found[1][0])
    texts = [(line, ungrouped([text]).get(text, text)) for line, text, _ in found]
    mark = decimal_mark(texts, point_is_usual=True)
    return float(sum(number(text, "cost", line, mark) for line, text in texts)) if texts else None
