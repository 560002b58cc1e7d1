"""Solution files, as CVRPLIB and SINTEF publish them."""

import re

from bcetools.formats.faults import Fault
from bcetools.formats.numbers import integer, is_number, number
from bcetools.formats.sizes import limit_stops
from bcetools.formats.text import Document
from bcetools.messages import printable, quoted
from bcetools.records import Solution

_ROUTE = re.compile(r"route\s*+#?\s*+\d*+\s*+:(.*)", re.IGNORECASE)
_ROUTE_START = re.compile(r"route\s*+(#|\d|$)", re.IGNORECASE)
_COST = re.compile(r"(?:total\s++)?cost\b\s*+[:=]?\s*+(\S*)", re.IGNORECASE)
_NAME = re.compile(r"instance(?:\s++name)?\s*+:(.*)", re.IGNORECASE)


def recognises(document: Document) -> bool:
    texts = [line.text.strip() for line in document.lines]
    return any(_ROUTE.match(text) for text in texts) or _COST.fullmatch(texts[0]) is not None


def parse(document: Document, default_name: str) -> Solution:
    """Empty routes are left out, and so is a depot written at both ends of a route."""
    routes: list[list[int]] = []
    name, cost, stops = default_name, None, 0
    for line, text in document.lines:
        text = text.strip()
        if match := _ROUTE.match(text):
            words = match[1].replace(",", " ").split()
            stops += len(words)
            limit_stops(stops, line)
            route = [integer(word, "customer", line) for word in words]
            routes.append(route[1:-1] if len(route) > 1 and route[0] == route[-1] == 0 else route)
        elif match := _COST.match(text):
            if cost is not None:
                raise Fault("a second cost; a solution file holds one solution", line)
            cost = float(number(match[1], "cost", line))
        elif match := _NAME.match(text):
            name = match[1].strip() or name
        elif _ROUTE_START.match(text) or (routes and is_number(text.split()[0])):
            raise Fault(f'{quoted(text)} is not a route like "Route #1: 5 3 7"', line)
    routes = [route for route in routes if route]
    return Solution(name=printable(name), status="feasible", objective=cost, routes=routes)
