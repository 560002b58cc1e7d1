"""A plan's map and timeline, in SVG. `data-route` and `data-stop` tie their parts to each other."""

import math
from collections.abc import Iterator
from html import escape

from bcetools.messages import printable
from bcetools.report.plan import Plan, Trip, Visit

COLOURS = (
    "#1f6fb4",
    "#d9640a",
    "#1d8a4e",
    "#c2303a",
    "#7b52b3",
    "#8c5a3c",
    "#c7449b",
    "#0f8f9e",
    "#8a8413",
    "#55606e",
)
SIDE = 560  # of the map
MARGIN = 24
WIDTH = 640  # of the timeline
NAMES = 86  # the part of that for the vehicles' names
MAX_NUMBERED = 100  # stops


def text(words: str) -> str:
    return escape(printable(words))


def marks(route: int) -> str:
    return f'data-route="{route}" style="color:{COLOURS[route % len(COLOURS)]}"'


def route_map(plan: Plan) -> str:
    points = _projected(plan)
    if not points:
        return ""
    numbered = len(points) <= MAX_NUMBERED
    radius, parts = 8 if numbered else 3 if len(points) <= 400 else 2, []
    for number, trip in enumerate(plan.trips):
        path, last = (
            [f"{x:.1f},{y:.1f}" for x, y in (points[visit.node] for visit in trip.visits)],
            len(trip.route),
        )
        parts.append(f"<g {marks(number)}><title>{text(trip.name)}</title>")
        for kind, stretch in (("leg", path[:2]), ("leg back", path[last:]), ("way", path[1 : last + 1])):
            parts.append(f'<polyline class="{kind}" points="{" ".join(stretch)}"/>')
        for order, visit in enumerate(trip.visits[1 : last + 1], 1):
            x, y = points[visit.node]
            figure = f'<text x="{x:.1f}" y="{y + 3:.1f}">{order}</text>' if numbered else ""
            circle = f'<circle cx="{x:.1f}" cy="{y:.1f}" r="{radius}"/>'
            parts.append(f'<g class="stop" data-stop="{visit.node}">{_tip(plan, visit)}{circle}{figure}</g>')
        parts.append("</g>")
    for node in plan.unserved:
        x, y = points[node]
        cross = f'<path d="M{x - 4:.1f} {y - 4:.1f}l8 8m0-8l-8 8"/>'
        tip = f"<title>{text(plan.names[node])}: unserved</title>"
        parts.append(f'<g class="unserved" data-stop="{node}">{tip}{cross}</g>')
    for node, (x, y) in enumerate(points):
        if not plan.is_customer(node):
            square = f'x="{x - 6:.1f}" y="{y - 6:.1f}" width="12" height="12"'
            parts.append(f'<rect class="depot" {square}><title>{text(plan.names[node])}</title></rect>')
    return _svg("Map", SIDE, max(y for _, y in points) + MARGIN, parts)


def _svg(name: str, width: int, height: float, parts: list[str]) -> str:
    box = f'viewBox="0 0 {width} {height:.0f}"'
    return f'<svg class="{name.lower()}" role="img" aria-label="{name}" {box}>{"".join(parts)}</svg>'


def _projected(plan: Plan) -> list[tuple[float, float]]:
    """Centred in the map's width, with north up."""
    points = plan.points()
    if not points:
        return []
    if plan.on_earth():
        lon, lat = points[0]
        points = [(((x - lon + 180) % 360) * math.cos(math.radians(min(abs(lat), 80))), y) for x, y in points]
    xs, ys = zip(*points, strict=True)
    middle, top = (min(xs) + max(xs)) / 2, max(ys)
    scale = (SIDE - 2 * MARGIN) / max(max(xs) - min(xs), top - min(ys), 1e-9)
    return [(SIDE / 2 + (x - middle) * scale, MARGIN + (top - y) * scale) for x, y in points]


def _tip(plan: Plan, visit: Visit) -> str:
    node = plan.instance.nodes[visit.node]
    window = "" if node.due is None else f", window {plan.time(node.ready)} to {plan.time(node.due)}"
    return f"<title>{text(plan.names[visit.node])}: {plan.time(visit.start)}{window}</title>"


class Timeline:
    """A lane for each vehicle, in which each stop has a line of its own: its window, and its service."""

    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        first = min((trip.visits[0].start for trip in plan.trips), default=0.0)
        last = max((trip.visits[-1].leave for trip in plan.trips), default=0.0)
        span = max(last - first, 1e-3)
        self._first, self._last = first - 0.04 * span, first + 1.04 * span
        self._pitch = 9 if plan.problem.customers <= MAX_NUMBERED else 3

    def svg(self) -> str:
        lanes, top = [], 22
        for number, trip in enumerate(self._plan.trips):
            height = max(20, self._pitch * (len(trip.route) + 1) + 4)
            lanes.append(
                f'<g {marks(number)} transform="translate(0 {top})">{"".join(self._lane(trip, height))}</g>'
            )
            top += height
        ticks = [
            f'<path class="tick" d="M{self._x(time)} 18V{top}"/>'
            f'<text class="hour" x="{self._x(time)}" y="12">{self._plan.time(time)}</text>'
            for time in self._ticks()
        ]
        return _svg("Timeline", WIDTH, top + 2, ticks + lanes)

    def _x(self, time: float) -> float:
        share = (min(max(time, self._first), self._last) - self._first) / (self._last - self._first)
        return round(NAMES + share * (WIDTH - NAMES - 14), 1)

    def _ticks(self) -> list[float]:
        least = (self._last - self._first) / 9
        decimal = [factor * 10.0 ** math.floor(math.log10(least)) for factor in (1, 2, 5, 10)]
        by_clock = (5, 15, 30, 60, 120, 180, 720, 1440) if self._plan.instance.clock else ()
        step = next(step for step in (*by_clock, *decimal) if step >= least)
        return [k * step for k in range(math.ceil(self._first / step), math.floor(self._last / step) + 1)]

    def _lane(self, trip: Trip, height: int) -> Iterator[str]:
        plan, x, pitch = self._plan, self._x, self._pitch
        name = trip.name if len(trip.name) <= 14 else f"{trip.name[:10]}…{trip.name[-3:]}"
        yield f'<title>{text(trip.name)}</title><rect class="lane" width="{WIDTH}" height="{height}"/>'
        yield f'<text class="name" x="4" y="14">{text(name)}</text>'
        path = [
            f"{x(time)},{2 + pitch * order}"
            for order, visit in enumerate(trip.visits)
            for time in (visit.start if visit.arrival is None else visit.arrival, visit.leave)
        ]
        yield f'<polyline class="drive" points="{" ".join(path)}"/>'
        for order, visit in enumerate(trip.visits[1 : len(trip.route) + 1], 1):
            node, bar = (
                plan.instance.nodes[visit.node],
                f'y="{2 + pitch * (order - 0.4):.1f}" height="{0.8 * pitch:.1f}"',
            )
            closes = x(self._last if node.due is None else node.due)
            spans = {"window": (x(node.ready), closes), "service": (x(visit.start), x(visit.leave))}
            bars = (
                f'<rect class="{kind}" x="{a}" width="{max(b - a, 2):.1f}" {bar}/>'
                for kind, (a, b) in spans.items()
            )
            yield f'<g class="stop" data-stop="{visit.node}">{_tip(plan, visit)}{"".join(bars)}</g>'
