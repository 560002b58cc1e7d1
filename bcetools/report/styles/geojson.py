"""Plans as GeoJSON: a line for each vehicle, and a point for each stop."""

from collections.abc import Iterator
from typing import Any

import msgspec

from bcetools.errors import InputError
from bcetools.report.plan import Plan
from bcetools.report.results import Runs
from bcetools.report.routes import plan_of, schedule_table
from bcetools.report.table import Figure


def render(runs: Runs) -> str:
    plans = [plan for result in runs.results if (plan := plan_of(result.solution)) and plan.points()]
    if not plans:
        raise InputError("GeoJSON needs a solution with routes, and its instance with coordinates")
    features = [feature for plan in plans for feature in _features(plan)]
    return msgspec.json.encode({"type": "FeatureCollection", "features": features}).decode() + "\n"


def _features(plan: Plan) -> Iterator[dict[str, Any]]:
    def feature(shape: str, coordinates: object, role: str, **properties: object) -> dict[str, Any]:
        properties = {"instance": plan.solution.name, "role": role, **properties}
        return {
            "type": "Feature",
            "geometry": {"type": shape, "coordinates": coordinates},
            "properties": properties,
        }

    points, schedule = plan.points() or [], schedule_table(plan, "")
    for trip in plan.trips:
        line, distance = [points[visit.node] for visit in trip.visits], trip.visits[-1].distance
        yield feature(
            "LineString",
            line,
            "route",
            vehicle=trip.name,
            stops=len(trip.route),
            distance=distance,
            cost=trip.cost,
        )
    for node in range(len(points)):
        if not plan.is_customer(node):
            yield feature("Point", points[node], "depot", stop=plan.names[node])
    nodes = [(visit.node, k) for trip in plan.trips for k, visit in enumerate(trip.visits)] + [
        (node, 0) for node in plan.unserved
    ]
    for (node, order), row in zip(nodes, schedule.rows, strict=True):
        if plan.is_customer(node):
            values = {
                column.name: cell.value if isinstance(cell, Figure) else cell
                for column, cell in zip(schedule.columns, row, strict=True)
            }
            values |= {} if order else {"vehicle": None}
            yield feature(
                "Point", points[node], "stop" if order else "unserved", order=order or None, **values
            )
